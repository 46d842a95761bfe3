"""A large state model and a large allocation. Each is solved in a process of its own."""

import json
import sys
from collections.abc import Iterator

import numpy as np

from benchmarks.measurement import Measurement, median_seconds, run_measured
from reliability_engine.planning import Candidate, allocate
from reliability_engine.states import evaluate_states, parse_states
from reliability_engine.systems import Plant, parse_model

_WORK = {
    "states": ("A 1,000-state model from its text, ten ways out of each state", "a dense solve of that size"),
    "allocation": ("A 50-stage allocation from its text, within a budget and a weight", "evaluating the plant"),
}


def measure() -> Iterator[Measurement]:
    idle = run_measured([sys.executable, "-m", __name__])[2]
    for name, (work, floor) in _WORK.items():
        output, _, memory = run_measured([sys.executable, "-m", __name__, name])
        ours, least = json.loads(output)
        yield Measurement(work, "s", ours, 1, floor, least)
        yield Measurement("Its peak memory", "MB", memory, 500, "the imports", idle)


def _states(rng: np.random.Generator) -> list[float]:
    states = {
        f"s{at}": {
            "capacity": 100 * (at % 50 != 49),
            "rates": {f"s{(at + step) % 1000}": rng.uniform(1e-4, 1) for step in (1, *rng.integers(2, 1000, 9))},
        }
        for at in range(1000)
    }
    text, matrix = json.dumps({"name": "Large", "states": states}), rng.random((1000, 1000))
    works = (lambda: evaluate_states(parse_states(text)), lambda: np.linalg.solve(matrix, matrix[0]))
    return [median_seconds(work, 5) for work in works]


def _allocation(rng: np.random.Generator) -> list[float]:
    components = {f"c{at}": {"reliability": rng.uniform(0.7, 0.99)} for at in range(50)}
    text = json.dumps(
        {"name": "Large", "top": "top", "components": components, "blocks": {"top": {"series": [*components]}}}
    )
    candidates = {name: Candidate(rng.uniform(1, 50), rng.uniform(1, 50), 5) for name in components}
    works = (
        lambda: allocate(Plant(parse_model(text)), candidates, budget=2000, target=0.6, weight_limit=1800),
        lambda: Plant(parse_model(text)).evaluate(),
    )
    return [median_seconds(work, 5) for work in works]


if __name__ == "__main__" and sys.argv[1:]:
    print(json.dumps({"states": _states, "allocation": _allocation}[sys.argv[1]](np.random.default_rng(1))))
