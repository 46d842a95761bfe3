"""Which states of the components let each item hold each level of power, as decision diagrams."""

import os
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import accumulate, product
from operator import and_

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from reliability_engine.systems._diagram import Diagram
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._model import Block, Component, Demand, Item

# oxidd otherwise reserves 1 GB of stack for each manager.
os.environ.setdefault("OXIDD_STACK_SIZE", str(64 * 2**20))

MAX_LEVELS = 1000
# A manager's cache is allocated up front, so a small plant gets a small one.
_NODE_BUDGETS = (2**15, 2**22)

Holds = dict[int, BDDFunction]
"""For each level that an item can deliver, lowest first: when it delivers that level or more."""


class Structure:
    """The structure functions of a plant and of every item in it.

    Each component is one variable, so an item used twice is exact. With repair a standby block delivers its best
    working member. Without repair it depends on time in a way that its members' states do not tell, so it is a unit of
    its own, with a variable for each of its levels.
    """

    def __init__(self, top: Item, *, with_repair: bool) -> None:
        self._sizes: dict[Item, int] = {}
        # How shared components are ordered can make a diagram tiny or vast, so three orders are tried at each budget.
        for budget, order in product(_NODE_BUDGETS, (self._largest_first, self._last_first, self._smallest_first)):
            self._order = order
            # One thread, and never shared: a manager inherited across a fork hangs.
            self._manager = BDDManager(budget, budget // 4, 1)
            self._holds: dict[tuple[Item, bool], Holds] = {}
            self._units: list[range] = []
            self._demands: list[Demand] = []
            try:
                self._build(top, repaired=False)
                self._build(top, repaired=with_repair)
            except DDMemoryError:
                continue
            return
        raise ModelError(
            f"{top.place}: '{top.name}' needs a decision diagram of more than {_NODE_BUDGETS[-1]:,} nodes. "
            "Too many components are shared between distant blocks."
        )

    def levels(self, item: Item) -> list[int]:
        """The levels that an item can deliver, lowest first."""
        return list(self._holds[item, False])

    def diagram(self, demands: Iterable[Demand], *, repaired: bool) -> tuple[Diagram, list[list[Demand]]]:
        """A diagram with a root for each demand, true when it is met, and the demands behind each question."""
        roots = [self._at_least(self._holds[item, repaired], level) for item, level in demands]
        diagram = Diagram(roots, self._units)
        return diagram, [[self._demands[variable] for variable in asked.variables] for asked in diagram.questions]

    def _at_least(self, holds: Holds, level: int) -> BDDFunction:
        for own, function in holds.items():
            if own >= level:
                return function
        return self._manager.false()

    def _unit(self, item: Item, levels: Sequence[int]) -> Holds:
        unit = self._manager.add_vars(len(levels))
        self._units += [unit] * len(unit)
        self._demands += [(item, level) for level in levels]
        return dict(zip(levels, accumulate(map(self._manager.var, unit), and_), strict=True))

    def _size(self, item: Item) -> int:
        if item not in self._sizes:
            self._sizes[item] = sum(map(self._size, item.members)) if isinstance(item, Block) else 1
        return self._sizes[item]

    def _largest_first(self, members: Sequence[Item]) -> list[Item]:
        return sorted(members, key=self._size, reverse=True)

    def _last_first(self, members: Sequence[Item]) -> list[Item]:
        return self._largest_first(members[::-1])

    def _smallest_first(self, members: Sequence[Item]) -> list[Item]:
        return sorted(members, key=self._size)

    def _build(self, item: Item, *, repaired: bool) -> Holds:
        if (item, repaired) not in self._holds:
            if isinstance(item, Component):
                self._holds[item, False] = self._holds[item, True] = self._unit(item, [item.capacity])
            else:
                self._holds[item, repaired] = self._block(item, repaired=repaired)
        return self._holds[item, repaired]

    def _block(self, block: Block, *, repaired: bool) -> Holds:
        # The first member orders the variables that it shares. Members are then combined from the last variables
        # to the first, so that each step adds nodes on top and copies little.
        members = [self._build(member, repaired=repaired) for member in self._order(block.members)][::-1]
        if block.kind == "parallel":
            return reduce(lambda total, member: self._sum(total, member, block), members, Holds())
        levels = sorted({min(level, block.capacity) for member in members for level in member})
        if block.kind == "standby" and not repaired:
            return self._unit(block, levels)
        holds = {}
        for level in levels:
            able = [self._at_least(member, level) for member in members]
            holds[level] = reduce(and_, able) if block.kind == "series" else self._vote(able, block.at_least)
        return self._deliverable(holds)

    def _deliverable(self, holds: Holds) -> Holds:
        """Drop each level that is only ever held along with a higher one, or never."""
        higher = [*list(holds.values())[1:], self._manager.false()]
        return {level: own for (level, own), above in zip(holds.items(), higher, strict=True) if own != above}

    def _vote(self, members: Sequence[BDDFunction], needed: int) -> BDDFunction:
        count_reached = [self._manager.true(), *[self._manager.false()] * needed]
        for member in members:
            for count in range(needed, 0, -1):
                count_reached[count] = member.ite(count_reached[count - 1], count_reached[count])
        return count_reached[needed]

    def _sum(self, first: Holds, second: Holds, block: Block) -> Holds:
        always = self._manager.true()
        ways: Holds = {}
        for first_level, first_holds in ((0, always), *first.items()):
            for second_level, second_holds in ((0, always), *second.items()):
                level, both = min(first_level + second_level, block.capacity), first_holds & second_holds
                ways[level] = ways[level] | both if level in ways else both
                if level == block.capacity:
                    break
        del ways[0]
        if len(ways) > MAX_LEVELS:
            raise ModelError(
                f"{block.place}: the capacities in '{block.name}' add up to more than {MAX_LEVELS:,} different levels "
                "of power. Round them to fewer digits."
            )
        holds, any_higher = {}, self._manager.false()
        for level in sorted(ways, reverse=True):
            holds[level] = any_higher = any_higher | ways[level]
        return self._deliverable(dict(reversed(holds.items())))
