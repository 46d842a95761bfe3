"""A decision diagram as arrays, and the chances of its roots."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from oxidd.bdd import BDDFunction

from reliability_engine._arrays import Flags, Floats, Integers
from reliability_engine.systems._budget import check_time
from reliability_engine.systems._nodes import FALSE, TRUE, Nodes

# The rows of an array of chances. FLOW is the rate at which WORKS passes into FAILED.
WORKS, FAILED, FLOW = range(3)

_CELLS_AT_ONCE = 2_000_000


class Question(NamedTuple):
    """Which of some of its levels a unit holds. `variables` has one for each of those levels, lowest first."""

    unit: range
    variables: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Layer:
    """The nodes that ask one question, and where they go when none of its levels is held, one, two and so on."""

    nodes: slice
    branches: list[Integers]
    question: int | None
    module: int | None
    """In place of a question: the root of the independent part whose state these nodes ask about."""


class Diagram:
    """Binary decision diagrams over independent units, each with one or more levels.

    `units[v]` is the range of variables that belong to the same unit as variable v. A unit holds its k-th level when
    the first k of its variables are true. A variable in `modules` stands for a function of later variables of its own.
    """

    def __init__(
        self, roots: Sequence[BDDFunction], units: Sequence[range], modules: Mapping[int, BDDFunction] | None = None
    ) -> None:
        modules = modules or {}
        table = Nodes.of([*roots, *modules.values()])
        module_roots = dict(zip(modules, table.roots[len(roots) :].tolist(), strict=True))
        reached = np.zeros(len(table.variable), dtype=bool)
        reached[table.roots[: len(roots)]] = True
        found = []
        for question, nodes, branches in _asked(table, units, reached):
            module = module_roots.get(question.unit.start)
            for branch in (*branches, *([] if module is None else [module])):
                reached[branch] = True
            found.append((question, nodes, branches, module))

        # Deepest unit first, so that a node's branches are numbered before it is.
        self.questions: list[Question] = []
        self.layers: list[Layer] = []
        self.size, index = 2, np.arange(len(reached))
        for question, nodes, branches, module in reversed(found):
            own = slice(self.size, self.size + len(nodes))
            index[nodes], self.size = np.arange(own.start, own.stop), own.stop
            asks = (len(self.questions), None) if module is None else (None, int(index[module]))
            self.layers.append(Layer(own, [index[branch] for branch in branches], *asks))
            self.questions += [question] * (module is None)
        self.roots = index[table.roots[: len(roots)]]

    def fatal_failures(self) -> int | None:
        """How many failures end the first root, if the number alone decides it: 1 for a series, n for a parallel."""
        units = len({question.unit for question in self.questions})
        if not units or sum(len(question.variables) for question in self.questions) > units or len(self.layers) > units:
            return None
        to_false, to_true = np.full((2, self.size), units + 1)
        to_false[FALSE] = to_true[TRUE] = 0
        for layer in self.layers:
            failed, works = layer.branches
            to_false[layer.nodes] = np.minimum(to_false[works], to_false[failed] + 1)
            to_true[layer.nodes] = np.minimum(to_true[works] + 1, to_true[failed])
        # The smallest cut and the smallest path overlap in just one unit only where all units count alike.
        cut, path = int(to_false[self.roots[0]]), int(to_true[self.roots[0]])
        return cut if cut + path == units + 1 else None

    def chances(self, questions: Sequence[Sequence[Floats]], shape: tuple[int, int]) -> Floats:
        """The roots' chances, shaped (row, root, case), from an array of that `shape` for each level of each question.

        Working and failing are each summed from their own products, so neither loses digits to the other.
        """
        (rows, cases), step = shape, max(1, _CELLS_AT_ONCE // self.size)
        if cases <= step:
            return self.values(questions, shape)[:, self.roots]
        parts = []
        for at in range(0, cases, step):
            some = [[level[:, at : at + step] for level in levels] for levels in questions]
            parts.append(self.values(some, (rows, min(step, cases - at)))[:, self.roots])
        return np.concatenate(parts, axis=2)

    def values(self, questions: Sequence[Sequence[Floats]], shape: tuple[int, int]) -> Floats:
        """Every node's chances, shaped (row, node, case)."""
        check_time()
        rows, cases = shape
        values = np.empty((rows, self.size, cases))
        values[:, : TRUE + 1] = 0
        values[WORKS, TRUE] = values[FAILED, FALSE] = 1
        for layer in self.layers:
            levels = [values[:, layer.module]] if layer.question is None else questions[layer.question]
            branches = [values.take(nodes, axis=1) for nodes in layer.branches]
            own = np.multiply(levels[0][FAILED], branches[0], out=values[:, layer.nodes])
            own += levels[-1][WORKS] * branches[-1]
            for (lower, higher), branch in zip(pairwise(levels), branches[1:-1], strict=True):
                own += margin(lower, higher) * branch
            if rows > FLOW:
                for level, (lost, held) in zip(levels, pairwise(branches), strict=True):
                    own[FLOW] += level[FLOW] * margin(held, lost)
        return values

    def sensitivities(self, chances: Floats) -> Floats:
        """∂R ÷ ∂r of the first root for each question, in one pass down. `chances` is (question, row), of one level."""
        values = self.values(chances[:, None, :, None], (2, 1))[:, :, 0]  # type: ignore[arg-type]
        reach, found = np.zeros(self.size), np.zeros(len(self.questions))
        reach[self.roots[0]] = 1
        for layer in reversed(self.layers):
            (lost, held), own = layer.branches, reach[layer.nodes].copy()
            works, failed = values[:, layer.module] if layer.question is None else chances[layer.question]
            np.add.at(reach, held, own * works)
            np.add.at(reach, lost, own * failed)
            slope = own @ margin(values[:, held], values[:, lost])
            if layer.question is None:
                reach[layer.module] += slope
            else:
                found[layer.question] = slope
        return found


def margin(better: Floats, worse: Floats) -> Floats:
    """How much likelier `better` is to work, taken from whichever pair of chances keeps more digits."""
    return np.where(better[WORKS] < worse[FAILED], better[WORKS] - worse[WORKS], worse[FAILED] - better[FAILED])


def _asked(table: Nodes, units: Sequence[range], reached: Flags) -> Iterator[tuple[Question, Integers, list[Integers]]]:
    """From the top down, each question's nodes among those `reached` so far, and their branches."""
    layers = table.layers()
    for unit in dict.fromkeys(units[variable] for variable in layers):
        nodes = layers[unit.start] if len(unit) == 1 else np.concatenate([layers[v] for v in unit if v in layers])
        nodes = nodes[reached[nodes]]
        if len(unit) == 1 and len(nodes):
            yield Question(unit, (unit.start,)), nodes, [table.low[nodes], table.high[nodes]]
            continue
        found: dict[tuple[int, ...], dict[int, list[int]]] = defaultdict(dict)
        for node in nodes.tolist():
            variables, ends = _ask(table, node, unit)
            found[variables][node] = ends
        for variables, own in found.items():
            yield Question(unit, variables), np.array(list(own)), list(np.array(list(own.values())).T)


def _ask(table: Nodes, node: int, unit: range) -> tuple[tuple[int, ...], list[int]]:
    """Only the levels that make a difference to a node are asked about, so no chance is split and added up again."""
    variables, ends = [], []
    while (variable := int(table.variable[node])) in unit:
        node, if_false = int(table.high[node]), int(table.low[node])
        if if_false != (table.low[node] if int(table.variable[node]) in unit else node):
            variables.append(variable)
            ends.append(if_false)
    return tuple(variables), [*ends, node]
