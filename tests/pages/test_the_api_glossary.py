import json
import re
from collections import Counter
from fnmatch import fnmatchcase

import pytest
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.settings import spectacular_settings

from apps.fleet.records import RecordKind
from apps.plants.kinds import PlantKind
from apps.presentation.api import KeywordFields
from reliability_site.api_glossary import add_descriptions, describe, glossary


@pytest.fixture
def schema(db, client):
    return client.get("/api/v1/schema/?format=json").json()


def fields_in(node, place=()):
    if isinstance(node, dict):
        yield from (((*place, name), field) for name, field in node.get("properties", {}).items())
    if isinstance(node, dict | list):
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield from fields_in(inner, (*place, key))


def parameters_of(schema):
    for path, operations in schema["paths"].items():
        yield from ((path, operation.get("parameters", [])) for operation in operations.values())


def test_every_field_is_described(schema):
    fields = dict(fields_in(schema))

    assert len(fields) > 1000
    assert [place for place, field in fields.items() if not field.get("description") or "$ref" in field] == []


def test_every_parameter_is_described(schema):
    assert [(path, it["name"]) for path, own in parameters_of(schema) for it in own if not it["description"]] == []


def test_every_entry_of_the_glossary_is_used(db, monkeypatch):
    hooks = spectacular_settings.POSTPROCESSING_HOOKS
    monkeypatch.setattr(spectacular_settings, "POSTPROCESSING_HOOKS", hooks[: hooks.index(add_descriptions)])

    assert glossary().keys() - describe(SchemaGenerator().get_schema(public=True)) == set()


def test_each_entry_by_schema_names_schemas_that_exist_and_has_no_rival(schema):
    stems = {name.removeprefix("Patched").removesuffix("Request") for name in schema["components"]["schemas"]}
    named = [(name, entry[2]) for entry in glossary() if entry[0] == "schemas" for name in entry[1].split()]
    claims = Counter((stem, field) for name, field in named for stem in stems if fnmatchcase(stem, name))

    assert [name for name, _ in named if not any(fnmatchcase(stem, name) for stem in stems)] == []
    assert [claim for claim, count in claims.items() if count > 1] == []


@pytest.mark.parametrize(
    ("title", "field", "words"),
    [
        ("AgeInterval", "rate", "per hour"),
        ("AgeInterval", "rate_high", "upper confidence limit of `rate`"),
        ("PredictedRate", "rate_high", "no confidence limit"),
        ("SpareItem", "spares_high", "at the rate's upper limit"),
        ("PatchedSteamingHoursRequest", "hours", "steamed"),
        ("TypeIndices", "mtbf", "in hours. Null without failures."),
    ],
)
def test_a_field_gets_the_nearest_description_and_keeps_its_own(schema, title, field, words):
    assert words in schema["components"]["schemas"][title]["properties"][field]["description"]


def test_nothing_that_is_written_for_developers_is_published(schema):
    text = json.dumps(schema, ensure_ascii=False)

    assert [it for it in (KeywordFields, RecordKind, PlantKind) if it.__doc__ and it.__doc__ in text] == []
    assert re.findall(r"\b(?:DRF|Django|serializer|dataclass)\b", text) == []
    assert re.findall(r"`(?:None|True|False|\w+_)`", text) == []


def test_the_parameters_of_the_path_come_first_and_in_its_order(schema):
    for path, parameters in parameters_of(schema):
        names = re.findall(r"{(\w+)}", path)
        assert [it["name"] for it in parameters[: len(names)]] == names


def test_inputs_of_rows_are_one_exploded_object_that_starts_empty(schema):
    found = {path: it for path, own in parameters_of(schema) for it in own if it["name"] == "row_inputs"}

    assert {path.split("/")[-2] for path in found} == {"costs", "failure-modes", "overhauls", "redundancy", "spares"}
    assert all((it["style"], it["explode"], it["schema"]["example"]) == ("form", True, {}) for it in found.values())
    assert "`price.KEY`" in found["/api/v1/classes/{code}/spares/"]["description"]
