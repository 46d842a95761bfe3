"""A life that ends by chance or by wear, whichever comes first (Bazovsky 1963)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtri

from reliability_engine._arrays import Floats
from reliability_engine.life._distributions import Life, normal_hazard, quietly
from reliability_engine.life._fits import LifeFit, _aicc
from reliability_engine.life._samples import LifeSample

_NAME = "chance-and-wear"
_LEAST_FAILURES = 5
# The likelihood grows without bound as the wear narrows on to the last failure.
_SCATTER = (0.1, 0.5)
_WEAR_SHOWN = 9.21 / 2  # χ²(0.99, 2) ÷ 2
_MOST_AGES = 2000


@dataclass(frozen=True)
class ChanceAndWear(Life):
    """R(t) = exp(−rate·t) × the survival of a normal life with that `mean` and `deviation`."""

    rate: float
    mean: float
    deviation: float

    def log_survival(self, hours: ArrayLike) -> Floats:
        worn = log_ndtr(np.subtract(self.mean, hours) / self.deviation) - log_ndtr(self.mean / self.deviation)
        return worn - np.multiply(self.rate, hours)

    @quietly
    def life(self, reliability: ArrayLike) -> Floats:
        wanted = np.log(reliability)
        worn = self.mean - self.deviation * ndtri(np.multiply(reliability, 0.5))
        low, high = np.zeros_like(wanted), np.minimum(worn, -wanted / self.rate)
        for _ in range(70):
            middle = (low + high) / 2
            alive = self.log_survival(middle) > wanted
            low, high = np.where(alive, middle, low), np.where(alive, high, middle)
        return high

    @quietly
    def remaining_life(self, age: ArrayLike = 0) -> Floats:
        """By Gauss-Legendre quadrature: the closed form cancels where the rate is small."""
        ages = np.asarray(age, dtype=np.float64)[..., None]
        beyond = np.maximum(ages - self.mean, 0) / self.deviation
        worn = np.maximum(self.mean - ages, 0) + self.deviation * (np.sqrt(beyond**2 + 80) - beyond)
        reach, (nodes, weights) = np.minimum(worn, np.divide(40, self.rate)), np.polynomial.legendre.leggauss(200)
        unworn = np.clip(self.mean - 9 * self.deviation - ages, 0, reach)
        return sum(
            (self.reliability(start + width * (nodes + 1) / 2, ages) * width) @ weights / 2
            for start, width in ((0, unworn), (unworn, reach - unworn))
        )  # type: ignore[return-value]


@quietly
def fit_chance_and_wear(sample: LifeSample) -> LifeFit:
    """By maximum likelihood, with no limits. There is no fit unless it beats a constant rate in a test at 1%."""
    if sample.failures < _LEAST_FAILURES:
        return LifeFit(_NAME, sample.failures, reason=f"It needs {_LEAST_FAILURES} failures or more.")
    longest, failures = float(sample.hours.max()), sample.failures
    failed, ends, entries = (
        _grouped(hours / longest, counts)
        for hours, counts in (
            (sample.hours[sample.failed], sample.count[sample.failed]),
            (sample.hours, sample.count),
            sample.late_entries(),
        )
    )
    constant = failures / (sample.unit_hours / longest)

    def life(at: Floats) -> ChanceAndWear:
        return ChanceAndWear(constant * at[0], np.exp(at[1]), np.exp(at[1]) * at[2])

    def misfit(at: Floats) -> float:
        own = life(at)
        hazard = own.rate + normal_hazard((failed[0] - own.mean) / own.deviation) / own.deviation
        survived = own.log_survival(ends[0]) @ ends[1] - own.log_survival(entries[0]) @ entries[1]
        return -float(np.log(hazard) @ failed[1] + survived) / failures

    bounds = [(1e-9, 1.5), (-5, 2), _SCATTER]
    tries = [minimize(misfit, [0.5, np.log(mean), 0.25], bounds=bounds, tol=1e-11) for mean in (0.4, 0.8, 1.3)]
    best = min(tries, key=lambda found: found.fun)
    if not failures * (1 - np.log(constant) - best.fun) > _WEAR_SHOWN:
        return LifeFit(_NAME, failures, reason="The lives show no more than a constant rate.")
    found = life(best.x)
    in_hours = ChanceAndWear(float(found.rate / longest), float(found.mean * longest), float(found.deviation * longest))
    height = -failures * float(best.fun + np.log(longest))
    return LifeFit(_NAME, failures, in_hours, None, height, _aicc(height, 3, sample.units))


def _grouped(ages: Floats, counts: Floats) -> tuple[Floats, Any]:
    """Many ages, from 0 to 1, as the means of narrow classes."""
    if len(ages) <= _MOST_AGES:
        return ages, counts
    classes = (ages * _MOST_AGES).astype(int)
    totals = np.bincount(classes, counts)
    return np.bincount(classes, ages * counts)[totals > 0] / totals[totals > 0], totals[totals > 0]
