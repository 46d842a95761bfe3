"""Reading a fault tree in the Open-PSA Model Exchange Format. What is not supported is refused, never passed over."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from reliability_engine._names import did_you_mean
from reliability_engine.systems._gates import gate, in_order
from reliability_engine.systems._mef_expressions import Expressions
from reliability_engine.systems._model import FULL, Component, Item, PlantModel
from reliability_engine.systems._schema import MAX_HOURS, NO_SPEC, ComponentSpec
from reliability_engine.systems._xml import Element, parse_xml

MISSION_ATTRIBUTE = "mission-hours"

_EVENTS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
_REFERENCES = ("event", *_EVENTS.values())
_CONNECTIVES = {
    "and": "and",
    "or": "or",
    "atleast": "at_least",
    "not": "not",
    "xor": "xor",
    "nand": "nand",
    "nor": "nor",
}
_HOLDS = {
    "opsa-mef": ("define-fault-tree", "model-data", "define-CCF-group"),
    "model-data": ("define-basic-event", "define-house-event", "define-parameter"),
    **dict.fromkeys(
        ("define-fault-tree", "define-component"),
        (*_EVENTS, "define-parameter", "define-component", "define-CCF-group"),
    ),
}


@dataclass(eq=False)
class _Definition:
    name: str
    kind: str
    element: Element
    scope: str
    group: Element | None = None


def parse_mef(text: str, origin: str) -> PlantModel:
    root = parse_xml(text, origin)
    if root.tag != "opsa-mef":
        raise root.error(f"an Open-PSA file begins with <opsa-mef>, not <{root.tag}>.")
    return _Reader(root).model()


def _content(element: Element) -> list[Element]:
    if element.text:
        raise element.error(f"<{element.tag}> holds the text '{element.text:.40}', which has no meaning there.")
    return [child for child in element.children if child.tag not in ("label", "attributes")]


def _only(element: Element, what: str) -> Element:
    if len(content := _content(element)) != 1:
        raise element.error(
            f"<{element.tag}> '{element.attributes.get('name', '')}' needs one {what}, and has {len(content)}."
        )
    return content[0]


def _label(element: Element) -> str:
    return next((child.text[:300] for child in element.children if child.tag == "label"), "")


class _Reader:
    def __init__(self, root: Element) -> None:
        self._root = root
        self._defined: list[_Definition] = []
        self._by_path: dict[tuple[bool, str], _Definition] = {}
        self._public: dict[tuple[bool, str], _Definition] = {}
        self._items: dict[Any, Item] = {}
        self._expressions = Expressions(self._parameter)
        self._gather(root, "", private=False)

    def model(self) -> PlantModel:
        for definition in self._defined:
            if definition.kind == "parameter":
                self._expressions.parameter(
                    definition.element, _only(definition.element, "expression"), definition.scope
                )
            elif definition.kind != "gate" and (
                definition.group or definition.kind == "house-event" or _content(definition.element)
            ):
                self._items[definition] = self._event(definition)
        gates = [definition for definition in self._defined if definition.kind == "gate"]
        if not gates:
            raise self._root.error("this file defines no gate, so it has no top event.")
        inputs = {it: list(self._references(_only(it.element, "formula"), it.scope)) for it in gates}
        for definition in in_order(inputs, lambda it: (it.name, it.element.place)):
            built = self._formula(_only(definition.element, "formula"), definition.scope, definition.name, [0])
            own = built.name == definition.name
            built = built if own else gate(definition.name, "or", [built], None, definition.element.place)
            self._items[definition] = replace(built, label=_label(definition.element))
        used = {other for own in inputs.values() for other in own}
        top, *others = (self._items[definition] for definition in gates if definition not in used)
        trees = [child for child in self._root.children if child.tag == "define-fault-tree"]
        name = _label(trees[0])[:200] or trees[0]["name"]
        every = {self._items[it].name: self._items[it] for it in gates}
        return PlantModel(
            name, None, self._hours(trees[0]), None, {}, tuple(self._warnings(top, others)), top, True, every
        )

    def _hours(self, tree: Element) -> float | None:
        for attribute in (it for child in tree.children if child.tag == "attributes" for it in child.children):
            if attribute.attributes.get("name") == MISSION_ATTRIBUTE:
                try:
                    if 0 < (hours := float(attribute["value"])) <= MAX_HOURS:
                        return hours
                except ValueError:
                    pass
                raise attribute.error(f"{MISSION_ATTRIBUTE} must be a number of hours above 0.")
        return None

    def _warnings(self, top: Item, others: list[Item]) -> Iterator[str]:
        if others:
            names = ", ".join(f"'{other.name}'" for other in others[:10])
            yield (
                f"{top.place}: the file has several top events. This is the first, '{top.name}'. Ask for another by "
                f"name: {names}."
            )
        if deviates := self._expressions.deviates:
            yield f"{deviates[0].place}: each random deviate, such as this <{deviates[0].tag}>, is taken at its mean."

    def _gather(self, container: Element, scope: str, *, private: bool) -> None:
        for element in _content(container):
            if element.tag not in _HOLDS[container.tag]:
                raise element.error(
                    f"<{element.tag}> is not "
                    f"supported{f' in <{container.tag}>' * any(element.tag in it for it in _HOLDS.values())}."
                )
            if (role := element.attributes.get("role")) not in (None, "public", "private"):
                raise element.error(f"a role is public or private, not '{role:.40}'.")
            own = private if role is None else role == "private"
            if element.tag in _HOLDS:
                self._gather(element, f"{scope}{element['name']}." if element.tag != "model-data" else "", private=own)
            elif element.tag == "define-CCF-group":
                for member in self._group(element)[0]:
                    self._define(member, "basic-event", scope, private=own, group=element)
            else:
                self._define(element, _EVENTS.get(element.tag, "parameter"), scope, private=own)

    def _define(self, element: Element, kind: str, scope: str, *, private: bool, group: Element | None = None) -> None:
        name, is_parameter = element["name"], kind == "parameter"
        definition = _Definition(scope.partition(".")[2] + name if private else name, kind, element, scope, group)
        for table, key in ((self._by_path, scope + name), *[(self._public, name)] * (not private)):
            if (first := table.setdefault((is_parameter, key), definition)) is not definition:
                raise element.error(
                    f"'{name}' is defined twice: also on line {first.element.place.rpartition(' ')[2]}."
                )
        if private and ((is_parameter, definition.name) in self._public or "." not in definition.name):
            definition.name = scope + name
        self._defined.append(definition)

    def _find(self, reference: Element, scope: str) -> _Definition:
        name, is_parameter = reference["name"], reference.tag == "parameter"
        found = self._by_path.get((is_parameter, scope + name)) or (self._by_path if "." in name else self._public).get(
            (is_parameter, name)
        )
        if found is None:
            hint = did_you_mean(name, (known for kind, known in self._public if kind == is_parameter))
            raise reference.error(f"unknown {reference.tag.replace('-', ' ')} '{name}'.{hint}")
        if (wanted := reference.attributes.get("type", reference.tag)) not in ("event", found.kind):
            raise reference.error(f"'{name}' is a {found.kind.replace('-', ' ')}, not a {wanted.replace('-', ' ')}.")
        if reference.children or reference.text:
            raise reference.error(f"<{reference.tag}> only names something, and cannot hold anything.")
        return found

    def _parameter(self, reference: Element, scope: str) -> tuple[Element, Element, str]:
        found = self._find(reference, scope)
        return found.element, _only(found.element, "expression"), found.scope

    def _references(self, formula: Element, scope: str) -> Iterator[_Definition]:
        if formula.tag in _REFERENCES:
            yield from (found for found in [self._find(formula, scope)] if found.kind == "gate")
        for child in formula.children:
            yield from self._references(child, scope)

    def _formula(self, formula: Element, scope: str, name: str, nested: list[int]) -> Item:
        if formula.tag in _REFERENCES:
            if (found := self._find(formula, scope)) not in self._items:
                raise found.element.error(f"the basic event '{found.name}' has no probability.")
            return self._items[found]
        own, nested[0] = name + f" ({nested[0]})" * bool(nested[0]), nested[0] + 1
        if formula.tag == "constant":
            return gate(own, _truth(formula), [], None, formula.place)
        if formula.tag not in _CONNECTIVES:
            raise formula.error(f"the formula <{formula.tag}> is not supported.")
        if "max" in formula.attributes:
            raise formula.error(f"max is not supported in <{formula.tag}>.")
        needed = formula["min"] if formula.tag == "atleast" else None
        if needed is not None and not (needed.isascii() and needed.isdigit()):
            raise formula.error(f"min must be a whole number, not '{needed}'.")
        inputs = [self._formula(child, scope, name, nested) for child in _content(formula)]
        return gate(own, _CONNECTIVES[formula.tag], inputs, None if needed is None else int(needed), formula.place)

    def _event(self, definition: _Definition) -> Item:
        element, name, scope = definition.element, definition.name, definition.scope
        if definition.kind == "house-event":
            state = _truth(_only(element, "constant")) if _content(element) else "false"
            return replace(gate(name, state, [], None, element.place), label=_label(element))
        if not (group := definition.group):
            spec, formula = self._expressions.event(_only(element, "expression"), scope)
            return Component(name, FULL, spec, element.place, _label(element), formula=formula)
        # The format shares out the probability itself: 1 − β of it to each member, and β to all at once.
        _, distribution, factor = self._group(group)
        beta, formula = self._expressions.chance(factor, scope), self._expressions.formula(distribution, scope)
        spec = (
            NO_SPEC
            if formula
            else ComponentSpec.model_construct(probability=self._expressions.chance(distribution, scope))
        )
        common = Component(f"{group['name']} (common cause)", FULL, spec, group.place, _label(group), beta, formula)
        alone = Component(name, FULL, spec, element.place, "", 1 - beta, formula)
        return gate(
            f"{name}, from any cause", "or", [alone, self._items.setdefault(group, common)], None, element.place
        )

    def _group(self, group: Element) -> tuple[list[Element], Element, Element]:
        """Its members, and the expressions of its probability and its factor."""
        if group["model"] != "beta-factor":
            raise group.error(f"the common-cause model '{group['model']}' is not supported. Only beta-factor is.")
        parts = _content(group)
        if [part.tag.removesuffix("s") for part in parts] != ["member", "distribution", "factor"]:
            raise group.error("a common-cause group holds <members>, <distribution> and <factor>, in that order.")
        members, factor = _content(parts[0]), _only(parts[2], "factor") if parts[2].tag == "factors" else parts[2]
        if len(members) < 2 or any(member.tag != "basic-event" for member in members):
            raise parts[0].error("a common-cause group needs two or more basic events.")
        if factor.attributes.get("level", str(len(members))) != str(len(members)):
            raise factor.error(f"a beta factor's level is the number of members, {len(members)}.")
        return members, _only(parts[1], "expression"), _only(factor, "expression")


def _truth(constant: Element) -> str:
    if constant.tag != "constant" or constant["value"] not in ("true", "false"):
        raise constant.error('<constant value="true"/> or "false" is needed here.')
    return constant["value"]
