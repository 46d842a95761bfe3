"""What the API's schema says to a reader: an order, a line for each route, and examples that work in that order."""

from functools import partial
from typing import Any

DESCRIPTION = """\
An administrator makes a token under **Data › Users and tokens**, or with `fleetrel create_token USER`. Press
**Authorize**, and enter `Token ` followed by it.

To get a first figure, send the examples of `POST` in this order: **ships**, **equipment**, **steaming-hours** and
**failure-reports**. Then read **indices** for the class `daring`. For reliability at each power, send the example of
**plant-models**, and read its `reliability/`.

Times are in hours. Rates in bodies are per hour, but a rate in a query is per million hours, as on the pages.
What is unknown or unbounded is `null`. While a body is `stale`, ask again.
A plant's figures with repair count active repair only, and no waiting.
A type's limits are exact, and so on the wide side. A plant's are drawn from its rates' evidence, and are narrower.
Costs are in any one currency.

So as not to overwrite another's change, add the `revision` that you read to the body of a `PATCH`, `PUT` or `DELETE`.
The answer is then 409 if the record has moved on. A report with a `reference` can be sent twice: the second sending
gets 200 and the stored report, which stays withdrawn if it was. So does one with only values that the report once had,
so compare the answer with what you sent. With any other it gets 400 and the stored one's number: `PATCH` just the
fields that changed at your end, lest you undo a review.
"""

_PLANT = """\
name: Feed
class: daring
hours: 100
top: pumps
components:
  pump: {type: feed-pump, capacity: 50}
blocks:
  pumps: {parallel: [pump], copies: 2}
tags: {pump.1: FP-1, pump.2: FP-2}
"""
_STATES = """\
name: One pump
states:
  running: {capacity: 100, rates: {repair: 0.001}}
  repair: {capacity: 0, rates: {running: 0.1}}
"""
_FORMATS = {
    "plant-models": """\
A `definition` is YAML or JSON. FleetRel's `docs/models.md` has every key, and `docs/fault-trees.md` those of a tree.

| Key | Meaning |
|---|---|
| `name`, `top` | `top` is the block or component that delivers the plant's power |
| `class`, `hours` | Whose records give the rates, and the usual mission |
| `components` | By name. Each has one of `type`, `rate` (per hour), `mttf`, `weibull: {shape, scale}` and \
`reliability`. It may have a `capacity` in per cent of full power, an `mttr` and a `duty` |
| `blocks` | By name. Each has one of `series: [...]`, `parallel: [...]`, `standby: [...]` and `at_least: k` with \
`of: [...]`. `copies: 2` repeats its members, as `pump.1` and `pump.2` |
| `tags` | For readiness: each component's tag aboard, where that is not its name |
""",
    "state-models": """\
A `definition` is YAML or JSON, with a `name` and `states`. A state has a `capacity` in per cent of full power, and
the `rates` per hour at which it goes to others. FleetRel's `docs/states.md` has the other forms.
""",
}
_UNIT = {"hull": "D1", "tag": "FP-1"}

# Each section's name, its description, and an example of what to POST to it.
_SECTIONS: list[tuple[str, str, dict[str, Any] | None]] = [
    ("ships", "Ships. One makes its class, if that is new", {"hull": "D1", "class": "daring"}),
    ("equipment", "The units fitted in ships", _UNIT | {"type": "feed-pump"}),
    ("steaming-hours", "Exposure", {"hull": "D1", "from": "2024-01-01", "to": "2024-06-30", "hours": 2000}),
    (
        "failure-reports",
        "After form NAVSHIPS 3621",
        _UNIT | {"date": "2024-03-05", "cause": "leak", "reference": "J-1"},
    ),
    ("indices", "Failure rates, MTBF, reliability and bathtub curves", None),
    ("plant-models", "Plant reliability at each power, fault trees and readiness", {"definition": _PLANT}),
    ("analyses", "Trends, lifetimes, availability, rankings and comparisons", None),
    ("planning", "Replacement, overhauls, spares, redundancy and cost", None),
    ("meter-readings", "Exposure by hour meter", _UNIT | {"date": "2024-01-01", "hours": 1200}),
    ("maintenance", "Checks, services and overhauls", _UNIT | {"date": "2024-04-02", "kind": "service"}),
    (
        "totals",
        "Experience with no single reports",
        {"class": "daring", "type": "fan", "failures": 3, "unit_hours": 9000},
    ),
    ("imports", "Loading a spreadsheet", None),
    ("import-matches", "Saved matches of columns", None),
    ("exports", "Every record of a kind, as a file", None),
    ("classes", "Classes of sister ships", {"code": "leander"}),
    ("equipment-types", "Types, and how their hours count", {"code": "diesel-generator", "basis": "running"}),
    ("systems", "What equipment belongs to", {"code": "cargo"}),
    ("failure-modes", "Codes for how equipment fails", {"code": "ice", "name": "Iced up"}),
    ("state-models", "Markov and semi-Markov models", {"definition": _STATES}),
    (
        "predictions",
        "Rates from parts lists",
        {
            "type": "new-pump",
            "parts": [{"name": "Seal", "quantity": 2, "minimum": 1e-6, "mean": 2e-6, "maximum": 4e-6}],
        },
    ),
    (
        "mode-notes",
        "Effects and corrective actions",
        {"class": "daring", "type": "feed-pump", "by": "cause", "key": "leak", "effect": "Loss of feed"},
    ),
    ("changes", "The audit trail", None),
]
_OF_RECORDS = {
    "list": "List them",
    "create": "Add one",
    "retrieve": "Read one",
    "partial_update": "Change some fields of one",
    "update": "Change one, given its required fields. Others that are left out stay",
    "destroy": "Withdraw one",
}


