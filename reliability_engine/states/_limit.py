"""A state model in the long run, and its mean time to the first down state."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability_engine._arrays import Flags, Floats
from reliability_engine._estimates import finite, tail_of
from reliability_engine.states._chains import closed_sets, passage, reached_from, visit_shares
from reliability_engine.states._model import StateModel
from reliability_engine.systems._budget import check_time

_DRAWS, _DRAWS_IF_LARGE, _LARGE = 2000, 400, 15
_MOST_STATES_DRAWN = 60
_FEW_CHANGES = 5


@dataclass(frozen=True)
class StateFigures:
    """`probability` is the long-run share of time, and `frequency` the entries an hour. `seen` counts stays ended."""

    name: str
    capacity: float | None
    probability: float
    mean_hours: float | None
    frequency: float
    seen: int | None


@dataclass(frozen=True)
class StateResult:
    """`mttf` runs from the initial state to the first down one. There are limits only where the model has counts."""

    states: tuple[StateFigures, ...]
    availability: float | None
    unavailability: float | None
    expected_capacity: float | None
    failure_frequency: float | None
    mttf: float | None
    availability_low: float | None
    availability_high: float | None
    mttf_low: float | None
    mttf_high: float | None
    notes: tuple[str, ...]


class _Shape:
    """Which states lead where, whatever the chances are."""

    def __init__(self, chances: Floats, start: int, down: Flags) -> None:
        self.start, self.down, self.reached = start, down, reached_from(chances, start)
        self.closed = closed_sets(chances, self.reached)
        self.passing = self.reached.copy()
        self.passing[np.concatenate(self.closed)] = False
        until_down = chances * ~down[:, None]
        before = reached_from(until_down, start)
        self.before_down = before & ~down
        self.surely_fails = all(down[states].all() for states in closed_sets(until_down, before))

    def probabilities(self, chances: Floats, stays: Floats) -> Floats:
        """πᵢmᵢ ÷ Σπⱼmⱼ within each closed set, times the chance of ending in that set."""
        ending = passage(chances, self.start, self.passing, self.closed)[1] if len(self.closed) > 1 else np.ones(1)
        found = np.zeros(len(stays))
        for states, chance in zip(self.closed, ending / ending.sum(), strict=True):
            time = visit_shares(chances[np.ix_(states, states)]) * stays[states] if len(states) > 1 else np.ones(1)
            found[states] = chance * time / time.sum()
        return found

    def mttf(self, chances: Floats, stays: Floats) -> float:
        if self.down[self.start] or not self.surely_fails:
            return 0.0 if self.down[self.start] else math.inf
        visits, [failures] = passage(chances, self.start, self.before_down, [np.flatnonzero(self.down)])
        return float(visits @ stays[self.before_down]) / float(failures) if failures > 1e-280 else math.inf


def evaluate_states(model: StateModel, confidence: float = 0.9) -> StateResult:
    """The figures depend on the stays' means alone, whatever their distributions."""
    chances, stays, capacities = model.chances(), model.stays(), model.capacities()
    shape, rated = _Shape(chances, model.start, capacities == 0), not np.isnan(capacities).any()
    shares = shape.probabilities(chances, stays)
    entries, up = shares / stays, ~shape.down
    best = np.array([min(shares[up].sum(), 1), shape.mttf(chances, stays)])
    low, high = _limits(model, shape, best, confidence)
    failing = entries[up] @ chances[np.ix_(up, shape.down)].sum(axis=1)
    figures = (best[0], shares[shape.down].sum(), shares @ capacities, failing, best[1])
    states = tuple(
        StateFigures(it.name, it.capacity, share, finite(it.mean_hours), entry, sum(it.counts.values()) or None)
        for it, share, entry in zip(model.states, shares.tolist(), entries.tolist(), strict=True)
    )
    known: list[Any] = [finite(float(it)) if rated else None for it in (*figures, low[0], high[0], low[1], high[1])]
    known.append(tuple(_notes(model, shape, rated=rated)))
    return StateResult(states, *known)


def _limits(model: StateModel, shape: _Shape, best: Floats, confidence: float) -> tuple[Floats, Floats]:
    """By seeded draws of each change's rate from gamma(count, hours), as if the stays were exponential."""
    tail, chances, stays = tail_of(confidence), model.chances(), model.stays()
    seen = np.array([sum(state.counts.values()) for state in model.states])
    if not seen.any() or len(seen) > _MOST_STATES_DRAWN or not (shape.down & shape.reached).any():
        return np.full(2, math.nan), np.full(2, math.nan)
    rng, drawn, counted = np.random.default_rng(0), [], seen > 0
    counts, hours = chances[counted] * seen[counted, None], stays[counted] * seen[counted]
    for _ in range(_DRAWS_IF_LARGE if len(seen) > _LARGE else _DRAWS):
        check_time()
        weights = rng.gamma(counts)
        chances[counted], stays[counted] = weights / weights.sum(axis=1, keepdims=True), hours / weights.sum(axis=1)
        drawn.append([shape.probabilities(chances, stays)[~shape.down].sum(), shape.mttf(chances, stays)])
    low, high = np.quantile(drawn, [tail, 1 - tail], axis=0, method="nearest")
    return np.minimum(low, best), np.maximum(high, best)


def _notes(model: StateModel, shape: _Shape, *, rated: bool) -> Iterator[str]:
    def named(which: Any) -> str:
        names = np.array([state.name for state in model.states])[which].tolist()
        return ", ".join(f"'{name}'" for name in names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)

    if model.warning:
        yield model.warning
    if not shape.reached.all():
        yield f"Unreachable from '{model.initial}', and so of probability 0: {named(~shape.reached)}."
    for states in shape.closed[:8] if shape.passing.any() else ():
        yield f"A trap, never left once entered: {named(states)}. In the long run all time is spent in traps."
    if not rated:
        yield "No state has a capacity, so there is no availability. Give each one, with 0 for a state that is down."
    elif not (shape.down & shape.reached).any():
        yield "No state that is reached is down, with a capacity of 0, so this model cannot show a total loss."
    if few := [at for at, state in enumerate(model.states) if 0 < sum(state.counts.values()) < _FEW_CHANGES]:
        yield f"Left fewer than {_FEW_CHANGES} times, so their figures are rough: {named(few)}."
    if any(state.counts for state in model.states):
        yield "A change that was never seen is taken never to happen."
