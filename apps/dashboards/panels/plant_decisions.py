"""Decisions about a plant. Each function fills in one view's context."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest

from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.decisions import curves_figure
from apps.dashboards.figures.plants import steps_figure
from apps.dashboards.panels.parts import Panels
from apps.dashboards.panels.plants import Context
from apps.dashboards.panels.states import Keep, state_panels
from apps.dashboards.sentences import mission_sentence, tree_mission_sentence
from apps.planning.missions import answer_missions
from apps.planning.redundancy import Redesign, answer_redundancy
from apps.planning.state_logs import report_seen
from apps.planning.states import states_sentence
from apps.plants.assessment import PlantAnswer, PowerBand
from apps.plants.names import words
from apps.plants.tables import band_name, plant_chance
from apps.plants.tags import NO_SUCH_TAG
from apps.presentation.numbers import counted, figure_at_most, per_cent, plain
from apps.presentation.tables import Column, Table, number_column, text_column
from reliability_engine.systems import ModelError


@dataclass(frozen=True)
class _Design:
    design: str
    added: str
    cost: float
    weight: float
    reliability: float


@dataclass(frozen=True)
class _Saving:
    designs: dict[str, str]

    template = "parts/save_design.html"


def mission_length(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> Context:
    form.hide("hours", "power")
    found, bands = answer_missions(answer, form.cleaned_data["reliability"]), answer.assessment.bands
    hours, title = [it.hours for it in found.bands], f"Longest mission with a {per_cent(found.reliability)} chance"
    if answer.model.is_fault_tree:
        return {"sentence": tree_mission_sentence(hours[0], found.reliability)}
    columns = [
        Column("Power", band_name, "above up_to", "%", numeric=False),
        number_column(title, "hours", figure_at_most, "h, no repair"),
    ]
    steps = steps_figure(bands, hours, "Mission, h", simulated=answer.simulated, style=figure_at_most)
    chart = Chart("missions", title, steps)
    table = Table(
        "longest-missions", columns, found.bands, None, answer.simulated, "Each band of power", "Best estimates."
    )
    return {"sentence": mission_sentence(bands, hours, found.reliability), "panels": [*[chart] * any(hours), table]}


def _added(design: Redesign) -> list[str]:
    return [
        f"{it.units} × {words(it.component)}" + (f" in {words(it.group)}" if it.group else "") for it in design.added
    ]


def redundancy(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> Context:
    if answer.model.is_fault_tree:
        sentence = (
            "Units are added to a plant's blocks, and a fault tree has none. Its Weakest links show where to act."
        )
        return {"sentence": sentence, "form": None, "uses_rates": False}
    found, simulated = answer_redundancy(answer, form), answer.simulated
    holding = f"holding {plain(band.up_to)}% power for {counted(answer.assessment.hours, 'hour')}"
    if found.best.added:
        sentence = (
            f"Within a budget of {plain(round(found.budget, 6))}, add "
            f"{'; '.join(_added(found.best)[:5])}{' and more' * (len(found.best.added) > 5)}. "
            f"The chance of {holding} then rises from {plant_chance(found.present.reliability)} to "
            f"{plant_chance(found.best.reliability)}."
        )
    else:
        nothing = "Of the additions considered, none within these limits raises"
        sentence = f"{nothing} the chance of {holding}, which is {plant_chance(found.present.reliability)}."
    if found.target and found.cheapest:
        sentence += f" Reaching {per_cent(found.target)} costs {plain(found.cheapest.cost)}."
    elif found.target:
        sentence += f" No additions that are allowed reach {per_cent(found.target)}."
    designs = {
        "As it is": found.present,
        "Best within the budget": found.best,
        "Cheapest to the target": found.cheapest,
    }
    columns = [
        text_column("Design", "design"),
        text_column("Units added", "added"),
        number_column("Cost", "cost", plain),
        number_column("Weight", "weight", plain),
        number_column("Reliability", "reliability", plant_chance, "no repair"),
    ]
    rows, curve = (
        [_Design(name, "; ".join(_added(it)), it.cost, it.weight, it.reliability) for name, it in own if it]
        for own in (designs.items(), (("", it) for it in found.curve))
    )
    chart = curves_figure(
        {"The best for each cost": [(it.cost, it.reliability) for it in found.curve]},
        {row.design: (row.cost, row.reliability) for row in rows[1:]},
        ("Cost of the added units", "Reliability"),
        simulated=simulated,
        steps=True,
    )
    caption = (
        "Exact for the best estimates of the rates. A unit added in a group can stand in for any member, and any "
        "other for the one beside it. None adds power."
    )
    savable = {
        name: label
        for name, label in (("best", "the best"), ("cheapest", "the cheapest"))
        if getattr(getattr(found, name), "added", None)
    }
    panels: Panels = [
        *[Chart("redundancy", "Reliability against cost", chart)] * (len(curve) > 1),
        Table("designs", columns, rows, None, simulated, "Designs", caption),
        _Saving(savable),
        *[Table("cost-curve", columns[1:], curve, None, simulated, "The curve", folded=True)] * (len(curve) > 1),
    ]
    return {"sentence": sentence, "panels": panels, "warnings": found.warnings}


def states_seen(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> Context:
    form.hide("hours", "power")
    form["hull"].label, form.fields["hull"].widget.choices = "Ships", [(it.hull, it.hull) for it in form.ships]
    try:
        found = report_seen(answer, form.cleaned_data["hull"])
    except ModelError as error:  # that no outage has cost power is an answer too
        return {"sentence": error.problems[0], "warnings": error.problems[1:], "uses_rates": False}
    partial = any(warning.startswith(NO_SUCH_TAG) for warning in found.warnings)
    return {
        "sentence": "This leaves out every component that has no tag, and so flatters the plant. " * partial
        + states_sentence(found.model, of_power=not answer.model.is_fault_tree)
        + " That is in calendar time, in port too, where the other views have everything running.",
        "scope": f"From significant failures in calendar time, with no planned work: {found.model.source}",
        "panels": [*state_panels(found.model, simulated=answer.simulated), Keep(found.model.definition)],
        "warnings": [*found.warnings, *found.model.notes],
        "uses_rates": False,
    }
