"""Which phases of the bathtub the data support, and the curve of those."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from reliability_engine._arrays import Floats
from reliability_engine.life._bathtub import AgeInterval
from reliability_engine.life._comparisons import chance_of_at_least
from reliability_engine.life._repairable import SIGNIFICANCE

# Shares of all the hours, from either end, at which a phase is tried. What lies beyond the last is the middle.
_CUTS = (0.02, 0.05, 0.15, 0.3)


@dataclass(frozen=True)
class Phase:
    supported: bool
    p_value: float | None
    """Allowing for the ages tried, and for there being two phases. `None` where there is nothing to test."""
    age: float | None = None
    """Up to which, or from which, the rate stands out most."""
    failures: int | None = None
    """Within those ages."""
    ratio: float | None = None
    """Of their rate to that of middle life, or if it is `gradual`, of all other ages."""
    gradual: bool = False
    """Whether it shows only between the two halves of life, as a steady rise or fall does."""


@dataclass(frozen=True)
class BathtubCurve:
    """rate(t) = early_rate·exp(−t ÷ early_hours) + constant_rate + the Weibull hazard of wear_shape and wear_scale."""

    constant_rate: float
    early_rate: float | None = None
    early_hours: float | None = None
    wear_shape: float | None = None
    wear_scale: float | None = None

    def rate(self, age: ArrayLike) -> Floats:
        ages = np.asarray(age, dtype=np.float64)
        rate = np.full_like(ages, self.constant_rate)
        if self.early_rate and self.early_hours:
            rate += self.early_rate * np.exp(-ages / self.early_hours)
        if self.wear_shape and self.wear_scale:
            rate += self.wear_shape / self.wear_scale * (ages / self.wear_scale) ** (self.wear_shape - 1)
        return rate


@dataclass(frozen=True)
class BathtubFit:
    early: Phase
    wear_out: Phase
    curve: BathtubCurve | None
    """By maximum likelihood, with only the phases that are supported. `None` without failures."""


def fit_bathtub(intervals: Sequence[AgeInterval]) -> BathtubFit:
    """Test each end of life against its middle, and each half against the other, exactly.

    A constant rate shows either phase at most one time in 20.
    """
    rows = [(row.age_from, row.age_to, row.unit_hours, row.failures) for row in intervals if row.unit_hours > 0]
    begin, end, hours, failures = np.array(rows, dtype=np.float64).reshape(-1, 4).T
    early, wear_out = _phase(end, hours, failures), _phase(begin[::-1], hours[::-1], failures[::-1])
    return BathtubFit(early, wear_out, _curve(begin, end, hours, failures, early, wear_out) if failures.any() else None)


def _phase(edges: Floats, hours: Floats, failures: Floats) -> Phase:
    """The intervals are in order from the end of life that is tested."""
    if len(hours) < 2 or not failures.any():
        return Phase(False, None)
    spent, failed = np.cumsum(hours), np.cumsum(failures)
    cuts = np.unique([np.abs(spent[:-1] / spent[-1] - share).argmin() for share in _CUTS])
    last = max(int(np.abs(spent / spent[-1] - (1 - _CUTS[-1])).argmin()), cuts[-1] + 1)
    p_values = chance_of_at_least(failed[cuts], failed[last], spent[cuts] / spent[last])
    tests = 2 * (len(cuts) + 1)
    cut, p_value = cuts[p_values.argmin()], min(1.0, float(p_values.min()) * tests)
    half = np.abs(spent[:-1] / spent[-1] - 0.5).argmin()
    by_halves = tests * float(chance_of_at_least(failed[half], failed[-1], spent[half] / spent[-1]))
    if gradual := p_value >= SIGNIFICANCE and by_halves < p_value:
        cut, last, p_value = half, -1, by_halves
    middle = (failed[last] - failed[cut]) / (spent[last] - spent[cut])
    ratio = float(failed[cut] / spent[cut] / middle) if middle else None
    return Phase(p_value < SIGNIFICANCE, p_value, float(edges[cut]), int(failed[cut]), ratio, gradual)


def _curve(begin: Floats, end: Floats, hours: Floats, failures: Floats, early: Phase, wear_out: Phase) -> BathtubCurve:
    """Each interval's count is Poisson. The unknowns are each part's share and shape."""
    total, oldest = float(failures.sum()), float(end[-1])
    if not (early.supported or wear_out.supported):
        return BathtubCurve(total / float(hours.sum()))
    low, high, used = begin / oldest, end / oldest, np.array([1, early.supported, wear_out.supported])

    def parts(log_decay: float, log_shape: float) -> Floats:
        decay, shape = np.exp([log_decay, log_shape])
        fading = decay * (np.exp((low[0] - low) / decay) - np.exp((low[0] - high) / decay))
        return np.array([high - low, fading, high**shape - low**shape]) / (high - low) * hours

    def misfit(point: Floats) -> float:
        each = parts(*point[3:])
        expected = total * (point[:3] / each.sum(axis=1)) @ each
        return float(expected.sum() - failures @ np.log(expected + 1e-300))

    # A decay much quicker than the first interval cannot be seen.
    decays = np.log([max((high[0] - low[0]) / 3, low[0] / 20), max(1.0, high[0])])
    bounds = [(1e-9, 2), (0, 2 * used[1]), (0, 2 * used[2]), tuple(decays), (np.log(1.2), np.log(20))]
    starts = (
        [*used / used.sum(), np.interp(at, [0, 1], decays), np.log(shape)] for at, shape in ((0.15, 6), (0.6, 2.5))
    )
    best = min((minimize(misfit, start, bounds=bounds, method="L-BFGS-B") for start in starts), key=lambda it: it.fun).x
    constant, fading, wear = (total * best[:3] / best[:3].sum() / parts(*best[3:]).sum(axis=1)).tolist()
    decay, shape = np.exp(best[3:]).tolist()
    return BathtubCurve(
        constant,
        *((fading * float(np.exp(low[0] / decay)), decay * oldest) if fading else (None, None)),
        *((shape, oldest * (wear * oldest) ** (-1 / shape)) if wear else (None, None)),
    )
