"""A censored Weibull fit with limits, beside other libraries'. Each runs in a process of its own, imports apart."""

import json
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks.measurement import PEERS_PYTHON, Measurement, median_seconds, run_measured

Fit = Callable[[Any, Any], float]
"""From times and flags to the shape, with the limits of both parameters worked out."""


def fleetrel() -> Fit:
    from reliability_engine.life import LifeSample, fit_life

    def fit(hours: Any, failed: Any) -> float:
        found = fit_life(LifeSample.of(hours, failed))
        found.parameter("scale")
        return found.parameter("shape").value or 0

    return fit


def surpyval() -> Fit:
    from surpyval import Weibull

    def fit(hours: Any, failed: Any) -> float:
        found = Weibull.fit(x=hours, c=(~failed).astype(int))
        for name in ("alpha", "beta"):
            found.param_cb(name, alpha_ci=0.1)
        return float(found.beta)

    return fit


def lifelines() -> Fit:
    from lifelines import WeibullFitter

    return lambda hours, failed: float(
        WeibullFitter(alpha=0.1).fit(hours, failed, timeline=[100]).summary["coef"]["rho_"]
    )


def reliability() -> Fit:
    from reliability.Fitters import Fit_Weibull_2P

    quiet = {"show_probability_plot": False, "print_results": False, "CI": 0.9}
    return lambda hours, failed: float(Fit_Weibull_2P(hours[failed], hours[~failed], **quiet).beta)


FITTERS = {fitter.__name__: fitter for fitter in (fleetrel, surpyval, lifelines, reliability)}


def measure() -> Iterator[Measurement]:
    for rows in (1000, 1_000_000):
        runs = {}
        for name in FITTERS:
            output, _, memory = run_measured(
                [sys.executable if name == "fleetrel" else PEERS_PYTHON, "-m", __name__, name, rows]
            )
            runs[name] = json.loads(output.splitlines()[-1]) | {"memory": memory}
        ours = runs.pop("fleetrel")
        name = min(runs, key=lambda name: runs[name]["ms"])
        assert abs(ours["shape"] / runs[name]["shape"] - 1) < 1e-3, (ours, runs)
        peer = f"{name}, the fastest of {', '.join(runs)}"
        yield Measurement(
            f"A censored Weibull fit with limits, {rows:,} rows",
            "ms",
            ours["ms"],
            runs[name]["ms"] / 10,
            peer,
            runs[name]["ms"],
        )
    yield Measurement("Its peak resident memory", "MB", ours["memory"], 500, name, runs[name]["memory"])


def _run(name: str, rows: int) -> None:
    rng, fit = np.random.default_rng(1), FITTERS[name]()
    lives, stops = 100 * rng.weibull(1.7, rows), rng.uniform(0, 200, rows)
    hours, failed, shapes = np.minimum(lives, stops), lives < stops, []
    fit(hours[:500], failed[:500])
    taken = median_seconds(lambda: shapes.append(fit(hours, failed)), 21 if rows < 10**5 else 1)
    print(json.dumps({"ms": 1000 * taken, "shape": shapes[0]}))


if __name__ == "__main__":
    _run(sys.argv[1], int(sys.argv[2]))
