"""Likelihoods of two parameters, their maxima, and the regions that give their limits.

Times enter relative to the sample's own, so a fit does not depend on their unit. In each likelihood `b` is the
steepness (a Weibull's shape) and `a` places the distribution; without late entry each is concave in the two.
"""

import math
from abc import ABC, abstractmethod
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri

from reliability_engine._arrays import Floats
from reliability_engine._estimates import tail_of
from reliability_engine.life._distributions import Life, Lognormal, Normal, Weibull, normal_hazard, quietly

MANY_FAILURES = 100
"""From here the likelihood is so near a quadratic that its curvature gives the limits."""

_ANGLES = np.linspace(0, 2 * np.pi, 180, endpoint=False)
_CIRCLE = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_MOST_TERMS = 1500
_FARTHEST = 1e4

Weighted = tuple[Floats, Floats]
"""Times, and how many of each."""


class NoMaximumError(ArithmeticError):
    pass


class Peak(NamedTuple):
    a: float
    b: float
    information: Floats


class Likelihood(ABC):
    failures: float
    jacobian: float
    """What turns `at` into the likelihood of the times themselves."""
    x: Floats
    w: Floats
    """The times to which units survived, with their counts; and those of late entry, with counts below 0."""

    @abstractmethod
    def at(self, a: Floats, b: Floats) -> Floats: ...

    @abstractmethod
    def peak(self) -> Peak:
        """Raises `NoMaximumError`."""

    @abstractmethod
    def life(self, a: Floats | float, b: Floats | float) -> Life: ...

    @quietly
    def region(self, peak: Peak, confidence: float) -> Life:
        """The lives around the edge of the likelihood-ratio region. Over them, any figure's extremes are its limits.

        The threshold has Bartlett's factor for a normal mean, 1 + 3 ÷ 2r, without which small samples' are too narrow.
        """
        edge = -ndtri(tail_of(confidence)) * math.sqrt(1 + 1.5 / self.failures)
        da, db = np.linalg.solve(np.linalg.cholesky(peak.information).T, _CIRCLE)
        farthest = np.where(db < 0, np.minimum(-peak.b / db * (1 - 1e-6), _FARTHEST), _FARTHEST)
        if self.failures >= MANY_FAILURES and farthest.min() > 4 * edge:
            return self.life(peak.a + edge * da, peak.b + edge * db)
        coarse = self._coarse()
        top = coarse.at(np.array([peak.a]), np.array([peak.b]))
        # Along each ray the root of twice the fall is nearly straight, so secants find the edge in a few steps.
        low, high = np.zeros_like(da), farthest
        last, last_miss, now = low, low - edge, np.minimum(edge, farthest / 2)
        for _ in range(80):
            fall = np.nan_to_num(top - coarse.at(peak.a + now * da, peak.b + now * db), nan=np.inf, posinf=np.inf)
            miss = np.sqrt(2 * np.maximum(fall, 0)) - edge
            low, high = np.where(miss < 0, now, low), np.where(miss < 0, high, now)
            if (found := (np.abs(miss) < 1e-7) | (high - low < 1e-9 * high)).all():
                break
            secant = now - miss * (now - last) / (miss - last_miss)
            step = np.where((low < secant) & (secant < high), secant, np.minimum((low + high) / 2, 4 * now))
            last, last_miss, now = now, miss, np.where(found, now, step)
        return self.life(peak.a + now * da, peak.b + now * db)

    def _coarse(self) -> "Likelihood":
        """With neighbouring times joined at their mean, where there are very many."""
        if len(self.x) <= _MOST_TERMS:
            return self
        rank = np.argsort(np.argsort(self.x)) * (_MOST_TERMS // 4) // len(self.x)
        place = ((self.x - self.x.min()) / (np.ptp(self.x) or 1) * (_MOST_TERMS // 4)).astype(int)
        group = 2 * (rank + place) + (self.w < 0)
        weights, moments = np.bincount(group, self.w), np.bincount(group, self.w * self.x)
        coarse = copy(self)
        coarse.w, coarse.x = weights[weights != 0], moments[weights != 0] / weights[weights != 0]
        return coarse


class PowerHazard(Likelihood):
    """A cumulative hazard (t ÷ scale)^b: a Weibull life, or the power law of a repaired unit.

    With x = ln(t ÷ the longest time) and S(b) = Σ w·exp(b·x), ln L = b·Σx_failed − r·a − exp(−a)·S(b) ÷ b.
    """

    def __init__(self, failed: Weighted, ends: Weighted, entries: Weighted) -> None:
        self._longest = float(ends[0].max())
        self.failures = float(failed[1].sum())
        self._sum = float(failed[1] @ np.log(failed[0] / self._longest))
        self.jacobian = -self._sum - self.failures * math.log(self._longest)
        self.x, self.w = np.log(ends[0] / self._longest), ends[1]
        if len(entries[0]):
            self.x, self.w = np.append(self.x, np.log(entries[0] / self._longest)), np.append(self.w, -entries[1])

    def at(self, a: Floats, b: Floats) -> Floats:
        return b * self._sum - self.failures * a - np.exp(-a) * (np.exp(np.outer(b, self.x)) @ self.w) / b

    @quietly
    def peak(self) -> Peak:
        """Newton's method on the profile's slope in ln b, which falls steadily, within a bracket."""
        r, mean = self.failures, self._sum / self.failures
        least = 1e-3 / max(-float(self.x.min()), -mean)
        low, high, terms = 0.0, math.inf, np.empty_like(self.x)
        b = 1.2 / max(float(self.x[:: len(self.x) // 1000 + 1].std()), -mean / 10)
        for _ in range(200):
            np.exp(np.multiply(self.x, b, out=terms), out=terms)
            total = terms @ self.w
            first = np.multiply(terms, self.x, out=terms) @ self.w / total
            second = np.multiply(terms, self.x, out=terms) @ self.w / total
            slope, bend = first - 1 / b, second - first**2 + 1 / b**2
            if not (total > 0 and bend > 0 and least < b < 1e15):
                break
            step = float((mean - slope) / (b * bend))
            low, high = (b, high) if step > 0 else (low, b)
            if abs(step) < 1e-10 or high - low < 1e-10 * low:
                return Peak(math.log(total / (r * b)), b, r * np.array([[1, -slope], [-slope, bend + slope**2]]))
            b *= math.exp(min(max(step, -1.5), 1.5))
            b = b if low < b < high else math.sqrt(low * high)
        raise NoMaximumError

    @quietly
    def life(self, a: Floats | float, b: Floats | float) -> Weibull:
        return Weibull(b, self._longest * np.exp(np.clip((a + np.log(b)) / b, -600, None)))


class Gaussian(Likelihood):
    """A normal life, or a lognormal one. With x the standardised time or its logarithm, z = b·x − a."""

    def __init__(self, failed: Weighted, running: Weighted, entries: Weighted, *, logarithmic: bool) -> None:
        self._logarithmic = logarithmic
        y, survived = (np.log(t) if logarithmic else t for t in (failed[0], np.append(running[0], entries[0])))
        self.failures = float(failed[1].sum())
        self._centre = float(failed[1] @ y) / self.failures
        self._spread = float(max(np.abs(y - self._centre).max(), (survived - self._centre).max(initial=0)))
        self._squares = float(failed[1] @ ((y - self._centre) / self._spread) ** 2)
        self.x, self.w = (survived - self._centre) / self._spread, np.append(running[1], -entries[1])
        self.jacobian = -self.failures * (math.log(self._spread * math.sqrt(2 * math.pi)) + self._centre * logarithmic)

    def at(self, a: Floats, b: Floats) -> Floats:
        of_failures = self.failures * (np.log(b) - a**2 / 2) - b**2 * self._squares / 2
        return of_failures + log_ndtr(a[:, None] - np.outer(b, self.x)) @ self.w

    @quietly
    def peak(self) -> Peak:
        """Newton's method, with each step halved until it climbs."""
        r, point = self.failures, np.array([0.0, 1.0])
        height = self.at(*point[:, None])[0]
        for _ in range(200):
            a, b = point
            hazard = normal_hazard(z := b * self.x - a)
            pull, bend = self.w * hazard, self.w * hazard * (hazard - z)
            gradient = np.array([pull.sum() - r * a, r / b - b * self._squares - pull @ self.x])
            cross = -(bend @ self.x)
            information = np.array([[r + bend.sum(), cross], [cross, r / b**2 + self._squares + bend @ self.x**2]])
            # Late entry can make the best fit a far tail, with ever fewer units surviving to be seen.
            if not np.isfinite(information).all() or a < -12:
                break
            size = np.sqrt(np.abs(np.diag(information)))
            values, vectors = np.linalg.eigh(information / np.outer(size, size))
            step = vectors @ (vectors.T @ (gradient / size) / np.maximum(np.abs(values), 1e-14)) / size
            if (gain := gradient @ step) < 1e-18 * r and values.min() > 0:
                return Peak(a, b, information)
            for _ in range(60):
                if b + step[1] > 0 and ((new := self.at(*(point + step)[:, None])[0]) >= height or gain < 1e-9 * r):
                    break
                step /= 2
            else:
                break
            point, height = point + step, new
        raise NoMaximumError

    @quietly
    def life(self, a: Floats | float, b: Floats | float) -> Life:
        return (Lognormal if self._logarithmic else Normal)(self._centre + self._spread * a / b, self._spread / b)
