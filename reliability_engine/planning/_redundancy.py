"""Where added units do a plant most good (Frankel 1963)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability_engine._arrays import Floats
from reliability_engine.planning._checks import require_amounts, require_chances, require_positive
from reliability_engine.planning._choices import least_of
from reliability_engine.planning._stages import Place, Stage, stages_of, unbeaten
from reliability_engine.systems import ModelError, Plant, PlantModel
from reliability_engine.systems._added import has_a_life, open_groups, open_to_additions
from reliability_engine.systems._budget import check_time
from reliability_engine.systems._diagram import FAILED, WORKS
from reliability_engine.systems._model import Block, Component, Item, items_within, rewritten
from reliability_engine.systems._schema import MAX_ADDED
from reliability_engine.systems._standby import standby_life
from reliability_engine.systems._structure import Structure

_CURVE_POINTS = 200
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True)
class Candidate:
    """The cost and weight of each like unit added to a component or a group, and the `most` that may be."""

    cost: float
    weight: float = 0.0
    most: int = 2


@dataclass(frozen=True)
class Design:
    """`added` has each component or group that gets units, with how many."""

    cost: float
    weight: float
    reliability: float
    unreliability: float
    added: Mapping[str, int]


@dataclass(frozen=True)
class Allocation:
    """`cheapest` is null where no design reaches the target. Each design of the `curve` is the best for its cost."""

    present: Design
    best: Design | None
    cheapest: Design | None
    curve: tuple[Design, ...]


def open_components(model: PlantModel) -> tuple[str, ...]:
    """Those that can be candidates: all but those of standby blocks, of common causes, and with added units."""
    return () if model.is_fault_tree else tuple(open_to_additions(model._top))


def groups_of_like_units(model: PlantModel) -> dict[str, tuple[str, ...]]:
    """The blocks that can be candidates, with their members."""
    groups = {} if model.is_fault_tree else open_groups(model._top)
    return {name: tuple(it.name for it in block.members) for name, (block, _) in groups.items()}


def allocate(
    plant: Plant,
    candidates: Mapping[str, Candidate],
    power: float | None = None,
    hours: float | None = None,
    *,
    budget: float | None = None,
    target: float | None = None,
    weight_limit: float | None = None,
    standby: bool = False,
    switch: float = 1.0,
) -> Allocation:
    """The exact best additions within a `budget`, and the cheapest that reach a `target`, both within the weight.

    Added units run alongside, or wait in `standby`. `switch` is the chance that each is brought in when it is needed.
    A candidate is a component, or a parallel or voting block of like ones. A unit that joins a block runs with it and
    can stand in for any member. No unit adds power.
    """
    require_amounts(budget=budget, weight_limit=weight_limit)
    require_chances(target=target, switch=None if switch == 1 else switch)
    if budget is None and target is None:
        raise ValueError("give a budget, a target, or both")
    search = _Search(plant, candidates, power, hours, standby=standby, switch=switch)
    heaviest = math.inf if weight_limit is None else weight_limit * _ROUNDING
    reachable = target is not None and search.utmost() >= target
    horizon = max(budget or 0, min((it.cost for it in candidates.values()), default=0) * reachable)
    while True:
        front = _Front(search.stages(horizon * _ROUNDING, heaviest), horizon * _ROUNDING, heaviest)
        cheapest = front.cheapest(-math.log(target)) if target and reachable else None
        if cheapest or not reachable or horizon >= sum(it.cost * it.most for it in candidates.values()):
            break
        horizon *= 1.5
    best = None if budget is None else front.best(budget * _ROUNDING)
    return Allocation(front.design_at(0), best, cheapest, front.curve([best, cheapest]))


class _Search:
    def __init__(
        self,
        plant: Plant,
        candidates: Mapping[str, Candidate],
        power: float | None,
        hours: float | None,
        *,
        standby: bool,
        switch: float,
    ) -> None:
        if plant.model.is_fault_tree:
            raise ModelError("Units can be added to a plant's components, and not to a fault tree's events.")
        groups = {name: it for name, it in open_groups(plant._top).items() if name in candidates}
        for name in sorted(candidates.keys() - {*open_components(plant.model), *groups}):
            raise ModelError(f"'{name}' is not among the components and groups to which units can be added.")
        for name, (block, _) in groups.items():
            if standby or any(it.name in candidates for it in block.members):
                raise ModelError(f"Units that join '{name}' run with it, and its members cannot be candidates too.")
        top = _with_groups_as_units(plant._top, [group for group, _ in groups.values()]) if groups else plant._top
        structure = Structure(top) if groups else plant._structure
        self._diagram, questions = structure.diagram([(top, plant._level(power))])
        moment = plant._log_hours(plant.mission(hours))
        self._chances, self._places = list[list[Floats]](), dict[int, Place]()
        with plant._numerics():
            for at, asked in enumerate(questions):
                name = asked[0][0].name
                group, item = groups[name] if name in groups else (None, asked[0][0])
                self._chances.append([plant._life(item, level).at(moment)[:2] for _, level in asked])
                if np.isnan(alone := self._chances[at][0]).any():
                    raise ModelError(f"'{item.name}' has only an availability, so the mission has no reliability.")
                if not (isinstance(item, Component) and (candidate := candidates.get(name))):
                    continue
                require_positive(cost=candidate.cost)
                require_amounts(weight=candidate.weight, most=candidate.most)
                most = min(candidate.most, MAX_ADDED)
                if not standby:
                    needed = [_needed(group, item, level) for _, level in asked]
                    chances = _running(alone[:, 0], len(group.members) if group else 1, needed, most, switch)
                elif has_a_life(item):
                    life = plant._components.life(item)
                    waiting = (standby_life([life] * (n + 1), switch).at(moment)[:2] for n in range(1, most + 1))
                    chances = np.hstack([alone, *waiting])[None]
                else:
                    raise ModelError(f"'{item.name}' has a fixed chance, and a standby needs a rate or a life.")
                self._places[at] = Place(name, chances, np.array([candidate.cost, candidate.weight]))

    def utmost(self) -> float:
        """The reliability with every unit that may be added."""
        chances = [
            list(self._places[at].chances[:, :, -1:]) if at in self._places else own
            for at, own in enumerate(self._chances)
        ]
        return float(self._diagram.chances(chances, (2, 1))[WORKS, 0, 0])

    def stages(self, cost: float, weight: float) -> list[Stage]:
        return list(stages_of(self._diagram, self._chances, self._places, np.array([cost, weight])))


def _with_groups_as_units(top: Item, groups: list[Block]) -> Item:
    """A diagram asks a standby block only which level it holds, so each group is put in one of its own."""
    kept: dict[Item, Item] = {it: it for it in items_within(top) if isinstance(it, Block) and it.kind == "standby"}
    return rewritten(top, kept | {it: replace(it, kind="standby", members=(it,)) for it in groups})


def _needed(group: Block | None, member: Component, level: int) -> int:
    if group is None:
        return 1
    return group.at_least if group.kind == "at_least" else -(-level // member.capacity)


def _running(alone: Floats, fitted: int, needed: list[int], most: int, switch: float) -> Floats:
    """That enough units work and that too few do, shaped (number needed, row, units added)."""
    working, chances = np.ones(1), []
    for _ in range(fitted):
        working = np.convolve(working, [alone[FAILED], alone[WORKS]])
    for _ in range(most + 1):
        chances.append([[working[count:].sum(), working[:count].sum()] for count in needed])
        working = np.convolve(working, [alone[FAILED] + (1 - switch) * alone[WORKS], switch * alone[WORKS]])
    return np.moveaxis(np.array(chances), 0, 2)


class _Front:
    """The designs that no cheaper one beats, whatever they weigh (Kettelle 1962)."""

    def __init__(self, stages: list[Stage], horizon: float, heaviest: float) -> None:
        self._stages, self._horizon, self._heaviest = stages, horizon, heaviest
        self._options = [np.column_stack([stage.burdens, stage.losses]) for stage in stages]
        self._sums, self._steps = np.zeros((1, 3)), []
        for options in self._options:
            check_time()
            useful = unbeaten(options[:, ::2])
            sums = (options[useful, None] + self._sums).reshape(-1, 3)
            kept = np.flatnonzero(sums[:, 0] <= horizon)
            kept = kept[unbeaten(np.column_stack([sums[kept, 0].round(9), sums[kept, 2]]))]
            way, earlier = np.divmod(kept, len(self._sums))
            self._steps.append((useful[way], earlier))
            self._sums = sums[kept]

    def design_at(self, at: int) -> Design:
        ways = []
        for way, earlier in reversed(self._steps):
            ways.append(way[at])
            at = earlier[at]
        return self._design(ways[::-1])

    def _design(self, ways: Sequence[int] | Floats) -> Design:
        added, sums = dict[str, int](), np.zeros(3)
        for stage, options, way in zip(self._stages, self._options, map(int, ways), strict=True):
            added |= {name: int(units) for name, units in zip(stage.names, stage.added[way], strict=True) if units}
            sums += options[way]
        cost, weight, loss = sums.tolist()
        return Design(cost, weight, math.exp(-loss), -math.expm1(-loss), dict(sorted(added.items())))

    def _within_weight(self, at: int, columns: list[int], limit: float) -> Design | None:
        """The design at a place, or if it is too heavy, the least in one column with the next within a limit."""
        if self._sums[at, 1] <= self._heaviest:
            return self.design_at(at)
        ways = least_of([options[:, [*columns, 1]] for options in self._options], [limit, self._heaviest])
        return None if ways is None else self._design(ways.tolist())

    def best(self, budget: float) -> Design | None:
        return self._within_weight(int(np.flatnonzero(self._sums[:, 0] <= budget)[-1]), [2, 0], budget)

    def cheapest(self, loss: float) -> Design | None:
        enough = np.flatnonzero(self._sums[:, 2] <= loss)
        found = self._within_weight(int(enough[0]), [0, 2], loss) if len(enough) else None
        return found if found and found.cost <= self._horizon else None

    def curve(self, answers: list[Design | None]) -> tuple[Design, ...]:
        light = np.flatnonzero(self._sums[:, 1] <= self._heaviest)
        shown = light[np.unique(np.linspace(0, len(light) - 1, _CURVE_POINTS).round().astype(int))]
        designs = {it.cost: it for it in (*filter(None, answers), *map(self.design_at, shown))}
        return tuple(designs[cost] for cost in sorted(designs))
