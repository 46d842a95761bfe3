"""A plant as a graph of components and blocks, with every copy made. A shared item is one object."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from reliability_engine.systems._schema import ComponentSpec

# Capacities are whole millionths of a per cent, so that 33.3 + 33.3 + 33.4 is exactly 100.
_STEPS_PER_CENT = 10**6


def to_level(per_cent: float) -> int:
    return round(per_cent * _STEPS_PER_CENT)


def to_per_cent(level: int) -> float:
    return level / _STEPS_PER_CENT


@dataclass(frozen=True, eq=False)
class Component:
    name: str
    capacity: int
    spec: ComponentSpec
    place: str


@dataclass(frozen=True, eq=False, repr=False)
class Block:
    name: str
    capacity: int
    kind: str
    members: tuple["Component | Block", ...]
    at_least: int
    switch: float
    place: str


Item = Component | Block
Demand = tuple[Item, int]
"""An item, and the level that it is asked to hold."""


def items_within(top: Item) -> Iterator[Item]:
    """`top` and everything below it, each once, in reading order."""
    seen: set[Item] = set()
    waiting = [top]
    while waiting:
        item = waiting.pop()
        if item not in seen:
            seen.add(item)
            yield item
            if isinstance(item, Block):
                waiting.extend(reversed(item.members))


@dataclass(frozen=True, eq=False)
class PlantModel:
    """A checked model file. Make one with `read_model` or `parse_model`."""

    name: str
    ship_class: str | None
    hours: float | None
    """The usual mission."""
    source: str | None
    tags: Mapping[str, str]
    warnings: tuple[str, ...]
    """What is allowed but may be a slip, such as a component that no block uses."""
    _top: Item = field(repr=False)

    @cached_property
    def types(self) -> tuple[str, ...]:
        """The equipment types whose rates the plant needs."""
        components = (item for item in items_within(self._top) if isinstance(item, Component))
        return tuple(dict.fromkeys(item.spec.type for item in components if item.spec.type))
