"""Whether two rates differ by more than chance, and allowing for many such questions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv

from reliability_engine._arrays import Floats
from reliability_engine._estimates import Estimate, tail_of


def chance_of_at_least(count: ArrayLike, total: ArrayLike, share: ArrayLike) -> Floats:
    """The upper tail of the binomial distribution."""
    counts = np.asarray(count, dtype=np.float64)
    tail = betainc(np.maximum(counts, 1), np.maximum(np.subtract(total, counts) + 1, 1), share)
    return np.where(counts <= 0, 1.0, np.where(counts > np.asarray(total), 0.0, tail))


@dataclass(frozen=True)
class RateComparison:
    ratio: Estimate
    """The first rate over the second."""
    p_value: float | None
    """Two-sided: twice the smaller tail, so it is below 1 − confidence just where the limits leave out 1."""
    p_higher: float | None
    """One-sided, for the first rate being the higher."""


def compare_rates(
    failures: int, unit_hours: float, other_failures: int, other_unit_hours: float, confidence: float = 0.9
) -> RateComparison:
    """The exact test: if the rates are equal, the failures divide binomially, in proportion to the hours.

    >>> round(compare_rates(22, 80_109, 52, 423_974).p_value, 3)
    0.004
    """
    tail, total = tail_of(confidence), failures + other_failures
    if min(failures, unit_hours, other_failures, other_unit_hours) < 0:
        raise ValueError("failures and hours must be 0 or more")
    if not (unit_hours and other_unit_hours and total):
        return RateComparison(Estimate(), None, None)
    share = unit_hours / (unit_hours + other_unit_hours)
    higher, lower = (
        float(chance_of_at_least(failures, total, share)),
        float(chance_of_at_least(other_failures, total, 1 - share)),
    )
    low = betaincinv(failures, other_failures + 1, tail) if failures else 0.0
    others_low = betaincinv(other_failures, failures + 1, tail) if other_failures else 0.0
    odds = (
        failures / other_failures if other_failures else None,
        low / (1 - low),
        1 / others_low - 1 if others_low else None,
    )
    ratio = Estimate.of(*(None if it is None else it * other_unit_hours / unit_hours for it in odds))
    return RateComparison(ratio, min(1.0, 2 * min(higher, lower)), higher)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of *any* false finding is within the level that they are held to (Holm 1979)."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted.tolist()


def funnel_limits(total: int, shares: ArrayLike, tail: float) -> tuple[Floats, Floats]:
    """For a member expected to have each share of the `total` failures, the counts beyond which either tail is smaller.

    They are interpolated between whole counts (Spiegelhalter 2005), so that a count lies outside just when its tail is.
    """

    def upper(share: Floats) -> Floats:
        low, high = np.zeros_like(share), np.full_like(share, total + 1)
        while (high - low > 1).any():
            middle = (low + high) // 2
            rare = chance_of_at_least(middle, total, share) < tail
            low, high = np.where(rare, low, middle), np.where(rare, middle, high)
        inside, outside = chance_of_at_least(low, total, share), chance_of_at_least(high, total, share)
        return low + (inside - tail) / (inside - outside)

    expected = np.asarray(shares, dtype=np.float64)
    return np.maximum(total - upper(1 - expected), 0), upper(expected)
