"""Computing and storing a class's snapshot."""

import datetime
import logging
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Case, F, Q, QuerySet, Value, When
from django.utils import timezone

from apps.fleet.models import Equipment, ShipClass
from apps.indices.claims import unclaimed
from apps.indices.counting import tally_types
from apps.indices.exposure import read_history
from apps.indices.failures import read_reports
from apps.indices.history import Reports, ServiceHistory
from apps.indices.models import ClassSnapshot, StoredHistory
from apps.indices.moments import one_moment
from apps.indices.pieces import write_pieces
from apps.indices.selection import Selection
from apps.indices.watch import last_year_begins, watch_types
from apps.reports.models import FailureReport

logger = logging.getLogger(__name__)

_MOST_NEWER_UNITS = 900
LAYOUT = 8
"""Raise this when what a snapshot holds, or a rule of counting, changes. Every snapshot is then computed again."""


def classes_behind() -> QuerySet[ShipClass]:
    current = Q(snapshot__layout=LAYOUT, snapshot__data_version__gte=F("data_version"))
    return ShipClass.objects.filter(Q(snapshot=None) | ~current)


def due_classes() -> QuerySet[ShipClass]:
    """The classes whose snapshot is missing or behind, and that no worker is at."""
    return classes_behind().filter(unclaimed("snapshot__"))


def compute_snapshot(class_id: int) -> None:
    began = timezone.now()
    if (version := _follow_reports(class_id)) is None:
        version, history = read_history(class_id)
        store_snapshot(class_id, version, history)
    still_due = Case(When(data_version__gt=version, then=Value(began)))
    ShipClass._base_manager.filter(pk=class_id, due_since__isnull=False).update(due_since=still_due)
    logger.info(
        "Computed class %s at version %s in %.2f s", class_id, version, (timezone.now() - began).total_seconds()
    )


def store_snapshot(class_id: int, version: int, history: ServiceHistory) -> None:
    """Store the figures of one version, unless those of a newer one got there first."""
    ClassSnapshot.objects.only("pk").get_or_create(pk=class_id)
    with ThreadPoolExecutor(1) as beside, transaction.atomic():
        counting, key = beside.submit(_first_figures, history), uuid.uuid4()  # while the database writes
        older = ClassSnapshot.objects.filter(Q(data_version__lt=version) | ~Q(layout=LAYOUT), pk=class_id)
        for earlier in older.select_for_update().values_list("history_key", flat=True):
            # The one before stays, for a request that has just read the snapshot.
            StoredHistory.objects.filter(ship_class=class_id).exclude(key=earlier or key).delete()
            write_pieces(StoredHistory, key, class_id, history.packed())
            own = {"history_key": key, "history_version": version, "newer_reports": b"", "figures": counting.result()}
            older.update(data_version=version, layout=LAYOUT, computed_at=timezone.now(), **own)


def _first_figures(history: ServiceHistory) -> dict[str, Any]:
    begins = last_year_begins(history)
    return _figures(history, history.types.tolist()) | {
        "versions": {},
        "last_year_begins": begins and begins.isoformat(),
    }


def _follow_reports(class_id: int) -> int | None:
    """Where nothing but reports has changed, read only their units' and count only their types. Returns the version."""
    with one_moment():
        snapshot = ClassSnapshot.objects.select_related("ship_class").filter(pk=class_id, layout=LAYOUT).first()
        if (
            not snapshot
            or not snapshot.ship_class.register_version <= snapshot.history_version < snapshot.ship_class.data_version
        ):
            return None
        units = Equipment._base_manager.filter(reports_version__gt=snapshot.history_version, ship__ship_class=class_id)
        changed = dict(units.order_by().values_list("pk", "reports_version")[: _MOST_NEWER_UNITS + 1])
        if len(changed) > _MOST_NEWER_UNITS:
            return None
        base, version = snapshot.base, snapshot.ship_class.data_version
        own = base.units[np.isin(base.units["id"], list(changed))]
        reports = FailureReport.objects.filter(equipment__in=own["id"].tolist())
        named = Reports.from_bytes(snapshot.newer_reports) if snapshot.newer_reports else base
        newer = read_reports(reports, own, base.clocks, named.part_names, named.modes)
    touched = np.unique(own["type"][[(changed[number] or 0) > snapshot.data_version for number in own["id"].tolist()]])
    history, codes = base.within(np.isin(base.units["type"], touched)).with_reports(newer), base.types[touched].tolist()
    figures, begins = dict(snapshot.figures), snapshot.last_year_begins
    figures["versions"] = figures["versions"] | dict.fromkeys(codes, version)
    for name, fresh in _figures(history, codes, begins).items():
        figures[name] = (
            figures[name] | fresh
            if isinstance(fresh, dict)
            else list({row["type"]: row for row in (*figures[name], *fresh)}.values())
        )
    ClassSnapshot.objects.filter(
        pk=class_id, history_key=snapshot.history_key, data_version=snapshot.data_version
    ).update(data_version=version, computed_at=timezone.now(), figures=figures, newer_reports=newer.to_bytes())
    return version


def _figures(history: ServiceHistory, codes: list[str], last_year: datetime.date | None = None) -> dict[str, Any]:
    names, wanted = _names_by_type(history), set(codes)
    return {
        "tallies": [asdict(it) for it in tally_types(history, Selection()) if it.type in wanted],
        "watched": [asdict(it) for it in watch_types(history, last_year) if it.type in wanted],
        "names": {code: names[code] for code in codes},
    }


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
    return {code: {field: sorted(own) for field, own in lists.items()} for code, lists in names.items()}


def every_snapshot() -> list[ClassSnapshot]:
    """One for each class, read in a fixed number of queries."""
    for ship_class in ShipClass.objects.exclude(snapshot__layout=LAYOUT):
        compute_snapshot(ship_class.pk)
    stored = ClassSnapshot.objects.select_related("ship_class").filter(layout=LAYOUT, ship_class__withdrawn=False)
    return list(stored.order_by("ship_class__code"))


def load_snapshot(ship_class: ShipClass, *, fresh: bool = False) -> ClassSnapshot:
    """The stored snapshot. It is computed here if there is none, or if it is behind and `fresh` is asked."""
    stored = ClassSnapshot.objects.select_related("ship_class").filter(pk=ship_class.pk, layout=LAYOUT)
    snapshot = stored.first()
    if snapshot is None or (fresh and snapshot.stale):
        compute_snapshot(ship_class.pk)
        return stored.get()
    return snapshot
