"""Units that are repaired and run on: whether their failures come faster with age."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from reliability_engine._arrays import Flags, Floats, Integers
from reliability_engine._estimates import tail_of
from reliability_engine.life._fits import LifeFit, maximise
from reliability_engine.life._likelihood import NoMaximumError, PowerHazard
from reliability_engine.life._samples import SampleError, checked_counts, checked_flags, checked_times, refuse
from reliability_engine.life._survival import at_or_beyond, evenly

SIGNIFICANCE = 0.05
"""How often a constant rate is taken for a trend."""


@dataclass(frozen=True, eq=False)
class RepairHistories:
    """Unit i was watched from the age `entry[i]` to `end[i]`. Unit `unit[j]` failed `count[j]` times at `age[j]`."""

    entry: Floats
    end: Floats
    unit: Integers
    age: Floats
    count: Floats
    ends_at_a_failure: Flags
    """For each unit, whether a failure may be why its record stops. The trend test then ends it at its last."""

    @classmethod
    def of_windows(
        cls, entry: ArrayLike, end: ArrayLike, unit: ArrayLike, age: ArrayLike, ends_at_a_failure: ArrayLike = False
    ) -> "RepairHistories":
        entries, ages, units = (
            checked_times(entry, "entry"),
            checked_times(age, "hours"),
            np.asarray(unit, dtype=np.int64),
        )
        ends = checked_times(end, "end", len(entries))
        refuse(ends < entries, ends, "end", "is before the unit's entry.")
        refuse((ages < entries[units]) | (ages > ends[units]), ages, "hours", "is outside its unit's record.")
        return cls(
            entries,
            ends,
            units,
            ages,
            np.ones(len(ages)),
            np.broadcast_to(np.asarray(ends_at_a_failure, bool), ends.shape),
        )

    @classmethod
    def of(
        cls,
        unit: ArrayLike,
        hours: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> "RepairHistories":
        """From a table, in which a row that is not a failure ends its unit's record. Raises `SampleError`.

        A unit with no such row ends at its last failure. `count` is of failures. Its `entry` is on any of its rows.
        """
        ages = checked_times(hours, "hours")
        flags, counts = checked_flags(failed, len(ages)), checked_counts(count, len(ages))
        names, units = np.unique(np.asarray(unit), return_inverse=True)
        if units.shape != ages.shape:
            raise ValueError("unit must be a list with one value for each row")
        entries, ends, ended = np.zeros(len(names)), np.zeros(len(names)), np.zeros(len(names), dtype=bool)
        refuse(~flags & (counts > 1), counts, "count", "units cannot share one name. Give each its own row.")
        np.maximum.at(ends, units, ages)
        if entry is not None:
            given = checked_times(entry, "entry", len(ages))
            np.maximum.at(entries, units, given)
            refuse((given > 0) & (given != entries[units]), given, "entry", "differs from its unit's other rows.")
            refuse(ages < entries[units], ages, "hours", "is before its unit's entry.")
        if (early := ~flags & (ages < ends[units])).any():
            row = int(early.argmax())
            cause = (
                f"{ages[row]:g} ends the record of unit {names[units[row]]}, which has a row at {ends[units[row]]:g}."
            )
            raise SampleError(
                row, "hours", f"{cause} Give each row the unit's age, not the time since its last failure."
            )
        ended[units[~flags]] = True
        kept = flags & (counts > 0)
        return cls(entries, ends, units[kept], ages[kept], counts[kept], ~ended)

    @property
    def failures(self) -> int:
        return int(self.count.sum())

    @property
    def failed_on_installation(self) -> int:
        """Failures at an age of 0. They are in the mean cumulative function, but in no test or fit."""
        return int(self.count[self.age == 0].sum())

    @property
    def unit_hours(self) -> float:
        return float((self.end - self.entry).sum())


@dataclass(frozen=True)
class Trend:
    laplace: float | None
    """Standard normal while the rate is constant, and above 0 where it rises. `None` without a failure to test."""

    @property
    def p_value(self) -> float | None:
        """Two-sided."""
        return None if self.laplace is None else float(2 * ndtr(-abs(self.laplace)))

    @property
    def direction(self) -> str | None:
        """`rising` or `falling`, if the test shows it."""
        if self.laplace is None or (self.p_value or 0) >= SIGNIFICANCE:
            return None
        return "rising" if self.laplace > 0 else "falling"


def laplace_terms(histories: RepairHistories) -> tuple[Floats, Floats]:
    """For each row of failures, their distance from the middle of their unit's record, and the variance of that."""
    unit, age, counts = histories.unit, histories.age, histories.count * (histories.age > 0)
    last = np.zeros(len(histories.end))
    np.maximum.at(last, unit, age)
    closing = np.flatnonzero(histories.ends_at_a_failure[unit] & (age == last[unit]) & (age > 0))
    counts[closing[np.unique(unit[closing], return_index=True)[1]]] -= 1  # it is the record's end, and no sample of it
    entry, end = histories.entry[unit], np.where(histories.ends_at_a_failure, last, histories.end)[unit]
    return counts * (age - (entry + end) / 2), counts * (end - entry) ** 2 / 12


