"""One band of a plant as a fault tree: gates over events that each either hold or do not."""

from collections import defaultdict
from dataclasses import replace

from reliability_engine.systems._budget import check_time
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._layout import member_demands, members_needed
from reliability_engine.systems._model import FULL, Block, Component, Demand, Item, to_per_cent
from reliability_engine.systems._schema import NO_SPEC
from reliability_engine.systems._structure import Structure

WHOLE_STANDBY = "A standby block, as a whole"


class Logic:
    """Without repair a standby block is one event, since its members' chances do not multiply."""

    def __init__(self, structure: Structure, top: Item, level: int, *, repaired: bool) -> None:
        self._structure, self._repaired = structure, repaired
        self._asked: dict[Item, set[int]] = defaultdict(set)
        for _ in range(2):  # the first time finds every level that is asked of each standby
            self.events: dict[Item, tuple[Demand, int | None]] = {}
            """What each event asks, and any lower level of the same standby that it takes as held."""
            self._made: dict[object, Item] = {}
            try:
                self.top = self._holds(top, level)
            except RecursionError:
                raise ModelError(
                    f"{top.place}: a block has too many members of unlike capacity for a fault tree."
                ) from None
            if all(len(levels) == 1 for levels in self._asked.values()):
                break

    def _holds(self, item: Item, level: int) -> Item:
        level = next((own for own in self._structure.levels(item) if own >= level), 0)
        if (item, level) not in self._made:
            self._made[item, level] = self._new(item, level)
        return self._made[item, level]

    def _new(self, item: Item, level: int) -> Item:
        if not level:
            return self._gate(item, item.name, [], 1)
        if isinstance(item, Component):
            self.events[event := replace(item, capacity=FULL)] = (item, level), None
            return event
        levels = self._structure.levels(item)
        name = item.name + f" below {to_per_cent(level):g}%" * (len(levels) > 1)
        if item.kind == "standby" and not self._repaired:
            self._asked[item].add(level)
            lower = max((other for other in self._asked[item] if other < level), default=None)
            own = name if lower is None else f"{name}, but not below {to_per_cent(lower):g}%"
            self.events[event := Component(own, FULL, NO_SPEC, item.place, label=WHOLE_STANDBY)] = (
                (item, level),
                lower,
            )
            return event if lower is None else self._gate(item, name, [self._holds(item, lower), event], 2)
        if (needed := members_needed(self._structure, item, level)) is None:
            return self._sum(item, 0, level, name)
        able = [
            demand
            for demand in member_demands(self._structure, item, level)
            if self._structure.most(demand[0]) >= demand[1]
        ]
        return self._gate(item, name, [self._holds(*demand) for demand in able], needed)

    def _sum(self, block: Block, first: int, level: int, name: str = "") -> Item:
        """The members from `first` on reach a level if, wherever the first falls short, the rest make it up."""
        member, rest = block.members[first], block.members[first + 1 :]
        if not rest:
            return self._holds(member, level)
        if (block, first, level) not in self._made:
            check_time()
            name, most = (
                name or f"{block.name} from {member.name} on, below {to_per_cent(level):g}%",
                sum(map(self._structure.most, rest)),
            )
            levels, ways = self._structure.levels(member), []
            for lower, own in zip([0, *levels], [*levels, 0], strict=True):
                if lower < level:
                    either = [self._holds(member, own)] * bool(own)
                    either += [self._sum(block, first + 1, level - lower)] if level - lower <= most else []
                    ways.append(
                        self._gate(block, f"{name}, with {member.name} at {to_per_cent(lower):g}% or less", either, 1)
                    )
            self._made[block, first, level] = self._gate(block, name, ways, len(ways))
        return self._made[block, first, level]

    def _gate(self, item: Item, name: str, members: list[Item], needed: int) -> Item:
        if len(members) == needed == 1:
            return members[0]
        return Block(
            name, FULL, "series" if needed == len(members) else "at_least", tuple(members), needed, 1.0, item.place
        )
