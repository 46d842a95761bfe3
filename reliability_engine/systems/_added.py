"""Like units added beside a component, so that its place is filled while any of them works."""

from collections.abc import Mapping
from dataclasses import replace

from reliability_engine._names import did_you_mean
from reliability_engine.systems._document import Document
from reliability_engine.systems._model import Block, Component, Item, items_within, rewritten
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


def has_a_life(component: Component) -> bool:
    spec = component.spec
    return (spec.reliability, spec.probability, spec.availability) == (None, None, None)


def with_added_units(top: Item, added: Mapping[str, AddedSpec], document: Document) -> Item:
    if not added:
        return top
    components, new = open_to_additions(top), dict[Item, Item]()
    for name, spec in added.items():
        if not (first := components.get(name)):
            cause = "it must be a component that counts, outside any standby block or group of common cause"
            raise document.error(("added", name), f"cannot add to '{name}': {cause}.{did_you_mean(name, components)}")
        if spec.standby and not has_a_life(first):
            raise document.error(("added", name), f"'{name}' has a fixed chance, and a standby needs a rate or a life.")
        units: list[Item] = [replace(first, name=f"{name} (added {n})") for n in range(1, spec.units + 1)]
        if spec.switch < 1 and not spec.standby:
            chance = ComponentSpec.model_construct(reliability=spec.switch, availability=spec.switch)
            units = [
                _around(it, "and its switch", "series", (it, replace(first, name=f"{it.name} switch", spec=chance)))
                for it in units
            ]
        block = _around(first, "and its added units", "standby" if spec.standby else "at_least", (first, *units))
        new[first] = replace(block, switch=spec.switch if spec.standby else 1.0, label=_WITH_ADDED)
    return rewritten(top, new)


def _around(item: Item, words: str, kind: str, members: tuple[Item, ...]) -> Block:
    return Block(f"{item.name} {words}", item.capacity, kind, members, 1, 1.0, item.place)
