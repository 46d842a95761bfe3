"""The block diagram for one band: what that power asks of each item."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from reliability_engine.systems._model import Block, Component, Demand, Item, to_per_cent
from reliability_engine.systems._structure import Structure


@dataclass(frozen=True)
class Arrangement:
    """An item as it stands in the block diagram of one band."""

    name: str
    kind: str
    """`component`, `series`, `parallel`, `at_least`, `standby`, or `out` for a component that is."""
    capacity: float
    """The most that it can deliver, in per cent of full power."""
    demand: float
    """What the band asks of it. For one of several that share a load: the least that can be of use."""
    able: bool
    """Whether it can meet that demand at all."""
    reliability: float | None
    """The chance that it meets the demand for the whole mission, were it to run from the start."""
    needed: int | None
    """How many of the able members it needs, or `None` where that depends on which they are."""
    repeated: bool
    """Whether the same item also stands elsewhere in the plant. Only its first place has `members`."""
    type: str | None
    members: tuple["Arrangement", ...]


class Layout:
    def __init__(self, structure: Structure, top: Item, level: int) -> None:
        self._structure = structure
        self._top = (top, level)
        self._places: dict[Item, int] = {}
        self.demands = list(dict.fromkeys(self._walk(top, level)))

    def arrangement(self, reliabilities: Mapping[Demand, float | None]) -> Arrangement:
        drawn: set[Item] = set()

        def arrange(item: Item, level: int) -> Arrangement:
            opened = isinstance(item, Block) and item not in drawn
            drawn.add(item)
            demands = member_demands(self._structure, item, level) if opened else []
            return Arrangement(
                name=item.name,
                kind=(item.kind if item.members else "out") if isinstance(item, Block) else "component",
                capacity=to_per_cent(self._structure.most(item)),
                demand=to_per_cent(level),
                able=self._structure.most(item) >= level,
                reliability=reliabilities[item, level],
                needed=members_needed(self._structure, item, level) if isinstance(item, Block) else None,
                repeated=self._places[item] > 1,
                type=item.spec.type if isinstance(item, Component) else None,
                members=tuple(arrange(*demand) for demand in demands),
            )

        return arrange(*self._top)

    def _walk(self, item: Item, level: int) -> Iterator[Demand]:
        yield item, level
        self._places[item] = self._places.get(item, 0) + 1
        if self._places[item] == 1:
            for demand in member_demands(self._structure, item, level):
                yield from self._walk(*demand)


def member_demands(structure: Structure, item: Item, level: int) -> list[Demand]:
    if isinstance(item, Component):
        return []
    if item.kind != "parallel":
        return [(member, level) for member in item.members]
    spare = sum(map(structure.most, item.members)) - level
    return [
        (member, next((own for own in levels if own >= structure.most(member) - spare), levels[-1]))
        for member in item.members
        for levels in [structure.levels(member) or [level]]
    ]


def members_needed(structure: Structure, block: Block, level: int) -> int | None:
    if block.kind == "series":
        return len(block.members)
    if block.kind != "parallel":
        return block.at_least
    # A count describes the block only if any that many members do, at their least useful, and no fewer can.
    least = sorted(demand for member, demand in member_demands(structure, block, level) if structure.most(member))
    most = sorted(map(structure.most, block.members), reverse=True)
    count = next((count for count in range(1, len(most) + 1) if sum(most[:count]) >= level), None)
    return count if count and sum(least[:count]) >= level else None
