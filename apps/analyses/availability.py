"""Availability and down time, by type, system, ship or month."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from apps.analyses.spans import Spans
from apps.indices.answers import type_names
from apps.indices.counting import tally_types
from apps.indices.history import (
    GRACE_DAYS,
    MAINTENANCE_KINDS,
    NEVER,
    ServiceHistory,
    finished_repairs,
    group_means,
    stated_outages,
)
from apps.indices.selection import Flags, Selection
from apps.presentation.numbers import counted, listed
from reliability_engine._arrays import Floats
from reliability_engine.life import Estimate, achieved_availability, operational_availability

GROUPINGS = ("type", "system", "ship", "month")


@dataclass(frozen=True)
class Availability:
    """The availabilities are of the mean unit in a group, and the hours are sums over its units.

    The four kinds of down time add up to `down_hours`.
    """

    key: str
    name: str
    units: int
    failures: int
    unit_hours: float
    calendar_hours: float
    inherent: float | None
    achieved: float | None
    operational: Estimate
    down_hours: float
    repair_hours: float
    waiting_hours: float
    planned_hours: float
    undivided_hours: float


class DownTime:
    """A missing time is the mean of its type's known ones. A type with none is left out of what needs them."""

    def __init__(
        self, history: ServiceHistory, selection: Selection, type_code: str | None, now: datetime.datetime
    ) -> None:
        self._history, self._selection = history, selection
        units, self._types = history.units, history.units["type"]
        mttr = np.array([np.nan if tally.mttr is None else tally.mttr for tally in tally_types(history, selection)])
        # Earlier outages may reach into the dates asked about, and a lesser failure may cost time too.
        any_time = replace(selection, first_day=None, last_day=None, significant_only=False)
        failures = history.failures.compress(any_time.failures(history, type_code))
        unit, hour = failures["unit"], 24 * now.toordinal() + now.hour

        self._lapsed = units["logs_end"] + GRACE_DAYS < now.toordinal()
        current = ~self._lapsed | np.isin(np.arange(len(units)), unit[failures["still_down"]])
        first, after = np.clip(
            [np.maximum(units["first_day"], units["logs_begin"]), units["day_removed"]], *selection.days
        )
        self._start = 24.0 * first
        self._end = np.maximum(
            np.minimum(24.0 * after, np.maximum(24.0 * units["logs_end"], hour * current)), self._start
        )
        logged = units["logs_begin"] < NEVER
        self._chosen = selection.units(history, type_code) & logged & (self._end > self._start)
        # Later than this, only the down time of a unit with an open outage is known.
        self._followed_until = np.clip(np.where(self._lapsed, 24.0 * units["logs_end"], hour), self._start, self._end)
        totals = selection.totals(history)
        self._has_totals = bool(
            ((history.types == type_code)[totals["type"]] if type_code else totals["unit_hours"]).any()
        )
        self._unlogged = int((selection.units(history, type_code) & ~logged).sum())

        begins = failures["down_from"]
        stated = np.where(failures["still_down"], np.nan, stated_outages(failures))
        usual = group_means(self._types[unit], np.where(failures["significant"], stated, np.nan), len(history.types))
        lengths = np.where(np.isnan(stated), usual[self._types[unit]], stated)
        lengths = np.where(failures["still_down"], np.maximum(hour - begins, 0), lengths)
        within = (
            self._chosen[unit] & (begins < self._end[unit]) & (begins + np.nan_to_num(lengths) >= self._start[unit])
        )
        self._open = int((within & failures["still_down"]).sum())
        self._estimated = int((within & np.isnan(stated) & ~failures["still_down"] & ~np.isnan(lengths)).sum())
        self._no_outages = np.isin(self._types, self._types[unit[within & np.isnan(lengths)]])

        # The repair is the last part of an outage, and the rest is waiting.
        ends, repairs = begins + np.nan_to_num(lengths), failures["repair_hours"]
        repairs = np.where(np.isnan(repairs), np.nan_to_num(lengths) - failures["waiting_hours"], repairs)
        repairs = np.where(np.isnan(repairs), np.where(failures["still_down"], 0, mttr[self._types[unit]]), repairs)
        divided = ~np.isnan(repairs)
        self._repair = self._spans(unit, np.clip(ends - np.nan_to_num(repairs), begins, ends), ends).once()
        self._divided = self._spans(unit[divided], begins[divided], ends[divided]).once()
        self._outages = self._spans(unit, begins, ends).once()
        self._planned = self._planned_spans()
        self._down = (self._outages + self._planned).once()
        followed = self._followed_until[self._down.unit]
        late = self._down.end > followed
        self._unfollowed = Spans(
            self._down.unit[late], np.maximum(self._down.start, followed)[late], self._down.end[late]
        )

        counted_ones = history.failures.compress(selection.failures(history, type_code) & history.failures["counts"])
        self._failed = Spans(counted_ones["unit"].copy(), 24.0 * counted_ones["day"], 24.0 * counted_ones["day"] + 1)
        finished = finished_repairs(counted_ones)
        self._active = np.where(np.isnan(finished), mttr[self._types[self._failed.unit]], finished)
        self._no_repairs = np.isin(self._types, self._types[self._failed.unit[np.isnan(self._active)]])

    def _spans(self, unit: NDArray[np.int64], start: Floats, end: Floats) -> Spans:
        return Spans(unit, *np.clip([start, end], self._start[unit], self._end[unit]))

    def _planned_spans(self) -> Spans:
        done, of_failures_only = self._history.maintenance, bool(self._selection.part or self._selection.cause)
        done = done[self._chosen[done["unit"]] & (not of_failures_only)]
        alike = self._types[done["unit"]] * len(MAINTENANCE_KINDS) + done["kind"]
        usual = group_means(alike, done["down_hours"], len(self._history.types) * len(MAINTENANCE_KINDS))[alike]
        lengths, begins = np.where(np.isnan(done["down_hours"]), usual, done["down_hours"]), 24.0 * done["day"]
        within = (begins >= self._start[done["unit"]]) & (begins < self._end[done["unit"]])
        self._untimed = int((within & np.isnan(lengths)).sum())
        self._estimated += int((within & np.isnan(done["down_hours"]) & ~np.isnan(lengths)).sum())
        return self._spans(done["unit"], begins, begins + np.nan_to_num(lengths)).once()

    def overall(self, confidence: float) -> Availability:
        return self._row("all", self._chosen, confidence)

    def by(self, grouping: str, confidence: float) -> list[Availability]:
        if grouping == "month":
            return [self._row(key, self._chosen, confidence, *days) for key, days in self._months()]
        history = self._history
        keys, numbers = (
            {"type": history.types, "system": history.systems, "ship": history.hulls}[grouping],
            history.units[grouping],
        )
        return [
            self._row(str(keys[at]), self._chosen & (numbers == at), confidence)
            for at in np.unique(numbers[self._chosen])
        ]

    def _months(self) -> Iterator[tuple[str, tuple[int, int]]]:
        if self._chosen.any():
            first, last = (
                int(self._start[self._chosen].min() // 24),
                int((self._followed_until[self._chosen].max() - 1) // 24),
            )
            month = datetime.date.fromordinal(first).replace(day=1)
            while month.toordinal() <= last:
                following = (month + datetime.timedelta(days=31)).replace(day=1)
                yield f"{month:%Y-%m}", (month.toordinal(), following.toordinal())
                month = following

    @cached_property
    def _alike(self) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
        """Each distinct clock, first day and day of removal, and which of them each unit has."""
        units = self._history.units
        own = np.array([units["clock"], *np.clip([units["first_day"], units["day_removed"]], *self._selection.days)])
        order = np.lexsort(own)
        new = np.diff(own[:, order], prepend=-1).any(axis=0)
        return own[:, order[new]], (np.cumsum(new) - 1)[np.argsort(order)]

    def _hours(self, first_day: int, day_after: int) -> Floats:
        """Each unit's exposure."""
        alike, which = self._alike
        first, last = self._history.clocks.reading(alike[0], np.clip(alike[1:], first_day, day_after))
        return (last - first)[which]

    @cached_property
    def _all_hours(self) -> Floats:
        return self._hours(0, NEVER)

    def _row(
        self, key: str, units: Flags, confidence: float, first_day: int = 0, day_after: int = NEVER
    ) -> Availability:
        start, end = 24.0 * first_day, 24.0 * day_after
        known, timed = units & ~self._no_outages, units & ~self._no_repairs
        calendar = np.clip(self._followed_until, start, end) - np.clip(self._start, start, end)
        late = self._unfollowed.places(units, start, end)
        np.add.at(calendar, self._unfollowed.unit[late], self._unfollowed.hours(units, start, end))
        outages = self._outages.hours(known, start, end)
        repair, divided, down = (
            float(it.hours(known, start, end).sum()) for it in (self._repair, self._divided, self._down)
        )
        undivided, planned = max(float(outages.sum()) - divided, 0), max(down - float(outages.sum()), 0)

        hours = (self._all_hours if day_after == NEVER else self._hours(first_day, day_after))[units]
        failed = self._failed.places(units, start, end)
        running, active = (
            float(hours[timed[units]].sum()),
            float(self._active[failed[timed[self._failed.unit[failed]]]].sum()),
        )
        return Availability(
            *(
                key,
                key,
                int((calendar[units] > 0).sum()),
                len(failed),
                float(hours.sum()),
                float(calendar[known].sum()),
            ),
            inherent=achieved_availability(running, active, 0),
            achieved=achieved_availability(running, active, float(self._planned.hours(timed, start, end).sum())),
            operational=operational_availability(float(calendar[known].sum()), planned, outages, confidence),
            down_hours=_rounded(down),
            repair_hours=_rounded(repair),
            waiting_hours=_rounded(max(divided - repair, 0)),
            planned_hours=_rounded(planned),
            undivided_hours=_rounded(undivided),
        )

    def notes(self) -> Iterator[str]:
        for lacking, what, left in (
            (self._no_outages, "down time", "operational availability and down time"),
            (self._no_repairs, "repair time", "inherent and achieved availability"),
        ):
            if codes := self._history.types[np.unique(self._types[lacking & self._chosen])].tolist():
                names = listed(type_names(codes))
                yield f"No failure of {names} has a {what}, so that equipment is left out of {left}."
        if self._open:
            yield f"Counted up to now: {counted(self._open, 'outage')} still open."
        if (self._end > self._followed_until)[self._chosen & self._lapsed].any():
            yield (
                "A unit is still down in a ship whose logs stop long before now. Of its time since, only that spent "
                "down counts. Close its report, or log the hours since."
            )
        if self._has_totals:
            yield "Totals are left out here. The table of rates has the inherent availability with them."
        if self._estimated:
            yield f"With no down time given, and taken at the mean of their like: {counted(self._estimated, 'record')}."
        if self._untimed:
            yield (
                "With no down time known, so these figures may be too high: "
                f"{counted(self._untimed, 'maintenance record')}."
            )
        if self._unlogged:
            yield f"With no hours logged, and left out: {counted(self._unlogged, 'unit')}."
        if self._selection.part or self._selection.cause:
            yield "Only the chosen failures count here, and no planned maintenance."


def _rounded(hours: float) -> float:
    """Spans count their hours from the year 1, so the length of one is true only to a few billionths of an hour."""
    return round(hours, 6)
