"""What follows from a life when each failure is replaced by a new unit."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from reliability_engine._arrays import Floats
from reliability_engine.life import Life

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_STEPS = 2000
_SETTLED_LIVES = 12


def failed_by(life: Life, hours: ArrayLike) -> Floats:
    return -np.expm1(life.log_survival(hours) - life.log_survival(0.0))


def hours_worked(life: Life, ages: Floats) -> Floats:
    """∫R from 0 to each age. The ages rise, and R is smooth between them."""
    widths = np.diff(ages, prepend=0)
    return np.cumsum(life.reliability(ages[:, None] - widths[:, None] * (_NODES + 1) / 2) @ _WEIGHTS * widths / 2)


class Renewals:
    """The mean number of failures by any time up to `horizon`: M(t) = F(t) + ∫M(t − x)dF(x)."""

    def __init__(self, life: Life, horizon: float) -> None:
        self._life, self._mean = life, float(life.remaining_life())
        self._end = min(horizon, _SETTLED_LIVES * self._mean)
        times = np.linspace(0, self._end, _STEPS + 1)
        # With M straight between the steps and the mean of F exact on each, a hazard that starts infinite does no harm.
        mean_failed = failed_by(life, times[:-1, None] + times[1] * (_NODES + 1) / 2) @ _WEIGHTS / 2
        failed, gains = failed_by(life, times), np.zeros(_STEPS)
        weights = (1 - mean_failed)[::-1].copy()
        for at in range(_STEPS):
            gains[at] = (failed[at + 1] - gains[:at] @ weights[_STEPS - 1 - at : -1]) / weights[-1]
        self._repeats = CubicSpline(times, np.append(0, np.cumsum(gains)) - failed)

    def __call__(self, hours: ArrayLike) -> Floats:
        within = np.minimum(hours, self._end)
        return failed_by(self._life, within) + np.maximum(self._repeats(within), 0) + (hours - within) / self._mean
