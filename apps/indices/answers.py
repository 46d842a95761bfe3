"""A class's indices and bathtubs, from its snapshot. Pages, routes and commands all ask here."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apps.fleet.lookup import find_type
from apps.fleet.models import EquipmentType, ShipClass
from apps.indices.ages import YEAR_HOURS, AgeCounts, count_by_age
from apps.indices.counting import Tally, set_aside_reports, tally_types
from apps.indices.history import ServiceHistory, stated_outages
from apps.indices.models import ClassSnapshot
from apps.indices.questions import DEFAULT_CONFIDENCE, DEFAULT_HOURS, BathtubQuestion, IndicesQuestion
from apps.indices.selection import Selection
from apps.presentation.numbers import counted, figure, plain
from reliability_engine.life import AgeInterval, BathtubFit, Trend, estimate_rate, inherent_availability


class WidthError(ValueError):
    """A bathtub's width that is too fine for its ages."""


_MANY_TESTS = 5


@dataclass(frozen=True)
class TypeIndices:
    type: str
    name: str
    basis: str
    failures: int
    set_aside: int
    ahead_of_logs: int
    unused_meters: int
    unit_hours: float
    units: int
    rate: float | None
    rate_low: float | None
    rate_high: float | None
    mtbf: float | None
    mtbf_low: float | None
    mtbf_high: float | None
    reliability: float | None
    reliability_low: float | None
    reliability_high: float | None
    repairs: int
    mttr: float | None
    availability: float | None
    laplace: float | None
    trend: str | None


@dataclass(frozen=True)
class Answer:
    ship_class: ShipClass
    computed_at: datetime.datetime | None
    stale: bool
    data_version: int
    selection: Selection
    confidence: float


@dataclass(frozen=True)
class ClassIndices(Answer):
    hours: float
    types: list[TypeIndices]

    @property
    def notes(self) -> list[str]:
        aside = sum(row.set_aside for row in self.types)
        notes = trend_notes(self.types) + exposure_notes(self.types) + set_aside_notes(aside)
        if self.selection.filtered and self.ship_class.totals.exists():
            notes.append("Totals belong to no ship, date, maker, part or cause, so this filter leaves them out.")
        return notes


@dataclass(frozen=True)
class Bathtub(Answer):
    equipment_type: EquipmentType
    age: str
    intervals: tuple[AgeInterval, ...]
    fit: BathtubFit
    set_aside: int
    oldest: float | None
    notes: list[str]


def type_names(codes: Sequence[str]) -> list[str]:
    names = {kind.code: str(kind) for kind in EquipmentType.objects.filter(code__in=codes)}
    return [names.get(code, code) for code in codes]


def _names(rows: Sequence[Tally | TypeIndices]) -> list[str]:
    return [row.name for row in rows if isinstance(row, TypeIndices)] or type_names([row.type for row in rows])


def set_aside_notes(failures: int) -> list[str]:
    return [f"The rates leave out {counted(failures, 'failure')}, for want of logged hours."] * bool(failures)


def exposure_notes(rows: Sequence[Tally | TypeIndices]) -> list[str]:
    metered = [row for row in rows if row.unused_meters]
    note = (
        "Meters are read, but the rate goes by other hours, which is wrong for a unit that runs more or less: {}. "
        "To count the readings, set the type to running hours, under Data › Equipment types."
    )
    return _ahead_of_logs_notes(rows) + ([note.format(", ".join(_names(metered)))] if metered else [])


def _ahead_of_logs_notes(rows: Sequence[Tally | TypeIndices]) -> list[str]:
    """Warn where failures whose hours are not logged yet are a tenth or more of those behind a rate."""
    raised = [row for row in rows if 10 * row.ahead_of_logs >= row.failures > 0 and row.unit_hours]
    listed = ", ".join(
        f"{name} ({row.ahead_of_logs} of {row.failures})" for name, row in zip(_names(raised), raised, strict=True)
    )
    note = f"Some failures came after the latest log. Until their hours are logged, these rates are too high: {listed}."
    return [note] if raised else []


