"""States, how long each lasts, and which follows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from reliability_engine._arrays import Floats

MAX_STATES = 2000


@dataclass(frozen=True)
class State:
    """One with nothing `next` is never left, and its `mean_hours` is infinite."""

    name: str
    capacity: float | None
    """Per cent of full power, where 0 is down. `None` in a model that gives no capacities."""
    mean_hours: float
    next: Mapping[str, float]
    """The chance of each following state."""
    counts: Mapping[str, int] = field(default_factory=dict)
    """The changes that were seen, where the chances are estimates."""

    @classmethod
    def from_rates(cls, name: str, capacity: float | None, rates: Mapping[str, float]) -> "State":
        total = math.fsum(rates.values())
        chances = {other: rate / total for other, rate in rates.items() if rate}
        return cls(name, capacity, 1 / total if total else math.inf, chances)

    @classmethod
    def from_counts(cls, name: str, capacity: float | None, mean_hours: float, counts: Mapping[str, int]) -> "State":
        seen = {other: count for other, count in counts.items() if count}
        return cls(name, capacity, mean_hours, cls.from_rates(name, capacity, seen).next, seen)


@dataclass(frozen=True)
class StateModel:
    """Make one with `read_states`, `parse_states`, `repair_group` or `estimate_states`."""

    name: str
    states: tuple[State, ...]
    initial: str
    markov: bool = False
    """Whether it was given by rates. Only then are the stays known to be exponential."""
    source: str | None = None
    warning: str | None = None
    """What a reader must know of how it was made."""

    @property
    def start(self) -> int:
        return [state.name for state in self.states].index(self.initial)

    def chances(self) -> Floats:
        """Of the following state, shaped (from, to)."""
        places = {state.name: at for at, state in enumerate(self.states)}
        matrix = np.zeros((len(places), len(places)))
        for row, state in zip(matrix, self.states, strict=True):
            row[[places[name] for name in state.next]] = list(state.next.values())
        return matrix

    def stays(self) -> Floats:
        return np.array([state.mean_hours for state in self.states])

    def capacities(self) -> Floats:
        """NaN where they are not given."""
        return np.array([state.capacity for state in self.states], dtype=np.float64)
