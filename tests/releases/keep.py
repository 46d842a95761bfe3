"""Keeps what this version stores and promises, for every later one to be tested against.

    python -m tests.releases.keep

Run it once for a release, and never change a folder that it has made.
"""

import gzip
import io
import json
import sqlite3
import tempfile
from contextlib import closing
from importlib import import_module
from importlib.metadata import version
from inspect import signature
from pathlib import Path

import requests
from PIL import Image

from tests.running_site import Installation, wait_for

LISTS = (
    *("classes", "ships", "equipment-types", "systems", "equipment", "steaming-hours", "meter-readings"),
    *("failure-reports", "failure-modes", "maintenance", "totals", "plant-models", "state-models", "predictions"),
    *("mode-notes", "changes", "imports", "import-matches"),
)
OTHERS = (
    *("failure-reports/?withdrawn=true", "failure-reports/?q=lekkasje", "failure-reports/1/photographs/"),
    *("plant-models/feed/versions/", "plant-models/feed/reliability/", "plant-models/tree/reliability/"),
    *("classes/sample/indices/", "state-models/unit/probabilities/"),
)
_PLANT = """name: Feed
source: Made up, as is everything here.
class: sample
hours: 100
top: feed
components: {pump: {type: pump, capacity: 50}, valve: {type: new-valve}}
blocks: {feed: {series: [pumps, valve]}, pumps: {parallel: [pump], copies: 2}}
tags: {pump.1: P1, pump.2: P2}
"""
_PART = {"name": "Seat", "minimum": 1e-6, "mean": 2e-6, "maximum": 4e-6}
_REPORT = {"hull": "S1", "tag": "P1", "date": "2020-01-05", "cause": "leak", "cost": 1234.56, "repair_hours": 0.1}
_RECORDS = (
    ("ships", {"hull": "S1", "class": "Sample", "name": "Blåhval", "commissioned": "2019-06-01"}),
    ("equipment", {"hull": "S1", "tag": "P1", "type": "Pump", "system": "propulsion", "manufacturer": "Maker A"}),
    ("equipment", {"hull": "S1", "tag": "P2", "type": "pump"}),
    ("equipment", {"hull": "S1", "tag": "G1", "type": "Generator", "basis": "running"}),
    ("steaming-hours", {"hull": "S1", "from": "2020-01-01", "to": "2020-03-31", "hours": 1000.5}),
    *(("meter-readings", {"hull": "S1", "tag": "G1", "date": f"2020-0{n}-01", "hours": 100 * n}) for n in (1, 3)),
    ("failure-reports", _REPORT | {"remarks": "Lekkasje\n=1+1 \\N\t🙂", "parts": [{"name": "Seal", "hours": 7.5}]}),
    ("failure-reports", _REPORT | {"tag": "P2", "down_at": "2020-01-05T10:15:00Z", "open": True, "mode": "vib"}),
    ("failure-reports", _REPORT | {"date": "2020-02-05"}),
    ("maintenance", {"hull": "S1", "tag": "P1", "date": "2020-02-01", "kind": "overhaul", "down_hours": 8}),
    ("totals", {"class": "sample", "type": "pump", "failures": 3, "unit_hours": 5000, "source": "Made up"}),
    ("predictions", {"type": "new-valve", "parts": [_PART], "operating": 14}),
    ("plant-models", {"definition": _PLANT}),
    (
        "state-models",
        {"definition": "{name: Unit, states: {up: {rates: {down: 1}}, down: {capacity: 0, rates: {up: 9}}}}"},
    ),
    ("plant-models", {"definition": "{name: Tree, top: e, events: {e: {state_model: unit, states: [down]}}}"}),
    ("mode-notes", {"class": "sample", "type": "pump", "by": "cause", "key": "leak", "effect": "A wet bilge"}),
)


def fill(installation, site):
    """One of everything. Returns the administrator's token."""
    token, client = installation.last_line("create_token", "admin"), requests.Session()
    client.headers["Authorization"], client.trust_env = f"Token {token}", False

    def send(method, route, **body):
        response = client.request(method, f"{site.url}/api/v1/{route}", **body)
        assert response.ok, response.text
        return response

    for route, body in _RECORDS:
        send("POST", f"{route}/", json=body)
    send("PATCH", "failure-reports/1/", json={"status": "accepted", "corrective_action": "A new seal"})
    send("PATCH", "plant-models/feed/", json={"definition": _PLANT + "added: {valve: {units: 1}}\n"})
    send("DELETE", "failure-reports/3/")
    Image.new("RGB", (8, 8), "red").save(picture := io.BytesIO(), "PNG")
    send("POST", "failure-reports/1/photographs/", files={"file": ("leak.png", picture.getvalue())})
    given = {"kind": "failures", "columns": '{"hull": "Boat"}', "save_match": "Orders"}
    send("POST", "imports/", data=given, files={"file": ("orders.csv", "Boat,tag,date\nS1,G1,2020-02-02\n")})
    wait_for(lambda: site.api(token, "imports/1/")["state"] == "done")
    installation.last_line("create_user", "oiler", "--role", "crew", "--hull", "S1")
    return token


def bodies(site, token):
    """All that the API gives of it, but for what belongs to one computation."""
    found = {}
    for route in (*(f"{name}/" for name in LISTS), *OTHERS):
        body = site.api(token, route)
        body = site.fresh(token, route) if "stale" in body else body
        found[route] = json.loads(json.dumps(body).replace(site.url, ""))
        if route == "changes/":  # backing up and restoring add to the trail
            found[route] = {"results": [it for it in found[route]["results"] if it["kind"] != "backups"]}
        if "computed_at" in body:
            del found[route]["computed_at"]
    photograph = requests.Session()
    photograph.trust_env = False
    image = photograph.get(
        f"{site.url}/api/v1/failure-reports/1/photographs/1/", headers={"Authorization": f"Token {token}"}
    )
    return found | {"photograph": [image.status_code, image.content.hex()]}


def python_surface():
    """Each public name of the engine, with its parameters in order and its own public members."""

    def parameters(thing):
        try:
            return [name for name in signature(thing).parameters if not name.startswith("_")]
        except (TypeError, ValueError):
            return []

    found = {}
    for package in ("life", "systems", "states", "planning"):
        module = import_module(f"reliability_engine.{package}")
        for name in module.__all__:
            found[f"{package}.{name}"] = parameters(thing := getattr(module, name))
            for member in vars(thing) if isinstance(thing, type) else ():
                if not member.startswith("_"):
                    found[f"{package}.{name}.{member}"] = parameters(getattr(thing, member))
    return found


def main():
    (folder := Path(__file__).parent / version("fleetrel")).mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        installation = Installation(Path(scratch) / "home")
        with installation.serving() as site:
            token = fill(installation, site)
            kept = {"token": token, "password": site.passwords["admin"], "bodies": bodies(site, token)}
            schema = site.api(token, "schema/?format=json")
        with closing(sqlite3.connect(installation.home / "fleetrel.sqlite3")) as database:
            database.execute("VACUUM INTO ?", [f"{scratch}/copy"])
        installation.last_line("backup", folder / "backup.zip")  # only now, since it puts its path in the trail
        (folder / "fleetrel.sqlite3.gz").write_bytes(gzip.compress(Path(scratch, "copy").read_bytes(), mtime=0))
    (folder / "openapi.json.gz").write_bytes(gzip.compress(json.dumps(schema).encode(), mtime=0))
    (folder / "contents.json").write_text(json.dumps(kept | {"python": python_surface()}) + "\n")


if __name__ == "__main__":
    main()
