"""Which of a history's records a question is about."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.indices.history import CAUSES, Rows, ServiceHistory

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Selection:
    """A manufacturer and a part are spelt as the history has them."""

    hulls: tuple[str, ...] = ()
    first_day: datetime.date | None = None
    last_day: datetime.date | None = None
    significant_only: bool = True
    manufacturer: str = ""
    part: str = ""
    cause: str = ""

    @property
    def filtered(self) -> bool:
        """Totals belong to no ship, date, maker, part or cause, so any of those filters leaves them out."""
        return bool(self.hulls or self.first_day or self.last_day or self.manufacturer or self.part or self.cause)

    @property
    def days(self) -> tuple[int, int]:
        """The first day, and the day after the last."""
        return (self.first_day or datetime.date.min).toordinal(), (self.last_day or datetime.date.max).toordinal() + 1

    def units(self, history: ServiceHistory, type_code: str | None = None) -> Flags:
        units = history.units
        chosen = np.isin(history.hulls, self.hulls)[units["ship"]] if self.hulls else np.ones(len(units), dtype=bool)
        if type_code:
            chosen &= (history.types == type_code)[units["type"]]
        if self.manufacturer:
            chosen &= (history.makers == self.manufacturer)[units["maker"]]
        return chosen

    def failures(self, history: ServiceHistory, type_code: str | None = None) -> Flags:
        """Those set aside too."""
        failures, (first_day, day_after) = history.failures, self.days
        chosen = (first_day <= failures["day"]) & (failures["day"] < day_after)
        chosen &= (failures["significant"] | (not self.significant_only)) & self.units(history, type_code)[
            failures["unit"]
        ]
        if self.cause:
            chosen &= failures["cause"] == CAUSES.index(self.cause)
        if self.part:
            chosen &= np.bincount(self.parts(history)["failure"], minlength=len(failures)) > 0
        return chosen

    def parts(self, history: ServiceHistory) -> Rows:
        return history.parts[(history.part_names == self.part)[history.parts["name"]]] if self.part else history.parts

    def totals(self, history: ServiceHistory) -> Rows:
        return history.totals[:0] if self.filtered else history.totals

    def failures_in(self, totals: Rows) -> NDArray[np.int64]:
        return totals["significant" if self.significant_only else "failures"]

    def hours(self, history: ServiceHistory) -> NDArray[np.float64]:
        """Each unit's exposure, or 0 if it is not chosen."""
        units = history.units
        start, end = np.clip([units["first_day"], units["day_removed"]], *self.days)
        hours = history.clocks.reading(units["clock"], end) - history.clocks.reading(units["clock"], start)
        return hours * self.units(history)
