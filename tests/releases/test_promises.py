"""What each release promised, against today's code."""

import gzip
import json
from pathlib import Path

import pytest

from tests.releases.keep import python_surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/contents.json"))


def surface(schema):
    """Every route, option, field and choice; and apart from those, what a request must have."""
    offered, demanded = set(), set()

    def walk(node, place, above):
        if "$ref" in node:
            if node["$ref"] not in above and "/schemas/" in node["$ref"]:
                walk(schema["components"]["schemas"][node["$ref"].rpartition("/")[2]], place, (*above, node["$ref"]))
            return
        offered.update((*place, f"= {value}") for value in (node.get("type"), *node.get("enum", ())) if value)
        demanded.update((place, name) for name in node.get("required", ()) if "request" in place)
        for name, inner in node.get("properties", {}).items():
            offered.add((*place, name))
            walk(inner, (*place, name), above)
        for inner in (*node.get("allOf", ()), *node.get("oneOf", ()), *[node.get("items")] * ("items" in node)):
            walk(inner, place, above)

    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            offered.add((path, method))
            for option in operation.get("parameters", ()):
                walk(option["schema"], (path, method, option["name"]), ())
                demanded.update([((path, method), option["name"])] * option.get("required", False))
            for part, body in (("request", operation.get("requestBody", {})), *operation["responses"].items()):
                for content in body.get("content", {}).values():
                    walk(content.get("schema", {}), (path, method, part), ())
    return offered, demanded


def breaks(old, new):
    (offered, demanded), (still_offered, now_demanded) = surface(old), surface(new)
    known = {place[:length] for place in offered for length in range(len(place) + 1)}
    return (offered - still_offered) | {it for it in now_demanded - demanded if it[0] in known}


@pytest.fixture
def schema(db, client):
    return client.get("/api/v1/schema/?format=json").json()


def test_there_is_a_release_to_hold_to():
    assert RELEASES


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_no_route_or_field_is_gone(release, schema):
    assert breaks(json.loads(gzip.decompress((release / "openapi.json.gz").read_bytes())), schema) == set()


def test_a_removed_route_or_field_or_a_new_demand_would_be_seen(schema):
    changed = json.loads(json.dumps(schema))
    del changed["paths"]["/api/v1/attention/"]
    del changed["components"]["schemas"]["TypeIndices"]["properties"]["mtbf"]
    changed["components"]["schemas"]["ShipRequest"]["required"].append("name")

    assert breaks(schema, changed) >= {
        ("/api/v1/attention/", "get"),
        ("/api/v1/classes/{code}/indices/", "get", "200", "types", "mtbf"),
        (("/api/v1/ships/", "post", "request"), "name"),
    }


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_engine_keeps_its_names_and_parameters(release):
    promised, now = json.loads((release / "contents.json").read_text())["python"], python_surface()

    assert {name: now[name][: len(parameters)] for name, parameters in promised.items() if name in now} == promised
