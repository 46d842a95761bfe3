"""State models as YAML or JSON."""

import json
import math
import os
import re
from collections.abc import Mapping
from typing import Any

from reliability_engine._names import did_you_mean
from reliability_engine.states._model import MAX_STATES, State, StateModel
from reliability_engine.systems._document import Document, Path, parse_document
from reliability_engine.systems._reading import check_size, decode_model

_WAYS = ("next", "counts", "rates")
_SUM_TOLERANCE = 1e-6


def read_states(path: str | os.PathLike[str]) -> StateModel:
    """Raises `reliability_engine.systems.ModelError`, which names the file, the line and the cause."""
    return parse_states(decode_model(path), os.fspath(path))


def parse_states(text: str, origin: str = "model") -> StateModel:
    check_size(len(text), origin)
    document = parse_document(text, origin)
    content = _keys(document, (), document.content, ("name", "source", "warning", "initial", "states"))
    for key in ("name", "source", "warning", "initial"):
        if not isinstance(content.get(key, ""), str) or (key == "name" and not 0 < len(content.get(key, "")) <= 200):
            raise document.error((key,), f"{key} must be text{' of 1 to 200 characters' * (key == 'name')}.")
    given = content.get("states")
    if not isinstance(given, dict) or not 0 < len(given) <= MAX_STATES:
        raise document.error(("states",), f"states must name from 1 to {MAX_STATES:,} states, each with its figures.")
    specs = {
        name: _keys(document, ("states", name), {} if spec is None else spec, ("capacity", "mean_hours", *_WAYS))
        for name, spec in given.items()
    }
    rated = any("capacity" in spec for spec in specs.values())
    states = tuple(_state(document, name, specs, rated=rated) for name in specs)
    if (initial := content.get("initial", states[0].name).strip()) not in specs:
        raise document.error(("initial",), f"unknown state '{initial}'.{did_you_mean(initial, specs)}")
    markov = not any("next" in spec or "counts" in spec for spec in specs.values())
    return StateModel(content["name"].strip(), states, initial, markov, content.get("source"), content.get("warning"))


def _keys(document: Document, path: Path, content: Any, known: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(content, dict):
        raise document.error(path, f"{path[-1] if path else 'a state model'} must have keys among {', '.join(known)}.")
    for key, value in content.items():
        if key not in known:
            hint = did_you_mean(key, known) or f" The keys here are {', '.join(known)}."
            raise document.error((*path, key), f"unknown key '{key}'.{hint}")
        if value is None and key not in ("source", "warning", "initial"):
            raise document.error((*path, key), f"{key} is empty.")
    return {key: value for key, value in content.items() if value is not None}


def _number(document: Document, path: Path, given: Any, least: float, most: float) -> float:
    try:
        number = float(given.removesuffix("%") if path[-1] == "capacity" else given)
    except (ValueError, TypeError, AttributeError):
        number = math.nan
    if not least <= number <= most or 0 < number < 1e-30:
        subject = ".".join(map(str, path[1:]))
        raise document.error(path, f"{subject} must be a number from {least:g} to {most:g}, not {given!r:.60}.")
    return number


def _state(document: Document, name: str, specs: Mapping[str, dict[str, Any]], *, rated: bool) -> State:
    path, spec = ("states", name), specs[name]
    capacity = _number(document, (*path, "capacity"), spec.get("capacity", "100"), 0, 1000) if rated else None
    ways = [way for way in _WAYS if way in spec]
    if len(ways) > 1 or len(name) > 200:
        raise document.error(
            path, f"'{name:.200}' needs a name of up to 200 characters, and one of next, counts, rates."
        )
    way = ways[0] if ways else "next"
    if not isinstance(row := spec.get(way, {}), dict):
        raise document.error((*path, way), f"{name}.{way} must give a number for each following state, as {{b: 1}}.")
    for other in row:
        if other not in specs:
            raise document.error((*path, way, other), f"unknown state '{other}'.{did_you_mean(other, specs)}")
    most = {"next": 1, "counts": 1e12, "rates": 1e6}[way]
    numbers = {other: _number(document, (*path, way, other), given, 0, most) for other, given in row.items()}
    if way == "rates" and ("mean_hours" in spec or name in row):
        raise document.error(path, f"'{name}' has rates, so it takes no mean_hours, and no rate to itself.")
    if way == "rates" or not row:
        return State.from_rates(name, capacity, numbers)
    if "mean_hours" not in spec:
        raise document.error(path, f"'{name}' needs mean_hours, its mean stay.")
    stay, total = _number(document, (*path, "mean_hours"), spec["mean_hours"], 1e-9, 1e15), math.fsum(numbers.values())
    if way == "counts":
        if not (total and all(number.is_integer() for number in numbers.values())):
            raise document.error((*path, way), f"the counts of '{name}' must be whole numbers, not all 0.")
        return State.from_counts(name, capacity, stay, {other: int(number) for other, number in numbers.items()})
    if abs(total - 1) > _SUM_TOLERANCE:
        raise document.error((*path, way), f"the chances of what follows '{name}' sum to {total:.9g}, not to 1.")
    return State(name, capacity, stay, State.from_rates(name, capacity, numbers).next)


def write_states(model: StateModel) -> str:
    """As a file that `parse_states` reads."""

    def text(words: str) -> str:
        plain = re.fullmatch(r"[A-Za-z0-9][\w.%-]*( [\w.%-]+)*", words) and words.lower() != "null"
        return words if plain else re.sub("[\x7f-\xa0\u2028\u2029\ufeff]", " ", json.dumps(words, ensure_ascii=False))

    lines = [f"name: {text(model.name)}", *[f"source: {text(model.source or '')}"] * bool(model.source)]
    lines += [f"warning: {text(model.warning or '')}"] * bool(model.warning)
    lines += [f"initial: {text(model.initial)}", "states:"]
    for state in model.states:
        keys = [] if state.capacity is None else [f"capacity: {state.capacity:.12g}"]
        way, pace = ("rates", 1 / state.mean_hours) if model.markov else ("counts" if state.counts else "next", 1)
        if row := state.counts or state.next:
            keys += [f"mean_hours: {state.mean_hours:.12g}"] * (not model.markov)
            keys.append(
                f"{way}: {{{', '.join(f'{text(other)}: {pace * value:.12g}' for other, value in row.items())}}}"
            )
        lines.append(f"  {text(state.name)}: {{{', '.join(keys)}}}")
    return "\n".join([*lines, ""])
