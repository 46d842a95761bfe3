"""A plant model as the editor holds it: perhaps unfinished, with every figure as it was typed."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import yaml
from pydantic import BaseModel, Field

from apps.fleet.models import to_code
from apps.indices.answers import type_names
from apps.plants.names import name_of_a
from reliability_engine.systems import ModelError, parse_model
from reliability_engine.systems._document import parse_document

MAX_ITEMS, MAX_DEPTH = 300, 12
BLOCK_KINDS = {
    "series": "Series",
    "parallel": "Parallel",
    "standby": "Standby",
    "at_least": "Vote",
}
SOURCES = {
    "type": "Equipment type",
    "rate": "Failures per hour",
    "mttf": "MTTF, h",
    "weibull": "Weibull scale, h",
    "reliability": "Fixed reliability",
    "probability": "Fixed chance of failure",
    "availability": "Fixed availability",
}
TYPED = ("name", "kind", "capacity", "copies", "needed", "switch", "type", "value", "shape", "mttr", "duty", "beta")

Text = Annotated[str, Field(max_length=2000)]


class DraftItem(BaseModel):
    kind: Literal[
        "series",
        "parallel",
        "standby",
        "at_least",
        "type",
        "rate",
        "mttf",
        "weibull",
        "reliability",
        "probability",
        "availability",
    ]
    name: Text = ""
    capacity: Text = ""
    members: Annotated[list[tuple[int, Text]], Field(max_length=MAX_ITEMS)] = []
    """Each an item's number, and the end of its name if one copy of it is meant."""
    copies: Text = ""
    needed: Text = ""
    switch: Text = ""
    type: Text = ""
    value: Text = ""
    shape: Text = ""
    mttr: Text = ""
    duty: Text = ""
    beta: Text = ""
    """Of a common cause among its copies."""

    @property
    def is_block(self) -> bool:
        return self.kind in BLOCK_KINDS


