"""Where added units do a plant most good (Frankel 1963)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reliability_engine._arrays import Floats
from reliability_engine.planning._checks import require_amounts, require_chances, require_positive
from reliability_engine.planning._choices import least_of
from reliability_engine.planning._stages import Place, Stage, stages_of, unbeaten
from reliability_engine.systems import ModelError, Plant, PlantModel
from reliability_engine.systems._added import has_a_life, open_to_additions
from reliability_engine.systems._budget import check_time
from reliability_engine.systems._diagram import FAILED, WORKS
from reliability_engine.systems._model import Component
from reliability_engine.systems._schema import MAX_ADDED
from reliability_engine.systems._standby import standby_life

_CURVE_POINTS = 200
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True)
class Candidate:
    """The cost and weight of each like unit added beside a component, and the `most` that may be."""

    cost: float
    weight: float = 0.0
    most: int = 2


@dataclass(frozen=True)
class Design:
    """`added` has each component that gets units, with how many."""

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
        for name in sorted(candidates.keys() - set(open_components(plant.model))):
            raise ModelError(f"'{name}' is not among the components to which units can be added.")
        self._diagram, questions = plant._structure.diagram([(plant._top, plant._level(power))])
        moment, self._places = plant._log_hours(plant.mission(hours)), dict[int, Place]()
        with plant._numerics():
            self._chances = [[plant._life(*demand).at(moment)[:2] for demand in asked] for asked in questions]
            for at, ((item, _), *_) in enumerate(questions):
                if np.isnan(alone := self._chances[at][0]).any():
                    raise ModelError(f"'{item.name}' has only an availability, so the mission has no reliability.")
                if isinstance(item, Component) and (candidate := candidates.get(item.name)):
                    require_positive(cost=candidate.cost)
                    require_amounts(weight=candidate.weight, most=candidate.most)
                    units = np.arange(min(candidate.most, MAX_ADDED) + 1)
                    if standby and not has_a_life(item):
                        raise ModelError(f"'{item.name}' has a fixed chance, and a standby needs a rate or a life.")
                    if standby:
                        life = plant._components.life(item)
                        chances = np.hstack(
                            [alone, *(standby_life([life] * (n + 1), switch).at(moment)[:2] for n in units[1:])]
                        )
                    else:
                        lost = (alone[FAILED] + (1 - switch) * alone[WORKS]) ** units
                        gained = switch * alone[WORKS] * np.append(0, np.cumsum(lost[:-1]))
                        chances = np.array([alone[WORKS] + alone[FAILED] * gained, alone[FAILED] * lost])
                    self._places[at] = Place(item.name, chances, np.array([candidate.cost, candidate.weight]))

    def utmost(self) -> float:
        """The reliability with every unit that may be added."""
        chances = [
            [self._places[at].chances[:, -1:]] if at in self._places else own for at, own in enumerate(self._chances)
        ]
        return float(self._diagram.chances(chances, (2, 1))[WORKS, 0, 0])

    def stages(self, cost: float, weight: float) -> list[Stage]:
        return list(stages_of(self._diagram, self._chances, self._places, np.array([cost, weight])))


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
