"""A fault tree written in YAML or JSON."""

from reliability_engine._names import did_you_mean
from reliability_engine.systems._common_cause import with_common_causes
from reliability_engine.systems._document import Document
from reliability_engine.systems._gates import gate, in_order
from reliability_engine.systems._model import FULL, Component, Item, PlantModel, items_within, relabelled
from reliability_engine.systems._schema import TreeSpec


def build_tree(spec: TreeSpec, document: Document) -> PlantModel:
    defined = spec.events.keys() | spec.gates.keys()
    for name in spec.events.keys() & spec.gates.keys():
        raise document.error(("gates", name), f"'{name}' is the name of both an event and a gate.")
    references = [
        (("top",), spec.top),
        *((("gates", name), it) for name, own in spec.gates.items() for it in own.inputs),
    ]
    for path, name in references:
        if name not in defined:
            raise document.error(
                path, f"unknown name '{name}': no event or gate is called that.{did_you_mean(name, defined)}"
            )
    items: dict[str, Item] = {}
    for name, event in spec.events.items():
        place = document.place(("events", name))
        if event.house is None:
            items[name] = Component(name, FULL, event, place, event.label)
        else:
            items[name] = relabelled(gate(name, str(event.house).lower(), [], None, place), event.label)
    inputs = {name: [it for it in own.inputs if it in spec.gates] for name, own in spec.gates.items()}
    for name in in_order(inputs, lambda name: (name, document.place(("gates", name)))):
        own, place = spec.gates[name], document.place(("gates", name))
        items[name] = relabelled(gate(name, own.kind, [items[it] for it in own.inputs], own.at_least, place), own.label)
    used = {item.name for item in items_within(items[spec.top])}
    unused = tuple(
        f"{items[name].place}: '{name}' is not part of '{spec.top}', so it does not count."
        for name in items
        if name not in used
    )
    top = with_common_causes(items[spec.top], spec.common_cause, document)
    model = PlantModel(
        spec.name, spec.ship_class, spec.hours, spec.source, spec.tags, unused, top, True, proposed=spec.proposed
    )
    for name in spec.tags.keys() - model.components.keys():
        raise document.error(("tags", name), f"unknown name '{name}' in tags.{did_you_mean(name, model.components)}")
    return model
