"""Failure rate by age."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from reliability_engine._arrays import Floats, Integers
from reliability_engine.life._rates import estimate_rate

MAX_INTERVALS = 1000
# Ages are sums of logged hours. Rounding them keeps 3000.0000000000005 from opening an interval of its own.
_AGE_DECIMALS = 7


@dataclass(frozen=True)
class AgeBandTotal:
    """Failures and unit-hours known only in total, for a band of ages."""

    age_from: float
    age_to: float
    failures: int
    unit_hours: float


@dataclass(frozen=True)
class AgeInterval:
    """One step of a bathtub curve. The rate is `None` where no unit spent time at these ages."""

    age_from: float
    age_to: float
    unit_hours: float
    failures: int
    rate: float | None
    rate_low: float | None
    rate_high: float | None
    units: int | None = None
    """How many were at risk at these ages. It is not known of those behind totals."""


def bathtub(
    entry_ages: ArrayLike = (),
    exit_ages: ArrayLike = (),
    failure_ages: ArrayLike = (),
    *,
    totals: Sequence[AgeBandTotal] = (),
    width: float | None = None,
    confidence: float = 0.9,
) -> tuple[AgeInterval, ...]:
    """Each age interval's failures over the hours that all units spent in it.

    Unit i was watched from `entry_ages[i]` to `exit_ages[i]`. A failure on the edge between two intervals belongs to
    the earlier one, whose hours led up to it, unless only the later one has hours. A total is never split: an edge
    that falls inside its band moves to the band's end. Without a `width`, the intervals are the totals' own bands, or
    else of a round width that suits the number of failures.
    """
    entries, exits, failed = (
        np.asarray(ages, dtype=np.float64).round(_AGE_DECIMALS) for ages in (entry_ages, exit_ages, failure_ages)
    )
    if entries.shape != exits.shape or np.any(exits < entries):
        raise ValueError("each unit needs an entry age and an exit age that is no earlier")
    if not all(np.all(np.isfinite(ages) & (ages >= 0)) for ages in (entries, exits, failed)):
        raise ValueError("ages must be finite numbers, 0 or more")
    if any(not 0 <= total.age_from < total.age_to < math.inf for total in totals):
        raise ValueError("a total's age band must start at 0 or later, and end after it starts")
    if width is not None and not 0 < width < math.inf:
        raise ValueError(f"the width must be a number of hours above 0, not {width:g}")

    watched = exits > entries
    entries, exits = entries[watched], exits[watched]
    if not len(exits) and not totals:
        return ()
    oldest = max(exits.max(initial=0), failed.max(initial=0), *(total.age_to for total in totals))
    edges = _edges(float(oldest), len(failed), totals, width)

    hours, units = _hours_and_units(edges, entries, exits)
    counts = np.zeros(len(hours), dtype=np.int64)
    earlier, later = (
        np.clip(np.searchsorted(edges, failed, side=side) - 1, 0, len(hours) - 1) for side in ("left", "right")
    )
    np.add.at(counts, np.where((hours[earlier] == 0) & (hours[later] > 0), later, earlier), 1)
    for total in totals:
        index = np.searchsorted(edges, total.age_from, side="right") - 1
        hours[index] += total.unit_hours
        counts[index] += total.failures
        units[index] = -1

    intervals = []
    columns = zip(pairwise(edges.tolist()), counts.tolist(), hours.tolist(), units.tolist(), strict=True)
    for (low, high), count, spent, at_risk in columns:
        estimate = estimate_rate(count, spent, confidence)
        rates = estimate.rate, estimate.rate_low, estimate.rate_high
        intervals.append(AgeInterval(low, high, spent, count, *rates, None if at_risk < 0 else at_risk))
    return tuple(intervals)


def _hours_and_units(edges: Floats, entries: Floats, exits: Floats) -> tuple[Floats, Integers]:
    size, widths = len(edges) - 1, np.diff(edges)
    first, last = np.searchsorted(edges, entries, side="right") - 1, np.searchsorted(edges, exits, side="left") - 1
    units = np.cumsum(np.bincount(first, minlength=size + 1) - np.bincount(last + 1, minlength=size + 1))[:size]
    crosses = last > first
    in_part = np.bincount(first, minlength=size) + np.bincount(last[crosses], minlength=size)
    hours = (units - in_part) * widths + np.bincount(first, np.minimum(exits, edges[first + 1]) - entries, size)
    return hours + np.bincount(last[crosses], (exits - edges[last])[crosses], size), units


def _edges(oldest: float, failures: int, totals: Sequence[AgeBandTotal], width: float | None) -> Floats:
    spans = _joined_bands(totals)
    step = width or _round_width(oldest, failures + sum(total.failures for total in totals))
    if oldest / step > MAX_INTERVALS:
        raise ValueError(
            f"a width of {step:g} h would cut {oldest:,.0f} h of age into more than {MAX_INTERVALS:,} intervals; "
            f"use {math.ceil(oldest / MAX_INTERVALS):,} h or more"
        )
    edges = step * np.arange(math.ceil(oldest / step) + 2, dtype=np.float64)
    for low, high in spans:
        edges[(low < edges) & (edges < high)] = high
    if width is None:
        edges = np.append(edges, spans)
    edges = np.unique(edges)
    return edges[: np.searchsorted(edges, oldest) + 1]


def _joined_bands(totals: Sequence[AgeBandTotal]) -> list[tuple[float, float]]:
    """The totals' age bands, with those that overlap joined into one."""
    spans: list[tuple[float, float]] = []
    for low, high in sorted((total.age_from, total.age_to) for total in totals):
        if spans and low < spans[-1][1]:
            spans[-1] = (spans[-1][0], max(high, spans[-1][1]))
        else:
            spans.append((low, high))
    return spans


def _round_width(oldest: float, failures: int) -> float:
    """A width of 1, 2, 2.5 or 5 times a power of ten, for about five failures an interval and at most 20 intervals."""
    least = oldest / min(max(failures // 5, 4), 20)
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade >= least)
