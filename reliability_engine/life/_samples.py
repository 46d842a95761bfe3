"""Lives: of units that failed, and of those still running."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability_engine._arrays import Flags, Floats

MAX_TIME = 1e100


class SampleError(ValueError):
    """`row` counts from 0."""

    def __init__(self, row: int, column: str, cause: str) -> None:
        super().__init__(f"row {row + 1}, {column}: {cause}")
        self.row, self.column, self.cause = row, column, cause


def refuse(wrong: Flags, values: Floats, column: str, cause: str) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        raise SampleError(row, column, f"{values[row]:g} {cause}")


def checked_times(values: ArrayLike, column: str, size: int | None = None) -> Floats:
    times = np.asarray(values, dtype=np.float64)
    if times.ndim != 1 or size not in (None, len(times)):
        raise ValueError(f"{column} must be a list with one value for each row")
    if len(times) and not (times.min() >= 0 and times.max() < MAX_TIME):
        refuse(times < 0, times, column, "is negative.")
        refuse(~(times < MAX_TIME), times, column, "is not a number that can be used.")
    return times


def checked_counts(values: ArrayLike | None, size: int) -> Floats:
    if values is None:
        return np.ones(size)
    counts = checked_times(values, "count", size)
    refuse((counts % 1 != 0) | (counts > 1e12), counts, "count", "is not a whole number of units.")
    return counts


def checked_flags(values: ArrayLike | None, size: int) -> Flags:
    if values is None:
        return np.ones(size, dtype=bool)
    if (flags := np.asarray(values)).dtype != bool or flags.shape != (size,):
        numbers = checked_times(flags, "failed", size)
        refuse((numbers != 0) & (numbers != 1), numbers, "failed", "is neither 0 nor 1.")
    return flags.astype(bool, copy=False)


@dataclass(frozen=True, eq=False)
class LifeSample:
    """Each row is `count` units, watched from the age `entry` to the age `hours`, at which they failed or still ran."""

    hours: Floats
    failed: Flags
    count: Floats
    entry: Floats | None
    failed_on_installation: int = 0
    """Failures at an age of 0. They are no part of the rows: no distribution of life gives them a chance."""

    @classmethod
    def of(
        cls,
        hours: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> "LifeSample":
        """Raises `SampleError`. By default every row is one failure, watched from new."""
        ends = checked_times(hours, "hours")
        flags, counts = checked_flags(failed, len(ends)), checked_counts(count, len(ends))
        begins = None if entry is None else checked_times(entry, "entry", len(ends))
        if begins is not None:
            refuse(begins > ends, begins, "entry", "is after the row's own hours.")
            refuse((begins == ends) & flags & (ends > 0), begins, "entry", "is the very age of the failure.")
        watched = (ends > (0 if begins is None else begins)) & (counts > 0)
        if watched.all():
            return cls(ends, flags, counts, begins)
        at_once = int(counts[flags & (ends == 0)].sum())
        return cls(ends[watched], flags[watched], counts[watched], None if begins is None else begins[watched], at_once)

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count @ self.failed)

    @property
    def unit_hours(self) -> float:
        return float(self.count @ (self.hours if self.entry is None else self.hours - self.entry))

    def late_entries(self) -> tuple[Floats, Floats]:
        """The ages above 0 at which units came under watch, and how many did."""
        if self.entry is None:
            return np.empty(0), np.empty(0)
        return self.entry[self.entry > 0], self.count[self.entry > 0]
