"""What a plant can do with some of its components out, and what several ships can do together."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from reliability_engine._estimates import finite
from reliability_engine.systems._components import TypeFigures
from reliability_engine.systems._model import PlantModel
from reliability_engine.systems._plant import Plant


@dataclass(frozen=True)
class Prospect:
    power: float
    """The most that can be made now, in per cent."""
    reliability: tuple[float | None, ...]
    """The chance of holding each of the whole plant's powers for the mission, with no repair."""


@dataclass(frozen=True)
class Repair:
    components: tuple[str, ...]
    after: Prospect


@dataclass(frozen=True)
class Readiness:
    hours: float
    powers: tuple[float, ...]
    out: tuple[str, ...]
    now: Prospect
    whole: Prospect
    """With nothing out."""
    repairs: tuple[Repair, ...]
    """Each by itself. The first gives the most power, and then the most power to be expected at the mission's end."""


def readiness(
    model: PlantModel,
    types: Mapping[str, TypeFigures] | None,
    out: Collection[Collection[str]],
    hours: float | None = None,
) -> Readiness:
    """`out` has a group of components for each repair that is due. Raises `ModelError` for an unknown one."""
    return readiness_of_each(model, types, [out], hours)[0]


def readiness_of_each(
    model: PlantModel,
    types: Mapping[str, TypeFigures] | None,
    outs: Sequence[Collection[Collection[str]]],
    hours: float | None = None,
) -> list[Readiness]:
    """For several ships, whose plants are evaluated once for each set of components out."""
    plant = Plant(model, types)
    mission, powers = plant.mission(hours), plant.powers

    @cache
    def prospect(down: frozenset[str]) -> Prospect:
        rest = Plant(model.without(sorted(down)), types) if down else plant
        return Prospect(rest.power_at_the_start(), tuple(map(finite, rest.holding(powers, mission).tolist())))

    def worth(repair: Repair) -> tuple[float, float]:
        return repair.after.power, float(-np.diff([*powers, 0]) @ [chance or 0 for chance in repair.after.reliability])

    @cache
    def of_one(groups: tuple[tuple[str, ...], ...]) -> Readiness:
        every = tuple(dict.fromkeys(name for group in groups for name in group))
        down = frozenset(every)
        repairs = [Repair(group, prospect(down.difference(group))) for group in dict.fromkeys(groups)]
        ranked = tuple(sorted(repairs, key=worth, reverse=True))
        return Readiness(mission, powers, every, prospect(down), prospect(frozenset()), ranked)

    return [of_one(tuple(map(tuple, out))) for out in outs]


def chances_of_at_least(reliabilities: Sequence[float]) -> tuple[float, ...]:
    """That at least 1, 2 and so on of independent ships succeed.

    >>> chances_of_at_least([0.5, 0.5])
    (0.75, 0.25)
    """
    counts = np.ones(1)
    for reliability in reliabilities:
        counts = np.convolve(counts, [1 - reliability, reliability])
    return tuple(np.minimum(np.cumsum(counts[::-1])[-2::-1], 1).tolist())
