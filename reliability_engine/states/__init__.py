"""State models: where a plant that moves between states spends its time.

>>> result = evaluate_states(repair_group(units=2, needed=1, rate=0.001, mttr=10, crews=1))
>>> round(result.mttf), round(result.availability, 8)
(51500, 0.99980396)
"""

from reliability_engine.states._estimation import Stay, estimate_states
from reliability_engine.states._files import parse_states, read_states, write_states
from reliability_engine.states._groups import repair_group
from reliability_engine.states._limit import StateFigures, StateResult, evaluate_states
from reliability_engine.states._model import State, StateModel
from reliability_engine.states._over_time import Moment, states_over_time

__all__ = [
    "Moment",
    "State",
    "StateFigures",
    "StateModel",
    "StateResult",
    "Stay",
    "estimate_states",
    "evaluate_states",
    "parse_states",
    "read_states",
    "repair_group",
    "states_over_time",
    "write_states",
]
