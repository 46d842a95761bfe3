"""A figure with its limits."""

import math
from dataclasses import dataclass


def finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


@dataclass(frozen=True)
class Estimate:
    """What is unknown or unbounded is `None`."""

    value: float | None = None
    low: float | None = None
    high: float | None = None

    @classmethod
    def of(cls, value: float | None, low: float | None, high: float | None) -> "Estimate":
        return cls(finite(value), finite(low), finite(high))


def tail_of(confidence: float) -> float:
    """The chance beyond each of two-sided limits."""
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie between 0 and 1, not {confidence}")
    return (1 - confidence) / 2
