"""Failures, down time and cost, ranked by what they are of."""

import datetime
from dataclasses import dataclass

import numpy as np

from apps.indices.history import CAUSES, ServiceHistory, outages_to_date
from apps.indices.selection import Selection
from apps.presentation.numbers import counted, plain

SUBJECTS = ("type", "cause", "part", "ship")
MEASURES = {"failures": "failures", "down_hours": "down time", "cost": "cost"}


@dataclass(frozen=True)
class Share:
    """`share` and `cumulative` are of the measure ranked by. A sum that no report gives is null."""

    key: str
    name: str
    failures: int
    down_hours: float | None
    cost: float | None
    share: float | None
    cumulative: float | None


def rank(
    history: ServiceHistory, selection: Selection, type_code: str | None, by: str, measure: str, now: datetime.datetime
) -> tuple[list[Share], list[str]]:
    """The greatest first, and notes. No exposure is needed here, so reports that are set aside count too."""
    chosen, failures = selection.failures(history, type_code), history.failures
    rows, weights = np.flatnonzero(chosen), np.ones(int(chosen.sum()))
    if by == "part":
        parts = history.parts[chosen[history.parts["failure"]]]
        named = np.bincount(parts["failure"], minlength=len(failures))
        unnamed, keys = np.flatnonzero(chosen & (named == 0)), [*history.part_names.tolist(), ""]
        rows, groups = (
            np.append(parts["failure"], unnamed),
            np.append(parts["name"], np.full(len(unnamed), len(keys) - 1)),
        )
        weights = 1 / np.maximum(named[rows], 1)
    elif by == "cause":
        keys, groups = CAUSES, failures["cause"][rows]
    else:
        keys, groups = (
            (history.types if by == "type" else history.hulls).tolist(),
            history.units[by][failures["unit"][rows]],
        )
    down = outages_to_date(history, failures, now)

    counts = np.bincount(groups, minlength=len(keys)).astype(float)
    still_down = int((chosen & failures["still_down"]).sum())
    notes = [f"Counted up to now, or to the unit's removal: {counted(still_down, 'outage')} still open."] * bool(
        still_down
    )
    sums = {"failures": counts}
    for name, values in (("down_hours", down), ("cost", failures["cost"])):
        given = np.bincount(groups, ~np.isnan(values[rows]), len(keys)) > 0
        sums[name] = np.where(given, np.bincount(groups, np.nan_to_num(values[rows]) * weights, len(keys)), np.nan)
        if name == measure and (missing := int(np.isnan(values[chosen]).sum())):
            notes.append(
                f"{plain(missing)} of {counted(int(chosen.sum()), 'report')} give no {MEASURES[name]}, so the "
                "sums are too low."
            )
    if set_aside := int((chosen & ~failures["counts"]).sum()):
        notes.append(
            f"This includes {counted(set_aside, 'report')} that the rates set aside, for want of logged hours."
        )
    totals = selection.totals(history)
    totals = totals[(history.types == type_code)[totals["type"]]] if type_code else totals
    if by == "type":
        counts += np.bincount(totals["type"], selection.failures_in(totals), len(keys))
    if len(totals) and (by, measure) != ("type", "failures"):
        notes.append("Totals have no cause, part, ship, down time or cost, so they count only in failures by type.")
    if (weights < 1).any():
        notes.append(
            "A report of several parts is a failure of each. Its down time and cost are shared evenly among them."
        )

    values, shares, so_far = np.nan_to_num(sums[measure]), [], 0.0
    for at in sorted(np.flatnonzero(counts).tolist(), key=lambda at: (-values[at], -counts[at], keys[at])):
        share = float(values[at] / values.sum()) if values.sum() and not np.isnan(sums[measure][at]) else None
        so_far = min(so_far + (share or 0), 1)
        down_hours, cost = (
            None if np.isnan(sums[name][at]) else float(sums[name][at]) for name in ("down_hours", "cost")
        )
        shares.append(
            Share(keys[at], keys[at], int(counts[at]), down_hours, cost, share, None if share is None else so_far)
        )
    return shares, notes
