"""Storing plant models, and keeping their results up with their classes' rates."""

from dataclasses import asdict
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from apps.audit.models import Action
from apps.audit.trail import COMMAND, Author, changes_since
from apps.fleet.models import ShipClass, to_code
from apps.fleet.workers import wake_workers
from apps.fleet.writing import ChangedMeanwhileError
from apps.indices.answers import stored_tallies
from apps.indices.claims import unclaimed
from apps.indices.counting import Tally
from apps.indices.snapshots import LAYOUT, load_snapshot
from apps.plants.assessment import Assessment, PlantAnswer, assess, build_plant, class_of, tallies_used
from apps.plants.kinds import PlantKind
from apps.plants.models import PlantSnapshot, StoredPlant
from reliability_engine.systems import ModelError, PlantModel, PlantResult, parse_model


class SlugTakenError(ValueError):
    pass


def due_plants() -> QuerySet[StoredPlant]:
    """The plants whose class has a newer snapshot than their result, and that no worker is at."""
    behind = Q(snapshot__data_version__lt=F("ship_class__snapshot__data_version")) | ~Q(snapshot__layout=LAYOUT)
    return StoredPlant.objects.filter(behind, unclaimed("snapshot__"))


def answer_model(model: PlantModel, ship_class: ShipClass | None, hours: float | None) -> PlantAnswer:
    """Evaluate a model here and now, with the class's present records. Raises `ModelError`."""
    _, tallies = _class_tallies(ship_class, fresh=True)
    assessment = assess(build_plant(model, tallies), hours)
    return PlantAnswer(model, ship_class, tallies_used(model, tallies), assessment, timezone.now(), stale=False)


def stored_result(plant: StoredPlant) -> PlantResult:
    """For the plant's usual mission, without reading its model. Raises `ModelError`."""
    return Assessment.from_json(_usable_snapshot(plant).figures["assessment"]).result


def answer_plant(plant: StoredPlant, hours: float | None = None) -> PlantAnswer:
    """A stored plant's result; for another mission, worked out from the same rates. Raises `ModelError`."""
    snapshot = _usable_snapshot(plant)
    plant = snapshot.plant
    model = parse_model(plant.definition, plant.slug)
    tallies = [Tally(**tally) for tally in snapshot.figures["tallies"]]
    assessment = Assessment.from_json(snapshot.figures["assessment"])
    if hours not in (None, assessment.result.hours):
        assessment = assess(build_plant(model, tallies), hours)
    return PlantAnswer(model, plant.ship_class, tallies, assessment, snapshot.computed_at, snapshot.stale)


def save_plant(
    definition: str,
    origin: str,
    slug: str = "",
    plant: StoredPlant | None = None,
    author: Author = COMMAND,
    revision: int | None = None,
) -> StoredPlant:
    """Add a model, or change `plant`, once it has been evaluated.

    Raises `ModelError`, `SlugTakenError`, or `ChangedMeanwhileError` if the plant is no longer at `revision`.
    """
    model = parse_model(definition, origin)
    ship_class = class_of(model, origin)
    version, tallies = _class_tallies(ship_class, fresh=True)
    figures = _figures(model, tallies)
    kind = PlantKind()
    try:
        with transaction.atomic():
            plant = StoredPlant.objects.select_for_update().get(pk=plant.pk) if plant else StoredPlant(revision=0)
            if plant.pk and revision not in (None, plant.revision):
                raise ChangedMeanwhileError(plant, changes_since(kind.slug, plant, revision))
            before = kind.values_of(plant) if plant.pk else None
            plant.slug = to_code(slug)[:100] or plant.slug or to_code(model.name)[:100] or "plant"
            plant.definition, plant.name, plant.ship_class = definition, model.name, ship_class
            plant.revision += 1
            plant.save()
            PlantSnapshot(plant=plant, revision=plant.revision, **_stamped(version, figures)).save()
            author.log(Action.CHANGED if before else Action.ADDED, kind.slug, plant, before, kind.values_of(plant))
    except IntegrityError:
        raise SlugTakenError(f"There is already a plant model '{plant and plant.slug}'.") from None
    transaction.on_commit(wake_workers, robust=True)  # the class may have moved on while this was evaluated
    return plant


def compute_plant(plant_id: int) -> None:
    """Bring a result up to the class's snapshot. An older result never replaces a newer one."""
    plant = StoredPlant._base_manager.select_related("snapshot").get(pk=plant_id)
    version, tallies = _class_tallies(plant.ship_class, fresh=False)
    try:
        figures = _figures(parse_model(plant.definition, plant.slug), tallies)
    except ModelError as error:
        figures = {"problems": error.problems}
    older = Q(data_version__lt=version) | ~Q(layout=LAYOUT)
    PlantSnapshot.objects.filter(older, pk=plant_id, revision=plant.snapshot.revision).update(
        **_stamped(version, figures)
    )


def _usable_snapshot(plant: StoredPlant) -> PlantSnapshot:
    if plant.snapshot.layout != LAYOUT:
        compute_plant(plant.pk)
        plant = PlantKind.stored().get(pk=plant.pk)
    if problems := plant.snapshot.figures.get("problems"):
        raise ModelError(*problems)
    return plant.snapshot


def _class_tallies(ship_class: ShipClass | None, *, fresh: bool) -> tuple[int, list[Tally]]:
    if ship_class is None:
        return 0, []
    snapshot = load_snapshot(ship_class, fresh=fresh, with_history=False)
    return snapshot.data_version, stored_tallies(snapshot)


def _figures(model: PlantModel, tallies: list[Tally]) -> dict[str, Any]:
    return {
        "assessment": assess(build_plant(model, tallies), None).to_json(),
        "tallies": [asdict(tally) for tally in tallies_used(model, tallies)],
    }


def _stamped(version: int, figures: dict[str, Any]) -> dict[str, Any]:
    return {"data_version": version, "layout": LAYOUT, "computed_at": timezone.now(), "figures": figures}
