"""Storing a plant model, and a model's versions."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.http import Http404

from apps.audit.models import Action, Change
from apps.audit.trail import COMMAND, Author
from apps.fleet.models import to_code
from apps.fleet.workers import wake_workers
from apps.fleet.writing import add_one, change_one
from apps.plants.assessment import Case, class_of, parsed
from apps.plants.kinds import PlantKind, StateModelKind
from apps.plants.models import PlantSnapshot, StoredPlant, StoredStates
from apps.plants.results import (
    class_tallies,
    plant_figures,
    stamped,
)


@dataclass(frozen=True)
class Version:
    revision: int
    at: datetime.datetime
    by: str
    definition: str


def save_plant(
    definition: str,
    origin: str,
    slug: str = "",
    plant: StoredPlant | None = None,
    author: Author = COMMAND,
    revision: int | None = None,
    sent: Mapping[str, Any] | None = None,
) -> StoredPlant:
    """Add a model, or change `plant`, once it has been evaluated or has proved to need a worker.

    Any other fields that were `sent` must agree with the definition.
    Raises `ModelError`, and what `add_one` and `change_one` do.
    """
    case = Case(definition, origin)
    version, tallies = class_tallies(class_of(parsed(definition, origin), origin), fresh=True)
    figures = plant_figures(case.with_tallies(tallies))
    slug = to_code(slug)[:100] or (plant.slug if plant else to_code(parsed(definition, origin).name)[:100] or "plant")
    values = {**(sent or {}), "slug": slug, "definition": definition}
    with transaction.atomic():
        saved = (
            change_one(PlantKind(), plant, values, author, revision)
            if plant
            else add_one(PlantKind(), values, author)[0]
        )
        earlier = PlantSnapshot.objects.select_for_update().filter(plant=saved).values_list("revision", flat=True)
        PlantSnapshot(plant=saved, revision=(earlier.first() or 0) + 1, **stamped(version, figures)).save()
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
