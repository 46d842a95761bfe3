"""Computing and storing a class's snapshot."""

import logging
from dataclasses import asdict

import numpy as np
from django.db.models import Case, F, Q, QuerySet, Value, When
from django.utils import timezone

from apps.fleet.models import ShipClass
from apps.indices.claims import unclaimed
from apps.indices.counting import tally_types
from apps.indices.exposure import read_history
from apps.indices.history import ServiceHistory
from apps.indices.models import ClassSnapshot
from apps.indices.selection import Selection
from apps.indices.watch import watch_types

logger = logging.getLogger(__name__)

LAYOUT = 3
"""Raise this when what a snapshot holds, or a rule of counting, changes. Every snapshot is then computed again."""


def classes_behind() -> QuerySet[ShipClass]:
    current = Q(snapshot__layout=LAYOUT, snapshot__data_version__gte=F("data_version"))
    return ShipClass.objects.filter(Q(snapshot=None) | ~current)


def due_classes() -> QuerySet[ShipClass]:
    """The classes whose snapshot is missing or behind, and that no worker is at."""
    return classes_behind().filter(unclaimed("snapshot__"))


def compute_snapshot(class_id: int) -> None:
    began, (version, history) = timezone.now(), read_history(class_id)
    store_snapshot(class_id, version, history)
    still_due = Case(When(data_version__gt=version, then=Value(began)))
    ShipClass._base_manager.filter(pk=class_id, due_since__isnull=False).update(due_since=still_due)
    logger.info(
        "Computed class %s at version %s in %.2f s", class_id, version, (timezone.now() - began).total_seconds()
    )


def store_snapshot(class_id: int, version: int, history: ServiceHistory) -> None:
    """Store the figures of one version, unless those of a newer one got there first."""
    figures = {
        "tallies": [asdict(tally) for tally in tally_types(history, Selection())],
        "watched": [asdict(watched) for watched in watch_types(history)],
        "names": _names_by_type(history),
    }
    ClassSnapshot.objects.get_or_create(pk=class_id)
    ClassSnapshot.objects.filter(Q(data_version__lt=version) | ~Q(layout=LAYOUT), pk=class_id).update(
        data_version=version, layout=LAYOUT, computed_at=timezone.now(), figures=figures, history=history.to_bytes()
    )


def _names_by_type(history: ServiceHistory) -> dict[str, dict[str, list[str]]]:
    """What a type's pages can be filtered by."""
    names: dict[str, dict[str, list[str]]] = {code: {"manufacturer": [], "part": []} for code in history.types.tolist()}
    units, parts = history.units, history.parts
    for field, spellings, types, numbers in (
        ("manufacturer", history.makers, units["type"], units["maker"]),
        ("part", history.part_names, units["type"][history.failures["unit"][parts["failure"]]], parts["name"]),
    ):
        for key in np.unique(types.astype(np.int64) * len(spellings) + numbers).tolist():
            if name := str(spellings[key % len(spellings)]):
                names[history.types[key // len(spellings)]][field].append(name)
    return names


def every_snapshot(*, with_history: bool = False) -> list[ClassSnapshot]:
    """One for each class, read in a fixed number of queries."""
    for ship_class in ShipClass.objects.exclude(snapshot__layout=LAYOUT):
        compute_snapshot(ship_class.pk)
    stored = ClassSnapshot.objects.select_related("ship_class").filter(layout=LAYOUT, ship_class__withdrawn=False)
    return list((stored if with_history else stored.defer("history")).order_by("ship_class__code"))


def load_snapshot(ship_class: ShipClass, *, fresh: bool = False, with_history: bool = True) -> ClassSnapshot:
    """The stored snapshot. It is computed here if there is none, or if it is behind and `fresh` is asked."""
    stored = ClassSnapshot.objects.select_related("ship_class").filter(pk=ship_class.pk, layout=LAYOUT)
    stored = stored if with_history else stored.defer("history")
    snapshot = stored.first()
    if snapshot is None or (fresh and snapshot.stale):
        compute_snapshot(ship_class.pk)
        return stored.get()
    return snapshot
