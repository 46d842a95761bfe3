"""Failure rates from service records: exposure, constant rates with limits, and rates by age."""

from reliability_engine.life._bathtub import AgeBandTotal, AgeInterval, bathtub
from reliability_engine.life._exposure import HourClocks
from reliability_engine.life._rates import RateEstimate, estimate_rate, inherent_availability

__all__ = [
    "AgeBandTotal",
    "AgeInterval",
    "HourClocks",
    "RateEstimate",
    "bathtub",
    "estimate_rate",
    "inherent_availability",
]
