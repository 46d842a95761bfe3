"""From figures to decisions: when to replace, what to carry, where to add a unit, and what a design will cost.

>>> spares_for(demand=2 * 3000 * 31 / 215_308, target=0.95)
3
"""

from reliability_engine.planning._criticality import Mode, RankedMode, rank_modes
from reliability_engine.planning._overhauls import OverhaulPlan, WearingPart, best_overhauls, plan_overhauls
from reliability_engine.planning._prediction import (
    Environment,
    GenericPart,
    OwnersCost,
    Prediction,
    move_rate,
    owners_cost,
    predict_rate,
)
from reliability_engine.planning._redundancy import Allocation, Candidate, Design, allocate
from reliability_engine.planning._replacement import (
    CostPoint,
    Policy,
    Renewal,
    Replacement,
    plan_renewal,
    plan_replacement,
)
from reliability_engine.planning._spares import Stock, chance_of_enough, cheapest_stock, spares_for

__all__ = [
    "Allocation",
    "Candidate",
    "CostPoint",
    "Design",
    "Environment",
    "GenericPart",
    "Mode",
    "OverhaulPlan",
    "OwnersCost",
    "Policy",
    "Prediction",
    "RankedMode",
    "Renewal",
    "Replacement",
    "Stock",
    "WearingPart",
    "allocate",
    "best_overhauls",
    "chance_of_enough",
    "cheapest_stock",
    "move_rate",
    "owners_cost",
    "plan_overhauls",
    "plan_renewal",
    "plan_replacement",
    "predict_rate",
    "rank_modes",
    "spares_for",
]
