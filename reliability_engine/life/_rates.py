"""A constant failure rate and what follows from it."""

import math
from dataclasses import dataclass

from scipy.special import gammainccinv, gammaincinv

from reliability_engine._estimates import tail_of


@dataclass(frozen=True)
class RateEstimate:
    """Failures per hour, with two-sided limits. Without exposure the rate and its limits are unknown: `None`."""

    failures: int
    unit_hours: float
    rate: float | None
    rate_low: float | None
    rate_high: float | None

    @property
    def mtbf(self) -> float | None:
        """1 ÷ rate, or `None` where no failure has been seen."""
        return _reciprocal(self.rate)

    @property
    def mtbf_limits(self) -> tuple[float | None, float | None]:
        return _reciprocal(self.rate_high), _reciprocal(self.rate_low)

    def reliability(self, hours: float) -> float | None:
        """exp(−rate·hours)."""
        return _survival(self.rate, hours)

    def reliability_limits(self, hours: float) -> tuple[float | None, float | None]:
        return _survival(self.rate_high, hours), _survival(self.rate_low, hours)


def _reciprocal(rate: float | None) -> float | None:
    return 1 / rate if rate else None


def _survival(rate: float | None, hours: float) -> float | None:
    return None if rate is None else math.exp(-rate * hours)


def estimate_rate(failures: int, unit_hours: float, confidence: float = 0.9) -> RateEstimate:
    """Estimate a rate from a record that ended at a time, not at a failure.

    With α = 1 − confidence, the limits are χ²(α/2, 2f) ÷ 2T and χ²(1 − α/2, 2f + 2) ÷ 2T (Garwood 1936).
    """
    if not (failures >= 0 and float(failures).is_integer()):
        raise ValueError(f"failures must be a whole number, 0 or more, not {failures}")
    if not 0 <= unit_hours < math.inf:
        raise ValueError(f"unit_hours must be a finite number, 0 or more, not {unit_hours}")
    tail = tail_of(confidence)
    if unit_hours == 0:
        return RateEstimate(failures, 0.0, None, None, None)
    # χ²(q, 2k) ÷ 2 is the q-quantile of a gamma variable of shape k.
    low = float(gammaincinv(failures, tail)) if failures else 0.0
    high = float(gammainccinv(failures + 1, tail))
    return RateEstimate(failures, unit_hours, failures / unit_hours, low / unit_hours, high / unit_hours)


def inherent_availability(rate: float | None, mttr: float | None) -> float | None:
    """1 ÷ (1 + rate·MTTR), or `None` where either is unknown."""
    return None if rate is None or mttr is None else 1 / (1 + rate * mttr)
