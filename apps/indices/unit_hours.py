"""One unit's hours in use, counted by the same rules as the indices."""

import datetime

from apps.fleet.models import Equipment
from apps.indices.exposure import read_unit_history


class UnitHours:
    def __init__(self, unit: Equipment) -> None:
        self._history = history = read_unit_history(unit)
        self._unit = history.units[0]
        ends = history.clocks.end[history.clocks.clock == self._unit["clock"]]
        self._logs_end = int(ends.max(initial=0))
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
        """The last logged day, if the unit served on from it until this date."""
        behind = 0 < self._logs_end < min(date.toordinal(), self._unit["day_removed"])
        return datetime.date.fromordinal(self._logs_end - 1) if behind else None

    def sets_aside(self, report_id: int) -> bool:
        failures = self._history.failures
        return bool(((failures["report"] == report_id) & ~failures["counts"]).any())
