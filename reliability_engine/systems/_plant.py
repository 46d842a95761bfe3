"""A plant model with its rates: reliability, MTTF and availability for each band of power."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reliability_engine._arrays import Floats
from reliability_engine._names import did_you_mean
from reliability_engine.systems._diagram import FAILED, FLOW, WORKS
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._layout import Arrangement, Layout
from reliability_engine.systems._lives import BlockLife, EndlessLife, FixedChance, Life, Lives, WeibullLife, span
from reliability_engine.systems._model import (
    Block,
    Component,
    Demand,
    Item,
    PlantModel,
    items_within,
    to_level,
    to_per_cent,
)
from reliability_engine.systems._panels import NotConvergedError
from reliability_engine.systems._standby import standby_life
from reliability_engine.systems._structure import Structure

DEFAULT_HOURS = 8760.0


@dataclass(frozen=True)
class TypeFigures:
    """What a plant needs to know of an equipment type: failures per hour, and mean hours to repair."""

    rate: float
    mttr: float | None = None

    def __post_init__(self) -> None:
        if not (0 <= self.rate < math.inf and 0 <= (self.mttr or 0) < math.inf):
            raise ValueError("a type's rate and mttr must be finite numbers, 0 or more")


@dataclass(frozen=True)
class Band:
    """Powers above `above` and up to `up_to` per cent. What is unknown or unbounded is `None`."""

    above: float
    up_to: float
    reliability: float | None
    """The chance of holding `up_to` for the whole mission, with no repair."""
    unreliability: float | None
    mttf: float | None
    availability: float | None
    """The long-run share of time in which `up_to` can be delivered, with each component repaired independently."""
    unavailability: float | None


@dataclass(frozen=True)
class PlantResult:
    name: str
    hours: float
    expected_capacity: float | None
    """The long-run mean of the power that can be delivered with repair, in per cent."""
    bands: tuple[Band, ...]
    """Highest first."""


class Plant:
    """A model, ready to evaluate. `types` gives the figures for each of `model.types`.

    Make one where it is used: it cannot be pickled or carried across a fork.
    """

    def __init__(self, model: PlantModel, types: Mapping[str, TypeFigures] | None = None) -> None:
        self.model = model
        self._types = types or {}
        self._top = model._top
        self._components = [item for item in items_within(self._top) if isinstance(item, Component)]
        self._require_types()
        self._with_repair = any(
            self._mttr(item) is not None or item.spec.availability is not None for item in self._components
        )
        self._structure = Structure(self._top, with_repair=self._with_repair)
        self._bands = [(self._top, level) for level in reversed(self._structure.levels(self._top))]
        self._weibull_lives: dict[tuple[float, float], Life] = {}
        self._standby_lives: dict[Demand, Life] = {}

    @property
    def powers(self) -> tuple[float, ...]:
        """The upper end of each band, in per cent, highest first."""
        return tuple(to_per_cent(level) for _, level in self._bands)

    def evaluate(self, hours: float | None = None) -> PlantResult:
        """Every band's figures for a mission: of `hours`, or the model's usual length, or else 8,760 h."""
        hours = self._mission(hours)
        with self._numerics():
            mission = self._chances(self._band_lives, hours)[:, :, 0]
            mttfs = self._band_lives.mean_hours()
        steady = self._steady_state()
        powers = self.powers
        figures = zip((*powers[1:], 0.0), powers, *mission, mttfs, *steady, strict=True)
        bands = tuple(Band(above, up_to, *map(_known, rest)) for above, up_to, *rest in figures)
        expected = -np.diff([*powers, 0.0]) @ steady[WORKS]
        return PlantResult(self.model.name, hours, _known(expected), bands)

    def reliability(self, hours: ArrayLike) -> Floats:
        """R(t), shaped (band, time), highest band first. NaN where a component has only a fixed availability."""
        with self._numerics():
            return self._chances(self._band_lives, hours)[WORKS]

    def longest_missions(self, reliability: float) -> tuple[float | None, ...]:
        """For each band, the hours at which its reliability has fallen to the given one.

        `None` where it never does, or where the band rests on a fixed chance.
        """
        if not 0 < reliability < 1:
            raise ValueError(f"the reliability must lie between 0 and 1, not {reliability}")
        bands = np.arange(len(self._bands))
        with self._numerics():
            lives = self._band_lives
            onset, power, horizon = span(lives.parts)
            if onset == math.inf:
                return (None,) * len(bands)
            falls = (lives.at(np.array([horizon]))[WORKS, :, 0] < reliability) & ~np.isnan(lives.lasts())
            earliest = onset - 40 / power
            low, width = np.full(len(bands), earliest), horizon - earliest
            # Each round cuts every band's bracket in 32, since one pass over many times costs little more than one.
            while width > 1e-10:
                width /= 32
                times = low[:, None] + width * np.arange(1, 32)
                failed = lives.at(times.ravel(), FLOW)[FAILED].reshape(len(bands), *times.shape)[bands, bands]
                low += width * (failed < 1 - reliability).sum(axis=1)
        return tuple(map(_known, np.where(falls, np.exp(low), math.nan)))

    def arrangement(self, power: float, hours: float | None = None) -> Arrangement:
        """The block diagram for holding `power` per cent, with each item's reliability over the mission."""
        if not 0 < power <= self.powers[0]:
            raise ValueError(f"the power must be above 0 and at most {self.powers[0]:g}%, not {power:g}")
        level = min(level for _, level in self._bands if level >= to_level(power))
        layout = Layout(self._structure, self._top, level)
        with self._numerics():
            works = self._chances(self._lives(layout.demands), self._mission(hours))[WORKS, :, 0]
        return layout.arrangement(dict(zip(layout.demands, map(_known, works), strict=True)))

    def _require_types(self) -> None:
        missing: dict[str, Component] = {}
        for component in self._components:
            if component.spec.type and component.spec.type not in self._types:
                missing.setdefault(component.spec.type, component)
        if missing:
            raise ModelError(
                *(
                    f"{component.place}: there is no data for type '{name}', which '{component.name}' needs."
                    + did_you_mean(name, self._types)
                    for name, component in missing.items()
                )
            )

    def _mission(self, hours: float | None) -> float:
        return float((self.model.hours or DEFAULT_HOURS) if hours is None else hours)

    @contextmanager
    def _numerics(self) -> Iterator[None]:
        try:
            yield
        except NotConvergedError:
            raise ModelError(
                f"{self._top.place}: the lives in '{self._top.name}' are too extreme to integrate to full accuracy. "
                "Check the Weibull shapes and scales."
            ) from None

    @staticmethod
    def _chances(lives: Lives, hours: ArrayLike) -> Floats:
        times = np.asarray(hours, dtype=np.float64).ravel()
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise ValueError("hours must be finite numbers, 0 or more")
        with np.errstate(divide="ignore"):
            log_hours = np.log(times)
        return np.clip(lives.at(log_hours, FLOW), 0, 1)

    @cached_property
    def _band_lives(self) -> Lives:
        return self._lives(self._bands)

    def _lives(self, demands: Sequence[Demand]) -> Lives:
        diagram, questions = self._structure.diagram(demands, repaired=False)
        return Lives(diagram, [[self._life(*demand) for demand in question] for question in questions])

    def _life(self, item: Item, level: int) -> Life:
        if isinstance(item, Component):
            return self._component_life(item)
        return self._standby_life(item, level) if item.kind == "standby" else BlockLife(self._lives([(item, level)]))

    def _standby_life(self, block: Block, level: int) -> Life:
        if (block, level) not in self._standby_lives:
            able = [member for member in block.members if self._structure.levels(member)[-1] >= level]
            self._standby_lives[block, level] = standby_life([self._life(item, level) for item in able], block.switch)
        return self._standby_lives[block, level]

    def _weibull(self, component: Component) -> tuple[float, float] | None:
        """Shape and scale in mission hours, or `None` for a fixed chance. The scale is infinite if it never fails."""
        spec = component.spec
        if spec.weibull or spec.mttf:
            shape, scale = (spec.weibull.shape, spec.weibull.scale) if spec.weibull else (1.0, spec.mttf or 0.0)
        elif (rate := self._types[spec.type].rate if spec.type else spec.rate) is not None:
            shape, scale = 1.0, 1 / rate if rate else math.inf
        else:
            return None
        return shape, scale / spec.duty if spec.duty else math.inf

    def _component_life(self, component: Component) -> Life:
        if (weibull := self._weibull(component)) is None:
            return FixedChance(math.nan if component.spec.reliability is None else component.spec.reliability)
        if weibull not in self._weibull_lives:
            self._weibull_lives[weibull] = EndlessLife() if weibull[1] == math.inf else WeibullLife(*weibull)
        return self._weibull_lives[weibull]

    def _mttr(self, component: Component) -> float | None:
        spec = component.spec
        return self._types[spec.type].mttr if spec.mttr is None and spec.type else spec.mttr

    def _component_availability(self, component: Component) -> tuple[float, float]:
        """The long-run shares of time up and down."""
        spec = component.spec
        if (weibull := self._weibull(component)) is None:
            return (math.nan, math.nan) if spec.availability is None else (spec.availability, 1 - spec.availability)
        mean_life = weibull[1] * math.gamma(1 + 1 / weibull[0])
        if mean_life == math.inf:
            return 1.0, 0.0
        mttr = self._mttr(component)
        return (math.nan, math.nan) if mttr is None else (mean_life / (mean_life + mttr), mttr / (mean_life + mttr))

    def _steady_state(self) -> Floats:
        """Availability and unavailability, shaped (row, band)."""
        if not self._with_repair:
            return np.full((2, len(self._bands)), math.nan)
        diagram, questions = self._structure.diagram(self._bands, repaired=True)
        components = [item for ((item, _),) in questions if isinstance(item, Component)]
        shares = [[np.array(self._component_availability(item))[:, None]] for item in components]
        return np.clip(diagram.chances(shares), 0, 1)[:, :, 0]


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
