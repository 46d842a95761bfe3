"""Time out of service: outages counted once, availabilities, and how long repairs take."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammainccinv, gammaincinv

from reliability_engine._arrays import Floats
from reliability_engine._estimates import Estimate, tail_of
from reliability_engine.life._comparisons import chance_of_at_least
from reliability_engine.life._samples import checked_times


def without_overlaps(unit: ArrayLike, start: ArrayLike, end: ArrayLike) -> tuple[Floats, Floats]:
    """Each outage's start and end, less what an outage of the same unit that began earlier already covers.

    >>> start, end = without_overlaps([1, 1, 2], [0, 24, 24], [48, 72, 72])
    >>> (end - start).tolist()
    [48.0, 24.0, 48.0]
    """
    units, starts, ends = np.asarray(unit), np.asarray(start, dtype=np.float64), np.asarray(end, dtype=np.float64)
    if not len(units):
        return starts, ends
    # Complex numbers sort by their real part and then the other, so the running greatest end starts anew in each unit.
    owners = np.cumsum(np.append(0, units[1:] != units[:-1]))
    if np.any(units[1:] < units[:-1]):
        owners = np.unique(units, return_inverse=True)[1]
    order = np.argsort(_pairs(owners, starts), kind="stable")
    owners = owners[order]
    greatest = np.maximum.accumulate(_pairs(owners, ends[order])).imag
    covered = np.where(np.append(True, owners[1:] != owners[:-1]), -np.inf, np.roll(greatest, 1))
    trimmed = np.empty_like(starts)
    trimmed[order] = np.maximum(starts[order], covered)
    return np.minimum(trimmed, ends), ends


def _pairs(first: ArrayLike, second: ArrayLike) -> NDArray[np.complex128]:
    return np.stack([first, second], axis=1, dtype=np.float64).view(np.complex128)[:, 0]


def achieved_availability(operating_hours: float, repair_hours: float, planned_hours: float) -> float | None:
    """Operating hours over those with active repair and planned maintenance added. Waiting is left out."""
    return operating_hours / (operating_hours + repair_hours + planned_hours) if operating_hours else None


def operational_availability(
    calendar_hours: float, planned_hours: float, outages: ArrayLike = (), confidence: float = 0.9
) -> Estimate:
    """1 − all down time ÷ calendar time. `outages` are the hours that each failure cost, overlaps counted once.

    The limits are for the long run: they take failures as Poisson, with outages like those seen (Fay and Feuer 1997).
    """
    tail, lengths = tail_of(confidence), checked_times(outages, "outages")
    if not calendar_hours:
        return Estimate()
    total, squares, longest = float(lengths.sum()), float(lengths @ lengths), float(lengths.max(initial=0))

    def share(down: float) -> float:
        return min(max(1 - (planned_hours + down) / calendar_hours, 0.0), 1.0)

    if not squares:
        return Estimate(share(0), None, share(0))
    least = gammaincinv(total**2 / squares, tail) * squares / total
    # A few outages seldom show how long one can be, so the next is taken as the longest plus twice the mean.
    further = longest + 2 * total / np.count_nonzero(lengths)
    more, more_squares = total + further, squares + further**2
    most = gammainccinv(more**2 / more_squares, tail) * more_squares / more
    return Estimate.of(share(total), share(most), share(least))


@dataclass(frozen=True)
class RepairTimes:
    repairs: int
    mean: float | None
    median: Estimate
    percentile_95: Estimate


def repair_times(hours: ArrayLike, confidence: float = 0.9) -> RepairTimes:
    """From the times themselves. The limits are order statistics, and one that needs more repairs is `None`."""
    times, tail = np.sort(checked_times(hours, "hours")), tail_of(confidence)
    size = len(times)

    def quantile(share: float) -> Estimate:
        if not size:
            return Estimate()

        def below(at: int) -> float:
            """The k-th shortest is below the quantile with the chance that at least k times are."""
            return float(chance_of_at_least(at + 1, size, share))

        surely_below = bisect_left(range(size), True, key=lambda at: below(at) < 1 - tail)
        surely_above = bisect_left(range(size), True, key=lambda at: below(at) <= tail)
        low = times[surely_below - 1] if surely_below else 0.0
        high = times[surely_above] if surely_above < size else math.inf
        value = float(np.quantile(times, share))
        return Estimate.of(value, min(low, value), max(high, value))

    return RepairTimes(size, float(times.mean()) if size else None, quantile(0.5), quantile(0.95))
