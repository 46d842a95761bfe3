"""A k-of-n group of one type, with a limited number of repair crews."""

from dataclasses import dataclass

from django import forms

from apps.analyses.answers import Analysis, analysis_of
from apps.indices.answers import class_indices, trend_notes
from apps.indices.history import stated_outages
from apps.indices.models import ClassSnapshot
from apps.indices.wear import wear_notes
from apps.planning.inputs import Amount, Rate, RecordsQuestion, mean_known, whole_number
from apps.planning.spares import units_fitted
from apps.planning.states import (
    StateReport,
    report_with_curves,
)
from apps.presentation.forms import HoursOption
from apps.presentation.numbers import counted, marked
from reliability_engine.states import (
    evaluate_states,
    repair_group,
    write_states,
)

_MOST_UNITS = 200


class GroupQuestion(RecordsQuestion):
    units = whole_number("Units", "The default is the most fitted in one ship.", 1, _MOST_UNITS)
    needed = whole_number("Needed", "The default is one fewer.", 1, _MOST_UNITS)
    crews = whole_number("Repair crews", "The default is 1.", 1, _MOST_UNITS)
    rate = Rate("Failures per million h", "The default is the type's, or its upper limit if none has failed.", most=1e9)
    mttr = Amount("Down at a failure, h", "The default is the type's mean down time, waiting included.", 1e-3, 1e9)
    spare_units = forms.ChoiceField(
        required=False,
        choices=[("running", "Run alongside"), ("standby", "Wait in standby")],
        help_text="`running` (the default) or `standby`.",
    )
    hours = HoursOption("Over time, to h", "The default is twice its mean time to failure.")


@dataclass(frozen=True)
class CrewFigures:
    crews: int
    availability: float | None
    unavailability: float | None
    mttf: float | None


@dataclass(frozen=True)
class Group:
    """There is no `model` while `missing` names inputs."""

    missing: list[str]
    model: StateReport | None
    by_crews: list[CrewFigures]
    notes: list[str]


def answer_group(snapshot: ClassSnapshot, code: str, question: GroupQuestion) -> Analysis[Group]:
    asked, ship_class = question.cleaned_data, snapshot.ship_class
    types = class_indices(snapshot, question.selection, confidence=asked["confidence"], type_code=code).types
    row = next(row for row in types if row.type == code)
    units = question.value("units", min(max(units_fitted(snapshot, "", [])[code], 1), _MOST_UNITS))
    needed, crews = question.value("needed", max(units - 1, 1)), question.value("crews", 1)
    if needed > units:
        question.refuse("needed", f"It cannot need more than its {units} units.")
    seen, down = (
        row.rate or row.rate_high,
        mean_known(stated_outages(question.reports(snapshot.records_of(code), code))),
    )
    values = {
        "rate": question.value("rate", seen and 1e6 * seen),
        "mttr": question.value("mttr", down or row.mttr or None),
    }
    notes = (
        wear_notes(snapshot, [row], question.selection)
        + trend_notes([row])
        + ["None has failed, so the rate is its upper limit."] * (row.rate == 0 and asked["rate"] is None)
    )
    if missing := [name for name, value in values.items() if value is None]:
        return analysis_of(snapshot, code, question, Group(missing, None, [], notes))
    rate, standby = values["rate"] / 1e6, asked["spare_units"] == "standby"
    name = marked(
        f"{row.name[:120]}: {needed} needed of {units}, with {counted(crews, 'repair crew')}", ship_class.simulated
    )
    models = {
        count: repair_group(units, needed, rate, values["mttr"], count, standby=standby, name=name)
        for count in sorted({*range(1, min(units, 6) + 1), crews})
    }
    by_crews = [
        CrewFigures(count, own.availability, own.unavailability, own.mttf)
        for count, own in zip(models, map(evaluate_states, models.values()), strict=True)
    ]
    report = report_with_curves(write_states(models[crews]), asked["hours"])
    return analysis_of(snapshot, code, question, Group([], report, by_crews, [*notes, *report.notes]))
