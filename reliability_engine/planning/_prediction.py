"""A rate before there is service data, and what a design costs its owner (Kececioglu and Hughes 1963)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from reliability_engine.planning._checks import require_amounts, require_positive


@dataclass(frozen=True)
class GenericPart:
    """The least, mean and greatest failures an hour of one such part in a laboratory."""

    name: str
    quantity: float
    minimum: float
    mean: float
    maximum: float

    def __post_init__(self) -> None:
        require_amounts(quantity=self.quantity, minimum=self.minimum, mean=self.mean, maximum=self.maximum)
        if not self.minimum <= self.mean <= self.maximum:
            raise ValueError(f"the mean of '{self.name}' must lie between its minimum and its maximum")


@dataclass(frozen=True)
class Environment:
    application: float = 1.0
    """For what goes on inside it, such as the fluid pumped."""
    operating: float = 1.0
    """For where it works, such as the shock and vibration of a ship."""

    def __post_init__(self) -> None:
        require_positive(application=self.application, operating=self.operating)


@dataclass(frozen=True)
class Prediction:
    """Failures an hour. The range is that of the generic rates, and is no confidence interval."""

    minimum: float
    mean: float
    maximum: float


@dataclass(frozen=True)
class OwnersCost:
    """Each for 1,000 hours of operation."""

    purchase: float
    scheduled: float
    unscheduled: float
    down_time: float
    total: float


def predict_rate(parts: Sequence[GenericPart], environment: Environment, design: float = 1.0) -> Prediction:
    """The sum of the parts' rates, times the application, operating and design factors."""
    require_positive(design=design)
    factor = environment.application * environment.operating * design
    return Prediction(
        *(
            factor * math.fsum(it.quantity * getattr(it, rate) for it in parts)
            for rate in ("minimum", "mean", "maximum")
        )
    )


def move_rate(rate: float, seen_in: Environment, used_in: Environment) -> float:
    require_amounts(rate=rate)
    return rate * (used_in.application * used_in.operating) / (seen_in.application * seen_in.operating)


def owners_cost(
    rate: float,
    *,
    price: float = 0,
    life_hours: float = 1,
    scheduled: float = 0,
    failure_cost: float = 0,
    down_hours: float = 0,
    down_hour_cost: float = 0,
) -> OwnersCost:
    """`scheduled` is the cost of planned work in 1,000 hours. `failure_cost` and `down_hours` are of one failure."""
    require_amounts(rate=rate, price=price, scheduled=scheduled, failure_cost=failure_cost)
    require_amounts(down_hours=down_hours, down_hour_cost=down_hour_cost)
    require_positive(life_hours=life_hours)
    failures = 1000 * rate
    shares = (1000 * price / life_hours, scheduled, failures * failure_cost, failures * down_hours * down_hour_cost)
    return OwnersCost(*shares, math.fsum(shares))
