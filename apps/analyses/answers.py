"""Analyses of a class's records, or of one type's. Pages and routes both ask here."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, Generic, TypeVar

import numpy as np
from django.utils import timezone

from apps.analyses import comparisons
from apps.analyses.availability import Availability, DownTime
from apps.analyses.comparisons import Difference, Sister
from apps.analyses.lifetimes import Lifetimes, analyse_lives
from apps.analyses.pareto import Share, rank
from apps.analyses.questions import LifetimesQuestion
from apps.analyses.repairs import Repairs, analyse_repairs
from apps.fleet.models import Equipment, EquipmentType, System
from apps.indices.answers import Answer, about
from apps.indices.history import finished_repairs
from apps.indices.lives import read_lives
from apps.indices.models import ClassSnapshot
from apps.indices.questions import ClassQuestion
from apps.indices.stints import Stints
from apps.indices.wear import trend_of, unconfirmed_wear_notes, wears_only_between_failures
from apps.presentation.bodies import Internal
from apps.presentation.numbers import counted
from apps.reports.choices import Cause
from reliability_engine.life import Estimate, RepairTimes, repair_times

T = TypeVar("T")

_MOST_UNITS = 100


@dataclass(frozen=True)
class Analysis(Answer, Generic[T]):
    type: str | None
    result: T


@dataclass(frozen=True)
class UnitOutlook:
    id: int
    hull: str
    tag: str
    age: float
    mission_reliability: Estimate
    remaining_life: Estimate


@dataclass(frozen=True)
class TypeLifetimes(Lifetimes):
    """`in_service` has the 100 units least likely to finish the mission, by the leading distribution."""

    life: str
    in_service: list[UnitOutlook]
    unconfirmed: Internal[bool]


@dataclass(frozen=True)
class Availabilities:
    by: str
    overall: Availability
    rows: list[Availability]
    repair_times: RepairTimes
    notes: list[str]
    each_repair: Internal[Any]


@dataclass(frozen=True)
class Pareto:
    by: str
    measure: str
    rows: list[Share]
    notes: list[str]


@dataclass(frozen=True)
class Comparisons:
    ships: list[Sister]
    split: datetime.date | None
    before_and_after: list[Difference]
    manufacturers: list[Difference]
    notes: list[str]


def analysis_of(snapshot: ClassSnapshot, code: str | None, question: ClassQuestion, result: T) -> Analysis[T]:
    return Analysis(*about(snapshot), question.selection, question.cleaned_data["confidence"], code, result)


def left_out(
    snapshot: ClassSnapshot, code: str | None, question: ClassQuestion, of: str = "", *, counts_ahead: bool = False
) -> list[str]:
    """An analysis that `counts_ahead` takes in failures after the latest log, as the rates do."""
    history, selection = snapshot.records_of(code, question.selection.hulls), question.selection
    failures, totals = history.failures[selection.failures(history, code)], selection.totals(history)
    ahead = int((failures["counts"] & failures["ahead_of_logs"]).sum())
    waiting = int((~failures["counts"]).sum()) + ahead * (not counts_ahead)
    pooled = bool(((history.types == code)[totals["type"]] if code else totals["unit_hours"]).any())
    return [
        *[f"Left out{of} until hours are logged for their dates: {counted(waiting, 'failure')}."] * bool(waiting),
        *[f"Counted, though after the latest logged hours: {counted(ahead, 'failure')}."]
        * bool(ahead and counts_ahead),
        *[f"Totals have no single units or dates behind them, so they are left out{of}."] * pooled,
    ]


def _remembered(answer: Callable[..., Analysis[T]]) -> Callable[..., Analysis[T]]:
    """An open outage is counted in whole hours, so an answer holds for the rest of the hour."""

    @wraps(answer)
    def ask(snapshot: ClassSnapshot, code: str | None, question: ClassQuestion) -> Analysis[T]:
        asked = (answer.__name__, repr(question.cleaned_data), f"{timezone.now():%F %H}")
        result: Any = snapshot.remembered(asked, code, lambda: answer(snapshot, code, question).result)
        lists = {"rows": getattr(result, "by", ""), "before_and_after": "type", "manufacturers": "type"}
        named = {name: _named(getattr(result, name), by) for name, by in lists.items() if hasattr(result, name)}
        return analysis_of(snapshot, code, question, replace(result, **named))

    return ask


def answer_trend(snapshot: ClassSnapshot, code: str, question: ClassQuestion) -> Analysis[Repairs]:
    selection, confidence = question.selection, question.cleaned_data["confidence"]
    since_overhaul = question.cleaned_data["age"] == "overhaul"

    def analysed() -> Repairs:
        history = snapshot.records_of(code)
        stints = Stints(history, selection.units(history, code), since_overhaul=since_overhaul)
        histories = stints.repair_histories(selection, selection.failures(history, code))
        return analyse_repairs(histories, confidence, left_out(snapshot, code, question, " of the trend"))

    found = snapshot.remembered(("trend", selection, confidence, since_overhaul), code, analysed)
    return analysis_of(snapshot, code, question, found)


@_remembered
def answer_lifetimes(snapshot: ClassSnapshot, code: str, question: LifetimesQuestion) -> Analysis[TypeLifetimes]:
    history, selection, asked = snapshot.records_of(code), question.selection, question.cleaned_data
    life, since_overhaul = asked["life"], asked["age"] == "overhaul"
    if not life:
        renewing = selection.part or wears_only_between_failures(snapshot, code, selection, asked["confidence"])
        life = "between" if renewing else "first"
    lives = read_lives(history, code, selection, renewed=life == "between", since_overhaul=since_overhaul)
    notes = left_out(snapshot, code, question) + lives.notes
    units = selection.units(history, code)
    if direction := trend_of(snapshot, code, selection, since_overhaul=since_overhaul):
        why = "the times between failures may not be alike, and a lifetime fitted to them can mislead"
        why = why if life == "between" else "first failures say little of units that have been repaired"
        notes.insert(0, f"The rate is {direction} with the units' age, so {why}. Go by the trend.")
    if lives.later:
        advice = " If a repair leaves a unit as new, take the lives between failures." * (not direction)
        notes.append(
            f"A life here ends at its first failure, which leaves out {counted(lives.later, 'later failure')}.{advice}"
        )
    if not since_overhaul and (overhauls := int(units[history.overhauls["unit"]].sum())):
        notes.append(
            f"Here an overhaul renews nothing, and the records have {counted(overhauls, 'overhaul')}. If it does, "
            "count age since the last overhaul, as Replacement does: the figures may differ widely."
        )
    found, outlooks = analyse_lives(lives.sample, question.options, notes), []
    if found.leading and (fit := found.leading.fit).distribution:
        order = np.lexsort(
            (-lives.present_ages, fit.distribution.reliability(found.hours, lives.present_ages).round(12))
        )[:_MOST_UNITS]
        ages = dict(zip(lives.in_service[order].tolist(), lives.present_ages[order].tolist(), strict=True))
        names = {pk: name for pk, *name in Equipment.objects.filter(pk__in=ages).values_list("pk", "ship__hull", "tag")}
        outlooks = [
            UnitOutlook(pk, names[pk][0], names[pk][1], age, fit.reliability(found.hours, age), fit.remaining_life(age))
            for pk, age in ages.items()
            if pk in names
        ]
    wears = (found.weibull.shape.low or 0) > 1
    doubts = unconfirmed_wear_notes(snapshot, code, selection, asked["confidence"], lives) if wears else []
    found = replace(found, notes=doubts + found.notes)
    result = TypeLifetimes(**vars(found), life=life, in_service=outlooks, unconfirmed=bool(doubts))
    return analysis_of(snapshot, code, question, result)


@_remembered
def answer_availability(snapshot: ClassSnapshot, code: str | None, question: ClassQuestion) -> Analysis[Availabilities]:
    selection, asked = question.selection, question.cleaned_data
    history, by, confidence = (
        snapshot.records_of(code, selection.hulls),
        asked["by"] or ("ship" if code else "type"),
        asked["confidence"],
    )
    down = DownTime(history, selection, code, timezone.now())
    hours = finished_repairs(history.failures)[selection.failures(history, code)]
    hours = hours[~np.isnan(hours)]
    found = Availabilities(
        by,
        down.overall(confidence),
        down.by(by, confidence),
        repair_times(hours, confidence),
        list(down.notes()),
        hours,
    )
    return analysis_of(snapshot, code, question, found)


@_remembered
def answer_pareto(snapshot: ClassSnapshot, code: str | None, question: ClassQuestion) -> Analysis[Pareto]:
    asked, selection = question.cleaned_data, question.selection
    by, measure = asked["by"] or ("cause" if code else "type"), asked["measure"] or "failures"
    rows, notes = rank(snapshot.records_of(code, selection.hulls), selection, code, by, measure, timezone.now())
    return analysis_of(snapshot, code, question, Pareto(by, measure, rows, notes))


@_remembered
def answer_comparisons(snapshot: ClassSnapshot, code: str | None, question: ClassQuestion) -> Analysis[Comparisons]:
    about_it, confidence = (snapshot.records_of(code), question.selection, code), question.cleaned_data["confidence"]
    split = question.cleaned_data["split"] or snapshot.last_year_begins
    periods = comparisons.before_and_after(*about_it, split, confidence) if split else []
    makers, notes = comparisons.makers(*about_it, confidence), left_out(snapshot, code, question)
    return analysis_of(
        snapshot, code, question, Comparisons(comparisons.sisters(*about_it, confidence), split, periods, makers, notes)
    )


def _named(rows: list[Any], by: str) -> list[Any]:
    lists: dict[str, Any] = {"type": EquipmentType, "system": System}
    names = {entry.code: str(entry) for entry in lists[by].objects.all()} if by in lists else {}
    names |= dict(Cause.choices) if by == "cause" else {"": f"No {by} named"}
    return [replace(row, name=names.get(row.name, row.name)) for row in rows]
