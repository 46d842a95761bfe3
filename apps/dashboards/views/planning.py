"""The decisions about a class, a type or a plant, and the page that leads to them."""

from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from apps.accounts.access import fleet_wide, for_engineers
from apps.audit.trail import Author
from apps.dashboards.links import changed
from apps.dashboards.live import decision_state
from apps.dashboards.panels import plant_decisions, states
from apps.dashboards.panels.costs import costs_panels, costs_sentence
from apps.dashboards.panels.modes import modes_panels, modes_sentence
from apps.dashboards.panels.overhauls import overhaul_panels, overhauls_sentence
from apps.dashboards.panels.replacement import replacement_panels, replacement_sentence
from apps.dashboards.panels.spares import spares_panels, spares_sentence
from apps.dashboards.views.analyses import analysis_page
from apps.dashboards.views.plants import plant_page
from apps.fleet.models import EquipmentType, to_code
from apps.fleet.writing import RecordsRefusedError
from apps.indices.answers import stored_tallies
from apps.indices.snapshots import every_snapshot
from apps.planning.costs import CostsQuestion, answer_costs
from apps.planning.missions import MissionLengthQuestion
from apps.planning.modes import ModesQuestion, answer_modes
from apps.planning.overhauls import OverhaulsQuestion, answer_overhauls
from apps.planning.redundancy import RedundancyQuestion, answer_redundancy, save_design
from apps.planning.repair_crews import GroupQuestion, answer_group
from apps.planning.replacement import ReplacementQuestion, answer_replacement
from apps.planning.spares import SparesQuestion, answer_spares
from apps.plants.costly import StillComputingError
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPrediction
from apps.plants.questions import BoardQuestion
from apps.plants.results import answer_plant
from apps.presentation.links import path_to, with_query
from apps.presentation.numbers import marked
from reliability_engine.systems import ModelError

# Each is a view's name, its question, and what it can be asked of.
_DECISIONS = (
    ("replacement", "When should it be replaced?", "type"),
    ("overhauls", "How often should it be overhauled?", "type"),
    ("spares", "Which spares should a ship carry?", "class"),
    ("plant-redundancy", "Where would another unit pay?", "plant"),
    ("plant-mission", "How long can a mission be?", "plant"),
    ("repair-crews", "How many repair crews does a group need?", "type"),
    ("costs", "Which type or maker is the cheapest to own?", "class type"),
    ("failure-modes", "Which ways of failing matter most?", "type"),
    ("class-report", "Print a report on a class", "class"),
)


def _decision(*about: Any) -> Any:
    return analysis_page(*about, state=decision_state)


replacement = _decision(
    "Replacement", ReplacementQuestion, answer_replacement, replacement_sentence, replacement_panels
)
overhauls = _decision("Overhauls", OverhaulsQuestion, answer_overhauls, overhauls_sentence, overhaul_panels)
spares = _decision("Spares", SparesQuestion, answer_spares, spares_sentence, spares_panels)
costs = _decision("Cost", CostsQuestion, answer_costs, costs_sentence, costs_panels)
failure_modes = _decision("Failure modes", ModesQuestion, answer_modes, modes_sentence, modes_panels)
repair_crews = _decision("Repair crews", GroupQuestion, answer_group, states.group_sentence, states.group_panels)
mission_length = plant_page("Mission length", MissionLengthQuestion, plant_decisions.mission_length)
redundancy = plant_page("Redundancy", RedundancyQuestion, plant_decisions.redundancy)
states_seen = plant_page("States seen", BoardQuestion, plant_decisions.states_seen)


@fleet_wide
def planning(request: HttpRequest) -> HttpResponse:
    """A subject's key is the arguments of its address."""
    asked, names = request.GET, {kind.code: str(kind) for kind in EquipmentType.objects.all()}
    subjects: dict[str, dict[str, str]] = {"class": {}, "type": {}}
    # What has the most records behind it comes first.
    for snapshot in sorted(every_snapshot(), key=lambda own: -sum(it.units for it in stored_tallies(own))):
        own = snapshot.ship_class
        subjects["class"][own.code] = marked(own, own.simulated)
        for code in (it.type for it in sorted(stored_tallies(snapshot), key=lambda it: -it.failures)):
            subjects["type"][f"{own.code}/{code}"] = marked(f"{names.get(code, code)}, {own}", own.simulated)
    subjects["plant"] = {
        it.slug: marked(it, it.simulated)
        for it in PlantKind.stored()
        .defer("definition", "snapshot__figures")
        .order_by("proposed", F("ship_class").desc(nulls_last=True))
    }
    decisions = [
        (view, question, {key: name for kind in kinds.split() for key, name in subjects[kind].items()}, kinds)
        for view, question, kinds in _DECISIONS
    ]
    for view, _, own_subjects, _ in decisions:
        if asked.get(view) in own_subjects:
            return redirect(view, *asked[view].split("/"))
    if code := to_code(asked.get("predict", ""))[:100]:
        return redirect(with_query(path_to("prediction", code), {"name": asked["predict"], "like": asked.get("like")}))
    predicted = StoredPrediction.objects.values_list("code", flat=True)
    predictions = [(code, names.get(code) or str(EquipmentType(code=code))) for code in predicted]
    context = {"decisions": decisions, "types": names, "predictions": predictions}
    return render(request, "dashboards/planning.html", context)


@require_POST
@for_engineers
def save_redundancy(request: HttpRequest, slug: str) -> HttpResponse:
    plant, form = get_object_or_404(PlantKind.stored(), slug=slug), RedundancyQuestion(request.GET)
    try:
        if form.is_valid() and (which := request.POST.get("design")) in ("best", "cheapest"):
            answer = answer_plant(plant, form.cleaned_data["hours"])
            advice = answer_redundancy(answer, form)
            if (design := getattr(advice, which)) and design.added:
                saved = save_design(answer, advice, design, Author.of(request))
                messages.success(request, f"Saved as a proposal: {saved.name}.")
                return redirect(
                    with_query(path_to("designs"), {"a": slug, "b": saved.slug, "hours": form.cleaned_data["hours"]})
                )
    except (ModelError, StillComputingError, RecordsRefusedError) as error:
        messages.error(request, error.faults[0].message if isinstance(error, RecordsRefusedError) else str(error))
    return redirect(path_to("plant-redundancy", slug) + changed(request))
