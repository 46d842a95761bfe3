"""Plant models: the list, and one plant's reliability at each power."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.dashboards.block_diagram import draw
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.plants import hours_figure, reliability_figure, survival_figure
from apps.dashboards.links import type_url
from apps.dashboards.live import live_page, plant_state
from apps.dashboards.sentences import plant_sentence
from apps.dashboards.summaries import freshness, plant_summaries, plants_table
from apps.fleet.models import to_code
from apps.indices.answers import type_indices
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.indices.tables import evidence_columns
from apps.plants.assessment import PlantAnswer, build_plant
from apps.plants.kinds import PlantKind
from apps.plants.questions import MissionQuestion
from apps.plants.results import answer_plant
from apps.plants.tables import band_name, bands_table
from apps.presentation.links import with_query
from apps.presentation.tables import Table, render_page
from reliability_engine.systems import Band, ModelError

_DIAGRAM_WIDTHS = {"wide": 1060, "narrow": 340}


class PlantPageQuestion(MissionQuestion):
    power = forms.FloatField(label="Power, %", required=False, min_value=0, widget=forms.Select)


@live_page(plant_state)
def plant_list(request: HttpRequest) -> HttpResponse:
    plants = plant_summaries()
    return render_page(
        request, "dashboards/plants.html", {"plants": plants_table(plants), "freshness": freshness(plants)}
    )


@live_page(plant_state)
def plant_detail(request: HttpRequest, slug: str) -> HttpResponse:
    plant = get_object_or_404(PlantKind.stored(), slug=slug)
    form = PlantPageQuestion(request.GET)
    context = {"plant": plant, "form": form, "simulated": plant.simulated, "freshness": plant.snapshot}
    try:
        answer = answer_plant(plant, form.cleaned_data["hours"] if form.is_valid() else None)
        result = answer.assessment.result
        form.fields["hours"].widget.attrs["placeholder"] = f"{result.hours:.12g}"
        form.fields["power"].widget.choices = [(f"{band.up_to:.12g}", band_name(band)) for band in result.bands]
        if form.is_valid():
            power = form.cleaned_data["power"]
            holding = [band for band in result.bands if power is not None and band.up_to >= power]
            context |= _plant_figures(request, answer, holding[-1] if holding else result.bands[0])
    except ModelError as error:
        context |= {"sentence": "This plant cannot be evaluated.", "notes": error.problems}
    return render_page(request, "dashboards/plant.html", context)


def _plant_figures(request: HttpRequest, answer: PlantAnswer, chosen: Band) -> dict[str, Any]:
    result, simulated = answer.assessment.result, answer.simulated
    class_code = answer.ship_class.code if answer.ship_class else ""
    arrangement = build_plant(answer.model, answer.tallies).arrangement(chosen.up_to, result.hours)

    def band_url(band: Band) -> str:
        return with_query(request.path, {"hours": request.GET.get("hours"), "power": f"{band.up_to:.12g}"}) + "#diagram"

    charts, survival = [], None
    if any(band.reliability is not None for band in result.bands):
        chart = reliability_figure(result.bands, result.hours, simulated=simulated)
        charts.append(Chart("reliability", "Reliability against power", chart))
        survival = Chart(
            "survival", "Reliability against time", survival_figure(answer.assessment, chosen, simulated=simulated)
        )
    if any(band.mttf for band in result.bands):
        chart = hours_figure(result.bands, [band.mttf for band in result.bands], "MTTF, h", simulated=simulated)
        charts.append(Chart("mttf", "Mean time to failure against power", chart))
    evidence = sorted(type_indices(answer.tallies), key=lambda row: -(row.rate or 0))
    with_trend = any(row.trend for row in evidence)
    columns = evidence_columns(DEFAULT_CONFIDENCE, lambda row: type_url(class_code, row.type), with_trend=with_trend)
    return {
        "sentence": plant_sentence(chosen, result.hours, arrangement),
        "answer": answer,
        "notes": answer.notes,
        "charts": charts,
        "survival": survival,
        "bands": bands_table(answer, band_url),
        "band_links": [(band_name(band), band_url(band), band == chosen) for band in result.bands],
        "chosen": chosen,
        "drawings": {
            name: draw(arrangement, width, lambda type_name: type_url(class_code, to_code(type_name)))
            for name, width in _DIAGRAM_WIDTHS.items()
        },
        "evidence": Table("rates", columns, evidence, simulated=simulated),
        "failures": sum(tally.failures for tally in answer.tallies),
    }
