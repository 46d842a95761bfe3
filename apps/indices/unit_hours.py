"""One unit's hours in use, counted by the same rules as the indices."""

import datetime

import numpy as np

from apps.fleet.models import Basis, Equipment
from apps.indices.exposure import read_unit_history


class UnitHours:
    def __init__(self, unit: Equipment) -> None:
        self._history = history = read_unit_history(unit)
        self._unit = history.units[0]
        self._metered = unit.basis == Basis.RUNNING
        own = history.clocks.clock == self._unit["clock"]
        self._starts, self._ends = history.clocks.start[own], history.clocks.end[own]
        self._logs_end = int(self._ends.max(initial=0))
        self.age_assumed = bool(self._unit["age_assumed"]) and bool(self._logs_end)

    def in_use(self, date: datetime.date, time_of_day: float = 0.5) -> float | None:
        """Its age on a day, as far as hours are logged. `None` if none are."""
        if not self._logs_end:
            return None
        unit, clocks = self._unit, self._history.clocks
        day = min(max(date.toordinal() + time_of_day, unit["first_day"]), unit["day_removed"])
        return float(
            unit["initial_age"] + clocks.reading(unit["clock"], day) - clocks.reading(unit["clock"], unit["first_day"])
        )

    def logs_stop_before(self, date: datetime.date) -> datetime.date | None:
        """The day of the latest log, if the unit served on from it until this date."""
        behind = 0 < self._logs_end < min(date.toordinal(), self._unit["day_removed"])
        return datetime.date.fromordinal(self._logs_end - (not self._metered)) if behind else None

    def incomplete(self, since: datetime.date | None, date: datetime.date) -> bool:
        """Whether any day fitted between two dates, or since the unit was new, has no hours logged."""
        start = since.toordinal() if since else max(self._unit["first_day"], self._unit["logs_begin"])
        end = min(date.toordinal(), self._unit["day_removed"])
        logged = np.clip(self._ends, start, end) - np.clip(self._starts, start, end)
        return bool(self._logs_end) and (bool(logged.sum() < end - start) or (since is None and self.age_assumed))

    def sets_aside(self, report_id: int) -> bool:
        failures = self._history.failures
        return bool(((failures["report"] == report_id) & ~failures["counts"]).any())
