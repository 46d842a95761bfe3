"""Common causes by the beta factor: a share of a group's failures strikes all of its members at once."""

from collections.abc import Mapping
from dataclasses import replace

from reliability_engine._names import did_you_mean
from reliability_engine.systems._document import Document
from reliability_engine.systems._model import Block, Component, Item, items_within, rewritten
from reliability_engine.systems._schema import CommonCauseSpec


def with_common_causes(top: Item, groups: Mapping[str, CommonCauseSpec], document: Document) -> Item:
    """Each member comes to stand in series with its group's common failure."""
    if not groups:
        return top
    items = list(items_within(top))
    components = [item for item in items if isinstance(item, Component)]
    new: dict[Item, Item] = {}
    for name, group in groups.items():
        path, members = ("common_cause", name), list[Component]()
        for wanted in group.members:
            found = [it for it in components if it.name == wanted or it.name.startswith(f"{wanted}.")]
            if not found:
                hint = did_you_mean(wanted, (it.name for it in components))
                raise document.error(
                    path, f"unknown name '{wanted}' in the group '{name}': no such component counts.{hint}"
                )
            members += [it for it in found if it not in members]
        figures = [it.spec.model_dump(exclude={"capacity", "label"}) for it in members]
        if len(members) < 2 or any(own != figures[0] for own in figures):
            raise document.error(
                path, f"the group '{name}' needs two or more components with the same failure figures."
            )
        if figures[0].get("states"):
            raise document.error(path, f"the group '{name}' has events of a state model, which take no common cause.")
        if taken := next((it for it in members if it in new), None):
            raise document.error(path, f"'{taken.name}' is in two groups of common cause.")
        standbys = [
            it
            for it in items
            if isinstance(it, Block) and it.kind == "standby" and set(items_within(it)) & set(members)
        ]
        for standby in standbys:
            if not set(standby.members) <= set(members):
                cause = f"the group '{name}' reaches into the standby block '{standby.name}'"
                raise document.error(path, f"{cause}. That needs each of the block's members to be in the group.")
        waiting = {member for standby in standbys for member in standby.members}
        struck: list[Item] = [*(it for it in members if it not in waiting), *standbys]
        most = max(it.capacity for it in struck)
        common = replace(
            members[0], name=f"{name} (common cause)", capacity=most, label="", share=group.beta, of_a_group=True
        )
        new |= {it: replace(it, share=1 - group.beta) for it in members}
        for item in struck:
            own = replace(item, members=tuple(new[it] for it in item.members)) if isinstance(item, Block) else new[item]
            new[item] = Block(
                f"{item.name}, from any cause", item.capacity, "series", (own, common), 1, 1.0, item.place
            )
    return rewritten(top, new)
