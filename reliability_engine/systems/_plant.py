"""A plant model with its rates, and every question that can be asked of it."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability_engine._arrays import Floats
from reliability_engine._estimates import finite
from reliability_engine.systems._components import Components, TypeFigures
from reliability_engine.systems._diagram import FAILED, FLOW, WORKS
from reliability_engine.systems._draws import BandLimits, Draws
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._layout import Arrangement, Layout
from reliability_engine.systems._lives import BlockLife, FixedChance, Life, Lives
from reliability_engine.systems._logic import Logic
from reliability_engine.systems._mef_export import write_mef
from reliability_engine.systems._model import (
    Block,
    Component,
    Demand,
    Formula,
    Item,
    PlantModel,
    is_coherent,
    items_within,
    to_level,
    to_per_cent,
)
from reliability_engine.systems._panels import NotConvergedError
from reliability_engine.systems._results import Band, BlockFigures, PlantResult, with_repair
from reliability_engine.systems._standby import standby_life
from reliability_engine.systems._structure import Structure
from reliability_engine.systems._trees import Tree, TreeNode, WeakestLinks

DEFAULT_HOURS = 8760.0

Chance = Callable[[Item], Floats]


class Plant:
    """A model, ready to evaluate. `types` gives the figures for each of `model.types`.

    Make one where it is used: it cannot be pickled or carried across a fork. Wherever it is asked for a `power` in
    per cent, the default is the highest; and for `hours`, the model's usual mission, or else 8,760.
    """

    def __init__(self, model: PlantModel, types: Mapping[str, TypeFigures] | None = None) -> None:
        if model.state_models:
            raise ModelError(
                f"'{model.name}' needs the state model '{model.state_models[0]}'. Give it by `with_states`."
            )
        self.model, self._top = model, model._top
        items = list(items_within(self._top))
        self._components = Components([item for item in items if isinstance(item, Component)], types or {})
        self._structure = Structure(self._top, gates=() if model.is_fault_tree else None)
        self._bands = [(self._top, level) for level in reversed(self._structure.levels(self._top))]
        self._standby_lives: dict[Demand, Life] = {}
        self._trees: dict[tuple[int, bool], tuple[Tree, Logic | None]] = {}

    @property
    def powers(self) -> tuple[float, ...]:
        """The upper end of each band, in per cent, highest first."""
        return tuple(to_per_cent(level) for _, level in self._bands)

    @property
    def varies_with_time(self) -> bool:
        return any(not isinstance(life, FixedChance) for life in self._band_lives.parts)

    def mission(self, hours: float | None = None) -> float:
        return float((self.model.hours or DEFAULT_HOURS) if hours is None else hours)

    def evaluate(self, hours: float | None = None, *, cut_sets: bool = False) -> PlantResult:
        """Every band's figures. Its minimal cut sets are counted on request."""
        hours, powers = self.mission(hours), self.powers
        if not powers:
            return PlantResult(self.model.name, hours, 0.0, ())
        with self._numerics():
            mission = self._chances(self._band_lives, hours)[:, :, 0]
            mttfs = self._band_lives.mean_hours() if is_coherent(self._top) else np.full(len(powers), math.nan)
        steady, bands = self._steady_state(self._bands), []
        for at, (above, (_, level)) in enumerate(zip((*powers[1:], 0.0), self._bands, strict=True)):
            sets = self._tree(level, repaired=True)[0].cut_sets if cut_sets else None
            figures: list[Any] = [
                *map(finite, (*mission[:, at], mttfs[at])),
                *with_repair(steady[:, at], hours),
                None if sets is None else sets.count(),
            ]
            bands.append(Band(above, powers[at], *figures))
        return PlantResult(self.model.name, hours, finite(-np.diff([*powers, 0.0]) @ steady[WORKS]), tuple(bands))

    def reliability(self, hours: ArrayLike) -> Floats:
        """R(t), shaped (band, time), highest band first. NaN where a component has only a fixed availability."""
        with self._numerics():
            return self._chances(self._band_lives, hours)[WORKS]

    def holding(self, powers: Sequence[float], hours: float | None = None) -> Floats:
        """The chance of holding each of any powers for the mission."""
        with self._numerics():
            lives = self._lives([(self._top, to_level(power)) for power in powers])
            return self._chances(lives, self.mission(hours))[WORKS, :, 0]

    def power_at_the_start(self) -> float:
        """With every component working."""
        if not self.model.is_fault_tree:
            return max(self.powers, default=0.0)
        diagram = self._band_lives.diagram
        return 100.0 * diagram.chances([[np.array([[1.0], [0.0]])]] * len(diagram.questions), (2, 1))[WORKS, 0, 0]

    def powers_without(self, cases: Sequence[Collection[str]]) -> Floats:
        """What it can deliver in each case, with those components out and all the rest working."""
        diagram, questions = self._repaired_structure.diagram(self._bands)
        out = np.array([[item.name in case for case in cases] for ((item, _),) in questions], dtype=np.float64)
        held = diagram.chances([[np.array([1 - row, row])] for row in out], (2, len(cases)))[WORKS]
        return np.max(held * np.array(self.powers)[:, None], axis=0, initial=0)

    def longest_missions(self, reliability: float) -> tuple[float | None, ...]:
        """For each band, the hours at which its reliability has fallen to the given one.

        `None` where it never does, or where the band rests on a fixed chance.
        """
        if not 0 < reliability < 1:
            raise ValueError(f"the reliability must lie between 0 and 1, not {reliability}")
        with self._numerics():
            hours = self._band_lives.hours_to(reliability) if is_coherent(self._top) else [math.nan]
            return tuple(map(finite, hours))

    def limits(
        self, hours: float | None = None, confidence: float = 0.9, draws: int = 2000, seed: int = 0
    ) -> tuple[BandLimits, ...]:
        """Each band's, by seeded draws of the rates that have evidence behind them. Empty if none has."""
        if draws < 100:
            raise ValueError("limits need 100 draws or more")
        drawn = Draws(self._structure, self._components, self._top, draws, seed)
        if not drawn.rates:
            return ()
        with self._numerics():
            best = self._chances(self._band_lives, self.mission(hours))[:, :, 0]
            return drawn.limits(self._bands, self.powers, self.mission(hours), best, confidence)

    def arrangement(self, power: float | None = None, hours: float | None = None) -> Arrangement:
        """The block diagram for holding a power, with each item's reliability over the mission."""
        if self.model.is_fault_tree:
            raise ValueError("a fault tree has no block diagram")
        layout = Layout(self._structure, self._top, self._level(power))
        with self._numerics():
            works = self._chances(self._lives(layout.demands), self.mission(hours))[WORKS, :, 0]
        return layout.arrangement(dict(zip(layout.demands, map(finite, works), strict=True)))

    def blocks(self, power: float | None = None, hours: float | None = None) -> tuple[BlockFigures, ...]:
        """With repair, each block's figures for doing its share of a power. In a fault tree, only the top's.

        A component in series at the top counts as a block, since it is a stage by itself.
        """
        level = self._level(power)
        demands = (
            [(self._top, level)] if self.model.is_fault_tree else Layout(self._structure, self._top, level).demands
        )
        stages = self._top.members if isinstance(self._top, Block) and self._top.kind == "series" else ()
        demands = [
            (item, own)
            for item, own in demands
            if item is self._top or ((isinstance(item, Block) or item in stages) and self._structure.most(item) >= own)
        ]
        return tuple(
            BlockFigures(item.name, to_per_cent(own), *with_repair(steady, self.mission(hours)))
            for (item, own), steady in zip(demands, self._steady_state(demands).T, strict=True)
        )

    def weakest_links(
        self, power: float | None = None, hours: float | None = None, *, repaired: bool = False, most: int = 20
    ) -> WeakestLinks:
        """A band's cut sets, with the `most` likeliest, and each event's importance."""
        level = self._level(power)
        relevant = {event.name for event in self._tree(level, repaired=True)[0].diagram[1]}
        irrelevant = tuple(name for name in self.model.components if name not in relevant)
        with self._numerics():
            tree, chance = self._quantified(level, hours, repaired=repaired)
            return tree.weakest_links(chance, irrelevant, most)

    def fault_tree(
        self,
        power: float | None = None,
        hours: float | None = None,
        *,
        repaired: bool = False,
        gate: str | None = None,
        most: int = 300,
    ) -> TreeNode:
        """The loss of a power as a fault tree, from its top or a `gate` down, as far as about `most` nodes reach."""
        with self._numerics():
            tree, chance = self._quantified(self._level(power), hours, repaired=repaired)
            return tree.shown(chance, gate, most)

    def to_mef(
        self, power: float | None = None, hours: float | None = None, *, repaired: bool = False
    ) -> tuple[str, tuple[str, ...]]:
        """That tree as Open-PSA XML, and whatever about it is not exact. The file says so too."""
        level, mission = self._level(power), self.mission(hours)
        with self._numerics():
            tree, chance = self._quantified(level, mission, repaired=repaired)
            events = [item for item in items_within(tree.top) if isinstance(item, Component)]
            values = {
                event: (not repaired and self._formula(event)) or float(chance(event)[FAILED]) for event in events
            }
        if unknown := [event.name for event, value in values.items() if value != value]:
            raise ModelError(
                f"'{unknown[0]}' has no {'repair time' if repaired else 'chance over a mission'}, so this tree "
                "cannot be written."
            )
        logic, notes = self._tree(level, repaired=repaired)[1], []
        if standbys := [event.name for event in events if logic and isinstance(logic.events[event][0][0], Block)]:
            notes.append(
                "The format has no cold standby. Each of these is one event, with its probability for "
                f"{mission:g} hours, "
                f"so the tree is not exact for any other mission: {', '.join(standbys)}."
            )
        title = (
            self.model.name
            + f", below {to_per_cent(level):g}% power" * (not self.model.is_fault_tree)
            + ", with repair" * repaired
        )
        return write_mef(tree.top, title, mission, notes, values.__getitem__), tuple(notes)  # type: ignore[arg-type]

    def _formula(self, event: Component) -> Formula | None:
        if event.formula:
            return replace(event.formula, factor=event.formula.factor * event.share)
        shape, scale = self._components.weibull(event) or (None, 0.0)
        if shape is None or scale == math.inf:
            return None
        return Formula("exponential", (1 / scale,)) if shape == 1 else Formula("Weibull", (scale, shape, 0.0))

    def _level(self, power: float | None) -> int:
        most = max(self.powers, default=0)
        if not 0 < (most if power is None else power) <= most:
            raise ValueError(f"the power must be above 0 and at most {most:g}%, not {power or 0:g}")
        return min(level for _, level in self._bands if level >= to_level(power or most))

    def _tree(self, level: int, *, repaired: bool) -> tuple[Tree, Logic | None]:
        key = (level, repaired and self.model.has_standby)
        if key not in self._trees:
            logic = None if self.model.is_fault_tree else Logic(self._structure, self._top, level, repaired=key[1])
            self._trees[key] = Tree(logic.top) if logic else Tree(self._top, self._structure), logic
        return self._trees[key]

    def _quantified(self, level: int, hours: float | None, *, repaired: bool) -> tuple[Tree, Chance]:
        tree, logic = self._tree(level, repaired=repaired)
        moment = self._log_hours(self.mission(hours))

        def chance(event: Item) -> Floats:
            (item, asked), lower = logic.events[event] if logic else ((event, level), None)
            if repaired and isinstance(item, Component):
                return self._components.steady(item)
            own = self._life(item, asked).at(moment)[:, 0]
            if lower is None:
                return own
            held = self._life(item, lower).at(moment)[:, 0]
            return (
                np.clip([own[WORKS], own[FAILED] - held[FAILED]] / np.maximum(held[WORKS], 1e-300), 0, 1)
                if held[WORKS]
                else own
            )

        return tree, chance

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
    def _log_hours(hours: ArrayLike) -> Floats:
        times = np.asarray(hours, dtype=np.float64).ravel()
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise ValueError("hours must be finite numbers, 0 or more")
        with np.errstate(divide="ignore"):
            return np.log(times)

    def _chances(self, lives: Lives, hours: ArrayLike) -> Floats:
        return np.clip(lives.at(self._log_hours(hours), FLOW), 0, 1)

    @cached_property
    def _band_lives(self) -> Lives:
        return self._lives(self._bands)

    def _lives(self, demands: Sequence[Demand]) -> Lives:
        diagram, questions = self._structure.diagram(demands)
        return Lives(diagram, [[self._life(*demand) for demand in question] for question in questions])

    def _life(self, item: Item, level: int) -> Life:
        if isinstance(item, Component):
            return self._components.life(item)
        return self._standby_life(item, level) if item.kind == "standby" else BlockLife(self._lives([(item, level)]))

    def _standby_life(self, block: Block, level: int) -> Life:
        if (block, level) not in self._standby_lives:
            able = [member for member in block.members if self._structure.most(member) >= level]
            self._standby_lives[block, level] = standby_life([self._life(item, level) for item in able], block.switch)
        return self._standby_lives[block, level]

    @cached_property
    def _repaired_structure(self) -> Structure:
        return Structure(self._top, repaired=True) if self.model.has_standby else self._structure

    def _steady_state(self, demands: Sequence[Demand]) -> Floats:
        """Availability, unavailability and failure frequency, shaped (row, demand)."""
        if not self._components.any_repaired:
            return np.full((3, len(demands)), math.nan)
        diagram, questions = self._repaired_structure.diagram(demands)
        shares = [[self._components.steady(item)[:, None]] for ((item, _),) in questions if isinstance(item, Component)]
        steady = diagram.chances(shares, (3, 1))[:, :, 0]
        steady[:FLOW] = np.clip(steady[:FLOW], 0, 1)
        steady[FLOW] = np.maximum(steady[FLOW], 0) if is_coherent(self._top) else math.nan
        return steady
