"""All that is known of a class, laid out to be printed."""

from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpRequest, HttpResponse

from apps.accounts.access import user_of
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.plants import reliability_figure
from apps.dashboards.figures.rates import rates_figure
from apps.dashboards.links import type_url, view_tabs
from apps.dashboards.live import decision_state, live_page
from apps.dashboards.panels.life import bathtub_panels
from apps.dashboards.panels.parts import Panels, Prose
from apps.dashboards.sentences import class_sentence, plant_sentence
from apps.fleet.lookup import find_class
from apps.fleet.models import ShipClass
from apps.indices.answers import ClassIndices, answer_bathtub, class_indices, type_in
from apps.indices.models import ClassSnapshot
from apps.indices.questions import BathtubQuestion, ConfidenceQuestion
from apps.indices.snapshots import load_snapshot
from apps.indices.tables import indices_table
from apps.indices.wear import hidden_wear, wear_notes
from apps.logbook.quality import find_weaknesses
from apps.planning.inputs import whole_number
from apps.plants import tables
from apps.plants.assessment import weakest_links
from apps.plants.costly import StillComputingError
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPlant
from apps.plants.names import words
from apps.plants.results import answer_plant
from apps.presentation.forms import HoursOption
from apps.presentation.numbers import listed, plain
from apps.presentation.tables import Table, number_column, render_page, text_column
from reliability_engine.systems import ModelError

_BATHTUBS, _CHARTED, _LINKS = 4, 30, 8


class _ReportQuestion(ConfidenceQuestion):
    hours = HoursOption("Mission, h", "The default is each plant's own, and 1,000 for the types.")
    bathtubs = whole_number("Bathtub curves", "Of the types with the most failures.", 0, 40)
    bathtubs.widget.attrs["placeholder"] = _BATHTUBS


@dataclass(frozen=True)
class _Check:
    check: str
    found: int


@live_page(decision_state)
def class_report(request: HttpRequest, code: str) -> HttpResponse:
    snapshot, form = load_snapshot(find_class(code)), _ReportQuestion(request.GET)
    ship_class = snapshot.ship_class
    context: dict[str, Any] = {"ship_class": ship_class, "form": form, "simulated": ship_class.simulated}
    context["tabs"] = view_tabs(request, ship_class.code)
    if form.is_valid():
        asked = form.cleaned_data
        indices = class_indices(snapshot, None, asked["hours"], asked["confidence"])
        panels = _rates(snapshot, indices) + _bathtubs(
            snapshot, indices, _BATHTUBS if asked["bathtubs"] is None else asked["bathtubs"]
        )
        for plant in PlantKind.stored().filter(ship_class=ship_class, proposed=False):
            panels += _plant(plant, asked["hours"], asked["confidence"])
        panels.append(_quality(request, ship_class))
        notes = wear_notes(snapshot, indices.types, indices.selection) + indices.notes
        context |= {"sentence": class_sentence(indices), "notes": notes, "panels": panels, "freshness": indices}
    return render_page(request, "dashboards/class_report.html", context)


def _rates(snapshot: ClassSnapshot, indices: ClassIndices) -> Panels:
    own = indices.ship_class
    worn = hidden_wear(snapshot, indices.types, indices.selection)
    table = replace(
        indices_table(indices, lambda row: type_url(own.code, row.type), worn=worn), heading="Equipment rates"
    )
    if not (charted := [row for row in table.rows if row.rate is not None][:_CHARTED]):
        return []
    chart = rates_figure(charted, [[row.name] for row in charted], indices.confidence, simulated=own.simulated)
    return [Chart("rates", "The highest failure rates", chart), table]


def _bathtubs(snapshot: ClassSnapshot, indices: ClassIndices, most: int) -> Panels:
    question, panels = BathtubQuestion({"confidence": indices.confidence}, snapshot), list[Any]()
    question.full_clean()
    for row in sorted((row for row in indices.types if row.failures), key=lambda row: -row.failures)[:most]:
        curve = answer_bathtub(snapshot, type_in(snapshot, row.type), question)
        for chart in bathtub_panels(
            curve.intervals,
            curve.fit,
            curve.confidence,
            row.type,
            simulated=snapshot.ship_class.simulated,
            oldest=curve.oldest,
        )[:1]:
            caption = " ".join(
                [
                    chart.caption,
                    *curve.notes,
                    *wear_notes(snapshot, [row], curve.selection) * (not curve.fit.wear_out.supported),
                ]
            )
            chart.spec["layout"]["height"] = 330  # two to a sheet
            chart.spec["layout"]["yaxis"]["title"]["text"] = "Per million hours"  # the full title is too long for that
            panels.append(
                replace(chart, id=f"bathtub{len(panels)}", title=f"{row.name}: failure rate by age", caption=caption)
            )
    return panels


def _plant(plant: StoredPlant, hours: float | None, confidence: float) -> Panels:
    title = f"{plant}, version {plant.revision}"
    try:
        answer = answer_plant(plant, hours, confidence)
        found, band = answer.assessment, answer.band(None)
        links = weakest_links(answer.case, band.up_to, found.hours, False)
    except (ModelError, StillComputingError) as error:
        return [Prose(title, [str(error)])]
    single = listed([*map(words, links.single_points)], 12)
    said = [plant_sentence(band, found, None, is_tree=answer.model.is_fault_tree), *answer.notes]
    at_power = "" if answer.model.is_fault_tree else f" at {plain(band.up_to)}% power"
    said += [f"Single points of failure{at_power}: {single}."] * bool(links.single_points)
    panels: Panels = [Prose(title, said + ["Newer figures for this plant are due."] * answer.stale)]
    if band.reliability is not None and not answer.model.is_fault_tree:
        panels.append(
            Chart(
                f"plant{plant.pk}", "Reliability against power", reliability_figure(found, simulated=answer.simulated)
            )
        )
    importance = replace(tables.importance_table(links.importance, _LINKS, answer), heading=f"Weakest links{at_power}")
    return panels + [
        replace(table, name=f"{plant.slug}-{table.name}", simulated=answer.simulated)
        for table in (tables.bands_table(answer), tables.repair_table(answer), importance)
        if table.rows
    ]


def _quality(request: HttpRequest, ship_class: ShipClass) -> Table:
    found = find_weaknesses(user_of(request), ship_class)
    rows = [
        _Check("Gaps in the logged hours", len(found.gaps)),
        _Check("Failures set aside for want of hours", len(found.set_aside)),
        _Check("Reports open for long", len(found.long_open)),
        _Check("Significant failures with no repair time", len(found.untimed)),
        _Check("Significant failures that went down days later", len(found.late_down)),
        _Check("Ships that report far less than their sisters", len(found.quiet_ships)),
        _Check("Types whose meter readings do not count", len(found.unused_meters)),
    ]
    columns = [text_column("Check", "check"), number_column("Found", "found", plain)]
    return Table("data-quality", columns, rows, None, ship_class.simulated, "Data quality")
