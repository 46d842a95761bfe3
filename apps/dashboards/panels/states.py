"""A state model's figures as charts and tables."""

from dataclasses import dataclass

import numpy as np

from apps.analyses.answers import Analysis
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.decisions import curves_figure
from apps.dashboards.figures.states import MOST_STATES, state_graph
from apps.dashboards.panels.parts import Panels
from apps.planning.repair_crews import Group
from apps.planning.states import StateReport, states_sentence, states_table
from apps.presentation.numbers import chance, figure, plain
from apps.presentation.tables import Table, number_column, text_column
from reliability_engine.states import parse_states, states_over_time

_SETTLED = 0.01
_MOST_CURVES = 6
_MOST_LISTED = 300


@dataclass(frozen=True)
class Keep:
    """A button that opens a model in the editor."""

    definition: str

    template = "parts/keep_states.html"


def _likeliest(found: StateReport) -> dict[str, list[tuple[float, float]]]:
    """Where they have all settled by the first step, they are followed for less time."""
    moments = found.over_time
    settled = len(moments) > 2 and np.allclose(moments[1].probabilities, moments[-1].probabilities, rtol=_SETTLED)
    if settled and len(found.states) <= MOST_STATES:
        stays = sorted(state.mean_hours for state in found.states if state.mean_hours)
        hours = min(moments[1].hours, 5 * stays[-2]) if len(stays) > 1 else moments[1].hours
        moments = states_over_time(parse_states(found.definition), hours)
    order = sorted(range(len(found.states)), key=lambda at: -max(it.probabilities[at] for it in moments))
    return {found.states[at].name: [(it.hours, it.probabilities[at]) for it in moments] for at in order[:_MOST_CURVES]}


def state_panels(found: StateReport, *, simulated: bool = False) -> Panels:
    panels: Panels = []
    counted = any(change.count for change in found.transitions)
    if len(found.states) <= MOST_STATES:
        arrows = "changes seen" if counted else "rates per hour" if found.markov else "chances of the next state"
        caption = f"Under each state is its long-run probability, and on the arrows are the {arrows}."
        panels.append(Chart("states", "State graph", state_graph(found, simulated=simulated), caption))
    panels.append(states_table(found).marked(simulated))
    if moments := found.over_time:
        curves = {
            title: [(it.hours, getattr(it, name)) for it in moments]
            for title, name in (("Up at that time", "availability"), ("Not yet down", "reliability"))
            if found.availability is not None
        }
        each = _likeliest(found)
        for name, title, own in (("time", "Over time", curves), ("each", "The likeliest states over time", each)):
            chart = curves_figure(
                own, {}, (f"Hours from {found.initial}", "Probability"), simulated=simulated, span=(0, 1.02)
            )
            panels += [Chart(name, title, chart)] * bool(own)
        columns = [
            number_column("Hours", "hours", figure),
            number_column("Availability", "availability", lambda it: chance(it, 5)),
            number_column("Not yet down", "reliability", lambda it: chance(it, 5)),
            number_column("Expected capacity", "expected_capacity", figure, "%"),
        ]
        panels.append(Table("over-time", columns, moments[::5], moments, simulated, "Over time", folded=True))
    columns = [
        text_column("From", "from_"),
        text_column("To", "to"),
        *[number_column("Seen", "count", plain)] * counted,
        number_column("Chance", "chance", lambda it: "1" if it == 1 else chance(it)),
    ]
    changes = found.transitions
    return [
        *panels,
        Table("changes", columns, changes[:_MOST_LISTED], changes, simulated, "Each change", folded=not counted),
    ]


def group_sentence(answer: Analysis[Group]) -> str:
    if model := answer.result.model:
        return f"{model.name}. {states_sentence(model, of_power=False)}"
    lacking = " and ".join({"rate": "its failure rate", "mttr": "its repair time"}[it] for it in answer.result.missing)
    return f"The records do not give {lacking}. Enter that below."


def group_panels(answer: Analysis[Group]) -> Panels:
    found, simulated = answer.result, answer.ship_class.simulated
    if not found.model:
        return []
    columns = [
        number_column("Repair crews", "crews", plain),
        number_column("Availability", "availability", lambda it: chance(it, 5)),
        number_column("Unavailability", "unavailability", figure),
        number_column("MTTF", "mttf", figure, "h"),
    ]
    caption = "Best estimates, with constant rates of failure and repair, and a crew kept for all of each outage."
    crews = Table("crews", columns, found.by_crews, None, simulated, "What more crews would give", caption)
    first, *rest = state_panels(found.model, simulated=simulated)
    return [first, crews, *rest, Keep(found.model.definition)]
