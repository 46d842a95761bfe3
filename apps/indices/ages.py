"""Failures and hours counted from a history, by age."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from apps.indices.history import NEVER, ServiceHistory
from apps.indices.selection import Flags, Selection
from apps.indices.stints import Stints, in_logged_time
from reliability_engine.life import AgeBandTotal, AgeInterval, BathtubFit, bathtub, fit_bathtub

YEAR_HOURS = 8766.0
# The tests of phases and the curve use intervals of their own, so that the width shown does not change the verdict.
FINE_INTERVALS = 200


@dataclass(frozen=True)
class AgeCounts:
    intervals: tuple[AgeInterval, ...]
    fit: BathtubFit
    set_aside: int
    units_of_assumed_age: int
    """Units in use before their logs begin, with no initial hours: they are taken to be new at that point."""
    hours_without_age: float
    """The unit-hours of totals that have no age band to go into, or of ships with no date of commissioning."""
    oldest: float | None = None
    """The greatest age seen, which may be well within the last interval."""


def count_by_age(
    history: ServiceHistory,
    type_code: str,
    selection: Selection,
    *,
    width: float | None = None,
    confidence: float = 0.9,
    age: str = "new",
) -> AgeCounts:
    """A type's bathtub, by age since `new` or `overhaul`, or that of the `ship`.

    Too fine a width raises `ValueError`.
    """
    failures, chosen = history.failures, selection.failures(history, type_code)
    set_aside, totals = int((chosen & ~failures["counts"]).sum()), selection.totals(history)
    totals = totals[(history.types == type_code)[totals["type"]]]
    banded = ~np.isnan(totals["age_to"]) & (age == "new")
    unplaced = float(totals["unit_hours"][~banded].sum())
    if age == "ship":
        ships = _ShipAges(history, selection, selection.units(history, type_code))
        shown = ships.intervals(chosen & failures["counts"], width or YEAR_HOURS, confidence)
        fine = ships.intervals(chosen & in_logged_time(failures), YEAR_HOURS / 4, confidence)
        return AgeCounts(shown, fit_bathtub(fine), set_aside, 0, unplaced + ships.hours_without_age)

    bands = [
        AgeBandTotal(float(total["age_from"]), float(total["age_to"]), int(count), float(total["unit_hours"]))
        for total, count in zip(totals[banded], selection.failures_in(totals[banded]), strict=True)
    ]
    stints = Stints(history, selection.units(history, type_code), since_overhaul=age == "overhaul")
    entry, end = stints.windows(selection)
    counted = failures[chosen & failures["counts"]]
    ages = stints.place(counted)[1]
    oldest = max([end.max(initial=0), *(band.age_to for band in bands)])
    fine = bathtub(entry, end, ages[in_logged_time(counted)], totals=bands, width=(oldest or 1) / FINE_INTERVALS)
    return AgeCounts(
        intervals=bathtub(entry, end, ages, totals=bands, width=width, confidence=confidence),
        fit=fit_bathtub(fine),
        set_aside=set_aside,
        units_of_assumed_age=int((stints.age_assumed & (end > entry)).sum()),
        hours_without_age=unplaced,
        oldest=float(max(oldest, ages.max(initial=0))),
    )


class _ShipAges:
    """A ship's age is calendar time since it was commissioned. Its trials count as its first day."""

    def __init__(self, history: ServiceHistory, selection: Selection, chosen: Flags) -> None:
        self._history, self._born = history, history.commissioned[history.units["ship"]]
        hours = selection.hours(history)
        self.hours_without_age = float(hours[chosen & (self._born == 0)].sum())
        self._chosen = chosen & (self._born > 0) & (hours > 0)
        self._units = history.units[self._chosen]
        self._start, self._end = np.clip([self._units["first_day"], self._units["day_removed"]], *selection.days)
        self._end = np.minimum(self._end, self._units["logs_end"])

    def intervals(self, chosen: Flags, width: float, confidence: float) -> tuple[AgeInterval, ...]:
        if not len(self._units):
            return ()
        born, failures = self._born[self._chosen], self._history.failures
        # The last interval takes the last day, lest a leap day make a sliver of another year.
        oldest = 24.0 * max((self._end - born).max() - 1, 1)
        edges = [0, *(row.age_to for row in bathtub([0], [oldest], width=width))]
        days = [np.zeros_like(born), *(born + edge / 24 for edge in edges[1:-1]), np.full_like(born, NEVER)]
        hours = np.diff(
            self._history.clocks.reading(self._units["clock"], np.clip(days, self._start, self._end)), axis=0
        )
        failures = failures[chosen & self._chosen[failures["unit"]]]
        ages = np.clip(24 * (failures["day"] + 0.5 - self._born[failures["unit"]]), 0, oldest)
        columns = zip(pairwise(edges), np.histogram(ages, edges)[0].tolist(), hours.sum(axis=1).tolist(), strict=True)
        rows = bathtub(
            totals=[AgeBandTotal(*band, count, spent) for band, count, spent in columns],
            width=width,
            confidence=confidence,
        )
        return tuple(
            replace(row, units=units) for row, units in zip(rows, (hours > 0).sum(axis=1).tolist(), strict=True)
        )