class Draft(BaseModel):
    name: Text = ""
    ship_class: Text = ""
    hours: Text = ""
    source: Text = ""
    proposed: bool = False
    top: int = 0
    items: Annotated[dict[int, DraftItem], Field(max_length=MAX_ITEMS)] = {0: DraftItem(kind="series", name="plant")}
    tags: dict[Text, Text] = {}
    groups: dict[Text, dict[str, Text | list[Text]]] = {}
    """Common causes across several components, which only the text edits."""
    added: dict[Text, dict[Text, Text]] = {}
    """Only the text edits these too."""

    @classmethod
    def of(cls, definition: str) -> "Draft":
        """Raises `ModelError` for a text that is wrong, or that only the text form can edit."""
        model = parse_model(definition)
        if model.is_fault_tree:
            raise ModelError("A fault tree is edited as text.")
        content = _without_empties(parse_document(definition, "model").content)
        components, blocks = content["components"], content.get("blocks", {})
        if model.warnings or content["top"] not in blocks or len(components) + len(blocks) > MAX_ITEMS:
            raise ModelError(
                *model.warnings,
                f"The diagram editor needs a block at the top, and up to {MAX_ITEMS} items, all in use.",
            )
        numbers, groups = (
            {name: at for at, name in enumerate((*blocks, *components))},
            dict(content.get("common_cause", {})),
        )

        def member(reference: str) -> tuple[int, str]:
            name = max((name for name in numbers if f"{reference}.".startswith(f"{name}.")), key=len)
            return numbers[name], reference.removeprefix(name)

        items: dict[int, Any] = {}
        for name, spec in blocks.items():
            kind, copies = next(kind for kind in BLOCK_KINDS if kind in spec), spec.get("copies", "")
            items[numbers[name]] = {key: spec.get(key, "") for key in ("capacity", "switch")} | {
                "name": name,
                "kind": kind,
                "members": [member(it.strip()) for it in spec.get("of") or spec[kind]],
                "needed": spec.get("at_least", ""),
                "copies": copies if isinstance(copies, str) else ", ".join(copies) + "," * (len(copies) == 1),
            }
        for name, spec in components.items():
            kind = next(kind for kind in SOURCES if kind in spec)
            own = next((group for group, it in groups.items() if it["members"] == [name] == [group]), None)
            figures = (
                {"value": spec[kind]["scale"], "shape": spec[kind]["shape"]}
                if kind == "weibull"
                else {"type" if kind == "type" else "value": spec[kind]}
            )
            items[numbers[name]] = {key: spec.get(key, "") for key in ("capacity", "mttr", "duty")} | figures
            items[numbers[name]] |= {"name": name, "kind": kind, "beta": groups.pop(own)["beta"] if own else ""}
        about = {key: content.get(key, "")[:2000] for key in ("name", "hours", "source")}
        draft = cls(
            **about,
            proposed=model.proposed,
            ship_class=to_code(content.get("class", "")),
            top=numbers[content["top"]],
            items=items,
            tags=content.get("tags", {}),
            groups=groups,
            added=content.get("added", {}),
        )
        if max(depth for *_, depth in draft.places()) > MAX_DEPTH:
            raise ModelError(f"The diagram editor shows blocks nested up to {MAX_DEPTH} deep.")
        return draft

    def places(self, number: int | None = None) -> Iterator[tuple[int, int]]:
        """Each item that the top reaches, or another item does, once and with its depth."""
        seen, waiting = set(), [(self.top if number is None else number, 0)]
        while waiting:
            at, depth = waiting.pop()
            if at not in seen and at in self.items:
                seen.add(at)
                yield at, depth
                waiting += [(member, depth + 1) for member, _ in reversed(self.items[at].members)]

    def follow_names(self, renamed: dict[str, str]) -> None:
        """What names a component follows it from its old name to its new."""

        def followed(reference: str) -> str:
            old = max((name for name in renamed if f"{reference}.".startswith(f"{name}.")), key=len, default="")
            return (renamed.get(old) or old) + reference.removeprefix(old)

        self.tags = {followed(name): tag for name, tag in self.tags.items()}
        self.added = {followed(name): own for name, own in self.added.items()}
        for group in self.groups.values():
            group["members"] = [followed(name) for name in group.get("members", ())]

    def add(self, block: int, what: str) -> int | None:
        """`block`, `own` for a component with figures of its own, `type:CODE`, or `again:NUMBER`.

        Returns a new item. A block that has not been named takes its name from the first equipment put in it.
        """
        kind, _, which = what.partition(":")
        if kind == "again":
            if which.isdecimal() and int(which) in self.items and block not in dict(self.places(int(which))):
                self.items[block].members.append((int(which), ""))
            return None
        if len(self.items) >= MAX_ITEMS or dict(self.places()).get(block, MAX_DEPTH) >= MAX_DEPTH:
            raise ModelError(f"The diagram editor holds {MAX_ITEMS} items, nested {MAX_DEPTH} deep. Go on in the text.")
        stem = name_of_a(type_names([which[:100]])[0], which[:100]) if which else {"block": "block"}.get(kind, "unit")
        name, number, around = self._free_name(stem), max(self.items) + 1, self.items[block]
        if which and not around.members and re.fullmatch(r"block(-\d+)?", around.name):
            around.name = self._free_name(f"{stem}-group")
        self.items[number] = DraftItem(
            kind="parallel" if kind == "block" else "type" if which else "mttf", name=name, type=which[:100]
        )
        around.members.append((number, ""))
        return number

    def _free_name(self, stem: str) -> str:
        taken = {item.name for item in self.items.values()}
        return next(it for it in (stem, *(f"{stem}-{count}" for count in range(2, MAX_ITEMS + 2))) if it not in taken)

    def remove(self, block: int, place: int) -> None:
        del self.items[block].members[place : place + 1]
        self.items = {number: self.items[number] for number, _ in self.places()}

    def raise_member(self, block: int, place: int) -> None:
        members = self.items[block].members
        if 0 < place < len(members):
            members[place - 1 : place + 1] = members[place], members[place - 1]

    def empty_blocks(self) -> list[int]:
        return [at for at, _ in self.places() if not any(not self.items[it].is_block for it, _ in self.places(at))]

    def text(self, *, with_tags: bool = True) -> str:
        """As a model file, without the blocks that are still empty."""
        empty, components, blocks, groups = set(self.empty_blocks()), {}, {}, dict[str, Any](self.groups)
        used = [self.items[at] for at, _ in self.places() if at not in empty]
        if doubled := next((item.name for item in used if sum(other.name == item.name for other in used) > 1), None):
            raise ModelError(f"Two items are called '{doubled}'. Rename one, or remove it and add the other again.")
        for item in used:
            if item.is_block:
                members = [
                    self.items[at].name + copy for at, copy in item.members if at in self.items and at not in empty
                ]
                spec: dict[str, Any] = (
                    {"at_least": item.needed or "1", "of": members} if item.kind == "at_least" else {item.kind: members}
                )
                copies = (
                    [name.strip() for name in item.copies.split(",") if name.strip()]
                    if "," in item.copies
                    else item.copies
                )
                blocks[item.name] = spec | _given(
                    copies=copies != "1" and copies,
                    switch=item.kind == "standby" and item.switch,
                    capacity=item.capacity,
                )
            elif item.kind != "type" and not item.value:
                raise ModelError(f"'{item.name}' needs its figure ({SOURCES[item.kind]}).")
            else:
                source = (
                    {"shape": item.shape, "scale": item.value}
                    if item.kind == "weibull"
                    else item.type
                    if item.kind == "type"
                    else item.value
                )
                components[item.name] = {item.kind: source} | _given(
                    capacity=item.capacity, mttr=item.mttr, duty=item.duty
                )
                groups |= {item.name: {"members": [item.name], "beta": item.beta}} if item.beta else {}
        content = {"name": self.name or "Unnamed plant"} | _given(
            source=self.source, proposed=self.proposed and "true", **{"class": self.ship_class}, hours=self.hours
        )
        content |= {"top": self.items[self.top].name, "components": components} | _given(
            blocks=blocks, common_cause=groups, added=self.added, tags=with_tags and self.tags
        )
        return _as_file(content)


def with_additions(definition: str, name: str, added: dict[str, dict[str, str]]) -> str:
    """The model as a proposal under another name, with more under `added`."""
    content = _without_empties(parse_document(definition, "model").content)
    return _as_file(content | {"name": name, "proposed": "true"} | _given(added=content.get("added", {}) | added))


def _as_file(content: dict[str, Any]) -> str:
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=False, width=120)


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value}


def _without_empties(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _without_empties(value) for key, value in content.items() if value is not None}
    return content.strip() if isinstance(content, str) else content


class _Dumper(yaml.SafeDumper):
    """An item a line. Numbers need no quotes, since the reader takes every value as text until it knows its key."""

    yaml_implicit_resolvers: Any = {
        key: [it for it in own if it[0].endswith("null")]
        for key, own in yaml.SafeDumper.yaml_implicit_resolvers.items()
    }

    def represent(self, data: Any) -> None:
        node = self.represent_data(data)
        for _, section in node.value:
            for _, entry in section.value if isinstance(section, yaml.MappingNode) else ():
                entry.flow_style = True
        self.serialize(node)

    def ignore_aliases(self, data: Any) -> bool:
        return True
