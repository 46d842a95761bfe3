"""Hours of use as a function of the calendar."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reliability_engine._arrays import Flags, Floats, Integers

# Wider than any range of day numbers, so that clock·_STRIDE + day sorts by clock and then by day.
_STRIDE = 2.0**23


@dataclass(frozen=True, eq=False)
class HourClocks:
    """Many clocks, each adding up the hours of its logged spans.

    Span i belongs to clock `clock[i]`, and spreads `hours[i]` evenly from the start of day `start[i]` to the start of
    day `end[i]`. Spans are sorted by clock and day and do not overlap. A clock stands still between its spans.
    Days are numbers from 0 to 8 million, such as `date.toordinal()`; a fraction is a time of day.
    """

    clock: Integers
    start: Integers
    end: Integers
    hours: Floats
    before: Floats
    """What the span's clock read when the span began."""

    @classmethod
    def from_spans(cls, clock: ArrayLike, start: ArrayLike, end: ArrayLike, hours: ArrayLike) -> "HourClocks":
        """Build clocks from spans in any order."""
        order = np.lexsort((np.asarray(start), np.asarray(clock)))
        clocks, starts, ends = (np.asarray(column, dtype=np.int64)[order] for column in (clock, start, end))
        logged = np.asarray(hours, dtype=np.float64)[order]
        same_clock = clocks[1:] == clocks[:-1]
        if np.any(ends <= starts) or np.any(same_clock & (starts[1:] < ends[:-1])):
            raise ValueError("each span must end after it starts, and one clock's spans may not overlap")
        if not np.all(np.isfinite(logged) & (logged >= 0)):
            raise ValueError("hours must be finite numbers, 0 or more")
        # Summed clock by clock: one running sum over the fleet would put its rounding into every unit's age.
        before = np.zeros_like(logged)
        firsts = [0, *(np.flatnonzero(~same_clock) + 1)]
        for first, last in zip(firsts, [*firsts[1:], len(logged)], strict=True):
            before[first + 1 : last] = np.cumsum(logged[first : last - 1])
        return cls(clocks, starts, ends, logged, before)

    def reading(self, clock: ArrayLike, day: ArrayLike) -> Floats:
        """The hours that each clock had added up by each day."""
        span, found = self._latest_span(clock, day)
        if not found.any():
            return np.zeros(found.shape)
        hours, length = self.hours[span], self.end[span] - self.start[span]
        elapsed = np.maximum(np.asarray(day) - self.start[span], 0)
        # A finished span gives its hours unrounded, so that the days up to the next span have exactly none.
        return np.where(found, self.before[span] + np.where(elapsed < length, hours * elapsed / length, hours), 0.0)

    def logged(self, clock: ArrayLike, day: ArrayLike) -> Flags:
        """Whether each day lies within one of its clock's spans."""
        span, found = self._latest_span(clock, day)
        return found & (np.asarray(day) < self.end[span]) if found.any() else found

    @cached_property
    def _keys(self) -> Floats:
        return self.clock * _STRIDE + self.start

    def _latest_span(self, clock: ArrayLike, day: ArrayLike) -> tuple[Integers, Flags]:
        clocks = np.asarray(clock)
        wanted = clocks * _STRIDE + np.clip(np.asarray(day), 0, _STRIDE - 1)
        span = np.searchsorted(self._keys, wanted, side="right") - 1
        if not len(self.clock):
            return span, np.zeros(wanted.shape, dtype=bool)
        return span, (span >= 0) & (self.clock[span] == clocks)
