"""The demo, as `fleetrel serve --demo` runs it: start-up, memory, and a report's way into the figures."""

import datetime
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.measurement import Measurement, seconds
from tests.running_site import Installation, Site

_REPORTS = 20
_INDICES, _PLANT = "classes/simulated-1/indices/", "plant-models/simulated-1/reliability/"


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        installation = Installation(Path(folder) / "demo-home")
        with _peak_memory() as empty_peak, _timed_start(Installation(Path(folder) / "empty-home")) as (_, empty_start):
            time.sleep(3)  # for the worker to finish loading
        with _peak_memory() as peak, _timed_start(installation, "--demo") as (site, start):
            token = Installation(installation.home / "demo").last_line("create_token", "engineer")
            site.fresh(token, _PLANT)
            filing, indices, plant = map(max, zip(*(_report(site, token) for _ in range(_REPORTS)), strict=True))
    worst = f"(slowest of {_REPORTS})"
    yield Measurement("The demo's first start", "s", start, 30, "an empty installation's", empty_start)
    yield Measurement("Peak memory of all its processes", "MB", peak[0], 600, "an empty installation's", empty_peak[0])
    yield Measurement(f"A report shows in the indices {worst}", "s", indices, 2, "filing it", filing)
    yield Measurement(f"A report shows in the plant {worst}", "s", plant, 2, "filing it", filing)


@contextmanager
def _timed_start(installation: Installation, *options: str) -> Iterator[tuple[Site, float]]:
    started = time.perf_counter()
    with installation.serving(*options) as site:
        yield site, time.perf_counter() - started


@contextmanager
def _peak_memory() -> Iterator[list[float]]:
    """The largest sum of resident sets, in MB, over every process that this one has started."""
    peak, done = [0.0], threading.Event()

    def sample() -> None:
        while not done.wait(0.1):
            with suppress(psutil.NoSuchProcess):
                children = psutil.Process().children(recursive=True)
                peak[0] = max(peak[0], sum(child.memory_info().rss for child in children) / 1e6)

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield peak
    finally:
        done.set()
        sampler.join()


def _report(site: Site, token: str) -> tuple[float, float, float]:
    """The seconds until a report is stored, until it is counted, and until the plant reflects it."""

    def failures() -> int:
        return sum(row["failures"] for row in site.fresh(token, _INDICES)["types"])

    def reliability() -> float:
        return site.fresh(token, _PLANT)["bands"][0]["reliability"]

    failures_before, reliability_before = failures(), reliability()
    report = {"hull": "SIM1-01", "tag": "ME-1", "date": datetime.datetime.now(datetime.UTC).date().isoformat()}
    started = time.perf_counter()
    filed = seconds(lambda: site.api(token, "failure-reports/", report))
    counted, in_indices = failures() == failures_before + 1, time.perf_counter() - started
    lowered, in_plant = reliability() < reliability_before, time.perf_counter() - started
    if not (counted and lowered):
        raise RuntimeError("the report did not change the figures")
    return filed, in_indices, in_plant
