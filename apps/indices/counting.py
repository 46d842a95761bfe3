"""Failures and hours counted from a history, by type and by age."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.indices.history import GRACE_DAYS, Rows, ServiceHistory
from reliability_engine.life import AgeBandTotal, AgeInterval, bathtub

_DAYS = datetime.date.max.toordinal() + 2


@dataclass(frozen=True)
class Selection:
    """Which records to count."""

    hulls: tuple[str, ...] = ()
    first_day: datetime.date | None = None
    last_day: datetime.date | None = None
    significant_only: bool = True

    @property
    def filtered(self) -> bool:
        """Totals belong to no ship and no date, so either filter leaves them out."""
        return bool(self.hulls or self.first_day or self.last_day)

    @property
    def days(self) -> tuple[int, int]:
        """The first day, and the day after the last."""
        return (self.first_day or datetime.date.min).toordinal(), (self.last_day or datetime.date.max).toordinal() + 1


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

    @property
    def mttr(self) -> float | None:
        return self.repair_hours / self.repairs if self.repairs else None


@dataclass(frozen=True)
class AgeCounts:
    intervals: tuple[AgeInterval, ...]
    set_aside: int
    units_of_assumed_age: int
    """Units in use before their logs begin, with no initial hours: they are taken to be new at that point."""
    hours_without_age: float
    """The unit-hours of totals that have no age band to go into."""


def tally_types(history: ServiceHistory, selection: Selection) -> list[Tally]:
    units, size = history.units, len(history.types)
    start, end = np.clip([units["first_day"], units["day_removed"]], *selection.days)
    hours = history.clocks.reading(units["clock"], end) - history.clocks.reading(units["clock"], start)
    hours = hours * _chosen_units(history, selection)

    failures = _chosen_failures(history, selection)
    failed_type, counts = units["type"][failures["unit"]], failures["counts"]
    timed = counts & ~np.isnan(failures["repair_hours"])

    totals = _chosen_totals(history, selection)
    in_totals = _total_failures(totals, selection)
    timed_in_totals = np.where(np.isnan(totals["repair_hours"]), 0, in_totals)
    repair_in_totals = np.nan_to_num(totals["repair_hours"]) * in_totals / np.maximum(totals["failures"], 1)

    def by_type(types: NDArray[np.generic], values: NDArray[np.generic]) -> NDArray[np.float64]:
        return np.bincount(types.astype(int), values.astype(float), size).astype(float)

    columns = zip(
        history.types.tolist(),
        by_type(failed_type, counts) + by_type(totals["type"], in_totals),
        by_type(failed_type, ~counts),
        by_type(failed_type, failures["ahead_of_logs"]),
        by_type(units["type"], hours) + by_type(totals["type"], totals["unit_hours"]),
        by_type(units["type"], hours > 0),
        by_type(failed_type, timed) + by_type(totals["type"], timed_in_totals),
        by_type(failed_type[timed], failures["repair_hours"][timed]) + by_type(totals["type"], repair_in_totals),
        strict=True,
    )
    return [
        Tally(
            code, int(failed), int(aside), int(ahead), float(exposure), int(exposed), int(repairs), float(repair_hours)
        )
        for code, failed, aside, ahead, exposure, exposed, repairs, repair_hours in columns
    ]


def count_by_age(
    history: ServiceHistory,
    type_code: str,
    selection: Selection,
    *,
    width: float | None = None,
    confidence: float = 0.9,
    since_overhaul: bool = False,
) -> AgeCounts:
    """A type's bathtub. Raises `ValueError` for a width that gives too many intervals."""
    type_index = history.types.tolist().index(type_code)
    chosen = np.flatnonzero(_chosen_units(history, selection) & (history.units["type"] == type_index))
    overhauls = history.overhauls[np.isin(history.overhauls["unit"], chosen) & since_overhaul]

    # A unit's service is cut into stints, each with an age that runs on unbroken. The next begins at the end of the day
    # of an overhaul, so that a failure on that day, which may have caused it, belongs to the stint before.
    stints = np.unique(np.concatenate([chosen * _DAYS, overhauls["unit"] * _DAYS + overhauls["day"] + 1]))
    unit, begins = np.divmod(stints, _DAYS)
    units, overhauled = history.units[unit], begins > 0
    following = np.append(np.where(unit[1:] == unit[:-1], begins[1:], _DAYS), _DAYS)[: len(unit)]
    start, end = np.clip([begins, following], units["first_day"], units["day_removed"])
    age_offset = np.where(overhauled, 0, units["initial_age"]) - history.clocks.reading(units["clock"], start)

    def age(stint: NDArray[np.intp] | slice, day: NDArray[np.float64] | int) -> NDArray[np.float64]:
        within = np.clip(day, start[stint], end[stint])
        return np.maximum(age_offset[stint] + history.clocks.reading(units["clock"][stint], within), 0)

    entry_ages, exit_ages = (age(slice(None), day) for day in selection.days)
    failures = _chosen_failures(history, selection)
    failures = failures[np.isin(failures["unit"], chosen)]
    counted = failures[failures["counts"]]
    stint = np.searchsorted(stints, counted["unit"] * _DAYS + counted["day"], side="right") - 1
    failure_ages = age(stint, counted["day"] + 0.5)  # at midday, as the hour is not known

    totals = _chosen_totals(history, selection)
    totals = totals[totals["type"] == type_index]
    banded = ~np.isnan(totals["age_to"]) & (not since_overhaul)
    bands = [
        AgeBandTotal(float(total["age_from"]), float(total["age_to"]), int(count), float(total["unit_hours"]))
        for total, count in zip(totals[banded], _total_failures(totals[banded], selection), strict=True)
    ]
    unlogged = (begins + GRACE_DAYS < units["logs_begin"]) & (history.clocks.reading(units["clock"], start) == 0)
    assumed = np.where(overhauled, unlogged, units["age_assumed"])
    return AgeCounts(
        intervals=bathtub(entry_ages, exit_ages, failure_ages, totals=bands, width=width, confidence=confidence),
        set_aside=len(failures) - len(counted),
        units_of_assumed_age=int((assumed & (exit_ages > entry_ages)).sum()),
        hours_without_age=float(totals["unit_hours"][~banded].sum()),
    )


def set_aside_reports(history: ServiceHistory, type_code: str, selection: Selection) -> list[int]:
    """The numbers of a type's reports that have no exposure behind them."""
    failures = _chosen_failures(history, selection)
    of_type = history.types[history.units["type"][failures["unit"]]] == type_code
    return failures["report"][of_type & ~failures["counts"]].tolist()


def _chosen_failures(history: ServiceHistory, selection: Selection) -> Rows:
    failures, (first_day, day_after) = history.failures, selection.days
    in_time = (first_day <= failures["day"]) & (failures["day"] < day_after)
    wanted = failures["significant"] | (not selection.significant_only)
    return failures[in_time & wanted & _chosen_units(history, selection)[failures["unit"]]]


def _chosen_units(history: ServiceHistory, selection: Selection) -> NDArray[np.bool_]:
    return np.isin(history.hulls, selection.hulls or history.hulls)[history.units["ship"]]


def _chosen_totals(history: ServiceHistory, selection: Selection) -> Rows:
    return history.totals[:0] if selection.filtered else history.totals


def _total_failures(totals: Rows, selection: Selection) -> NDArray[np.int64]:
    return totals["significant" if selection.significant_only else "failures"]
