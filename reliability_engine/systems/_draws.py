"""Limits on a plant's reliability, from the evidence behind each type's rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability_engine._arrays import Floats
from reliability_engine._estimates import finite, tail_of
from reliability_engine.systems._budget import check_time
from reliability_engine.systems._components import Components
from reliability_engine.systems._diagram import FAILED, WORKS
from reliability_engine.systems._model import Block, Component, Demand, Item, items_within
from reliability_engine.systems._structure import Structure

_CASES_AT_ONCE = 200_000


@dataclass(frozen=True)
class TypeShare:
    type: str
    share: float
    """Of the variance of the band's reliability, as far as that follows the type's rate in a straight line."""


@dataclass(frozen=True)
class BandLimits:
    up_to: float
    reliability_low: float | None
    reliability_high: float | None
    unreliability_low: float | None
    unreliability_high: float | None
    widened_by: tuple[TypeShare, ...]
    """The most first."""


class Draws:
    """Each type's rate is drawn from gamma(f + ½, hours), and one draw serves all of its units."""

    def __init__(self, structure: Structure, components: Components, top: Item, count: int, seed: int) -> None:
        self._structure, self._components, self._count = structure, components, count
        used = sorted({item.spec.type for item in items_within(top) if isinstance(item, Component) and item.spec.type})
        rng, by_figures = np.random.default_rng(seed), {}
        self.rates: dict[str, Floats] = {}
        for name in used:
            figures = components.types[name]
            # Two spellings of one type share its figures, and so its draw.
            if figures.failures is not None and figures.unit_hours and id(figures) not in by_figures:
                by_figures[id(figures)] = self.rates[name] = rng.gamma(
                    figures.failures + 0.5, 1 / figures.unit_hours, count
                )
        self._by_figures = by_figures

    def limits(
        self, bands: Sequence[Demand], powers: Sequence[float], hours: float, best: Floats, confidence: float
    ) -> tuple[BandLimits, ...]:
        """They are widened to hold the `best` estimate, which takes a type with no failures never to fail."""
        tail, found = tail_of(confidence), []
        drawn = self._chances(bands, np.array([hours]), slice(None))[..., 0]
        rates = np.array(list(self.rates.values()))
        rates = (rates - rates.mean(axis=1, keepdims=True)) / rates.std(axis=1, keepdims=True)
        for band, power in enumerate(powers):
            ends = np.quantile(drawn[:, band], [tail, 1 - tail], axis=1)
            low, high = (
                np.clip(np.minimum(ends[0], best[:, band]), 0, 1),
                np.clip(np.maximum(ends[1], best[:, band]), 0, 1),
            )
            risk = drawn[FAILED if best[FAILED, band] < 0.5 else WORKS, band]
            shares: list[TypeShare] = []
            if np.ptp(risk) > 1e-12 * risk.max():
                slopes = np.linalg.lstsq(rates.T, (risk - risk.mean()) / np.ptp(risk), rcond=None)[0] ** 2
                shares = [TypeShare(*pair) for pair in zip(self.rates, (slopes / slopes.sum()).tolist(), strict=True)]
            limits: list[Any] = [
                *map(finite, (low[WORKS], high[WORKS], low[FAILED], high[FAILED])),
                tuple(sorted(shares, key=lambda it: -it.share)),
            ]
            found.append(BandLimits(power, *limits))
        return tuple(found)

    def _chances(self, demands: Sequence[Demand], times: Floats, some: slice) -> Floats:
        """Shaped (row, demand, draw, time)."""
        diagram, questions = self._structure.diagram(demands)
        draws = len(range(self._count)[some])
        known: dict[object, Floats] = {}

        def of(item: Item, level: int) -> Floats:
            key = (id(item.spec), item.share) if isinstance(item, Component) else (item, level)
            if key not in known:
                own = (
                    self._component(item, times, some)
                    if isinstance(item, Component)
                    else self._standby(item, level, times, some)
                )
                known[key] = np.broadcast_to(own, (2, draws, len(times))).reshape(2, -1)
            return known[key]

        levels = [[of(*demand) for demand in question] for question in questions]
        return diagram.chances(levels, (2, draws * len(times))).reshape(2, len(demands), draws, len(times))

    def _rates_of(self, component: Component) -> Floats | None:
        spec = component.spec
        rates = self._by_figures.get(id(self._components.types[spec.type])) if spec.type else None
        return None if rates is None else rates * spec.duty * component.share

    def _component(self, component: Component, times: Floats, some: slice) -> Floats:
        if (rates := self._rates_of(component)) is None:
            with np.errstate(divide="ignore"):
                return self._components.life(component).at(np.log(times))[:2, None]
        hazard = np.outer(rates[some], times)
        return np.array([np.exp(-hazard), -np.expm1(-hazard)])

    def _standby(self, block: Block, level: int, times: Floats, some: slice) -> Floats:
        """The members' lives are added on an even grid of times, which is exact to far less than the draws scatter."""
        if len(times) > 1:
            return self._in_turn(block, level, times, some, whole=True)
        inside = [item for item in items_within(block) if isinstance(item, Component)]
        hazard = sum(float(np.quantile(rates, 0.95)) for item in inside if (rates := self._rates_of(item)) is not None)
        hazard += sum(
            life[0] / life[1]
            for item in inside
            if self._rates_of(item) is None and (life := self._components.weibull(item))
        )
        grid = np.linspace(0, times[0], 1 + int(np.clip(8 * hazard * times[0], 8 * len(block.members), 256)))
        step, (first, last, _) = max(1, _CASES_AT_ONCE // len(grid)), some.indices(self._count)
        parts = (slice(at, min(at + step, last)) for at in range(first, last, step))
        return np.concatenate([self._in_turn(block, level, grid, part, whole=False) for part in parts], axis=1)

    def _in_turn(self, block: Block, level: int, grid: Floats, some: slice, *, whole: bool) -> Floats:
        able = [(member, level) for member in block.members if self._structure.most(member) >= level]
        *earlier, rest = self._chances(able, grid, some)[FAILED]
        for turn, first in reversed(list(enumerate(earlier))):
            check_time()
            ends, later, after = np.diff(first), (rest[:, 1:] + rest[:, :-1]) / 2, np.zeros_like(first)
            for at in range(1, len(grid)) if whole or turn else [len(grid) - 1]:
                after[:, at] = np.einsum("ij,ij->i", ends[:, :at], later[:, at - 1 :: -1])
            rest = (1 - block.switch) * first + block.switch * after
        return np.array([1 - rest, rest])[:, :, slice(None) if whole else slice(-1, None)]