def _place(path: str, parameter: dict[str, Any]) -> int:
    """Those of the path come first, in its order."""
    return path.index(f"{{{parameter['name']}}}") if parameter["in"] == "path" else len(path)


def _offer_revision(operations: dict[str, Any], schemas: dict[str, Any]) -> None:
    """A record's revision is read-only, yet a change may name it."""
    body = operations["patch"]["requestBody"]["content"]["application/json"]
    patched = body["schema"]["$ref"].rpartition("/")[2]
    whole = patched.removeprefix("Patched")
    if "revision" in schemas[whole.removesuffix("Request")]["properties"]:
        about = "With a change, the revision that you read. If the record has moved on, the answer is 409."
        for title in (patched, whole):
            schemas[title]["properties"]["revision"] = {"type": "integer", "minimum": 0, "description": about}
        body["example"] = {"revision": 1}
        # OpenAPI 3.0 cannot describe the body of a DELETE.
        operations["delete"]["description"] = (
            'It is kept, and can be restored. With the JSON body `{"revision": 1}`, the answer is 409 if the record '
            "has moved on from that revision."
        )


def add_guidance(result: dict[str, Any], **other: Any) -> dict[str, Any]:
    for name, about in _FORMATS.items():
        result["paths"][f"/api/v1/{name}/"]["post"]["description"] = about
    result["tags"] = [{"name": name, "description": text} for name, text, _ in _SECTIONS]
    for path, operations in result["paths"].items():
        for operation in operations.values():
            operation.get("parameters", []).sort(key=partial(_place, path))
            section, name = operation["tags"][0], operation["operationId"]
            action = name.removeprefix(f"{section.replace('-', '_')}_")
            usual = _OF_RECORDS.get(action) if path.startswith(f"/api/v1/{section}/") else None
            if action == "destroy" and section.startswith("import"):
                usual = "Discard one"
            first_sentence = " ".join(operation.get("description", "").split()).split(". ")[0].rstrip(".")
            operation["summary"] = usual or first_sentence
        if "patch" in operations:
            _offer_revision(operations, result["components"]["schemas"])
    _add_examples(result)
    return result


def _add_examples(result: dict[str, Any]) -> None:
    """Without one, the page fills every field with a made-up value, and sends it."""
    examples = {name: example for name, _, example in _SECTIONS if example} | {"planning": {"definition": _STATES}}
    for operations in result["paths"].values():
        for operation in operations.values():
            for form, body in operation.get("requestBody", {}).get("content", {}).items():
                if form == "application/json":
                    body.setdefault("example", examples.get(operation["tags"][0], {}))
                elif form == "multipart/form-data" and "$ref" in body["schema"]:
                    _leave_empty(result["components"]["schemas"][body["schema"]["$ref"].rpartition("/")[2]])


def _leave_empty(schema: dict[str, Any]) -> None:
    required, fields = schema.get("required", ()), schema["properties"]
    schema["properties"] = dict(sorted(fields.items(), key=lambda pair: pair[0] not in required))
    for name in fields.keys() - required:
        fields[name]["example"] = {} if fields[name].get("type") == "object" else ""
