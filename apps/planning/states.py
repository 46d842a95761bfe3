"""The figures of a state model: stored, sent, or made from a type's records."""

from dataclasses import dataclass

from django import forms

from apps.analyses.answers import Analysis, analysis_of
from apps.indices.answers import class_indices, trend_notes
from apps.indices.history import stated_outages
from apps.indices.models import ClassSnapshot
from apps.indices.questions import DEFAULT_CONFIDENCE, ConfidenceQuestion
from apps.planning.inputs import Amount, RecordsQuestion, mean_known, whole_number
from apps.planning.spares import units_fitted
from apps.plants.costly import costly
from apps.presentation.forms import HoursOption
from apps.presentation.numbers import chance, counted, estimate_text, figure, marked, per_cent, plain
from apps.presentation.tables import Table, number_column, text_column
from reliability_engine.life import Estimate
from reliability_engine.states import (
    Moment,
    StateResult,
    evaluate_states,
    parse_states,
    repair_group,
    states_over_time,
    write_states,
)
from reliability_engine.systems import ModelError

_MOST_UNITS = 200


class StatesQuestion(ConfidenceQuestion):
    hours = HoursOption("Over time, to h", "For a model of rates: its probabilities from the start to this time.")


@dataclass(frozen=True)
class Transition:
    """`count` is of the changes seen, in a model that was estimated."""

    from_: str
    to: str
    chance: float
    count: int | None


@dataclass(frozen=True)
class StateReport(StateResult):
    """`over_time` is empty unless hours are asked for."""

    name: str
    source: str | None
    initial: str
    markov: bool
    confidence: float
    transitions: list[Transition]
    over_time: tuple[Moment, ...]
    definition: str


@costly
def report_states(definition: str, origin: str, hours: float | None, confidence: float) -> StateReport:
    """Raises `ModelError` or `StillComputingError`."""
    model = parse_states(definition, origin)
    if hours and not model.markov:
        raise ModelError(f"{origin}: probabilities over time need a model of rates. Mean stays do not settle them.")
    return StateReport(
        **vars(evaluate_states(model, confidence)),
        **{name: getattr(model, name) for name in ("name", "source", "initial", "markov")},
        confidence=confidence,
        transitions=[
            Transition(it.name, other, own, it.counts.get(other))
            for it in model.states
            for other, own in it.next.items()
        ],
        over_time=states_over_time(model, hours) if hours else (),
        definition=definition,
    )


def report_with_curves(
    definition: str, hours: float | None = None, confidence: float = DEFAULT_CONFIDENCE
) -> StateReport:
    """For a page. A model of rates is followed for twice its MTTF, unless told how long."""
    found = report_states(definition, "model", None, confidence)
    hours = hours or 2 * (found.mttf or 5 * max(state.mean_hours or 1 for state in found.states))
    return report_states(definition, "model", float(f"{hours:.12g}"), confidence) if found.markov else found


def states_sentence(found: StateReport, *, of_power: bool = True) -> str:
    if found.availability is None:
        most = max(found.states, key=lambda state: state.probability)
        return f"In the long run most time is spent in {most.name}: {figure(100 * most.probability)}%."
    power = f"On average it can deliver {found.expected_capacity:.6g}% of full power." * of_power
    if not any(state.capacity == 0 and (state.probability or found.mttf is not None) for state in found.states):
        seen = "No total loss was seen, which does not show that none can happen."
        return (
            f"{power} {seen if any(state.seen for state in found.states) else 'In this model it is never down.'}"
        ).strip()
    availability = Estimate(found.availability, found.availability_low, found.availability_high)
    sentence = (
        f"In the long run its availability is {estimate_text(availability, lambda it: chance(it, 5))}. {power}".strip()
    )
    if found.mttf is None:
        return f"{sentence} It may never go down, so it has no mean time to the first down state."
    mttf = estimate_text(Estimate(found.mttf, found.mttf_low, found.mttf_high))
    limits = f" In brackets are {per_cent(found.confidence)} limits." * (found.availability_low is not None)
    return f"{sentence} From {found.initial} it first goes down after a mean of {mttf} hours.{limits}"


def states_table(found: StateReport) -> Table:
    columns = [
        text_column("State", "name"),
        number_column("Capacity", "capacity", plain, "%"),
        number_column("Probability", "probability", lambda it: chance(it, 4), "in the long run"),
        number_column("Mean stay", "mean_hours", figure, "h"),
        number_column("Entered", "frequency", lambda it: figure(1e6 * it), "per million h"),
        *[number_column("Stays seen", "seen", plain)] * any(state.seen for state in found.states),
    ]
    return Table("states", columns, found.states, heading="Each state")


class GroupQuestion(RecordsQuestion):
    units = whole_number("Units", "The default is the most fitted in one ship.", 1, _MOST_UNITS)
    needed = whole_number("Needed", "The default is one fewer.", 1, _MOST_UNITS)
    crews = whole_number("Repair crews", "The default is 1.", 1, _MOST_UNITS)
    rate = Amount(
        "Failures per million h", "The default is the type's, or its upper limit if none has failed.", most=1e9
    )
    mttr = Amount("Repair, h", "The default is the type's mean down time, waiting included.", 1e-3, 1e9)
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
    notes = trend_notes([row]) + ["None has failed, so the rate is its upper limit."] * (
        row.rate == 0 and asked["rate"] is None
    )
    if missing := [name for name, value in values.items() if value is None]:
        return analysis_of(snapshot, code, question, Group(missing, None, [], notes))
    rate, standby = values["rate"] / 1e6 * (values["rate"] > 1e-20), asked["spare_units"] == "standby"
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
