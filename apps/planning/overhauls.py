"""A type's availability against the interval between its overhauls."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django import forms

from apps.analyses.answers import Analysis, analysis_of, left_out
from apps.indices.history import MAINTENANCE_KINDS, stated_outages
from apps.indices.models import ClassSnapshot
from apps.indices.wear import wear_of
from apps.planning.inputs import Amount, RecordsQuestion, mean_known, whole_number
from apps.planning.wear import commonest_parts, hidden_wear_notes, whole_unit
from apps.presentation.numbers import figure
from apps.reports.choices import MaintenanceAction
from reliability_engine.life import BathtubCurve, Exponential, Weibull
from reliability_engine.planning import OverhaulPlan, Policy, WearingPart, best_overhauls, plan_overhauls, plan_renewal

_CURVE_POINTS = 60
_ALIKE = 1.5
_WEARS_AS_A_WHOLE = "No single part shows wear, but the whole unit does. This goes by its bathtub curve since overhaul."
_OUTWEARS_ITS_PARTS = (
    "The whole unit wears faster than its parts' lives explain, so a repair may not leave a part as new. This goes by "
    "its bathtub curve since overhaul."
)
_REST = "rest"


class OverhaulsQuestion(RecordsQuestion):
    """Each row of `parts` takes `shape.KEY`, `scale.KEY`, `down_hours.KEY` and `renewed.KEY`."""

    interval = Amount("Interval, h", "Between overhauls of either kind, to set beside the best.", 1e-3, 1e9)
    major_every = whole_number(
        "One major in every", "Every so many overhauls is a major one. The default is 1.", 1, 100
    )
    major_down_hours = Amount("Down for a major, h", "The default is the mean of the overhauls on record.")
    minor_down_hours = Amount("Down for a minor, h", "The default is the mean of the services on record.")
    rows_are = "Part"
    per_row = {
        "shape": Amount("Weibull shape", least=0.1, most=100),
        "scale": Amount("Scale, h", least=1e-3),
        "down_hours": Amount("Down at a failure, h"),
        "renewed": forms.ChoiceField(
            label="Renewed at",
            required=False,
            choices=[("", ""), ("minor", "Every overhaul"), ("major", "A major one"), ("never", "Failure only")],
        ),
    }


@dataclass(frozen=True)
class OverhauledPart:
    """The shape is 1 unless the records show wear, or it is given."""

    key: str
    name: str
    failures: int
    shape: float
    scale: float | None
    down_hours: float | None
    renewed: str


@dataclass(frozen=True)
class OverhaulAdvice:
    """There are no plans while `missing` names inputs. `chosen` is that with the `interval` asked for.

    Where the whole unit shows wear that its parts do not, its failures are taken as `only_repaired`, and every overhaul
    as major. There is then no plan `without` overhauls, since the records end at the oldest age seen.
    """

    parts: list[OverhauledPart]
    major_every: int
    major_down_hours: float | None
    minor_down_hours: float | None
    missing: list[str]
    best: OverhaulPlan | None
    without: OverhaulPlan | None
    chosen: OverhaulPlan | None
    curve: list[OverhaulPlan]
    only_repaired: bool
    notes: list[str]


def answer_overhauls(snapshot: ClassSnapshot, code: str, question: OverhaulsQuestion) -> Analysis[OverhaulAdvice]:
    history, asked = snapshot.records_of(code), question.cleaned_data
    rows, done = _parts(snapshot, code, question), question.maintenance(history, code)
    major, minor = (
        question.value(name, mean_known(done["down_hours"][done["kind"] == MAINTENANCE_KINDS.index(kind)]))
        for name, kind in (
            ("major_down_hours", MaintenanceAction.OVERHAUL),
            ("minor_down_hours", MaintenanceAction.SERVICE),
        )
    )
    every = question.value("major_every", 1)
    unit, alone = whole_unit(snapshot, code, question), len(rows) == 1
    down = rows[0].down_hours if alone else mean_known(stated_outages(question.reports(history, code)))
    wear = None if question.rows_in_use(besides="down_hours" * alone) else unit.wear
    missing = [f"{name}.{row.key}" for row in rows for name in ("scale", "down_hours") if getattr(row, name) is None]
    missing += ["major_down_hours"] * (major is None) + ["minor_down_hours"] * (minor is None and every > 1)
    overhauls = int((done["kind"] == MAINTENANCE_KINDS.index(MaintenanceAction.OVERHAUL)).sum())
    notes = left_out(snapshot, code, question, counts_ahead=True)
    notes += hidden_wear_notes(overhauls) * any(row.shape == 1 for row in rows)
    advice = OverhaulAdvice(rows, every, major, minor, missing, None, None, None, [], False, notes)
    if wear and (down or missing) and not any(row.shape > 1 for row in rows):
        advice = replace(advice, only_repaired=True, notes=[_WEARS_AS_A_WHOLE, *notes])
        advice = advice if missing or not down else _only_repaired(advice, wear, unit.oldest, down, asked["interval"])
    elif not missing:
        by_parts = _by_parts(advice, asked["interval"])
        advice = (
            _checked(by_parts, _only_repaired(advice, wear, unit.oldest, down, asked["interval"]))
            if wear and down
            else by_parts
        )
    return analysis_of(snapshot, code, question, advice)


def _by_parts(advice: OverhaulAdvice, interval: float | None) -> OverhaulAdvice:
    stops = advice.minor_down_hours or 0, advice.major_down_hours or 0, advice.major_every
    parts = [
        WearingPart(
            Weibull(it.shape, it.scale) if it.shape != 1 else Exponential(1 / (it.scale or 1)),
            it.down_hours or 0,
            it.renewed,
        )
        for it in advice.parts
    ]
    best = best_overhauls(parts, *stops)
    end = max(3 * (best.interval or min(it.scale or 1 for it in advice.parts)), 1.2 * (interval or 0))
    intervals = [None, interval, *np.linspace(end / 20, end, _CURVE_POINTS).tolist()]
    without, chosen, *curve = plan_overhauls(parts, intervals, *stops)
    return replace(advice, best=best, without=without, chosen=chosen if chosen.interval else None, curve=curve)


def _checked(by_parts: OverhaulAdvice, as_a_whole: OverhaulAdvice) -> OverhaulAdvice:
    """Parts' lives take each repair as a renewal. The whole unit's curve holds whether that is so or not."""
    assert by_parts.best and as_a_whole.best
    best = as_a_whole.best.interval
    if as_a_whole.best == as_a_whole.curve[-1] or not best:
        return by_parts
    if not by_parts.best.interval:
        return replace(as_a_whole, only_repaired=True, notes=[_OUTWEARS_ITS_PARTS, *as_a_whole.notes])
    if by_parts.major_every == 1 and not 1 / _ALIKE < by_parts.best.interval / best < _ALIKE:
        note = (
            "This takes a part that fails to be replaced by a new one. If it is only repaired, the whole unit's "
            f"bathtub curve gives an interval of about {figure(best)} hours."
        )
        return replace(by_parts, notes=[note, *by_parts.notes])
    return by_parts


def _only_repaired(
    advice: OverhaulAdvice, wear: BathtubCurve, oldest: float, down: float, interval: float | None
) -> OverhaulAdvice:
    def plan(policy: Policy) -> OverhaulPlan:
        rate = 1 / policy.mtbf if policy.mtbf else 0
        stops, lost = rate + 1 / policy.interval, policy.cost_per_hour
        return OverhaulPlan(policy.interval, 1 / (1 + lost), rate, lost, 1 / stops, lost / stops)

    found, asked = (
        plan_renewal(wear.rate, advice.major_down_hours or 1e-9, down, end) for end in (oldest, interval or oldest)
    )
    notes = ["No unit was watched to the interval asked for."] * ((interval or 0) > oldest)
    return replace(
        advice,
        best=plan(found.best or found.curve[-1]),
        chosen=plan(asked.curve[-1]) if interval else None,
        curve=[*map(plan, found.curve[4:])],
        notes=advice.notes + notes,
    )


def _parts(snapshot: ClassSnapshot, code: str, question: OverhaulsQuestion) -> list[OverhauledPart]:
    """The parts named most often, and the rest of the unit. A report's down time is shared among its parts.

    A part with none on record takes the type's mean.
    """
    history, selection = snapshot.records_of(code), question.selection
    failures = history.failures
    chosen = selection.failures(history, code) & failures["counts"]
    numbers, named = commonest_parts(history, code, selection)
    shared_by, down = np.bincount(named["failure"], minlength=len(failures)), stated_outages(failures)
    groups: list[tuple[str, Any]] = [
        (str(history.part_names[at]), named["failure"][named["name"] == at]) for at in numbers
    ]
    if len(rest := np.flatnonzero(chosen & (shared_by == 0))) or not groups:
        groups.append(("", rest))
    exposure, rows = float(selection.hours(history)[selection.units(history, code)].sum()), []
    for part, reports in groups:
        usual: dict[str, Any] = {"shape": 1.0, "scale": exposure / len(reports) if len(reports) and exposure else None}
        if part or len(groups) == 1:
            usual |= wear_of(snapshot, code, selection, part)
        own_down = mean_known(down[reports] / np.maximum(shared_by[reports], 1))
        usual |= {"down_hours": mean_known(down[chosen]) if own_down is None else own_down, "renewed": "major"}
        key, name = (f"part:{part}", part) if part else (_REST, "The rest" if len(groups) > 1 else "The whole unit")
        rows.append(OverhauledPart(key, name, len(reports), **question.row(key, name, **usual)))
    return rows
