"""A plant as a graph of components and blocks, with every copy made. A shared item is one object."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from reliability_engine._names import did_you_mean
from reliability_engine.systems._errors import UnknownNameError
from reliability_engine.systems._schema import ComponentSpec, EventSpec

# Capacities are whole millionths of a per cent, so that 33.3 + 33.3 + 33.4 is exactly 100.
_STEPS_PER_CENT = 10**6


def to_level(per_cent: float) -> int:
    return round(per_cent * _STEPS_PER_CENT)


def to_per_cent(level: int) -> float:
    return level / _STEPS_PER_CENT


FULL = to_level(100)


@dataclass(frozen=True)
class Formula:
    """An Open-PSA probability that depends on time, times `factor`. Its time is `pace` times the mission."""

    name: str
    arguments: tuple[float, ...]
    pace: float = 1.0
    factor: float = 1.0

    @np.errstate(all="ignore")
    def failed(self, hours: Any) -> Any:
        time = self.pace * np.asarray(hours, dtype=np.float64)
        if self.name.startswith("Weibull"):
            scale, shape, start = self.arguments
            return -self.factor * np.expm1(-((np.maximum(time - start, 0) / scale) ** shape))
        on_demand, rate, repair = self.arguments if self.name.startswith("GLM") else (0.0, self.arguments[0], 0.0)
        settled = -np.expm1(-(rate + repair) * time)
        return self.factor * (on_demand * (1 - settled) + rate / (rate + repair or 1) * settled)


@dataclass(frozen=True, eq=False)
class Component:
    name: str
    capacity: int
    spec: ComponentSpec
    place: str
    label: str = ""
    share: float = 1.0
    """Of the failures that `spec` gives, where a common cause has the rest."""
    formula: Formula | None = None
    of_a_group: bool = False
    """Whether it is a common cause, and no unit."""


@dataclass(frozen=True, eq=False, repr=False)
class Block:
    """A series of no members always holds, and any other block of none never does. A tree has `not` and `xor` too."""

    name: str
    capacity: int
    kind: str
    members: tuple["Component | Block", ...]
    at_least: int
    switch: float
    place: str
    label: str = ""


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


def members_of(item: Item) -> tuple[Item, ...]:
    return item.members if isinstance(item, Block) else ()


def members_first(top: Item) -> list[Item]:
    """Each item once, after everything below it."""
    order: list[Item] = []
    seen: set[Item] = set()
    waiting = [(top, False)]
    while waiting:
        item, ready = waiting.pop()
        if ready:
            order.append(item)
        elif item not in seen:
            seen.add(item)
            waiting += [(item, True), *((member, False) for member in members_of(item))]
    return order


def rewritten(top: Item, changes: Mapping[Item, Item]) -> Item:
    new = dict(changes)
    for item in members_first(top):
        if item not in new:
            new[item] = (
                replace(item, members=tuple(new[it] for it in item.members)) if isinstance(item, Block) else item
            )
    return new[top]


def relabelled(block: Block, label: str) -> Block:
    return replace(block, label=label)


def is_coherent(top: Item) -> bool:
    """Whether no failure can help."""
    return not any(isinstance(item, Block) and item.kind in ("not", "xor") for item in items_within(top))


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
    is_fault_tree: bool = False
    _others: Mapping[str, Item] = field(default_factory=dict, repr=False)
    """Gates that may lie under another top."""
    proposed: bool = field(default=False, kw_only=True)
    """Whether it is a design that no ship has yet."""
    _defined: frozenset[str] = field(default=frozenset(), repr=False, kw_only=True)
    """The names of a plant's components as they are written, which may hold full stops of their own."""

    def _original(self, component: str) -> str:
        """The name that a component's copies share."""
        stem = component
        while stem and stem not in self._defined:
            stem = stem.rpartition(".")[0]
        return stem or component

    @cached_property
    def components(self) -> Mapping[str, str | None]:
        """Each component or event, copies included, with its equipment type if it has one."""
        return {
            it.name: it.spec.type for it in items_within(self._top) if isinstance(it, Component) and not it.of_a_group
        }

    @cached_property
    def has_standby(self) -> bool:
        return any(isinstance(item, Block) and item.kind == "standby" for item in items_within(self._top))

    @property
    def _waiting_types(self) -> set[str]:
        """Those of components that wait in a standby block, and whose `duty` is not raised."""
        blocks = (item for item in items_within(self._top) if isinstance(item, Block) and item.kind == "standby")
        waiting = (item for block in blocks for member in block.members[1:] for item in items_within(member))
        return {it.spec.type for it in waiting if isinstance(it, Component) and it.spec.type and it.spec.duty <= 1}

    @property
    def _full_time_types(self) -> set[str]:
        """Those of components whose `duty` is not stated."""
        specs = (item.spec for item in items_within(self._top) if isinstance(item, Component))
        return {spec.type for spec in specs if spec.type and "duty" not in spec.model_fields_set}

    def part(self, name: str) -> "PlantModel":
        """Any block, gate or component as a model of its own. Raises `ModelError`."""
        items = {**self._others, **{item.name: item for item in items_within(self._top)}}
        if name not in items:
            raise UnknownNameError(f"'{self.name}' has no block or gate '{name}'.{did_you_mean(name, items)}", "block")
        return replace(self, name=f"{self.name}: {name}"[:200], warnings=(), _top=items[name])

    def without(self, components: Collection[str]) -> "PlantModel":
        """With these out from the start. Raises `ModelError`."""
        if unknown := [name for name in components if name not in self.components]:
            tagged = [name for name, tag in self.tags.items() if tag.casefold() == unknown[0].casefold()]
            hint = f" That is the tag of '{tagged[0]}'." if tagged else did_you_mean(unknown[0], self.components)
            raise UnknownNameError(f"'{self.name}' has no component '{unknown[0]}'.{hint}", "component")
        out = [item for item in items_within(self._top) if isinstance(item, Component) and item.name in components]
        never: dict[Item, Item] = {
            it: Block(it.name, it.capacity, "at_least", (), 1, 1.0, it.place, it.label) for it in out
        }
        return replace(self, _top=rewritten(self._top, never), _others={})

    @cached_property
    def types(self) -> tuple[str, ...]:
        """The equipment types whose rates the plant needs."""
        components = (item for item in items_within(self._top) if isinstance(item, Component))
        return tuple(dict.fromkeys(item.spec.type for item in components if item.spec.type))

    @cached_property
    def state_models(self) -> tuple[str, ...]:
        """Those whose probabilities its events need, and `with_states` has not yet given."""
        return tuple(self._state_events())

    def _state_events(self) -> dict[str, list[Component]]:
        found: dict[str, list[Component]] = {}
        for item in items_within(self._top) if self.is_fault_tree else ():
            if isinstance(item, Component) and isinstance(item.spec, EventSpec) and item.spec.state_model:
                found.setdefault(item.spec.state_model, []).append(item)
        return found
