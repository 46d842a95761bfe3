"""The descriptions of the schema's fields and parameters, from `api_glossary.toml`."""

import tomllib
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any

from drf_spectacular.plumbing import get_lib_doc_excludes

from apps.fleet.records import RecordKind
from apps.presentation.api import KeywordFields

Entry = tuple[str, ...]
"""The way to a sentence in the glossary."""


def documented_for_developers() -> list[type]:
    """The classes whose docstrings stay out of the schema, where their subclasses would inherit them too."""
    return [*get_lib_doc_excludes(), KeywordFields, *RecordKind.every()]


@cache
def glossary() -> dict[Entry, str]:
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    places: dict[Entry, Any] = {("schemas", names): own for names, own in tables.pop("schemas").items()}
    places |= {(name,): own for name, own in tables.items()}
    return {(*place, name): text for place, own in places.items() for name, text in own.items()}


def add_descriptions(result: dict[str, Any], **other: Any) -> dict[str, Any]:
    describe(result)
    return result


def describe(result: dict[str, Any]) -> set[Entry]:
    """In place. Returns the entries that were used."""
    used: set[Entry] = set()

    def look_up(*entries: Entry) -> str:
        entry = next((it for it in entries if it in glossary()), None)
        used.update([entry] if entry else [])
        return glossary()[entry] if entry else ""

    groups = sorted({entry[1] for entry in glossary() if entry[0] == "schemas"})
    for title, schema in result["components"]["schemas"].items():
        stem, fields = title.removeprefix("Patched").removesuffix("Request"), schema.get("properties", {})
        own = [names for names in groups if any(fnmatchcase(stem, name) for name in names.split())]
        for name, field in fields.items():
            special = look_up(*(("schemas", names, name) for names in own))
            text = f"{special} {field.get('description', '')}".strip()
            if text := text or _of_a_limit(name, fields) or look_up(("fields", name)):
                # OpenAPI 3.0 ignores whatever stands beside a reference.
                fields[name] = ({"allOf": [field]} if "$ref" in field else field) | {"description": text}

    for path, operations in result["paths"].items():
        for parameter in (it for operation in operations.values() for it in operation.get("parameters", ())):
            name = parameter["name"]
            if parameter["in"] == "path":
                parameter["description"] = look_up(("path", f"{path.split('/')[3]}/{name}"), ("path", name))
            elif not parameter.get("description"):
                parameter["description"] = look_up(("query", name))
    return used


def _of_a_limit(name: str, fields: dict[str, Any]) -> str:
    figure, _, end = name.rpartition("_")
    side = {"low": "lower", "high": "upper"}.get(end)
    if not side or figure not in fields:
        return ""
    return f"The {side} confidence limit of `{figure}`, in its unit. Null where unknown or unbounded."
