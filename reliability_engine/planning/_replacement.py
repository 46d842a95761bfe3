"""When to replace a unit before it fails (Bazovsky 1963; Barlow and Hunter 1960)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from reliability_engine._arrays import Floats
from reliability_engine._estimates import finite
from reliability_engine.life import Life
from reliability_engine.planning._checks import require_positive
from reliability_engine.planning._renewal import Renewals, failed_by, hours_worked

_LEAST_SAVING = 1e-4
_CURVE_POINTS = 120


@dataclass(frozen=True)
class Policy:
    """`saving` is the share of the cost of running to failure that it saves."""

    interval: float
    cost_per_hour: float
    saving: float
    mtbf: float | None


@dataclass(frozen=True)
class CostPoint:
    """The cost an hour of each policy with this interval, and the mean time between failures by age."""

    interval: float
    by_age: float
    at_fixed_intervals: float
    mtbf: float | None


@dataclass(frozen=True)
class Replacement:
    """A policy is null where it does not pay.

    `by_age` counts from each new unit, and `at_fixed_intervals` takes no notice of failures in between. `for_mtbf` has
    the greatest age that gives the MTBF asked for; it is null where none can, or where running to failure does.
    """

    mean_life: float
    cost_to_failure: float
    by_age: Policy | None
    at_fixed_intervals: Policy | None
    for_mtbf: Policy | None
    curve: tuple[CostPoint, ...]


def plan_replacement(
    life: Life, planned_cost: float, failure_cost: float, required_mtbf: float | None = None
) -> Replacement:
    """Either kind of replacement leaves a new unit, and takes no time.

    By age T an hour costs [Cp·R(T) + Cf·(1 − R(T))] ÷ ∫R, and at fixed intervals [Cp + Cf·M(T)] ÷ T.
    """
    mean = float(life.remaining_life())
    require_positive(planned_cost=planned_cost, failure_cost=failure_cost, required_mtbf=required_mtbf, mean_life=mean)
    usual, renewals = failure_cost / mean, Renewals(life, 3 * mean)
    quantiles = life.life(np.exp(-np.geomspace(1e-12, 25, 500)))
    ages = np.union1d(quantiles[quantiles > 1e-9 * mean], mean * np.geomspace(1e-9, 3, 300))
    worked_by = np.append(0, hours_worked(life, ages))

    def worked(age: Floats) -> Floats:
        before = np.searchsorted(ages, age)
        start, (nodes, weights) = np.append(0, ages)[before], np.polynomial.legendre.leggauss(12)
        inside = life.reliability(np.multiply.outer(age - start, (nodes + 1) / 2) + np.expand_dims(start, -1))
        return worked_by[before] + inside @ weights * (age - start) / 2

    def age_cost(age: Floats) -> Floats:
        return (planned_cost + (failure_cost - planned_cost) * failed_by(life, age)) / worked(age)

    def fixed_cost(interval: Floats) -> Floats:
        return (planned_cost + failure_cost * renewals(interval)) / interval

    def age_mtbf(age: Floats) -> Floats:
        return worked(age) / np.maximum(failed_by(life, age), 1e-200)

    def policy(at: float | None, cost: Callable[..., Floats], mtbf: Callable[..., Floats]) -> Policy | None:
        return None if at is None else Policy(at, float(cost(at)), 1 - float(cost(at)) / usual, _bounded(mtbf(at)))

    by_age = policy(_cheapest(age_cost, ages, usual), age_cost, age_mtbf)
    # Replacing by age is never the dearer, so where that does not pay, no fixed interval does.
    fixed = by_age and policy(
        _cheapest(fixed_cost, ages[ages <= 3 * mean], usual), fixed_cost, lambda at: at / max(renewals(at), 1e-200)
    )
    longest = None
    if required_mtbf and required_mtbf > mean and len(able := np.flatnonzero(age_mtbf(ages)[:-1] >= required_mtbf)):
        around = ages[able[-1] : able[-1] + 2]
        if age_mtbf(around[1]) < required_mtbf:
            longest = brentq(lambda age: np.log(age_mtbf(age) / required_mtbf), *around)
    end = min(3 * mean, 3 * by_age.interval if by_age else 2 * mean)
    shown = np.linspace(0, max(end, 1.1 * by_age.interval if by_age else 0), _CURVE_POINTS + 1)[1:]
    rows = zip(shown.tolist(), age_cost(shown).tolist(), fixed_cost(shown).tolist(), age_mtbf(shown), strict=True)
    curve = tuple(CostPoint(at, first, second, _bounded(mtbf)) for at, first, second, mtbf in rows)
    return Replacement(mean, usual, by_age, fixed, policy(longest, age_cost, age_mtbf), curve)


@dataclass(frozen=True)
class Renewal:
    """Savings are against renewing at the longest age. `best` is null unless an earlier one is cheaper."""

    best: Policy | None
    for_mtbf: Policy | None
    curve: tuple[Policy, ...]


def plan_renewal(
    rate_at: Callable[[Floats], Floats],
    planned_cost: float,
    failure_cost: float,
    longest: float,
    required_mtbf: float | None = None,
) -> Renewal:
    """For a unit whose failures are only repaired, and come at `rate_at` an age: an hour costs [Cp + Cf·∫rate] ÷ T."""
    require_positive(planned_cost=planned_cost, failure_cost=failure_cost, longest=longest, required_mtbf=required_mtbf)
    ages = np.linspace(0, longest, 20_001)[1:]
    failures = np.cumsum(rate_at(ages - ages[0] / 2)) * ages[0]
    costs, mtbfs = (planned_cost + failure_cost * failures) / ages, ages / np.maximum(failures, 1e-200)

    def policy(at: int) -> Policy:
        return Policy(float(ages[at]), float(costs[at]), float(1 - costs[at] / costs[-1]), _bounded(mtbfs[at]))

    best, able = policy(int(np.argmin(costs))), np.flatnonzero(mtbfs >= (required_mtbf or np.inf))
    return Renewal(
        best if best.saving > _LEAST_SAVING else None,
        policy(able[-1]) if len(able) else None,
        tuple(map(policy, range(199, len(ages), 200))),
    )


def saving_by_age(life: Life, age: float, planned_cost: float, failure_cost: float) -> Floats:
    """The share saved at one age, for a life whose parameters may be arrays."""
    (nodes, weights), mean = np.polynomial.legendre.leggauss(64), life.remaining_life()
    times = (age * (nodes + 1) / 2).reshape(-1, *[1] * np.ndim(mean))
    worked = np.tensordot(weights, life.reliability(times), 1) * age / 2
    return 1 - (planned_cost + (failure_cost - planned_cost) * failed_by(life, age)) / worked * mean / failure_cost


def _bounded(mtbf: Floats) -> float | None:
    return finite(float(mtbf)) if mtbf < 1e100 else None


def _cheapest(cost: Callable[..., Floats], intervals: Floats, usual: float) -> float | None:
    at = int(np.argmin(cost(intervals)))
    low, high = intervals[max(at - 1, 0)], intervals[min(at + 1, len(intervals) - 1)]
    found = minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-9 * high})
    return float(found.x) if found.fun < usual * (1 - _LEAST_SAVING) else None
