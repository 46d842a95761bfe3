"""A machine's availability with minor and major overhauls (Bazovsky 1963, equations 61 to 72)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from reliability_engine.life import Exponential, Life
from reliability_engine.planning._checks import require_amounts, require_positive
from reliability_engine.planning._renewal import Renewals

RENEWALS = ("minor", "major", "never")


@dataclass(frozen=True)
class WearingPart:
    life: Life
    down_hours: float
    """Of the machine, for each failure."""
    renewed: str = "major"
    """At each `minor` overhaul, and so at a major one too; only at a `major` one; or `never` but when it fails."""


@dataclass(frozen=True)
class OverhaulPlan:
    """`interval` is the operating hours from one overhaul of either kind to the next, or null for no overhauls.

    `mean_up_hours` and `mean_down_hours` are over stops of every kind.
    """

    interval: float | None
    availability: float
    failure_rate: float
    down_per_hour: float
    mean_up_hours: float | None
    mean_down_hours: float | None


class _Machine:
    def __init__(self, parts: Sequence[WearingPart], minor: float, major: float, every: int, longest: float) -> None:
        require_amounts(minor_down_hours=minor, major_down_hours=major)
        require_positive(major_every=every)
        for part in parts:
            require_amounts(down_hours=part.down_hours)
            if part.renewed not in RENEWALS:
                raise ValueError(f"a part is renewed at {', '.join(RENEWALS)}, not {part.renewed!r}")
        self._down, self._planned = np.array([part.down_hours for part in parts]), (major + (every - 1) * minor) / every
        self._unplanned = np.array([1 / float(part.life.remaining_life()) for part in parts])
        self._wearing = {
            at: (Renewals(part.life, cycle * longest), cycle)
            for at, part in enumerate(parts)
            if longest and part.renewed != "never" and not isinstance(part.life, Exponential)
            for cycle in [every if part.renewed == "major" else 1]
        }

    def plan(self, interval: float | None) -> OverhaulPlan:
        rates, overhauls = self._unplanned.copy(), 1 / interval if interval else 0.0
        for at, (renewals, cycle) in self._wearing.items() if interval else ():
            rates[at] = renewals(cycle / overhauls) * overhauls / cycle
        down, stops = float(rates @ self._down) + self._planned * overhauls, float(rates.sum()) + overhauls
        means = (1 / stops, down / stops) if stops else (None, None)
        return OverhaulPlan(interval, 1 / (1 + down), float(rates.sum()), down, *means)


def plan_overhauls(
    parts: Sequence[WearingPart],
    intervals: Sequence[float | None],
    minor_down_hours: float,
    major_down_hours: float,
    major_every: int = 1,
) -> tuple[OverhaulPlan, ...]:
    """For each interval. Every `major_every`-th overhaul is major, and a part that fails is replaced by a new one."""
    for interval in intervals:
        require_positive(interval=interval)
    machine = _Machine(parts, minor_down_hours, major_down_hours, major_every, max(filter(None, intervals), default=0))
    return tuple(map(machine.plan, intervals))


def best_overhauls(
    parts: Sequence[WearingPart], minor_down_hours: float, major_down_hours: float, major_every: int = 1
) -> OverhaulPlan:
    """That with the greatest availability, which may be to have no overhauls."""
    wearing = [part for part in parts if part.renewed != "never" and not isinstance(part.life, Exponential)]
    lives = [float(part.life.remaining_life()) for part in wearing]
    machine = _Machine(parts, minor_down_hours, major_down_hours, major_every, 2 * max(lives, default=0))
    none = machine.plan(None)
    if not lives:
        return none
    intervals = np.geomspace(min(lives) / major_every / 1000, 2 * max(lives), 200).tolist()
    at = int(np.argmin([machine.plan(interval).down_per_hour for interval in intervals]))
    bounds = intervals[max(at - 1, 0)], intervals[min(at + 1, len(intervals) - 1)]
    best = machine.plan(float(minimize_scalar(lambda it: machine.plan(it).down_per_hour, bounds=bounds).x))
    return best if best.down_per_hour < none.down_per_hour * (1 - 1e-3) else none
