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
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import requests

from benchmarks.measurement import Measurement, run_measured, seconds
from tests.running_site import Installation, Site

_SHIPS, _REQUESTS = 200, 20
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


@dataclass(frozen=True)
class _Run:
    recomputing: float
    memory: float
    fetching: float
    fetching_memory: float
    filing: float
    showing: float
    first: dict[str, float]
    """Each address's milliseconds just after a report, before anything about it is remembered."""
    usual: dict[str, float]
    """Its 95th percentile."""


def measure() -> Iterator[Measurement]:
    servers = {"SQLite": ""} | ({"PostgreSQL": url} if (url := os.environ.get("DATABASE_URL")) else {})
    for name, server in servers.items():
        tenth, whole = _run(server, _SHIPS // 10), _run(server, _SHIPS)
        about = f"{name}: recomputing the large fleet"
        yield Measurement(about, "s", whole.recomputing, 2 * whole.fetching, "a bare cursor", whole.fetching)
        yield Measurement(about, "s", whole.recomputing, 11 * tenth.recomputing, "a tenth of it", tenth.recomputing)
        yield Measurement("Its peak memory", "MB", whole.memory, 1000, "the bare cursor's", whole.fetching_memory)
        yield Measurement(
            f"{name}: a report shows in the indices (slowest of 10)", "s", whole.showing, 2, "filing it", whole.filing
        )
        for address, usual in whole.usual.items():
            work = f"{name}: {address} (the first after a report took {whole.first[address]:.0f} ms)"
            yield Measurement(
                work, "ms", usual, min(200, 1.5 * tenth.usual[address]), "on a tenth", tenth.usual[address]
            )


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


def _run(server: str, ships: int) -> _Run:
    with _installation(server) as installation:
        installation.last_line("upgrade")
        environment = installation.environment | {"DJANGO_SETTINGS_MODULE": "reliability_site.settings"}
        run_measured([sys.executable, "-m", "benchmarks.large_fleet", ships], environment)
        figures = []
        for who in ("ours", "bare"):
            runs = [run_measured([sys.executable, "-m", "benchmarks.recomputing", who], environment) for _ in range(3)]
            figures += [statistics.median(float(run[0]) for run in runs), max(run[2] for run in runs)]
        with installation.serving() as site:
            token = installation.last_line("create_token", "admin")
            filing, showing = map(max, zip(*(_report(site, token) for _ in range(10)), strict=True))
            client, first, usual = signed_in(site, site.passwords["admin"]), {}, {}
            for address in ADDRESSES:
                timed(client, site, address)  # loads its templates
                _report(site, token)
                times = [timed(client, site, address) for _ in range(_REQUESTS)]
                first[address], usual[address] = times[0], sorted(times)[int(0.95 * _REQUESTS) - 1]
    return _Run(figures[0], figures[1], figures[2], figures[3], filing, showing, first, usual)


def signed_in(site: Site, password: str) -> requests.Session:
    client = requests.Session()
    client.trust_env = False
    token = client.get(f"{site.url}/sign-in/").cookies["csrftoken"]
    client.post(f"{site.url}/sign-in/", {"username": "admin", "password": password, "csrfmiddlewaretoken": token})
    return client


def timed(client: requests.Session, site: Site, address: str) -> float:
    """Milliseconds until there is an answer, through any wait for a worker. No two searches are the same."""
    address = address.replace("NUMBER", str(next(_SEARCHES)))
    began = time.perf_counter()
    while (
        response := client.get(site.url + address, allow_redirects=False)
    ).status_code == 202 or "<progress" in response.text:
        if time.perf_counter() - began > 200:
            break
        time.sleep(0.1)
    if response.status_code != 200:
        raise RuntimeError(f"{address} gave {response.status_code}")
    return 1000 * (time.perf_counter() - began)


def _report(site: Site, token: str) -> tuple[float, float]:
    def failures() -> int:
        return sum(row["failures"] for row in site.fresh(token, "classes/large/indices/", 120)["types"])

    before, began = failures(), time.perf_counter()
    report = {"hull": "L1", "tag": "T7", "date": datetime.datetime.now(datetime.UTC).date().isoformat()}
    filed = seconds(lambda: site.api(token, "failure-reports/", report))
    if failures() != before + 1:
        raise RuntimeError("the report did not change the figures")
    shown = time.perf_counter() - began
    site.fresh(token, "plant-models/large/reliability/")
    return filed, shown
