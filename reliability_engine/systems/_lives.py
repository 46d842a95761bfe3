"""How long a component or a block holds a level, as functions of the logarithm of time.

Logarithms keep a life that starts with an infinite hazard, or whose members differ by many powers of ten, within the
range of floating point. A life's FLOW is its density per unit of log time, t·f(t), which is always finite.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from reliability_engine._arrays import Flags, Floats
from reliability_engine.systems._diagram import FAILED, FLOW, WORKS, Diagram
from reliability_engine.systems._panels import fit_panels, panel_edges

# A life is over, for every purpose, once its cumulative hazard passes this: exp(−300) is 5e-131.
FINAL_HAZARD = 300.0
_MTTF_TOLERANCE = 1e-10


class Life(ABC):
    onset: float = math.inf
    power: float = 1.0
    """Before the log time `onset`, the chance of having failed is at most (t ÷ exp(onset))^power."""
    horizon: float = -math.inf
    """The log time after which nothing more fails."""
    lasts: float = 0.0
    """1 if the life may never end, 0 if it surely does, NaN if it is only a chance with no time behind it."""
    stages: tuple[float, ...] | None = None
    """Where the life is a sum of exponential stages, their rates."""
    costly: bool = False
    """Whether it is worth tabulating before it is asked at thousands of times."""

    @abstractmethod
    def at(self, log_hours: Floats) -> Floats:
        """WORKS, FAILED and FLOW at each time."""


def span(parts: Sequence[Life]) -> tuple[float, float, float]:
    """The onset, power and horizon of parts that run together. Nothing ends before the first of them does."""
    if not parts:
        return math.inf, 1.0, -math.inf
    power = min(part.power for part in parts)
    onset = min(part.onset for part in parts) - math.log(len(parts)) / power
    return onset, power, max(part.horizon for part in parts)


class FixedChance(Life):
    """A chance of working that does not depend on time. NaN stands for one that is not known."""

    lasts = math.nan

    def __init__(self, works: float, failed: float) -> None:
        self._chances = np.array([[works], [failed], [0]])

    def at(self, log_hours: Floats) -> Floats:
        return self._chances * np.ones(len(log_hours))


class ChanceInTime(Life):
    """A chance of being failed at each time, which is no life: it may start above 0, or never reach 1."""

    lasts = math.nan

    def __init__(self, failed: Callable[[Floats], Floats], share: float) -> None:
        self._failed, self._share = failed, share

    def at(self, log_hours: Floats) -> Floats:
        failed = self._share * self._failed(np.exp(log_hours))
        return np.array([1 - failed, failed, 0 * failed])


class EndlessLife(FixedChance):
    """The life of a component whose rate is 0."""

    lasts = 1.0
    stages = (0.0,)

    def __init__(self) -> None:
        super().__init__(1.0, 0.0)


class WeibullLife(Life):
    """R(t) = exp(−(t ÷ scale)^shape). A shape of 1 is the constant rate 1 ÷ scale."""

    def __init__(self, shape: float, scale: float) -> None:
        self._shape = shape
        self.onset = math.log(scale)
        self.power = min(shape, 1.0)
        self.horizon = self.onset + math.log(FINAL_HAZARD) / shape
        self.stages = (1 / scale,) if shape == 1 else None

    def at(self, log_hours: Floats) -> Floats:
        # A hazard of exp(7) already makes the chance of working 0 in floating point.
        hazard = np.exp(np.minimum(self._shape * (log_hours - self.onset), 7.0))
        works = np.exp(-hazard)
        return np.array([works, -np.expm1(-hazard), self._shape * hazard * works])


class Lives:
    """The lives of all roots of one diagram, from a life for each level of each of its questions."""

    def __init__(self, diagram: Diagram, questions: Sequence[Sequence[Life]]) -> None:
        self.diagram = diagram
        self._questions = questions
        self.parts = [life for levels in questions for life in levels]

    def at(self, log_hours: Floats, rows: int = FLOW + 1) -> Floats:
        """Chances shaped (row, root, time)."""
        return self._combine(lambda life: life.at(log_hours)[:rows], (rows, len(log_hours)))

    def lasts(self) -> Floats:
        """`Life.lasts` for each root."""
        return self._combine(lambda life: np.array([[life.lasts], [1 - life.lasts]]), (2, 1))[WORKS, :, 0]

    def mean_hours(self) -> Floats:
        """∫R(t)dt for each root, or NaN where that is unbounded or has no meaning."""
        (onset, _, horizon), means = span(self.parts), np.full(len(self.diagram.roots), math.nan)
        if onset == math.inf or not (finite := self.lasts() == 0).any():
            return means
        # t·R(t) never exceeds the mean, so its largest value so far is a safe scale for the error.
        scale = np.zeros((int(finite.sum()), 1))

        def converged(values: Floats, errors: Floats) -> Flags:
            np.maximum(scale, values.max(axis=(1, 2))[:, None], out=scale)
            return errors <= _MTTF_TOLERANCE * scale

        edges = panel_edges(onset - 24, onset, horizon)
        panels = fit_panels(lambda log: np.exp(log) * self.at(log, FLOW)[WORKS, finite], edges, converged)
        means[finite] = math.exp(edges[0]) + panels.integral()
        return means

    def hours_to(self, reliability: float) -> Floats:
        """When each root's reliability has fallen so far, or NaN."""
        roots, (onset, power, horizon) = np.arange(len(self.diagram.roots)), span(self.parts)
        if onset == math.inf:
            return np.full(len(roots), math.nan)
        falls = (self.at(np.array([horizon]))[WORKS, :, 0] < reliability) & ~np.isnan(self.lasts())
        earliest = onset - 40 / power
        low, width = np.full(len(roots), earliest), horizon - earliest
        # Each round cuts every root's bracket in 32, since one pass over many times costs little more than one.
        while width > 1e-10:
            width /= 32
            times = low[:, None] + width * np.arange(1, 32)
            failed = self.at(times.ravel(), FLOW)[FAILED].reshape(len(roots), *times.shape)[roots, roots]
            low += width * (failed < 1 - reliability).sum(axis=1)
        return np.where(falls, np.exp(low), math.nan)

    def _combine(self, chances_of: Callable[[Life], Floats], shape: tuple[int, int]) -> Floats:
        known = {life: chances_of(life) for life in dict.fromkeys(self.parts)}
        return self.diagram.chances([[known[life] for life in levels] for levels in self._questions], shape)


class BlockLife(Life):
    """The life of a diagram's first root."""

    def __init__(self, lives: Lives) -> None:
        self._lives = lives
        self.onset, self.power, self.horizon = span(lives.parts)
        self.lasts = float(lives.lasts()[0])
        self.costly = any(part.costly for part in lives.parts)
        rates = [part.stages[0] for part in lives.parts if part.stages and len(part.stages) == 1]
        if len(rates) == len(lives.parts):
            fatal = lives.diagram.fatal_failures()
            if fatal == 1:
                self.stages = (math.fsum(rates),)
            elif fatal and len(set(rates)) == 1:
                # Like units fail one after another, each time at the rate of those that are left.
                self.stages = tuple((len(rates) - failed) * rates[0] for failed in range(fatal))

    def at(self, log_hours: Floats) -> Floats:
        return self._lives.at(log_hours)[:, 0]
