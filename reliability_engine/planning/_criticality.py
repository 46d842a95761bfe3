"""The ways in which a type fails, ranked by what they cost (McMullen 1963)."""

from collections.abc import Sequence
from dataclasses import dataclass

from reliability_engine._estimates import Estimate
from reliability_engine.life import estimate_rate
from reliability_engine.planning._checks import require_amounts


@dataclass(frozen=True)
class Mode:
    """`down_hours` is the mean of one failure, and `stopping` the share of that time after significant ones."""

    key: str
    failures: int
    down_hours: float | None
    stopping: float = 1.0


@dataclass(frozen=True)
class RankedMode:
    """`criticality` is rate × mean down time: the share of a unit's hours that this mode costs.

    `power_hours` is the part of that which stops the unit, times the share of full power that is then lost.
    """

    key: str
    failures: int
    rate: Estimate
    share: float | None
    down_hours: float | None
    criticality: float | None
    power_hours: float | None


def rank_modes(
    modes: Sequence[Mode], unit_hours: float, power_lost: float | None = None, confidence: float = 0.9
) -> tuple[RankedMode, ...]:
    """The worst first: by power lost, then by down time, then by failures. `power_lost` is in per cent."""
    require_amounts(power_lost=power_lost)
    total, rows = sum(mode.failures for mode in modes), []
    for mode in modes:
        require_amounts(down_hours=mode.down_hours)
        found = estimate_rate(mode.failures, unit_hours, confidence)
        down = None if found.rate is None or mode.down_hours is None else found.rate * mode.down_hours
        power = None if down is None or power_lost is None else down * mode.stopping * power_lost / 100
        rate, share = Estimate(found.rate, found.rate_low, found.rate_high), mode.failures / total if total else None
        rows.append(RankedMode(mode.key, mode.failures, rate, share, mode.down_hours, down, power))
    return tuple(
        sorted(rows, key=lambda row: (-(row.power_hours or 0), -(row.criticality or 0), -row.failures, row.key))
    )
