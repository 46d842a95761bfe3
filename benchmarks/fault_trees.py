"""The public fault trees that have a known answer, beside SCRAM. Each is solved in a process of its own."""

import csv
import json
import math
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measurement import Measurement, run_measured
from reliability_engine.systems import Plant, read_model

_UNSOLVED = ("das9701", "nus9601")
_SCRAM = ("scram", "--bdd", "--probability", "true", "-l", "1", "-o", os.devnull)
_EMPTY = '<opsa-mef><define-fault-tree name="t"><define-gate name="g"><basic-event name="a"/></define-gate>'
_EMPTY += '<define-basic-event name="a"><float value="0.5"/></define-basic-event></define-fault-tree></opsa-mef>'


def measure() -> Iterator[Measurement]:
    folder = Path(os.environ.get("FLEETREL_PUBLIC_DATA", "")) / "fault-trees"
    if not (folder / "expected.csv").exists() or not shutil.which("scram"):
        raise SystemExit("The fault trees need scram on the PATH, and the public data in FLEETREL_PUBLIC_DATA.")
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as empty:
        print(_EMPTY, file=empty, flush=True)
        start_up = min(run_measured([*_SCRAM, empty.name])[1] for _ in range(5))
    runs = []
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        if row["probability"] and Path(row["file"]).stem not in _UNSOLVED:
            output, _, memory = run_measured([sys.executable, "-m", __name__, folder / row["file"]])
            probability, sets, top, whole = json.loads(output)
            counted = sets is None or sets == int(row["minimal_cut_sets"])
            if not (counted and math.isclose(probability, float(row["probability"]), rel_tol=1e-5)):
                raise SystemExit(f"{row['file']}: {probability} and {sets} cut sets are not the expected answer.")
            _, peer, peer_memory = run_measured([*_SCRAM, folder / row["file"]])
            runs.append((row["file"], top, whole, memory, max(peer - start_up, 1e-3), peer_memory))
    ours, theirs = sum(run[1] for run in runs), sum(run[4] for run in runs)
    yield Measurement(f"Top probability of {len(runs)} trees, from their files", "s", ours, theirs, "SCRAM", theirs)
    name, _, whole, _, peer, _ = max(runs, key=lambda run: run[2])
    yield Measurement(f"The slowest with its cut sets counted, {name}", "s", whole, 20, "SCRAM's probability", peer)
    name, _, _, memory, _, peer_memory = max(runs, key=lambda run: run[3])
    yield Measurement(f"The most memory, {name}", "MB", memory, 2000, "SCRAM", peer_memory)


def _solve(file: str) -> None:
    began = time.perf_counter()
    plant = Plant(read_model(file))
    probability, top = plant.evaluate().bands[0].unreliability, time.perf_counter() - began
    sets = plant.evaluate(cut_sets=True).bands[0].cut_set_count
    print(json.dumps([probability, sets, top, time.perf_counter() - began]))


if __name__ == "__main__":
    _solve(sys.argv[1])
