"""The figures of a state model."""

from dataclasses import dataclass

from apps.indices.questions import DEFAULT_CONFIDENCE, ConfidenceQuestion
from apps.plants.costly import costly
from apps.presentation.forms import HoursOption
from apps.presentation.numbers import chance, estimate_text, figure, per_cent, plain
from apps.presentation.tables import Table, number_column, text_column
from reliability_engine.life import Estimate
from reliability_engine.states import (
    Moment,
    StateResult,
    evaluate_states,
    parse_states,
    states_over_time,
)
from reliability_engine.systems import ModelError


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


def _nearly_whole(share: float) -> str:
    """A percentage, with two digits of what it lacks of 100."""
    return f"{100 * float(chance(share / 100)):.9g}" if 0 < share < 100 - 1e-6 else figure(share)


def states_sentence(found: StateReport, *, of_power: bool = True) -> str:
    if found.availability is None:
        most = max(found.states, key=lambda state: state.probability)
        return f"In the long run most time is spent in {most.name}: {figure(100 * most.probability)}%."
    power = f"On average it can deliver {_nearly_whole(found.expected_capacity or 0)}% of full power." * of_power
    if not any(state.capacity == 0 and (state.probability or found.mttf is not None) for state in found.states):
        seen = "No total loss was seen, which does not show that none can happen."
        return (
            f"{power} {seen if any(state.seen for state in found.states) else 'In this model it is never down.'}"
        ).strip()
    availability = Estimate(found.availability, found.availability_low, found.availability_high)
    at_any = ", at any power," * (len({state.capacity for state in found.states if state.capacity}) > 1)
    sentence = (
        f"In the long run its availability{at_any} is {estimate_text(availability, lambda it: chance(it, 5))}. {power}"
    ).strip()
    if found.mttf is None:
        return f"{sentence} It may never go down, so it has no mean time to the first down state."
    mttf = estimate_text(Estimate(found.mttf, found.mttf_low, found.mttf_high))
    limits = f" In brackets are {per_cent(found.confidence)} limits." * (found.availability_low is not None)
    return f"{sentence} Starting in “{found.initial}”, it first goes down after a mean of {mttf} hours.{limits}"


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
