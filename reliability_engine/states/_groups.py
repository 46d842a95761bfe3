"""A group of like units with a limited number of repair crews (Frankel 1963)."""

import math

from reliability_engine.states._model import MAX_STATES, State, StateModel


def repair_group(
    units: int, needed: int, rate: float, mttr: float, crews: int = 1, *, standby: bool = False, name: str = ""
) -> StateModel:
    """It is up while `needed` of the units work. Working units go on failing while it is down.

    With `standby` only those that are needed run, and the rest do not fail while they wait.
    """
    if not (1 <= needed <= units < MAX_STATES and crews >= 1):
        raise ValueError(f"a group needs from 1 to all of fewer than {MAX_STATES} units, and at least one crew")
    if not (0 <= rate < math.inf and 0 < mttr < math.inf):
        raise ValueError("the rate must be 0 or more, and the mttr above 0")
    states = []
    for failed in range(units + 1):
        running = min(units - failed, needed) if standby else units - failed
        rates = {f"{failed + 1}-failed": running * rate, f"{failed - 1}-failed": min(failed, crews) / mttr}
        states.append(State.from_rates(f"{failed}-failed", 100.0 * (units - failed >= needed), rates))
    usual = f"{needed} of {units}{' in standby' * standby}, with {crews} repair crew{'s' * (crews > 1)}"
    return StateModel(name or usual, tuple(states), states[0].name, markov=True)
