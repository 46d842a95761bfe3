"""YAML or JSON text as plain lists, dictionaries and strings, with the line of every entry.

Every scalar stays text until the schema says what it should be. YAML's own guesses would read `3e-5` as text, a
component named `no` as false, and `010` as eight.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from reliability_engine.systems._errors import ModelError

Path = tuple[str | int, ...]

_MAX_DEPTH = 20
_MAX_VALUES = 200_000
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MERGE_KEY = "<<"
_NULLS = {"", "~", "null", "Null", "NULL"}


@dataclass
class Document:
    origin: str
    content: Any = None
    lines: dict[Path, int] = field(default_factory=dict)

    def place(self, path: Path) -> str:
        """The file and line of an entry, or of its nearest parent where the entry is missing."""
        while path and path not in self.lines:
            path = path[:-1]
        return f"{self.origin}, line {self.lines[path]}" if path else self.origin

    def error(self, path: Path, cause: str) -> ModelError:
        return ModelError(f"{self.place(path)}: {cause}")


def parse_document(text: str, origin: str) -> Document:
    text = text.removeprefix("\ufeff").replace("\u00a0", " ")
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")  # JSON may be indented with tabs, which YAML forbids
    document = Document(origin)
    try:
        _Builder(document, yaml.parse(text, Loader=_LOADER)).build()
    except yaml.MarkedYAMLError as error:
        raise ModelError(_syntax_problem(error, text, origin)) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise ModelError(f"{origin}: this is not a text file in YAML or JSON ({str(error).splitlines()[0]}).") from None
    return document


def _syntax_problem(error: yaml.MarkedYAMLError, text: str, origin: str) -> str:
    line = error.problem_mark.line if error.problem_mark else 0
    if "".join(text.splitlines()[line : line + 1]).lstrip(" ").startswith("\t"):
        return f"{origin}, line {line + 1}: YAML is indented with spaces, and this line has a tab."
    within = f", {error.context} from line {error.context_mark.line + 1}" if error.context_mark else ""
    return f"{origin}, line {line + 1}: this is not valid YAML: {error.problem}{within}."


def _line(event: Any) -> int:
    return event.start_mark.line + 1


class _Builder:
    def __init__(self, document: Document, events: Iterator[Any]) -> None:
        self._document = document
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def build(self) -> None:
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, ())
                if value is not None and self._document.content is not None:
                    raise self._error(event, "a second document starts here; a file holds one model.")
                self._document.content = self._document.content if value is None else value

    def _error(self, event: Any, cause: str) -> ModelError:
        return ModelError(f"{self._document.origin}, line {_line(event)}: {cause}")

    def _value(self, event: Any, path: Path) -> Any:
        if len(path) > _MAX_DEPTH:
            raise self._error(event, f"entries are nested more than {_MAX_DEPTH} deep.")
        values_before = self._values
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} refers to no anchor that is complete by this line.")
            value, size = self._anchors[event.anchor]
            self._values += size
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(path)
        else:
            in_list = bool(path) and isinstance(path[-1], int)
            value = None if event.value in _NULLS and not event.style and not in_list else event.value
            if "\0" in event.value:
                raise self._error(event, "text may not hold a NUL character.")
        self._values += 1
        if self._values > _MAX_VALUES:
            raise self._error(event, f"the model holds more than {_MAX_VALUES:,} values.")
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self._anchors[event.anchor] = (value, self._values - values_before)
        return value

    def _sequence(self, path: Path) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            item_path = (*path, len(items))
            self._document.lines[item_path] = _line(event)
            items.append(self._value(event, item_path))
        return items

    def _mapping(self, path: Path) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent) or not event.value.strip() or "\0" in event.value:
                raise self._error(event, "a key must be a plain name.")
            key = event.value.strip()
            if key in entries:
                first = self._document.lines[*path, key]
                raise self._error(event, f"duplicate key '{key}': it is already given on line {first}.")
            self._document.lines[*path, key] = _line(event)
            entries[key] = self._value(next(self._events), (*path, key))
        if isinstance(entries.get(_MERGE_KEY), dict):
            return entries.pop(_MERGE_KEY) | entries
        return entries
