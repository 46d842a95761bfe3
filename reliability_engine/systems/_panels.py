"""Smooth functions of log time as Chebyshev series on panels, split until each series has converged."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from reliability_engine._arrays import Flags, Floats

_DEGREE = 24
# These nodes include both ends, so a monotone function cannot hide a step between two panels.
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_INTEGRALS = np.array([0 if degree % 2 else 2 / (1 - degree**2) for degree in range(_DEGREE + 1)])
_MAX_PANELS = 2000
_PANEL_WIDTH = 2.0


class NotConvergedError(ArithmeticError):
    """A numerical method did not reach its tolerance, so it has no figure to give."""


@dataclass(frozen=True, eq=False)
class Panels:
    low: Floats
    high: Floats
    coefficients: Floats
    """Shaped (row, panel, degree)."""

    def integral(self) -> Floats:
        return (self.coefficients @ _INTEGRALS) @ ((self.high - self.low) / 2)

    def at(self, points: Floats) -> Floats:
        """Each row at each point, by Clenshaw's recurrence. Beyond the panels a row keeps its last value."""
        points = np.clip(points, self.low[0], self.high[-1])
        panel = np.searchsorted(self.low, points, side="right") - 1
        twice_x = 4 * (points - self.low[panel]) / (self.high - self.low)[panel] - 2
        by_degree = np.ascontiguousarray(np.moveaxis(self.coefficients, 2, 0))
        ahead = two_ahead = np.zeros((len(self.coefficients), len(points)))
        for coefficients in by_degree[:0:-1]:
            ahead, two_ahead = coefficients.take(panel, axis=1) + twice_x * ahead - two_ahead, ahead
        return by_degree[0].take(panel, axis=1) + twice_x / 2 * ahead - two_ahead


def panel_edges(start: float, onset: float, end: float) -> Floats:
    """Even panels from `onset` to `end`, after ones that narrow from `start`: little happens before the onset."""
    lead = (onset - start) / 4.0 ** np.arange(np.floor(np.log2((onset - start) / _PANEL_WIDTH) / 2) + 1)
    return np.concatenate([onset - lead, np.arange(onset, max(end, onset) + _PANEL_WIDTH, _PANEL_WIDTH)])


def fit_panels(
    function: Callable[[Floats], Floats], edges: Floats, converged: Callable[[Floats, Floats], Flags]
) -> Panels:
    """Fit `function`, which returns (row, point), halving panels until all rows of each have converged.

    `converged` gets the values (row, panel, node) and the estimated errors (row, panel).
    """
    low, high = edges[:-1], edges[1:]
    kept: list[tuple[Floats, Floats, Floats]] = []
    tried = 0
    while len(low):
        if (tried := tried + len(low)) > _MAX_PANELS:
            raise NotConvergedError
        points = low[:, None] + (high - low)[:, None] * (_NODES + 1) / 2
        values = function(points.ravel()).reshape(-1, *points.shape)
        coefficients = values @ _TO_COEFFICIENTS
        done = converged(values, np.abs(coefficients[:, :, -3:]).max(axis=2)).all(axis=0)
        kept.append((low[done], high[done], coefficients[:, done]))
        middle = ((low + high) / 2)[~done]
        low, high = np.concatenate([low[~done], middle]), np.concatenate([middle, high[~done]])
    lows, highs, series = zip(*kept, strict=True)
    order = np.argsort(np.concatenate(lows))
    return Panels(np.concatenate(lows)[order], np.concatenate(highs)[order], np.concatenate(series, axis=1)[:, order])
