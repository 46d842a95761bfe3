"""Like units added beside a component, to fill its place, or to a group of like units, to fill any of theirs."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from reliability_engine._names import did_you_mean
from reliability_engine.systems._document import Document
from reliability_engine.systems._model import Block, Component, Item, items_within, members_of, rewritten
from reliability_engine.systems._schema import AddedSpec, ComponentSpec

_WITH_ADDED = "With added units"


def open_to_additions(top: Item) -> dict[str, Component]:
    """Not those in a standby block or a group of common cause, nor those that have had units added."""
    items = list(items_within(top))
    blocks = [it for it in items if isinstance(it, Block) and (it.kind == "standby" or it.label == _WITH_ADDED)]
    closed = {inner for block in blocks for inner in items_within(block)}
    return {
        it.name: it
        for it in items
        if isinstance(it, Component) and it not in closed and it.share == 1 and not it.of_a_group
    }


def open_groups(top: Item) -> dict[str, tuple[Block, Component]]:
    """Parallel and voting blocks of like components that are open and used nowhere else, each with its first."""
    items, components = list(items_within(top)), open_to_additions(top)
    uses = Counter(member for item in items for member in members_of(item))
    return {
        block.name: (block, first)
        for block in items
        if isinstance(block, Block) and block.kind in ("parallel", "at_least") and len(block.members) > 1
        if (first := components.get(block.members[0].name))
        and all(
            (own := components.get(it.name)) and (own.spec, own.capacity, uses[it]) == (first.spec, first.capacity, 1)
            for it in block.members
        )
    }


def has_a_life(component: Component) -> bool:
    spec = component.spec
    return (spec.reliability, spec.probability, spec.availability) == (None, None, None)


def with_added_units(top: Item, added: Mapping[str, AddedSpec], document: Document) -> Item:
    if not added:
        return top
    components, groups, new = open_to_additions(top), open_groups(top), dict[Item, Item]()
    for name, spec in added.items():
        if name in groups:
            group, first = groups[name]
            if spec.standby or any(it.name in added for it in group.members):
                cause = "units that join a group run with it, and its members can have none of their own"
                raise document.error(("added", name), f"cannot add to '{name}': {cause}.")
            most = min(group.capacity, first.capacity * len(group.members))
            members = (*group.members, *_units(f"{first.name.partition('.')[0]} in {name}", first, spec))
            new[group] = replace(group, capacity=most, members=members, label=_WITH_ADDED)
            continue
        if name not in components:
            cause = (
                "it must be a component that counts, or a parallel or voting block of like ones, outside any "
                "standby block or group of common cause"
            )
            hint = did_you_mean(name, [*components, *groups])
            raise document.error(("added", name), f"cannot add to '{name}': {cause}.{hint}")
        first = components[name]
        if spec.standby and not has_a_life(first):
            raise document.error(("added", name), f"'{name}' has a fixed chance, and a standby needs a rate or a life.")
        members = (first, *_units(name, first, spec))
        block = _around(first, "and its added units", "standby" if spec.standby else "at_least", members)
        new[first] = replace(block, switch=spec.switch if spec.standby else 1.0, label=_WITH_ADDED)
    return rewritten(top, new)


def is_added(component: str) -> bool:
    return re.search(r" \(added \d+\)", component) is not None


def _units(name: str, like: Component, spec: AddedSpec) -> list[Item]:
    units: list[Item] = [replace(like, name=f"{name} (added {n})") for n in range(1, spec.units + 1)]
    if spec.standby or spec.switch == 1:
        return units
    chance = ComponentSpec.model_construct(reliability=spec.switch, availability=spec.switch)
    return [
        _around(it, "and its switch", "series", (it, replace(like, name=f"{it.name} switch", spec=chance)))
        for it in units
    ]


def _around(item: Item, words: str, kind: str, members: tuple[Item, ...]) -> Block:
    return Block(f"{item.name} {words}", item.capacity, kind, members, 1, 1.0, item.place)
