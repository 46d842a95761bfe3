"""Writing a fault tree in the Open-PSA Model Exchange Format."""

import re
import unicodedata
from collections.abc import Callable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from reliability_engine.systems._mef import MISSION_ATTRIBUTE
from reliability_engine.systems._model import Component, Formula, Item, items_within, members_of
from reliability_engine.systems._trees import gate_of


def write_mef(
    top: Item, title: str, hours: float, notes: list[str], expression: Callable[[Item], Formula | float]
) -> str:
    root, names = Element("opsa-mef"), _Names()
    tree = SubElement(root, "define-fault-tree", name=names.new(title))
    _label(tree, title)
    attributes = SubElement(tree, "attributes")
    SubElement(attributes, "attribute", name=MISSION_ATTRIBUTE, value=repr(hours))
    for number, note in enumerate(notes, 1):
        SubElement(attributes, "attribute", name=f"note-{number}", value=_printable(note))
    data = SubElement(root, "model-data")

    def refer(parent: Element, item: Item) -> None:
        kind = {"event": "basic-event", "true": "house-event", "false": "house-event"}.get(gate_of(item)[0], "gate")
        SubElement(parent, kind, name=names[item])

    if not members_of(top):
        refer(SubElement(tree, "define-gate", name=names.new("top")), top)
    for item in items_within(top):
        (kind, needed), members = gate_of(item), members_of(item)
        tag = (
            "define-basic-event" if isinstance(item, Component) else "define-gate" if members else "define-house-event"
        )
        element = SubElement(tree if members else data, tag, name=names[item])
        _label(element, item.label or item.name * (item.name != names[item]))
        if isinstance(item, Component):
            _expression(element, expression(item))
        elif not members:
            SubElement(element, "constant", value=kind)
        elif len(members) == 1 and kind != "not":
            refer(element, members[0])
        else:
            formula = SubElement(element, "atleast", min=str(needed)) if needed else SubElement(element, kind)
            for at, member in enumerate(members):
                if member in members[:at]:  # other programs refuse an input that is listed twice
                    refer(SubElement(tree, "define-gate", name=(again := names.new(member.name))), member)
                    SubElement(formula, "gate", name=again)
                else:
                    refer(formula, member)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


class _Names(dict[Item, str]):
    """The format's names are narrower than ours."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, wanted: str) -> str:
        plain = unicodedata.normalize("NFKD", wanted).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", plain)[:150].strip("-")
        name = stem = stem if re.match("[A-Za-z_]", stem) else f"e-{stem}".rstrip("-")
        while name.lower() in self._taken:
            name = f"{stem}-{len(self._taken)}" if name == stem else f"{name}x"
        self._taken.add(name.lower())
        return name

    def __missing__(self, item: Item) -> str:
        return self.setdefault(item, self.new(item.name))


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def _label(element: Element, text: str) -> None:
    if text := _printable(text).strip():
        SubElement(element, "label").text = text


def _expression(parent: Element, value: Formula | float) -> None:
    if not isinstance(value, Formula):
        SubElement(parent, "float", value=repr(float(value)))
        return
    if value.factor != 1:
        _expression(parent := SubElement(parent, "mul"), value.factor)
    element = SubElement(parent, value.name.removesuffix(" scaled"))
    for argument in value.arguments:
        _expression(element, argument)
    if value.pace != 1:
        _expression(element := SubElement(element, "mul"), value.pace)
    SubElement(element, "system-mission-time")