def trend_notes(rows: Sequence[Tally | TypeIndices]) -> list[str]:
    """Warn where one constant rate misleads."""
    notes = []
    for direction, effect in (
        ("rising", "too low for old units and too high for new"),
        ("falling", "too high for old units and too low for new"),
    ):
        if types := _names([row for row in rows if Trend(row.laplace).direction == direction]):
            notes.append(
                f"The failure rate is {direction} with age for {', '.join(types)}, so one constant rate is "
                f"{effect} ones."
            )
    if notes and (tested := sum(row.laplace is not None for row in rows)) >= _MANY_TESTS:
        notes[-1] += f" Each test has 1 chance in 20 of a false alarm, and {plain(tested)} types were tested."
    return notes


def stored_tallies(snapshot: ClassSnapshot) -> list[Tally]:
    """The whole class's significant failures and hours."""
    return [Tally(**tally) for tally in snapshot.figures["tallies"]]


def type_indices(
    tallies: list[Tally],
    hours: float = DEFAULT_HOURS,
    confidence: float = DEFAULT_CONFIDENCE,
    types: dict[str, EquipmentType] | None = None,
) -> list[TypeIndices]:
    types = types or {kind.code: kind for kind in EquipmentType.objects.filter(code__in=[t.type for t in tallies])}
    return [
        _indices(tally, types.get(tally.type, EquipmentType(code=tally.type)), hours, confidence) for tally in tallies
    ]


def class_indices(
    snapshot: ClassSnapshot,
    selection: Selection | None = None,
    hours: float | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    type_code: str | None = None,
) -> ClassIndices:
    """Of every type, or of one."""
    selection, hours = selection or Selection(), hours or DEFAULT_HOURS
    tallies = stored_tallies(snapshot)
    if selection != Selection():
        tallies = _tallies(snapshot, selection, type_code)
    tallies = [tally for tally in tallies if type_code in (None, tally.type)]
    return ClassIndices(*about(snapshot), selection, confidence, hours, type_indices(tallies, hours, confidence))


def _tallies(snapshot: ClassSnapshot, selection: Selection, code: str | None) -> list[Tally]:
    def by_type(history: ServiceHistory) -> dict[str, Tally]:
        return {tally.type: tally for tally in tally_types(history, selection)}

    asked, hulls = ("tallies", selection), selection.hulls
    if code:
        return snapshot.remembered(asked, code, lambda: tally_types(snapshot.records_of(code, hulls), selection))
    return list(snapshot.remembered_by_type(asked, by_type, hulls).values())


def fleet_indices(snapshots: Sequence[ClassSnapshot]) -> list[ClassIndices]:
    """Each whole class's indices, with the types read once."""
    types = {kind.code: kind for kind in EquipmentType.objects.all()}
    return [
        ClassIndices(
            *about(snapshot),
            Selection(),
            DEFAULT_CONFIDENCE,
            DEFAULT_HOURS,
            type_indices(stored_tallies(snapshot), types=types),
        )
        for snapshot in snapshots
    ]


def answer_indices(snapshot: ClassSnapshot, question: IndicesQuestion) -> ClassIndices:
    return class_indices(
        snapshot, question.selection, question.cleaned_data["hours"], question.cleaned_data["confidence"]
    )


def type_in(snapshot: ClassSnapshot, name: str) -> EquipmentType:
    """Raises `NotFoundError` unless the class has that type."""
    return find_type(name, list(snapshot.figures["names"]), snapshot.ship_class)


def ages_of(
    snapshot: ClassSnapshot, code: str, selection: Selection, confidence: float, age: str, width: float | None = None
) -> AgeCounts:
    return snapshot.remembered(
        ("ages", selection, confidence, age, width),
        code,
        lambda: count_by_age(snapshot.records_of(code), code, selection, width=width, confidence=confidence, age=age),
    )


