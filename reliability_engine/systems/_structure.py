"""Which states of the components let each item hold each level of power, as decision diagrams."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from itertools import accumulate
from operator import and_

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from reliability_engine.systems._budget import check_time
from reliability_engine.systems._diagram import Diagram
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._model import FULL, Block, Component, Demand, Item, members_first, members_of
from reliability_engine.systems._modules import modules_within, simplified
from reliability_engine.systems._orders import Order, largest_first, likely_orders

MAX_LEVELS = 1000
# A manager's cache is allocated up front, so a small plant gets a small one. It has no need of modules either.
SMALL = 2**15
NODE_BUDGETS = (2**19, 2**22, 2**25)
_NODES_A_SECOND = 2**22

Holds = dict[int, BDDFunction]
"""For each level that an item can deliver, lowest first: when it delivers that level or more."""


class Structure:
    """The structure functions of a plant and of the items in it.

    Each component is one variable, so an item used twice is exact. With repair a standby block delivers its best
    working member. Without repair it depends on time in a way that its members' states do not tell, so it is a unit of
    its own, with a variable for each of its levels.

    A fault tree has one level, which it keeps even if it never holds. Of its items, only `top` and the `gates` can be
    asked about, which leaves the rest free to be rewritten.
    """

    def __init__(self, top: Item, *, repaired: bool = False, gates: Collection[Item] | None = None) -> None:
        self._repaired, self._is_tree = repaired, gates is not None
        self._became: dict[Item, Item] = {}
        self._kept = None if gates is None else {top, *gates}
        items = members_first(top)
        if (len(items) < 300 or gates is None) and self._attempt(top, SMALL, largest_first(items), set()):
            return
        if gates is not None:
            self._became = simplified(top, set(gates))
            self._kept = set(self._became.values())
        start = self._became.get(top, top)
        modules, orders = modules_within(start) - {start}, likely_orders(members_first(start))
        # At each budget, the orders that got furthest at the one before come first. At the last, only they are tried.
        for budget in NODE_BUDGETS:
            check_time(budget / _NODES_A_SECOND)
            progress = {}
            for order in orders[: 2 if budget == NODE_BUDGETS[-1] else None]:
                if self._attempt(start, budget, order, modules):
                    return
                progress[order] = self._built
            orders = sorted(progress, key=lambda order: -progress[order])
        raise ModelError(
            f"{top.place}: '{top.name}' needs a decision diagram of more than {NODE_BUDGETS[-1]:,} nodes. "
            "Too many components are shared between distant blocks."
        )

    def levels(self, item: Item) -> list[int]:
        """The levels that an item can deliver, lowest first."""
        return [FULL] if self._is_tree else list(self._holds[item])

    def most(self, item: Item) -> int:
        return max(self.levels(item), default=0)

    def diagram(self, demands: Iterable[Demand]) -> tuple[Diagram, list[list[Demand]]]:
        """A diagram with a root for each demand, true when it is met, and the demands behind each question."""
        roots = [self._at_least(self._holds[self._became.get(item, item)], level) for item, level in demands]
        diagram = Diagram(roots, self._units, self._modules)
        return diagram, [[self._demands[variable] for variable in asked.variables] for asked in diagram.questions]

    def _attempt(self, top: Item, budget: int, order: Order, modules: set[Item]) -> bool:
        self._holds: dict[Item, Holds] = {}
        self._modules: dict[int, BDDFunction] = {}
        self._units: list[range] = []
        self._demands: list[Demand] = []
        self._built = 0
        # One thread, and never shared: a manager inherited across a fork hangs.
        self._manager = BDDManager(budget, min(budget // 4, 2**21), 1)
        uses = (
            Counter(member for item in members_first(top) for member in members_of(item)) if self._kept else Counter()
        )
        stand_ins: dict[Item, range] = {}
        waiting: list[tuple[Item, Sequence[Item] | None]] = [(top, None)]
        try:
            while waiting:
                item, members = waiting.pop()
                if isinstance(item, Component):
                    self._holds[item] = self._holds.get(item) or self._unit(item, [item.capacity])
                elif members is not None:
                    self._finish(item, members, stand_ins.get(item))
                    uses.subtract(members)
                    for member in members if self._kept else ():
                        if not uses[member] and self._kept and member not in self._kept:
                            self._holds[member] = {}
                elif item not in self._holds:
                    if item in modules:
                        stand_ins[item] = self._variables(item, [item.capacity])
                    # The first member orders the variables that it shares.
                    members = order(item)
                    waiting += [(item, members), *((member, None) for member in reversed(members))]
        except DDMemoryError:
            return False
        return True

    def _finish(self, block: Block, members: Sequence[Item], stand_in: range | None) -> None:
        check_time()
        # Combined from the last variables to the first, so that each step adds nodes on top and copies little.
        parts = sorted((self._holds[member] for member in members), key=_top_variable, reverse=True)
        try:
            holds = self._block(block, parts)
        except DDMemoryError:
            if self._manager.gc() < self._manager.num_inner_nodes() // 4:
                raise
            holds = self._block(block, parts)
        if stand_in and len(holds) == 1:
            [(level, function)] = holds.items()
            if function.node_var() is not None:
                self._modules[stand_in.start], holds = function, {level: self._manager.var(stand_in.start)}
        self._holds[block] = holds
        self._built += 1

    def _at_least(self, holds: Holds, level: int) -> BDDFunction:
        for own, function in holds.items():
            if own >= level:
                return function
        return self._manager.false()

    def _variables(self, item: Item, levels: Sequence[int]) -> range:
        unit = self._manager.add_vars(len(levels))
        self._units += [unit] * len(unit)
        self._demands += [(item, level) for level in levels]
        return unit

    def _unit(self, item: Item, levels: Sequence[int]) -> Holds:
        return dict(zip(levels, accumulate(map(self._manager.var, self._variables(item, levels)), and_), strict=True))

    def _block(self, block: Block, members: list[Holds]) -> Holds:
        if block.kind == "parallel":
            return reduce(lambda total, member: self._sum(total, member, block), members, Holds())
        levels = (
            [FULL] if self._is_tree else sorted({min(level, block.capacity) for member in members for level in member})
        )
        if block.kind == "standby" and not self._repaired:
            return self._unit(block, levels) if levels else {}
        holds = {level: self._combine(block, [self._at_least(member, level) for member in members]) for level in levels}
        return holds if self._is_tree else self._deliverable(holds)

    def _combine(self, block: Block, able: list[BDDFunction]) -> BDDFunction:
        if block.kind == "series":
            return reduce(and_, able, self._manager.true())
        if block.kind == "not":
            return ~able[0]
        if block.kind == "xor":
            return able[0].equiv(able[1])
        count_reached = [self._manager.true(), *[self._manager.false()] * block.at_least]
        for done, member in enumerate(able):
            # A count that the remaining members cannot raise far enough is of no use.
            for count in range(min(block.at_least, done + 1), max(0, block.at_least - len(able) + done), -1):
                fewer = count_reached[count - 1]
                count_reached[count] = (
                    member.ite(fewer, count_reached[count]) if count > 1 else member | count_reached[1]
                )
        return count_reached[block.at_least]

    def _deliverable(self, holds: Holds) -> Holds:
        """Drop each level that is only ever held along with a higher one, or never."""
        higher = [*list(holds.values())[1:], self._manager.false()]
        return {level: own for (level, own), above in zip(holds.items(), higher, strict=False) if own != above}

    def _sum(self, first: Holds, second: Holds, block: Block) -> Holds:
        check_time()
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


def _top_variable(holds: Holds) -> int:
    return next((function.node_var() or 0 for function in holds.values()), 0)
