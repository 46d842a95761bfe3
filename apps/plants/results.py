"""Storing plant models, and keeping their results up with their classes' rates."""

import datetime
from dataclasses import dataclass, replace
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.http import Http404
from django.utils import timezone
from pydantic import TypeAdapter

from apps.audit.models import Action, Change
from apps.audit.trail import COMMAND, Author
from apps.fleet.models import ShipClass, to_code
from apps.fleet.workers import wake_workers
from apps.fleet.writing import add_one, change_one
from apps.indices.answers import stored_tallies
from apps.indices.claims import unclaimed
from apps.indices.counting import Tally
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.indices.snapshots import LAYOUT, load_snapshot
from apps.plants.assessment import Assessment, Case, PlantAnswer, assess, class_of, parsed
from apps.plants.costly import StillComputingError
from apps.plants.kinds import PlantKind, StateModelKind
from apps.plants.models import PlantSnapshot, StoredPlant, StoredStates
from reliability_engine.systems import ModelError

_ASSESSMENT, _CASE = TypeAdapter(Assessment), TypeAdapter(Case)


@dataclass(frozen=True)
class Version:
    revision: int
    at: datetime.datetime
    by: str
    definition: str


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
    case = case.with_tallies(_class_tallies(ship_class, fresh=fresh)[1])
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


def save_plant(
    definition: str,
    origin: str,
    slug: str = "",
    plant: StoredPlant | None = None,
    author: Author = COMMAND,
    revision: int | None = None,
) -> StoredPlant:
    """Add a model, or change `plant`, once it has been evaluated or has proved to need a worker.

    Raises `ModelError`, and what `add_one` and `change_one` do.
    """
    case = Case(definition, origin)
    version, tallies = _class_tallies(class_of(parsed(definition, origin), origin), fresh=True)
    figures = _figures(case.with_tallies(tallies))
    slug = to_code(slug)[:100] or (plant.slug if plant else to_code(parsed(definition, origin).name)[:100] or "plant")
    values = {"slug": slug, "definition": definition}
    with transaction.atomic():
        saved = (
            change_one(PlantKind(), plant, values, author, revision)
            if plant
            else add_one(PlantKind(), values, author)[0]
        )
        earlier = PlantSnapshot.objects.select_for_update().filter(plant=saved).values_list("revision", flat=True)
        PlantSnapshot(plant=saved, revision=(earlier.first() or 0) + 1, **_stamped(version, figures)).save()
    transaction.on_commit(wake_workers, robust=True)  # the class may have moved on while this was evaluated
    return saved


def versions_of(model: StoredPlant | StoredStates) -> list[Version]:
    """The latest first. They are the audit trail's."""
    kind = PlantKind if isinstance(model, StoredPlant) else StateModelKind
    changes = Change.objects.filter(kind=kind.slug, record_id=model.pk, action__in=(Action.ADDED, Action.CHANGED))
    return [
        Version(change.revision or 1, change.at, change.by, (change.after or {})["definition"]) for change in changes
    ]


def version_of(model: StoredPlant | StoredStates, revision: str | None) -> Version:
    """The latest, unless an address names another. Raises `Http404`."""
    for version in versions_of(model):
        if revision in (None, "", str(version.revision)):
            return version
    raise Http404("This model has no such version.")


def compute_plant(plant_id: int) -> None:
    """Bring a result up to the class's snapshot. An older result never replaces a newer one."""
    plant = StoredPlant._base_manager.select_related("snapshot").get(pk=plant_id)
    version, tallies = _class_tallies(plant.ship_class, fresh=False)
    try:
        figures = _figures(Case(plant.definition, plant.slug).with_tallies(tallies))
    except ModelError as error:
        figures = {"problems": error.problems}
    older = Q(data_version__lt=version) | ~Q(layout=LAYOUT)
    PlantSnapshot.objects.filter(older, pk=plant_id, revision=plant.snapshot.revision).update(
        **_stamped(version, figures)
    )


def _class_tallies(ship_class: ShipClass | None, *, fresh: bool) -> tuple[int, list[Tally]]:
    if ship_class is None:
        return 0, []
    snapshot = load_snapshot(ship_class, fresh=fresh)
    return snapshot.data_version, stored_tallies(snapshot)


def _figures(case: Case) -> dict[str, Any]:
    try:
        assessment = _ASSESSMENT.dump_python(assess(case, None, DEFAULT_CONFIDENCE, False, True), mode="json")
    except StillComputingError:
        assessment = None
    return {"assessment": assessment, "case": _CASE.dump_python(replace(case, definition=""), mode="json")}


def _stamped(version: int, figures: dict[str, Any]) -> dict[str, Any]:
    return {"data_version": version, "layout": LAYOUT, "computed_at": timezone.now(), "figures": figures}
