"""Minimal cut sets as a zero-suppressed diagram, so that they are counted and searched without being listed."""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from reliability_engine._arrays import Floats
from reliability_engine.systems._budget import check_time
from reliability_engine.systems._diagram import FAILED, Diagram
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._nodes import FALSE, TRUE, Nodes
from reliability_engine.systems._structure import NODE_BUDGETS

_MOST_UNION_STEPS = 1_000_000
_UNION_NODES = 2**22


class CutSets:
    """Of the first root of a diagram whose units have one level, and in which no failure helps.

    An event is named by the place of its question. The variables are the diagram's layers, from the top.
    """

    def __init__(self, diagram: Diagram) -> None:
        self._diagram, self._asks = diagram, diagram.layers[::-1]
        modules = {variable: layer.module for variable, layer in enumerate(self._asks) if layer.module is not None}
        for budget in (min(16 * diagram.size + 4 * len(self._asks) + 2**14, NODE_BUDGETS[-1]), NODE_BUDGETS[-1]):
            try:
                self._table = self._minimal(budget, [int(diagram.roots[0]), *modules.values()])
                break
            except DDMemoryError:
                continue
        else:
            raise ModelError(f"The minimal cut sets need a diagram of more than {NODE_BUDGETS[-1]:,} nodes.")
        self._root, *inner = self._table.roots.tolist()
        self._modules, self._layers = dict(zip(modules, inner, strict=True)), self._table.layers()

    def _minimal(self, budget: int, roots: list[int]) -> Nodes:
        """A node's sets are those that do without its event, and with it those that then become cuts (Rauzy 1993)."""
        manager = ZBDDManager(budget, min(budget // 4, 2**21), 1)
        manager.add_vars(len(self._asks))
        sets = [manager.base(), manager.empty()]
        for variable, layer in reversed(list(enumerate(self._asks))):
            check_time()
            make = manager.singleton(variable).make_node
            lost, held = ([sets[node] for node in branch.tolist()] for branch in layer.branches)
            sets += [make(without.imp_strict(given), without) for given, without in zip(lost, held, strict=True)]
        return Nodes.of([sets[root] for root in roots])

    def count(self) -> int:
        for kind in (float, object):  # whole numbers of any size, where a float would round
            counts = np.zeros(len(self._table.variable), dtype=kind)
            counts[TRUE] = 1
            with np.errstate(over="ignore", invalid="ignore"):
                for variable, nodes in reversed(self._layers.items()):
                    weight = counts[self._modules[variable]] if variable in self._modules else 1
                    counts[nodes] = weight * counts[self._table.high[nodes]] + counts[self._table.low[nodes]]
            if counts[self._root] < 2**53:
                break
        return int(counts[self._root])

    def singles(self) -> list[int]:
        found, waiting = [], [self._root]
        while waiting:
            if (node := waiting.pop()) > TRUE:
                variable = int(self._table.variable[node])
                waiting.append(int(self._table.low[node]))
                if self._table.high[node] == TRUE and variable in self._modules:
                    waiting.append(self._modules[variable])
                elif self._table.high[node] == TRUE:
                    found.append(self._asks[variable].question or 0)
        return found

    def likeliest(self, chances: Floats) -> Iterator[list[int]]:
        """Every set, the likeliest first. Each costs one walk down, along the best way left."""
        table, best = self._table, np.full(len(self._table.variable), math.inf)
        costs, best[TRUE] = -np.log(np.clip(np.nan_to_num(chances, nan=1e-3), 1e-300, 1)), 0
        weights = {}
        for variable, nodes in reversed(self._layers.items()):
            weights[variable] = (
                best[self._modules[variable]] if variable in self._modules else costs[self._asks[variable].question]
            )
            best[nodes] = np.minimum(weights[variable] + best[table.high[nodes]], best[table.low[nodes]])
        tie = count()
        ways: list[Any] = [(best[self._root], next(tie), (), (self._root,))] * (self._root != FALSE)
        while ways:
            cost, _, chosen, waiting = heapq.heappop(ways)
            while waiting:
                node, waiting = waiting[0], waiting[1:]
                if node == TRUE:
                    continue
                variable, high, low = (int(column[node]) for column in (table.variable, table.high, table.low))
                inner = (self._modules[variable],) if variable in self._modules else ()
                taken = (
                    weights[variable] + best[high],
                    chosen if inner else (*chosen, self._asks[variable].question),
                    (*inner, high, *waiting),
                )
                better, worse = sorted((taken, (best[low], chosen, (low, *waiting))), key=lambda way: way[0])
                if worse[0] < math.inf:
                    heapq.heappush(ways, (cost + worse[0] - better[0], next(tie), *worse[1:]))
                _, chosen, waiting = better
            yield list(chosen)

    def shares(self, chances: Floats) -> Floats | None:
        """For each event, the chance that a set with it has occurred, given that any has. `None` if that is too costly.

        `chances` is (question, row). The sets with an event are made into a function of their own, so this is exact.
        """
        table, spans = self._table, {}
        for owner, root in ((None, self._root), *self._modules.items()):
            spans[owner] = root, self._below(root)
        if (
            sum(len(nodes) * len(set(table.variable[nodes].tolist())) for _, nodes in spans.values())
            > 2 * _MOST_UNION_STEPS
        ):
            return None
        manager = BDDManager(_UNION_NODES if len(table.variable) > 300 else 2**17, 2**15, 1)
        variables = [manager.var(variable) for variable in manager.add_vars(len(self._asks))]
        rows = list(zip(table.variable.tolist(), table.high.tolist(), table.low.tolist(), strict=True))
        none_of, unions = {FALSE: manager.true(), TRUE: manager.false()}, {}
        try:
            for owner, (root, nodes) in spans.items():
                for node in nodes:
                    variable, high, low = rows[node]
                    none_of[node] = none_of[low] & (variables[variable] | none_of[high])
                for wanted in dict.fromkeys(rows[node][0] for node in nodes):
                    check_time()
                    own: dict[int, Any] = {}
                    for node in nodes:
                        variable, high, low = rows[node]
                        if variable == wanted:
                            own[node] = variables[variable] | none_of[high]
                        elif high in own:
                            own[node] = own.get(low, none_of[FALSE]) & (variables[variable] | own[high])
                        elif low in own:
                            own[node] = own[low]
                    unions[wanted] = owner, own[root]
        except DDMemoryError:
            return None
        if not unions:
            return np.zeros(0)
        values = self._diagram.values(chances[:, None, :, None], (2, 1))  # type: ignore[arg-type]
        each = [values[:, it.module] if it.question is None else chances[it.question][:, None] for it in self._asks]
        diagram = Diagram([function for _, function in unions.values()], [range(at, at + 1) for at in range(len(each))])
        occurred = diagram.chances([[each[asked.variables[0]]] for asked in diagram.questions], (2, 1))[FAILED, :, 0]
        within: dict[int | None, float] = {None: 1.0}
        shares = np.zeros(len(chances))
        for (variable, (owner, _)), chance in zip(unions.items(), occurred.tolist(), strict=True):
            whole = float(values[FAILED, self._diagram.roots[0], 0] if owner is None else each[owner][FAILED, 0])
            within[variable] = within[owner] * chance / whole if whole else 0.0
            if (question := self._asks[variable].question) is not None:
                shares[question] = min(within[variable], 1)
        return shares

    def _below(self, root: int) -> list[int]:
        """A root's inner nodes, each after its branches."""
        reached, found = np.zeros(len(self._table.variable), dtype=bool), []
        reached[root] = True
        for variable, nodes in self._layers.items():
            if variable >= self._table.variable[root] and len(nodes := nodes[reached[nodes]]):
                reached[self._table.high[nodes]] = reached[self._table.low[nodes]] = True
                found += nodes.tolist()
        return found[::-1]
