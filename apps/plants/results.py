"""Keeping plants' results up with their classes' rates."""

from dataclasses import replace
from typing import Any

from django.db.models import F, Q, QuerySet
from django.utils import timezone
from pydantic import TypeAdapter

from apps.fleet.models import ShipClass
from apps.indices.answers import stored_tallies
from apps.indices.claims import unclaimed
from apps.indices.counting import Tally
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.indices.snapshots import LAYOUT, load_snapshot
from apps.plants.assessment import Assessment, Case, PlantAnswer, assess, class_of, parsed
from apps.plants.costly import StillComputingError
from apps.plants.kinds import PlantKind
from apps.plants.models import PlantSnapshot, StoredPlant
from reliability_engine.systems import ModelError

_ASSESSMENT, _CASE = TypeAdapter(Assessment), TypeAdapter(Case)


def plants_behind() -> QuerySet[StoredPlant]:
    """Those whose class has a newer snapshot than their result."""
    behind = Q(snapshot__data_version__lt=F("ship_class__snapshot__data_version")) | ~Q(snapshot__layout=LAYOUT)
    return StoredPlant.objects.filter(behind)


def due_plants() -> QuerySet[StoredPlant]:
    return plants_behind().filter(unclaimed("snapshot__"))


def answer_text(
    definition: str,
    origin: str,
    hours: float | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    *,
    class_name: str | None = None,
    block: str = "",
    cut_sets: bool = False,
    fresh: bool = False,
) -> PlantAnswer:
    """A model that is not stored, with its class's rates. Raises `ModelError` or `StillComputingError`."""
    case, model = Case(definition, origin, block=block), parsed(definition, origin)
    needs_rates = (model.part(block) if block else model).types
    ship_class = class_of(model, origin, class_name) if needs_rates or class_name else None
    case = case.with_tallies(class_tallies(ship_class, fresh=fresh)[1])
    return PlantAnswer(case, ship_class, assess(case, hours, confidence, cut_sets, False), timezone.now(), stale=False)


def answer_plant(
    plant: StoredPlant,
    hours: float | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    *,
    block: str = "",
    cut_sets: bool = False,
) -> PlantAnswer:
    """A stored plant's result, or another from the same rates. Raises `ModelError` or `StillComputingError`."""
    if plant.snapshot.layout != LAYOUT:
        compute_plant(plant.pk)
        plant = PlantKind.stored(with_withdrawn=True).get(pk=plant.pk)
    snapshot = plant.snapshot
    if problems := snapshot.figures.get("problems"):
        raise ModelError(*problems)
    case = _CASE.validate_python(snapshot.figures["case"] | {"definition": plant.definition, "origin": plant.slug})
    stored = snapshot.figures.get("assessment")
    if stored and hours in (None, stored["hours"]) and (confidence, block, cut_sets) == (DEFAULT_CONFIDENCE, "", False):
        assessment = _ASSESSMENT.validate_python(stored)
    else:
        case = replace(case, block=block).with_tallies(list(case.tallies))
        assessment = assess(case, hours, confidence, cut_sets, True)
    return PlantAnswer(case, plant.ship_class, assessment, snapshot.computed_at, snapshot.stale)


def compute_plant(plant_id: int) -> None:
    """Bring a result up to the class's snapshot. An older result never replaces a newer one."""
    plant = StoredPlant._base_manager.select_related("snapshot").get(pk=plant_id)
    version, tallies = class_tallies(plant.ship_class, fresh=False)
    try:
        figures = plant_figures(Case(plant.definition, plant.slug).with_tallies(tallies))
    except ModelError as error:
        figures = {"problems": error.problems}
    older = Q(data_version__lt=version) | ~Q(layout=LAYOUT)
    PlantSnapshot.objects.filter(older, pk=plant_id, revision=plant.snapshot.revision).update(
        **stamped(version, figures)
    )


def class_tallies(ship_class: ShipClass | None, *, fresh: bool) -> tuple[int, list[Tally]]:
    if ship_class is None:
        return 0, []
    snapshot = load_snapshot(ship_class, fresh=fresh)
    return snapshot.data_version, stored_tallies(snapshot)


def plant_figures(case: Case) -> dict[str, Any]:
    try:
        assessment = _ASSESSMENT.dump_python(assess(case, None, DEFAULT_CONFIDENCE, False, True), mode="json")
    except StillComputingError:
        assessment = None
    return {"assessment": assessment, "case": _CASE.dump_python(replace(case, definition=""), mode="json")}


def stamped(version: int, figures: dict[str, Any]) -> dict[str, Any]:
    return {"data_version": version, "layout": LAYOUT, "computed_at": timezone.now(), "figures": figures}
