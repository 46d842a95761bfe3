"""A state model from a log of what happened (Rudnicki)."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from reliability_engine.states._model import MAX_STATES, State, StateModel


class Stay(NamedTuple):
    state: str
    hours: float


def estimate_states(
    logs: Iterable[Iterable[Stay]], capacities: Mapping[str, float] | None = None, name: str = "Estimated from a log"
) -> StateModel:
    """Each log is one plant's stays, in order. Chances are nᵢⱼ ÷ Σⱼnᵢⱼ.

    A mean stay is all the hours in a state over the times that it was left, so a log's last, unfinished stay counts.
    A state that was never left is taken to end with the log, or is dropped if it has no hours. The warning says so.
    """
    hours: dict[str, float] = defaultdict(float)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for log in map(list, logs):
        for state, length in log:
            if not 0 <= length < math.inf:
                raise ValueError(f"a stay must be a finite number of hours, 0 or more, not {length}")
            hours[state] += length
        for (state, _), (following, _) in pairwise(groupby(stay[0] for stay in log)):
            counts[state][following] += 1
    if len(hours) > MAX_STATES:
        raise ValueError(f"the log has {len(hours):,} different states, and a model may have {MAX_STATES:,}")
    kept, unfinished = list(hours), []
    for state in [state for state in kept if hours[state] and not counts[state]]:
        if earlier := next((other for other in kept if counts[other][state]), None):
            counts[state][earlier] = 1
            unfinished.append(state)
    while unleft := {state for state in kept if not counts[state]}:
        kept = [state for state in kept if state not in unleft]
        for state in kept:
            counts[state] = Counter({other: n for other, n in counts[state].items() if other not in unleft})
    if not kept:
        raise ValueError("the log has no change between two states that both last, so there is nothing to estimate")
    if timeless := [state for state in kept if not hours[state]]:
        raise ValueError(f"no time is spent in the state '{timeless[0]}'")
    if capacities and (unrated := [state for state in kept if state not in capacities]):
        raise ValueError(f"the state '{unrated[0]}' has no capacity")
    states = tuple(
        State.from_counts(it, capacities[it] if capacities else None, hours[it] / counts[it].total(), counts[it])
        for it in kept
    )
    source = f"{sum(counts[it].total() for it in kept):,} changes in {sum(hours[it] for it in kept):,.0f} hours."
    warnings = [
        f"The log ends in {', '.join(unfinished[:20])}, which it has never left. That is taken to end with the "
        "log, and "
        "to lead back to the state before, so its true stay is longer."
    ] * bool(unfinished)
    if dropped := [state for state in hours if state not in kept]:
        warnings.append(
            "Left out, with the changes into them, since the log does not show how they end: "
            f"{', '.join(dropped[:20])}."
        )
    initial = max(states, key=lambda state: (state.capacity or 0, hours[state.name])).name
    return StateModel(name, states, initial, source=source, warning=" ".join(warnings) or None)
