"""Units' service as ages."""

import numpy as np
from numpy.typing import NDArray

from apps.indices.history import GRACE_DAYS, NEVER, Rows, ServiceHistory
from apps.indices.selection import Flags, Selection
from reliability_engine._arrays import Floats
from reliability_engine.life import RepairHistories

_DAYS = NEVER + 2


class Stints:
    """Stretches of service, in each of which a unit's age runs on unbroken. A unit has one, or one for each overhaul.

    The next begins at the end of the day of an overhaul, so a failure on that day, which may have caused it, is before.
    """

    def __init__(self, history: ServiceHistory, chosen: Flags, *, since_overhaul: bool = False) -> None:
        self._history, self._clocks = history, history.clocks
        overhauls = history.overhauls if since_overhaul else history.maintenance[:0]
        overhauls = overhauls[chosen[overhauls["unit"]]]
        self._keys = np.union1d(np.flatnonzero(chosen) * _DAYS, overhauls["unit"] * _DAYS + overhauls["day"] + 1)
        unit, begins = np.divmod(self._keys, _DAYS)
        self.units, overhauled = history.units[unit], begins > 0
        following = np.append(np.where(unit[1:] == unit[:-1], begins[1:], _DAYS), _DAYS)[: len(unit)]
        self._start, self._end = np.clip([begins, following], self.units["first_day"], self.units["day_removed"])
        at_start = self._clocks.reading(self.units["clock"], self._start)
        self._offset = np.where(overhauled, 0, self.units["initial_age"]) - at_start
        unlogged = (begins + GRACE_DAYS < self.units["logs_begin"]) & (at_start == 0)
        self.age_assumed = np.where(overhauled, unlogged, self.units["age_assumed"])
        self.in_service = self._end == NEVER

    def _age(self, stint: NDArray[np.intp] | slice, day: Floats | int) -> Floats:
        within = np.clip(day, self._start[stint], self._end[stint])
        return np.maximum(self._offset[stint] + self._clocks.reading(self.units["clock"][stint], within), 0)

    def windows(self, selection: Selection) -> tuple[Floats, Floats]:
        """Each stint's ages on the selection's first day and after its last."""
        first_day, day_after = selection.days
        return self._age(slice(None), first_day), self._age(slice(None), day_after)

    def place(self, failures: Rows) -> tuple[NDArray[np.intp], Floats]:
        """Each failure's stint and age. It is placed at midday, as its hour is not known."""
        stint = np.searchsorted(self._keys, failures["unit"] * _DAYS + failures["day"], side="right") - 1
        return stint, self._age(stint, failures["day"] + 0.5)

    def repair_histories(self, selection: Selection, chosen: Flags) -> RepairHistories:
        stint, ages = self.place(self._history.failures.compress(chosen & in_logged_time(self._history.failures)))
        entry, end = self.windows(selection)
        # A failure may be why a unit was removed or overhauled, and would then pass for wear at the end of its record.
        ended = self._end <= selection.days[1]
        ended &= ~self.in_service
        return RepairHistories.of_windows(entry, end, stint, np.clip(ages, entry[stint], end[stint]), ended)


def in_logged_time(failures: Rows) -> Flags:
    """For tests and fits. Failures after the latest log would pile up at the last age, and look like wear."""
    return failures["counts"] & ~failures["ahead_of_logs"]