def laplace_trend(histories: RepairHistories) -> Trend:
    """Each unit is compared only with itself, so units that differ from one another make no trend."""
    distance, variance = (float(terms.sum()) for terms in laplace_terms(histories))
    return Trend(distance / math.sqrt(variance) if variance else None)


def fit_power_law(histories: RepairHistories, confidence: float = 0.9) -> LifeFit:
    """E N(t) = (t ÷ scale)^shape for one unit (Crow 1974), with no correction for bias.

    Its distribution is the Weibull of that cumulative hazard, whose `reliability` at an age is a repaired unit's.
    """
    watched = histories.end > histories.entry
    used = (histories.age > 0) & watched[histories.unit]
    ages, counts = histories.age[used], histories.count[used]
    ends, entries = histories.end[watched], histories.entry[watched & (histories.entry > 0)]
    failures, name = int(counts.sum()), "power law"
    if not failures:
        return LifeFit(name, 0, reason="No unit has failed in service, so there is nothing to fit.")
    if ages.min() >= ends.max() * (1 - 1e-12):
        return LifeFit(name, failures, reason="Every failure is at the very end of the longest record.")
    try:
        likelihood = PowerHazard((ages, counts), (ends, np.ones_like(ends)), (entries, np.ones_like(entries)))
        return LifeFit(name, failures, *maximise(likelihood, confidence))
    except NoMaximumError:
        return LifeFit(
            name, failures, reason="The rate falls faster than any power law's, over the ages that were seen."
        )


@dataclass(frozen=True)
class CumulativeStep:
    hours: float
    at_risk: int
    mean: float
    low: float
    high: float


def mean_cumulative(
    histories: RepairHistories, confidence: float = 0.9, most_steps: int | None = None
) -> tuple[CumulativeStep, ...]:
    """The mean number of failures of one unit by each age (Nelson 1995), over the ages at which any was watched.

    The variance is Lawless and Nadeau's, which allows for units that differ, but no less than Poisson's: from one unit
    or a few, theirs is far too small. The limits are symmetric in the logarithm.
    """
    z, order = -ndtri(tail_of(confidence)), np.argsort(histories.age)
    unit, age, count = histories.unit[order], histories.age[order], histories.count[order]
    entry, end = histories.entry.copy(), histories.end
    at_entry = np.unique(unit[age == entry[unit]])
    at_entry = np.union1d(at_entry, np.flatnonzero((entry == 0) & (end > 0)))
    entry[at_entry] = np.nextafter(entry[at_entry], -1)  # so that these are at risk at that very age
    ages, starts = np.unique(age, return_index=True)
    ones = np.ones(len(end))
    at_risk = at_or_beyond(end, ones, ages) - at_or_beyond(entry, ones, ages)
    failures = np.add.reduceat(count, starts) if len(ages) else ages
    mean, poisson = np.cumsum(failures / at_risk), np.cumsum(failures / at_risk**2)
    from_entry, to_end = (np.append(0, poisson)[np.searchsorted(ages, edge, side="right")] for edge in (entry, end))
    shares, stops = count / at_risk[np.searchsorted(ages, age)], np.append(starts[1:], len(age))
    own, done, steps = np.zeros(len(end)), 0, []
    for step in evenly(len(ages), most_steps).tolist():
        np.add.at(own, unit[done : stops[step]], shares[done : stops[step]])
        done = stops[step]
        excess = own - (np.clip(poisson[step], from_entry, to_end) - from_entry)
        factor = math.exp(z * math.sqrt(max(excess @ excess, poisson[step])) / mean[step])
        value = float(mean[step])
        steps.append(CumulativeStep(float(ages[step]), int(at_risk[step]), value, value / factor, value * factor))
    return tuple(steps)
