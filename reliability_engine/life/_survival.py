"""The share of units that survive, with no distribution assumed."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from reliability_engine._arrays import Floats, Integers
from reliability_engine._estimates import tail_of
from reliability_engine.life._distributions import quietly
from reliability_engine.life._samples import LifeSample


@dataclass(frozen=True)
class SurvivalStep:
    hours: float
    at_risk: int
    failures: int
    reliability: float
    low: float
    high: float
    plotting_position: float
    """The share failed, halfway up this step: where a probability plot puts it."""


def at_or_beyond(times: Floats, counts: Floats, ages: Floats) -> Floats:
    order = np.argsort(times)
    return np.append(np.cumsum(counts[order][::-1])[::-1], 0)[np.searchsorted(times[order], ages)]


def evenly(size: int, most: int | None) -> Integers:
    """Up to `most` places, with the first and the last."""
    return (
        np.arange(size)
        if most is None or size <= most
        else np.unique(np.linspace(0, size - 1, most).round().astype(int))
    )


@quietly
def kaplan_meier(
    sample: LifeSample, confidence: float = 0.9, most_steps: int | None = None
) -> tuple[SurvivalStep, ...]:
    """The product-limit estimate. A unit that still ran at the age of a failure was at risk of it.

    The limits are Jeffreys' for a proportion, at the sample size that gives Greenwood's variance.
    """
    tail = tail_of(confidence)
    ages, which = np.unique(sample.hours[sample.failed], return_inverse=True)
    failures = np.bincount(which, sample.count[sample.failed], len(ages))
    at_risk = at_or_beyond(sample.hours, sample.count, ages) - at_or_beyond(*sample.late_entries(), ages)
    left = np.cumprod(1 - failures / at_risk)
    before = np.append(1, left[:-1])
    size = (1 - left) / (left * np.cumsum(failures / (at_risk * (at_risk - failures))))
    if (ended := left == 0).any():
        size[ended] = at_risk[ended][0] / before[ended][0]
    shown = evenly(len(ages), most_steps)
    alive, dead = (size * left + 0.5)[shown], (size * (1 - left) + 0.5)[shown]
    columns = (
        *(ages[shown], at_risk[shown].astype(int), failures[shown].astype(int), left[shown]),
        np.minimum(betaincinv(alive, dead, tail), left[shown]),
        np.maximum(betaincinv(alive, dead, 1 - tail), left[shown]),
        1 - (before + left)[shown] / 2,
    )
    return tuple(SurvivalStep(*row) for row in zip(*(column.tolist() for column in columns), strict=True))
