"""The large fleet beside a tenth of it, on SQLite, and with DATABASE_URL on a new database of that server too."""

import datetime
import itertools
import os
import secrets
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import requests

from benchmarks.measurement import Measurement, run_measured, seconds
from tests.running_site import Installation, Site

_SHIPS, _REQUESTS, _ROUNDS = 200, 20, 5
_SEARCHES = itertools.count(1000)
_CLASS, _TYPE, _PLANT = "/classes/large/", "/classes/large/types/type-7/", "/plants/large/"
_OF_A_TYPE = (
    "lifetimes",
    "availability",
    "pareto",
    "comparisons",
    "replacement",
    "overhauls",
    "failure-modes",
    "repair-crews",
    "costs",
)
_OF_A_CLASS = ("availability", "pareto", "comparisons", "spares", "costs")
_OF_A_PLANT = (
    "weakest-links/",
    "fault-tree/",
    "readiness/?hull=L1",
    "board/",
    "redundancy/",
    "mission-length/",
    "states-seen/",
)
_LISTS = ("ships", "equipment", "steaming-hours", "meter-readings", "maintenance")
_ANALYSES = [*(f"{_CLASS}{it}/" for it in _OF_A_CLASS), *(f"{_TYPE}{it}/" for it in _OF_A_TYPE)]
ADDRESSES = [
    *("/", "/classes/", "/plants/", "/planning/", "/data/", "/quality/", "/audit/", "/review/", "/healthz"),
    *(
        "/reports/",
        "/reports/?hull=L1",
        "/reports/?q=WO-7-NUMBER",
        "/reports/?q=gland",
        "/reports/1/",
        "/reports/new/?hull=L1",
    ),
    *("/ships/L1/", "/units/1/", "/meters/?hull=L1", *(f"/records/{it}/" for it in _LISTS)),
    *(_CLASS, f"{_CLASS}?hull=L1", f"{_CLASS}report/", _TYPE, "/predictions/type-7/", *_ANALYSES),
    *(_PLANT, f"{_PLANT}with-repair/", *(f"{_PLANT}{it}" for it in _OF_A_PLANT)),
    *(f"/api/v1/{it}/" for it in (*_LISTS, "failure-reports", "changes", "attention")),
    *(f"/api/v1{it}" for it in (f"{_CLASS}indices/", f"{_TYPE}bathtub/", f"{_TYPE}trend/", *_ANALYSES)),
    *(f"/api/v1/plant-models/large/{it}" for it in ("reliability/", *_OF_A_PLANT)),
]


def measure() -> Iterator[Measurement]:
    """What is compared is done in turn, since a machine's speed drifts from one minute to the next."""
    servers = {"SQLite": ""} | ({"PostgreSQL": url} if (url := os.environ.get("DATABASE_URL")) else {})
    for name, server in servers.items():
        with _installation(server) as tenth, _installation(server) as whole:
            for installation, ships in ((tenth, _SHIPS // 10), (whole, _SHIPS)):
                installation.last_line("upgrade")
                _module(installation, "large_fleet", ships)
            yield from _recomputing(name, tenth, whole)
            with tenth.serving() as small, whole.serving() as large:
                yield from _serving(name, _Client(tenth, small), _Client(whole, large))


def _module(installation: Installation, name: str, argument: object) -> tuple[str, float, float]:
    environment = installation.environment | {"DJANGO_SETTINGS_MODULE": "reliability_site.settings"}
    return run_measured([sys.executable, "-m", f"benchmarks.{name}", argument], environment)


def _recomputing(name: str, tenth: Installation, whole: Installation) -> Iterator[Measurement]:
    cases = ((whole, "ours"), (whole, "bare"), (tenth, "ours"))
    runs = list(zip(*([_module(it, "recomputing", who) for it, who in cases] for _ in range(_ROUNDS)), strict=True))
    ours, bare, small = (statistics.median(float(output) for output, _, _ in own) for own in runs)
    memory, bare_memory, _ = (max(megabytes for _, _, megabytes in own) for own in runs)
    about = f"{name}: recomputing the large fleet"
    yield Measurement(about, "s", ours, 2 * bare, "a bare cursor", bare)
    yield Measurement(about, "s", ours, 11 * small, "a tenth of it", small)
    yield Measurement("Its peak memory", "MB", memory, 1000, "the bare cursor's", bare_memory)


def _serving(name: str, tenth: "_Client", whole: "_Client") -> Iterator[Measurement]:
    filing, showing = map(max, zip(*(whole.report() for _ in range(10)), strict=True))
    yield Measurement(f"{name}: a report shows in the indices (slowest of 10)", "s", showing, 2, "filing it", filing)
    for address in ADDRESSES:
        for client in (tenth, whole):
            client.timed(address)  # loads its templates
            client.report()
        times = list(zip(*((tenth.timed(address), whole.timed(address)) for _ in range(_REQUESTS)), strict=True))
        small, large = (sorted(own)[int(0.95 * _REQUESTS) - 1] for own in times)
        work = f"{name}: {address} (the first after a report took {times[1][0]:.0f} ms)"
        yield Measurement(work, "ms", large, min(200, 1.5 * small), "on a tenth", small)


@contextmanager
def _installation(server: str) -> Iterator[Installation]:
    with tempfile.TemporaryDirectory() as folder:
        if not server:
            yield Installation(Path(folder) / "home")
            return
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {(name := f'fleetrel_bench_{secrets.token_hex(4)}')}")
            try:
                yield Installation(
                    Path(folder) / "home", DATABASE_URL=urlsplit(server)._replace(path=f"/{name}").geturl()
                )
            finally:
                connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


class _Client:
    def __init__(self, installation: Installation, site: Site) -> None:
        self._site, self._token = site, installation.last_line("create_token", "admin")
        self._session = session = requests.Session()
        session.trust_env = False
        token = session.get(f"{site.url}/sign-in/").cookies["csrftoken"]
        answers = {"username": "admin", "password": site.passwords["admin"], "csrfmiddlewaretoken": token}
        session.post(f"{site.url}/sign-in/", answers)

    def timed(self, address: str) -> float:
        """Milliseconds until there is an answer, through any wait for a worker. No two references are the same."""
        address = address.replace("NUMBER", str(next(_SEARCHES)))
        began = time.perf_counter()
        while True:
            response = self._session.get(self._site.url + address, allow_redirects=False)
            waiting = response.status_code == 202 or "<progress" in response.text
            if not waiting or time.perf_counter() - began > 200:
                break
            time.sleep(0.1)
        if response.status_code != 200:
            raise RuntimeError(f"{address} gave {response.status_code}")
        return 1000 * (time.perf_counter() - began)

    def report(self) -> tuple[float, float]:
        """The seconds until it is filed, and until it shows."""
        before, began = self._failures(), time.perf_counter()
        report = {"hull": "L1", "tag": "T7", "date": datetime.datetime.now(datetime.UTC).date().isoformat()}
        filed = seconds(lambda: self._site.api(self._token, "failure-reports/", report))
        if self._failures() != before + 1:
            raise RuntimeError("the report did not change the figures")
        shown = time.perf_counter() - began
        self._site.fresh(self._token, "plant-models/large/reliability/")
        return filed, shown

    def _failures(self) -> int:
        return sum(row["failures"] for row in self._site.fresh(self._token, "classes/large/indices/", 120)["types"])
