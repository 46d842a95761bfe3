"""A band's diagram as stages in series, each with every way of adding units to it that no other way beats.

The diagram is worked from the bottom up. The chance of the whole rises with that of each node, so a way that costs and
weighs no less than another, and is no better at any node still needed, can be dropped. That holds for any structure.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reliability_engine._arrays import Floats, Integers
from reliability_engine.systems import ModelError
from reliability_engine.systems._budget import check_time
from reliability_engine.systems._diagram import FAILED, WORKS, Diagram, Layer, margin
from reliability_engine.systems._nodes import FALSE, TRUE

_MOST_WAYS = 50_000
_AT_ONCE = 256
_ENDS = {FALSE: np.array([[0.0], [1.0]]), TRUE: np.array([[1.0], [0.0]])}


@dataclass(frozen=True, eq=False)
class Place:
    """A component or a group to which none, one and more units can be added."""

    name: str
    chances: Floats
    """Of its holding each level asked about and not, shaped (level, row, units added)."""
    burden: Floats
    """The cost and weight of one unit."""


@dataclass(frozen=True, eq=False)
class Stage:
    names: list[str]
    added: Integers
    """Shaped (way, name)."""
    burdens: Floats
    """Cost and weight, shaped (way, 2)."""
    losses: Floats
    """−ln R of each way."""


def stages_of(
    diagram: Diagram, chances: Sequence[Sequence[Floats]], places: Mapping[int, Place], limits: Floats
) -> Iterator[Stage]:
    """`chances` has those of each question's levels, and `places` the questions that are open to additions."""
    last_use = {int(diagram.roots[0]): len(diagram.layers)}
    for at, layer in enumerate(diagram.layers):
        last_use |= dict.fromkeys(np.concatenate(layer.branches).tolist(), at)
        if layer.module is not None:  # what asks about a module does not stand in series with it
            last_use[layer.module] = last_use[TRUE] = at
    names: dict[int | None, str] = {question: place.name for question, place in places.items()}
    ways, owners = _Ways({}, limits), [*(names.get(layer.question) for layer in diagram.layers), None]
    for at, layer in enumerate(diagram.layers):
        check_time()
        if layer.question is None:
            levels = [ways.values[layer.module or 0]]
        else:
            place = places.get(layer.question)
            levels = ways.widen(place) if place else list(chances[layer.question])
        ways.work(layer, levels)
        ways.values = {node: own for node, own in ways.values.items() if last_use.get(node, -1) > at}
        if owners[at] and owners[at] == owners[at + 1]:
            continue  # a group has a layer for each set of levels, and the same units in all of them
        ways.prune()
        if len(ways.values) == 1 and last_use.get(TRUE, -1) <= at:
            yield ways.stage()
            ways = _Ways(dict.fromkeys(ways.values, _ENDS[TRUE]), limits)


class _Ways:
    def __init__(self, values: dict[int, Floats], limits: Floats) -> None:
        self.values, self._limits = values, limits
        self._names: list[str] = []
        self._added, self._burdens = np.zeros((1, 0), dtype=np.int64), np.zeros((1, 2))

    def widen(self, place: Place) -> list[Floats]:
        """Each way so far with each number of units here. Returns each level's chances in each."""
        if self._names[-1:] != [place.name]:
            way, units = np.indices((len(self._burdens), place.chances.shape[2])).reshape(2, -1)
            burdens = self._burdens[way] + np.outer(units, place.burden)
            within = (burdens <= self._limits).all(axis=1)
            self._keep(way[within])
            self._names.append(place.name)
            self._added, self._burdens = np.column_stack([self._added, units[within]]), burdens[within]
        return list(place.chances[:, :, self._added[:, -1]])

    def work(self, layer: Layer, levels: list[Floats]) -> None:
        shares = [levels[0][FAILED], *(margin(*pair) for pair in pairwise(levels)), levels[-1][WORKS]]
        for node, *branches in zip(range(layer.nodes.start, layer.nodes.stop), *layer.branches, strict=True):
            own = np.zeros((2, len(self._burdens)))
            for share, branch in zip(shares, branches, strict=True):
                own += share * (_ENDS[branch] if branch <= TRUE else self.values[branch])
            self.values[node] = own

    def prune(self) -> None:
        if len(self._burdens) == 1:
            return
        odds = [np.log(own[FAILED] + 1e-300) - np.log(own[WORKS] + 1e-300) for own in self.values.values()]
        weighed = 1 + bool(np.isfinite(self._limits[1]))
        self._keep(unbeaten(np.column_stack([self._burdens[:, :weighed], *odds]).round(10)))
        if len(self._burdens) > _MOST_WAYS:
            raise ModelError(
                f"There are more than {_MOST_WAYS:,} ways worth comparing around '{self._names[-1]}'. "
                "Lower the budget or the target, or allow additions to fewer components."
            )

    def stage(self) -> Stage:
        [(works, failed)] = self.values.values()
        losses = np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -np.log(works + 1e-300))
        return Stage(self._names, self._added, self._burdens, losses)

    def _keep(self, ways: Integers) -> None:
        self.values = {node: own[:, ways] for node, own in self.values.items()}
        self._added, self._burdens = self._added[ways], self._burdens[ways]


def unbeaten(points: Floats) -> Integers:
    """The rows than which no other is as low in every column, the first of equals, in the order of column 0."""
    order = np.lexsort(points.T[::-1])
    rest = points[order, 1:]
    if rest.shape[1] == 1:
        return order[rest[:, 0] < np.append(np.inf, np.minimum.accumulate(rest[:-1, 0]))]
    kept = np.zeros(0, dtype=np.int64)
    for start in range(0, len(rest), _AT_ONCE):
        check_time()
        new = np.arange(start, min(start + _AT_ONCE, len(rest)))
        rivals = np.append(kept, new)
        beaten = rivals[None, :] < new[:, None]
        for column in rest.T:
            beaten &= column[rivals] <= column[new, None]
        kept = np.append(kept, new[~beaten.any(axis=1)])
    return order[kept]
