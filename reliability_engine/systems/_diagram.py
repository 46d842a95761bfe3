"""A decision diagram as arrays, and the chances of its roots."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np
from oxidd.bdd import BDDFunction

from reliability_engine._arrays import Floats, Integers

# The rows of an array of chances. FLOW is the rate at which WORKS passes into FAILED.
WORKS, FAILED, FLOW = range(3)

_FALSE, _TRUE = 0, 1
_CELLS_AT_ONCE = 2_000_000


class Question(NamedTuple):
    """Which of some of its levels a unit holds. `variables` has one for each of those levels, lowest first."""

    unit: range
    variables: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class _Layer:
    """The nodes that ask one question, and where they go when none of its levels is held, one, two and so on."""

    nodes: slice
    branches: list[Integers | slice]


class Diagram:
    """Binary decision diagrams over independent units, each with one or more levels.

    `units[v]` is the range of variables that belong to the same unit as variable v. A unit holds its k-th level when
    the first k of its variables are true.
    """

    def __init__(self, roots: Sequence[BDDFunction], units: Sequence[range]) -> None:
        found: dict[Question, dict[BDDFunction, list[BDDFunction]]] = defaultdict(dict)
        seen = set(waiting := list(dict.fromkeys(roots)))
        while waiting:
            node = waiting.pop()
            if (variable := node.node_var()) is not None:
                question, ends = _ask(node, units[variable])
                found[question][node] = ends
                waiting += [end for end in ends if end not in seen]
                seen.update(ends)

        # Deepest unit first, so that a node's branches are numbered before it is.
        self.questions = sorted(found, key=lambda question: -question.unit.start)
        index = {roots[0].manager.false(): _FALSE, roots[0].manager.true(): _TRUE}
        self._layers: list[_Layer] = []
        for question in self.questions:
            first, nodes = len(index), found[question]
            branches = [_selector([index[end] for end in ends]) for ends in zip(*nodes.values(), strict=True)]
            index.update(zip(nodes, count(first)))
            self._layers.append(_Layer(slice(first, len(index)), branches))
        self._size = len(index)
        self._roots = np.array([index[root] for root in roots])

    def fatal_failures(self) -> int | None:
        """How many failures end the first root, if the number alone decides it: 1 for a series, n for a parallel."""
        units = len({question.unit for question in self.questions})
        if sum(len(question.variables) for question in self.questions) > units:
            return None
        to_false, to_true = np.full((2, self._size), units + 1)
        to_false[_FALSE] = to_true[_TRUE] = 0
        for layer in self._layers:
            failed, works = layer.branches
            to_false[layer.nodes] = np.minimum(to_false[works], to_false[failed] + 1)
            to_true[layer.nodes] = np.minimum(to_true[works] + 1, to_true[failed])
        # The smallest cut and the smallest path overlap in just one unit only where all units count alike.
        cut, path = int(to_false[self._roots[0]]), int(to_true[self._roots[0]])
        return cut if cut + path == units + 1 else None

    def chances(self, questions: Sequence[Sequence[Floats]]) -> Floats:
        """The roots' chances, shaped (row, root, case), from a (row, case) array for each level of each question.

        Working and failing are each summed from their own products, so neither loses digits to the other.
        """
        cases = questions[0][0].shape[1]
        step = max(1, _CELLS_AT_ONCE // self._size)
        if cases <= step:
            return self._pass(questions)
        parts = (
            [[level[:, at : at + step] for level in levels] for levels in questions] for at in range(0, cases, step)
        )
        return np.concatenate([self._pass(part) for part in parts], axis=2)

    def _pass(self, questions: Sequence[Sequence[Floats]]) -> Floats:
        rows, cases = questions[0][0].shape
        values = np.empty((rows, self._size, cases))
        values[:, : _TRUE + 1] = 0
        values[WORKS, _TRUE] = values[FAILED, _FALSE] = 1
        for layer, levels in zip(self._layers, questions, strict=True):
            branches = [values[:, nodes] for nodes in layer.branches]
            own = np.multiply(levels[0][FAILED], branches[0], out=values[:, layer.nodes])
            own += levels[-1][WORKS] * branches[-1]
            for (lower, higher), branch in zip(pairwise(levels), branches[1:-1], strict=True):
                own += _margin(lower, higher) * branch
            if rows > FLOW:
                for level, (lost, held) in zip(levels, pairwise(branches), strict=True):
                    own[FLOW] += level[FLOW] * _margin(held, lost)
        return values[:, self._roots]


def _margin(better: Floats, worse: Floats) -> Floats:
    """How much likelier `better` is to work, taken from whichever pair of chances keeps more digits."""
    return np.where(better[WORKS] < worse[FAILED], better[WORKS] - worse[WORKS], worse[FAILED] - better[FAILED])


def _ask(node: BDDFunction, unit: range) -> tuple[Question, list[BDDFunction]]:
    """Only the levels that make a difference to a node are asked about, so no chance is split and added up again."""
    variables, ends = [], []
    for variable in unit:
        if node.node_var() == variable and (cofactors := node.cofactors()):
            node, if_false = cofactors
            if if_false != _lowest(node, unit):
                variables.append(variable)
                ends.append(if_false)
    return Question(unit, tuple(variables)), [*ends, node]


def _lowest(node: BDDFunction, unit: range) -> BDDFunction:
    """Where a node goes if its unit holds no further level."""
    variable = node.node_var()
    return (variable is not None and variable in unit and node.cofactor_false()) or node


def _selector(nodes: list[int]) -> Integers | slice:
    """Nodes in a row are picked by a slice, which copies nothing."""
    first = nodes[0]
    return slice(first, first + len(nodes)) if nodes == list(range(first, first + len(nodes))) else np.array(nodes)
