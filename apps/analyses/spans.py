"""Stretches of many units' time, and how much of them lies within some dates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from apps.indices.history import NEVER, spans
from apps.indices.selection import Flags
from reliability_engine._arrays import Floats
from reliability_engine.life._downtime import without_overlaps

_SHORT_HOURS = 24.0 * 7


@dataclass(frozen=True)
class Spans:
    """In hours from the start of day 0."""

    unit: NDArray[np.int64]
    start: Floats
    end: Floats

    def __add__(self, other: "Spans") -> "Spans":
        return Spans(
            np.append(self.unit, other.unit), np.append(self.start, other.start), np.append(self.end, other.end)
        )

    def once(self) -> "Spans":
        return Spans(self.unit, *without_overlaps(self.unit, self.start, self.end))

    @cached_property
    def _by_unit(self) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
        """The spans in order, and where each unit's begin, up to the last that has any."""
        return np.argsort(self.unit, kind="stable"), np.append(0, np.cumsum(np.bincount(self.unit)))

    @cached_property
    def _by_start(self) -> tuple[NDArray[np.intp], Floats, NDArray[np.intp]]:
        """The short spans in order, their starts, and the long ones."""
        long = self.end - self.start > _SHORT_HOURS
        short = np.flatnonzero(~long)
        order = short[np.argsort(self.start[short])]
        return order, self.start[order], np.flatnonzero(long)

    def places(self, units: Flags, start: float, end: float) -> NDArray[np.intp]:
        """Of those units' spans that reach into a time. They are looked up by the time, or for all time by unit."""
        if end - start < 24 * NEVER:
            order, starts, long = self._by_start
            places = np.append(order[slice(*np.searchsorted(starts, [start - _SHORT_HOURS, end]))], long)
            places = places[units[self.unit[places]]]
        else:
            order, firsts = self._by_unit
            own = np.flatnonzero(units[: len(firsts) - 1])
            places = order[spans(firsts[own], firsts[own + 1])]
        return places[(self.end[places] > start) & (self.start[places] < end)]

    def hours(self, units: Flags, start: float, end: float) -> Floats:
        own = self.places(units, start, end)
        return np.minimum(self.end[own], end) - np.maximum(self.start[own], start)
