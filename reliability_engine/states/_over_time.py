"""A Markov model's probabilities as time passes."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from reliability_engine._arrays import Floats
from reliability_engine._estimates import finite
from reliability_engine.states._model import StateModel
from reliability_engine.systems._budget import check_time


@dataclass(frozen=True)
class Moment:
    """`reliability` is the chance of no down state so far. `probabilities` are in the order of the states."""

    hours: float
    availability: float | None
    reliability: float | None
    expected_capacity: float | None
    probabilities: tuple[float, ...]


def states_over_time(model: StateModel, hours: float, steps: int = 100) -> tuple[Moment, ...]:
    """From the initial state, at even steps from 0 to `hours`."""
    if not model.markov:
        raise ValueError("probabilities over time need a model of rates: mean stays alone do not settle them")
    if not (0 < hours < math.inf and steps >= 1):
        raise ValueError("hours must be a finite number above 0, and steps at least 1")
    rates, capacities = model.chances() / model.stays()[:, None], model.capacities()
    up = np.where(np.isnan(capacities), math.nan, capacities > 0)
    free, stopped = (_walk(own, model.start, hours / steps, steps) for own in (rates, rates * (up != 0)[:, None]))
    return tuple(
        Moment(
            hours * step / steps,
            finite(min(float(now @ up), 1)),
            finite(min(float(unfailed @ up), 1)),
            finite(float(now @ capacities)),
            tuple(now.tolist()),
        )
        for step, (now, unfailed) in enumerate(zip(free, stopped, strict=True))
    )


def _walk(rates: Floats, start: int, hours: float, steps: int) -> list[Floats]:
    generator = (rates - np.diag(rates.sum(axis=1))) * hours
    squarings = math.ceil(math.log2(max(np.abs(generator).max(), 1)))
    step = np.maximum(expm(generator / 2**squarings), 0)
    for _ in range(squarings):
        check_time()
        step = step @ step
        step /= step.sum(axis=1, keepdims=True)  # or each squaring would double the error of a row's sum
    rows = [np.eye(1, len(rates), start)[0]]
    for _ in range(steps):
        rows.append(rows[-1] @ step)
    return rows