def answer_bathtub(snapshot: ClassSnapshot, equipment_type: EquipmentType, question: BathtubQuestion) -> Bathtub:
    """Raises `WidthError`."""
    asked, selection = question.cleaned_data, question.selection
    width, confidence, age = asked["width"], asked["confidence"], asked["age"] or "new"
    try:
        counts = ages_of(snapshot, equipment_type.code, selection, confidence, age, width)
    except ValueError as error:
        year = f" It is in hours here too: a year is {plain(YEAR_HOURS)}." * (age == "ship")
        raise WidthError(f"{str(error).capitalize()}.{year}") from None
    found = (counts.intervals, counts.fit, counts.set_aside, counts.oldest)
    return Bathtub(*about(snapshot), selection, confidence, equipment_type, age, *found, _bathtub_notes(counts, width))


def reports_set_aside(snapshot: ClassSnapshot, equipment_type: EquipmentType, selection: Selection) -> list[int]:
    return set_aside_reports(snapshot.records_of(equipment_type.code), equipment_type.code, selection)


def mean_down_times(snapshot: ClassSnapshot, codes: Sequence[str]) -> dict[str, float]:
    """Of each type's significant failures, where some give one."""
    means = {}
    for code in codes:
        history = snapshot.records_of(code)
        hours = stated_outages(history.failures[Selection().failures(history, code) & history.failures["counts"]])
        if np.nansum(hours):
            means[code] = float(np.nanmean(hours))
    return means


def about(snapshot: ClassSnapshot) -> tuple[ShipClass, datetime.datetime | None, bool, int]:
    return snapshot.ship_class, snapshot.computed_at, snapshot.stale, snapshot.data_version


def _indices(tally: Tally, equipment_type: EquipmentType, hours: float, confidence: float) -> TypeIndices:
    estimate = estimate_rate(tally.failures, tally.unit_hours, confidence)
    mtbf_low, mtbf_high = estimate.mtbf_limits
    reliability_low, reliability_high = estimate.reliability_limits(hours)
    return TypeIndices(
        type=tally.type,
        name=str(equipment_type),
        basis=equipment_type.basis,
        failures=tally.failures,
        set_aside=tally.set_aside,
        ahead_of_logs=tally.ahead_of_logs,
        unused_meters=tally.unused_meters,
        unit_hours=tally.unit_hours,
        units=tally.units,
        rate=estimate.rate,
        rate_low=estimate.rate_low,
        rate_high=estimate.rate_high,
        mtbf=estimate.mtbf,
        mtbf_low=mtbf_low,
        mtbf_high=mtbf_high,
        reliability=estimate.reliability(hours),
        reliability_low=reliability_low,
        reliability_high=reliability_high,
        repairs=tally.repairs,
        mttr=tally.mttr,
        availability=inherent_availability(estimate.rate, tally.mttr),
        laplace=tally.laplace,
        trend=Trend(tally.laplace).direction,
    )


def assumed_age_notes(counts: AgeCounts) -> list[str]:
    note = (
        f"{counted(counts.units_of_assumed_age, 'unit')} may have run before the logs begin, and no initial hours "
        "say how long. Age is counted from the first logged day, so it may be too low."
    )
    return [note] * bool(counts.units_of_assumed_age)


def _bathtub_notes(counts: AgeCounts, width: float | None) -> list[str]:
    notes = assumed_age_notes(counts)
    if counts.hours_without_age:
        notes.append(
            f"{figure(counts.hours_without_age)} unit-hours have no such age and are not in the curve: they are of "
            "totals, or of ships with no date of commissioning."
        )
    if width and any(abs(row.age_to - row.age_from - width) > 1e-6 * width for row in counts.intervals):
        notes.append("Some intervals differ from the width asked for, because a total's age band cannot be split.")
    return notes
