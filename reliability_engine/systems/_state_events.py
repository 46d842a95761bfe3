"""Events that are states of a state model. One model's states exclude each other, and a tree's events may not."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from reliability_engine._names import did_you_mean
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._gates import gate
from reliability_engine.systems._model import FULL, Component, Item, PlantModel, relabelled, rewritten
from reliability_engine.systems._schema import ComponentSpec


def with_states(model: PlantModel, probabilities: Mapping[str, Mapping[str, float]]) -> PlantModel:
    """`probabilities` has each state's, for each of `model.state_models`. Raises `ModelError`."""
    new: dict[Item, Item] = {}
    notes = []
    for name, events in model._state_events().items():
        if name not in probabilities:
            hint = did_you_mean(name, probabilities)
            raise ModelError(f"{events[0].place}: there is no state model '{name}'.{hint}")
        new |= _as_independent(name, events, probabilities[name])
        notes.append(
            f"Events from the state model '{name}' are long-run shares of time, whatever the mission."
            + " They exclude each other exactly, by way of negation, so the tree has no cut sets." * (len(events) > 1)
        )
    return replace(model, _top=rewritten(model._top, new), warnings=(*model.warnings, *notes)) if new else model


def _as_independent(name: str, events: list[Any], states: Mapping[str, float]) -> dict[Item, Item]:
    """Each group of states that no event divides gets a variable: its chance, given none of the groups before it."""
    groups: dict[tuple[Component, ...], list[str]] = defaultdict(list)
    for event in events:
        for state in (state for state in event.spec.states if state not in states):
            raise ModelError(f"{event.place}: '{name}' has no state '{state}'.{did_you_mean(state, states)}")
    for state in states:
        groups[tuple(event for event in events if state in event.spec.states)].append(state)
    outside = math.fsum(states[state] for state in groups.pop((), ()))
    shares = [math.fsum(states[state] for state in group) for group in groups.values()]
    place, cases, none_before = events[0].place, list[Item](), list[Item]()
    for at, group in enumerate(groups.values()):
        rest = math.fsum([outside, *shares[at + 1 :]])
        chance = shares[at] / (shares[at] + rest) if shares[at] else 0.0
        spec = ComponentSpec.model_construct(probability=chance, availability=1 - chance)
        if len(events) == 1:
            return {events[0]: replace(events[0], spec=spec)}
        title = f"{name} in {' or '.join(group)}"
        variable = Component(title + ", if in none of the states before" * bool(at), FULL, spec, place)
        cases.append(gate(title, "and", [variable, *none_before], None, place) if at else variable)
        none_before.append(gate(f"not {variable.name}", "not", [variable], None, place))
    return {
        event: relabelled(
            gate(
                event.name,
                "or",
                [case for case, users in zip(cases, groups, strict=True) if event in users],
                None,
                place,
            ),
            event.label,
        )
        for event in events
    }
