"""Failures and hours counted from a history, by type."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.indices.history import ServiceHistory, finished_repairs
from apps.indices.selection import Selection
from apps.indices.stints import Stints
from reliability_engine.life._repairable import laplace_terms


@dataclass(frozen=True)
class Tally:
    type: str
    failures: int
    set_aside: int
    ahead_of_logs: int
    """How many of the failures came after the latest log, so that their hours are still to come."""
    unit_hours: float
    units: int
    """How many units have exposure. Those behind totals are not known."""
    repairs: int
    """How many of the failures have a repair time."""
    repair_hours: float
    laplace: float | None = None
    """The statistic for a trend with age, from the reports alone."""
    unused_meters: int = 0
    """How many units have meter readings, though their type counts other hours."""

    @property
    def mttr(self) -> float | None:
        return self.repair_hours / self.repairs if self.repairs else None


def tally_types(history: ServiceHistory, selection: Selection) -> list[Tally]:
    units, size, hours = history.units, len(history.types), selection.hours(history)
    chosen = selection.failures(history)
    failures = history.failures.compress(chosen)
    failed_type, counts = units["type"][failures["unit"]], failures["counts"]
    timed = counts & ~np.isnan(finished_repairs(failures))

    totals = selection.totals(history)
    in_totals = selection.failures_in(totals)
    timed_in_totals = np.where(np.isnan(totals["repair_hours"]), 0, in_totals)
    repair_in_totals = np.nan_to_num(totals["repair_hours"]) * in_totals / np.maximum(totals["failures"], 1)

    def by_type(types: NDArray[np.generic], values: NDArray[np.generic]) -> NDArray[np.float64]:
        return np.bincount(types.astype(int), values.astype(float), size).astype(float)

    chosen_units = selection.units(history)
    stints = Stints(history, chosen_units)
    repaired = stints.repair_histories(selection, chosen)
    terms = laplace_terms(repaired)
    distances, variances = (by_type(stints.units["type"][repaired.unit], term) for term in terms)

    columns = zip(
        history.types.tolist(),
        by_type(failed_type, counts) + by_type(totals["type"], in_totals),
        by_type(failed_type, ~counts),
        by_type(failed_type, failures["ahead_of_logs"]),
        by_type(units["type"], hours) + by_type(totals["type"], totals["unit_hours"]),
        by_type(units["type"], hours > 0),
        by_type(failed_type, timed) + by_type(totals["type"], timed_in_totals),
        by_type(failed_type[timed], failures["repair_hours"][timed]) + by_type(totals["type"], repair_in_totals),
        [
            float(distance / variance**0.5) if variance else None
            for distance, variance in zip(distances, variances, strict=True)
        ],
        by_type(units["type"], units["meter_unused"] & chosen_units).astype(int).tolist(),
        strict=True,
    )
    return [
        Tally(
            code, int(failed), int(aside), int(ahead), float(exposure), int(exposed), int(repairs), float(repair), *rest
        )
        for code, failed, aside, ahead, exposure, exposed, repairs, repair, *rest in columns
    ]


def set_aside_reports(history: ServiceHistory, type_code: str, selection: Selection) -> list[int]:
    """The numbers of a type's reports that have no exposure behind them."""
    return history.failures["report"][selection.failures(history, type_code) & ~history.failures["counts"]].tolist()
