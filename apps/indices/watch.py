"""What a snapshot keeps of each type for the fleet page: its last year beside those before, and its cost."""

import datetime
from dataclasses import dataclass

import numpy as np

from apps.indices.history import NEVER, ServiceHistory, stated_outages
from apps.indices.selection import Selection
from apps.indices.stints import in_logged_time

Period = tuple[int, float]
"""Failures, and unit-hours."""


@dataclass(frozen=True)
class Watched:
    type: str
    last_year: Period
    earlier: Period
    reports: int
    cost: float
    down_hours: float
    """Of outages that have ended."""


def last_year_begins(history: ServiceHistory) -> datetime.date | None:
    """The first day of the year that ends with the class's latest log."""
    ends = history.units["logs_end"][history.units["logs_end"] < NEVER]
    if not len(ends):
        return None
    after = datetime.date.fromordinal(int(ends.max()))
    return after.replace(year=after.year - 1, day=1) + datetime.timedelta(after.day - 1)


def periods_by_type(history: ServiceHistory, selection: Selection) -> list[Period]:
    """From the records alone, and only those in logged time."""
    types, size = history.units["type"], len(history.types)
    failed = history.failures["unit"][selection.failures(history) & in_logged_time(history.failures)]
    counts, hours = (
        np.bincount(types[failed], minlength=size),
        np.bincount(types, selection.hours(history), size),
    )
    return list(zip(counts.tolist(), hours.tolist(), strict=True))


def watch_types(history: ServiceHistory, last_year: datetime.date | None = None) -> list[Watched]:
    if not len(history.units):
        return []
    begins, failures = last_year or last_year_begins(history) or datetime.date(2000, 1, 1), history.failures
    types, size = history.units["type"][failures["unit"]], len(history.types)
    columns = (
        history.types.tolist(),
        periods_by_type(history, Selection(first_day=begins)),
        periods_by_type(history, Selection(last_day=begins - datetime.timedelta(days=1))),
        np.bincount(types, minlength=size).tolist(),
        np.bincount(types, np.nan_to_num(failures["cost"]), size).tolist(),
        np.bincount(types, np.nan_to_num(stated_outages(failures)) * ~failures["still_down"], size).tolist(),
    )
    return [Watched(*row) for row in zip(*columns, strict=True)]
