"""The public fault trees, beside SCRAM. Each has a process of its own, and the quickest of a few runs counts."""

import csv
import gc
import json
import math
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks.measurement import Measurement, run_measured
from reliability_engine.systems import ModelError, Plant, read_model

_HARD = ("das9701", "nus9601")
_SCRAM = ("scram", "--bdd", "--probability", "true", "-l", "1", "-o", os.devnull)
_EMPTY = '<opsa-mef><define-fault-tree name="t"><define-gate name="g"><basic-event name="a"/></define-gate>'
_EMPTY += '<define-basic-event name="a"><float value="0.5"/></define-basic-event></define-fault-tree></opsa-mef>'


class _Run(NamedTuple):
    name: str
    top: float
    whole: float
    memory: float
    peer: float
    peer_memory: float


def measure() -> Iterator[Measurement]:
    folder = Path(os.environ.get("FLEETREL_PUBLIC_DATA", "")) / "fault-trees"
    if not (folder / "expected.csv").exists() or not shutil.which("scram"):
        raise SystemExit("The fault trees need scram on the PATH, and the public data in FLEETREL_PUBLIC_DATA.")
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as empty:
        print(_EMPTY, file=empty, flush=True)
        start_up = min(run_measured([*_SCRAM, empty.name])[1] for _ in range(15))
    rows = {Path(row["file"]).stem: row for row in csv.DictReader((folder / "expected.csv").read_text().splitlines())}
    runs = []
    for name, row in rows.items():
        if name not in _HARD:
            top, whole, memory = min(_checked(folder, row) for _ in range(3))
            _, peer, peer_memory = min(run_measured([*_SCRAM, folder / row["file"]]) for _ in range(5))
            runs.append(_Run(name, top, whole, memory, max(peer - start_up, 1e-3), peer_memory))
    ours, theirs = sum(run.top for run in runs), sum(run.peer for run in runs)
    yield Measurement(f"Top probability of {len(runs)} trees, from their files", "s", ours, theirs, "SCRAM", theirs)
    for run in sorted(runs, key=lambda run: -run.top / run.peer):
        yield Measurement(
            f"Top probability of {run.name}", "ms", 1000 * run.top, 3000 * run.peer, "SCRAM", 1000 * run.peer
        )
    run = max(runs, key=lambda run: run.whole)
    yield Measurement(
        f"The slowest with its cut sets counted, {run.name}", "s", run.whole, 20, "SCRAM's probability", run.peer
    )
    run = max(runs, key=lambda run: run.memory)
    yield Measurement(f"The most memory, {run.name}", "MB", run.memory, 2000, "SCRAM", run.peer_memory)
    for name in _HARD:
        top, _, memory = _checked(folder, rows[name])
        solved = bool(rows[name]["probability"])
        yield Measurement(
            f"{name}, {'solved' if solved else 'refused'}",
            "s",
            top,
            60 if solved else math.inf,
            "SCRAM on the rest",
            theirs,
        )
        yield Measurement("Its peak memory", "MB", memory, 8000, "the most of the rest", run.memory)


def _checked(folder: Path, row: dict[str, str]) -> tuple[float, float, float]:
    """The seconds for the top's probability, those with the cut sets too, and the megabytes."""
    output, _, memory = run_measured([sys.executable, "-m", __name__, folder / row["file"]])
    probability, sets, top, whole = json.loads(output)
    counted = sets is None or sets == int(row["minimal_cut_sets"])
    if not (counted and math.isclose(probability or 0, float(row["probability"] or 0), rel_tol=1e-5)):
        raise SystemExit(f"{row['file']}: {probability} and {sets} cut sets are not the expected answer.")
    return top, whole, memory


def _solve(file: str) -> None:
    gc.freeze()  # what start-up made is no part of the work
    began, probability, sets = time.perf_counter(), None, None
    with suppress(ModelError):
        probability = (plant := Plant(read_model(file))).evaluate().bands[0].unreliability
    top = time.perf_counter() - began
    if probability:
        sets = plant.evaluate(cut_sets=True).bands[0].cut_set_count
    print(json.dumps([probability, sets, top, time.perf_counter() - began]))


if __name__ == "__main__":
    _solve(sys.argv[1])
