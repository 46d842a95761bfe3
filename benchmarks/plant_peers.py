"""R(t) at 200 times and the MTTF of every band, beside RePyability. Each side builds its model inside the timing.

RePyability needs a diagram for each power. It is given ours, ready made, as nested series, votes and standbys.
"""

import json
import sys
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from benchmarks.measurement import PEERS_PYTHON, Measurement, median_seconds, run_measured
from benchmarks.plant import st_laurent
from reliability_engine.systems import Arrangement, Plant, TypeFigures, parse_model

_TIMES = np.linspace(0, 5000, 200)
Case = tuple[str, dict[str, TypeFigures]]


def _large() -> Case:
    """125 stages, each of four quarter-size units."""
    rng = np.random.default_rng(1)
    types = {f"t{at}": TypeFigures(rng.uniform(1e-6, 1e-5)) for at in range(500)}
    blocks = {f"s{at}": {"parallel": list(types)[4 * at : 4 * at + 4]} for at in range(125)}
    components = {name: {"type": name, "capacity": 25} for name in types}
    model = {"name": "Large", "top": "all", "components": components, "blocks": blocks | {"all": {"series": [*blocks]}}}
    return json.dumps(model), types


_CASES: dict[str, Callable[[], Case]] = {"St. Laurent": st_laurent, "A 500-component plant": _large}


def _ours(text: str, types: dict[str, TypeFigures]) -> Callable[[], list[Any]]:
    model = parse_model(text)

    def work() -> list[Any]:
        plant = Plant(model, types)
        return [plant.reliability(_TIMES).tolist(), [band.mttf for band in plant.evaluate().bands]]

    return work


def _theirs(text: str, types: dict[str, TypeFigures]) -> Callable[[], list[Any]]:
    from repyability import NonRepairableRBD, PerfectReliability, StandbyModel
    from surpyval import Exponential

    def model_of(item: Arrangement) -> Any:
        if item.kind == "component":
            return Exponential.from_params([rate]) if (rate := types[item.type or ""].rate) else PerfectReliability
        members = dict(enumerate(model_of(member) for member in item.members if member.able))
        if len(members) == 1:
            return members[0]
        if item.kind == "standby":
            return StandbyModel(list(members.values()))
        if item.needed == len(members):
            return NonRepairableRBD(pairwise(["in", *members, "out"]), members)
        edges = [edge for at in members for edge in (("in", at), (at, "out"))]
        return NonRepairableRBD(edges, members, k={"out": item.needed})

    plant = Plant(parse_model(text), types)
    bands = [plant.arrangement(power) for power in plant.powers]

    def work() -> list[Any]:
        diagrams = list(map(model_of, bands))
        return [[it.sf(_TIMES).tolist() for it in diagrams], [float(it.mean()) for it in diagrams]]

    return work


def measure() -> Iterator[Measurement]:
    for name in _CASES:
        (ours, *own), (theirs, *other) = (
            json.loads(run_measured([python, "-m", __name__, name, side])[0].splitlines()[-1])
            for python, side in ((sys.executable, "ours"), (PEERS_PYTHON, "theirs"))
        )
        if not (np.allclose(own[0], other[0], atol=1e-4) and np.allclose(own[1], other[1], rtol=1e-3)):
            raise SystemExit(f"{name}: the answers differ. The MTTFs are {own[1]} and {other[1]}.")
        yield Measurement(
            f"{name}: R(t) at 200 times and MTTF, every band", "ms", ours, theirs / 5, "RePyability", theirs
        )


if __name__ == "__main__":
    work = {"ours": _ours, "theirs": _theirs}[sys.argv[2]](*_CASES[sys.argv[1]]())
    answers = work()
    print(json.dumps([1000 * median_seconds(work, 3), *answers]))
