"""A plant's figures. What is unknown or unbounded is `None`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability_engine._arrays import Floats
from reliability_engine._estimates import finite


@dataclass(frozen=True)
class Band:
    """Powers above `above` and up to `up_to` per cent. From `availability` on, its figures are with repair."""

    above: float
    up_to: float
    reliability: float | None
    """The chance of holding `up_to` for the whole mission, with no repair."""
    unreliability: float | None
    mttf: float | None
    availability: float | None
    """The long-run share of time in which `up_to` can be delivered, with each component repaired independently."""
    unavailability: float | None
    failure_frequency: float | None
    """How often `up_to` is lost, an hour."""
    expected_failures: float | None
    """In the mission, as are `down_hours`."""
    down_hours: float | None
    mean_up_hours: float | None
    mean_down_hours: float | None
    unreliability_with_repair: float | None
    cut_set_count: int | None


@dataclass(frozen=True)
class BlockFigures:
    """A block's figures with repair, as a band's are, for delivering `demand` per cent."""

    name: str
    demand: float
    availability: float | None
    unavailability: float | None
    failure_frequency: float | None
    expected_failures: float | None
    down_hours: float | None
    mean_up_hours: float | None
    mean_down_hours: float | None
    unreliability_with_repair: float | None


@dataclass(frozen=True)
class PlantResult:
    name: str
    hours: float
    expected_capacity: float | None
    """The long-run mean of the power that can be delivered with repair, in per cent."""
    bands: tuple[Band, ...]
    """Highest first."""


def with_repair(steady: Floats, hours: float) -> list[Any]:
    """The chance of any loss in the mission is taken as 1 − exp(−ωT ÷ (1 − Q)), which holds where repairs are short."""
    up, down, frequency = steady
    with np.errstate(all="ignore"):
        figures = (
            frequency * hours,
            down * hours,
            up / frequency,
            down / frequency,
            -np.expm1(-frequency * hours / up),
        )
    return [*map(finite, (up, down, frequency, *figures))]
