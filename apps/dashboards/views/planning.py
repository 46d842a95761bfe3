"""How long a mission may be."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.plants import steps_figure
from apps.dashboards.live import live_page, plant_state
from apps.dashboards.sentences import mission_sentence
from apps.plants.assessment import PlantAnswer, longest_missions
from apps.plants.costly import StillComputingError
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPlant
from apps.plants.results import answer_plant
from apps.plants.tables import band_name
from apps.presentation.forms import QueryForm
from apps.presentation.numbers import figure, per_cent
from apps.presentation.tables import Column, Table, number_column, render_page
from reliability_engine.systems import ModelError


class MissionLengthQuestion(QueryForm):
    reliability = forms.FloatField(
        label="Chance wanted, %",
        required=False,
        min_value=1,
        max_value=99.9999,
        widget=forms.NumberInput({"placeholder": 90}),
    )

    def __init__(self, data: Any, plants: list[StoredPlant]) -> None:
        super().__init__(data)
        choices = [(plant.slug, plant.name) for plant in plants]
        self.fields = {"plant": forms.ChoiceField(required=False, choices=choices), **self.fields}


@dataclass(frozen=True)
class LongestMission:
    above: float
    up_to: float
    hours: float | None


@live_page(plant_state)
def mission_length(request: HttpRequest) -> HttpResponse:
    # Plants that follow a class's own rates come first.
    plants = sorted(PlantKind.stored(), key=lambda plant: plant.ship_class is None)
    form = MissionLengthQuestion(request.GET, plants)
    context: dict[str, Any] = {"form": form if plants else None}
    if plants and form.is_valid():
        plant = next((plant for plant in plants if plant.slug == form.cleaned_data["plant"]), plants[0])
        context |= {"plant": plant, "simulated": plant.simulated, "freshness": plant.snapshot}
        try:
            context |= _missions(answer_plant(plant), (form.cleaned_data["reliability"] or 90) / 100)
        except StillComputingError:
            context["computing"] = True
        except ModelError as error:
            context |= {"sentence": "This plant cannot be evaluated.", "notes": error.problems}
    return render_page(request, "dashboards/planning.html", context)


def _missions(answer: PlantAnswer, reliability: float) -> dict[str, Any]:
    bands, simulated = answer.assessment.bands, answer.simulated
    hours = longest_missions(answer.case, reliability)
    title = f"Longest mission with a {per_cent(reliability)} chance"
    columns = [
        Column("Power", band_name, "above up_to", "%", numeric=False),
        number_column(title, "hours", figure, "h, no repair"),
    ]
    rows = [LongestMission(band.above, band.up_to, longest) for band, longest in zip(bands, hours, strict=True)]
    return {
        "sentence": mission_sentence(bands, hours, reliability),
        "notes": answer.notes,
        "chart": any(hours) and Chart("missions", title, steps_figure(bands, hours, "Mission, h", simulated=simulated)),
        "missions": Table("longest-missions", columns, rows, simulated=simulated),
    }
