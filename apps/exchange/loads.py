"""Hidden loads: one at a time, shown only if nothing written meanwhile conflicts, and otherwise erased.

A load is written in many short transactions, so that nobody waits long for it. The one that shows it changes one row.
"""

import sqlite3
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from django.apps import apps
from django.db import connection, models, transaction

from apps.audit.models import Change, Load, Record
from apps.exchange.amendments import MeanwhileError
from apps.exchange.kinds import FILE_KINDS
from apps.exchange.reading import BATCH_ROWS
from apps.exchange.staging import PARENTS
from apps.fleet.kinds import EquipmentTypeKind, ShipClassKind, SystemKind
from apps.fleet.records import RecordKind
from apps.fleet.rules import batches
from apps.fleet.writing import dependants
from apps.indices.models import StoredHistory
from apps.reports.kinds import FailureModeKind

_ADVISORY_LOCK = 3621
# A waiting SQLite writer tries again every tenth of a second, and must find the database free.
_PAUSE_SECONDS = 0.12
_CACHE_KIB = 128_000


@contextmanager
def turn_to_load() -> Iterator[bool]:
    """Whether no other process is loading. The lock ends with its holder, so any hidden load is then a leftover."""
    with (_advisory_lock if connection.vendor == "postgresql" else _file_lock)() as ours:
        if ours:
            erase_hidden_loads()
        yield ours


@contextmanager
def wait_for_turn(waiting: Callable[[], None]) -> Iterator[None]:
    while True:
        with turn_to_load() as ours:
            if ours:
                yield
                return
        waiting()
        time.sleep(0.2)


@contextmanager
def _advisory_lock() -> Iterator[bool]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [_ADVISORY_LOCK])
        ours = cursor.fetchone()[0]
    try:
        yield ours
    finally:
        if ours and connection.is_usable():
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_ADVISORY_LOCK])


@contextmanager
def _file_lock() -> Iterator[bool]:
    """An empty database beside ours, since SQLite locks a file on every system."""
    with closing(sqlite3.connect(f"{connection.settings_dict['NAME']}-import-lock", timeout=0)) as lock:
        try:
            lock.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            ours = False
        else:
            ours = True
        with connection.cursor() as cursor:
            usual = cursor.execute("PRAGMA cache_size").fetchone()[0]
            cursor.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        try:
            yield ours
        finally:
            with connection.cursor() as cursor:
                cursor.execute(f"PRAGMA cache_size = {usual}")


class Turns:
    """Short transactions, with time between them for other writers."""

    def __init__(self) -> None:
        self._free_until = 0.0

    @contextmanager
    def next(self) -> Iterator[None]:
        began = time.monotonic()
        if connection.vendor == "sqlite":
            time.sleep(max(0.0, self._free_until - began))
        with transaction.atomic():
            yield
        ended = time.monotonic()
        self._free_until = ended + min(_PAUSE_SECONDS, ended - began)


def latest_change() -> int:
    """Every later entry of the trail is of a write that cannot be seen yet."""
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":  # where entries may be committed out of order
            cursor.execute(f"LOCK TABLE {Change._meta.db_table} IN SHARE MODE")
        return Change.objects.values_list("pk", flat=True).first() or 0


def check_writes_since(change: int, load: Load) -> None:
    """Check what others wrote meanwhile, as if they wrote it now. Raises `MeanwhileError`."""
    others: tuple[type[RecordKind], ...] = (ShipClassKind, EquipmentTypeKind, SystemKind, FailureModeKind)
    kinds = {kind.slug: kind for kind in (*FILE_KINDS.values(), *others) if not kind.stands_alone}
    numbers: dict[str, list[Any]] = defaultdict(list)
    loads: dict[str, list[Any]] = defaultdict(list)
    for entry in (
        Change.objects.filter(pk__gt=change, kind__in=kinds).exclude(load=load).only("kind", "record_id", "load")
    ):
        (numbers if entry.record_id else loads)[entry.kind].append(entry.record_id or entry.load_id)
    for slug in {*numbers, *loads}:
        kind = kinds[slug]()
        written = models.Q(pk__in=numbers[slug]) | models.Q(load__in=loads[slug])
        for cause in _conflicts(kind, list(kind.stored(with_withdrawn=True).filter(written))):
            raise MeanwhileError(cause)


def _conflicts(kind: RecordKind, records: list[Any]) -> Iterator[str]:
    conflicts = list(kind.conflicts([record for record in records if not record.withdrawn]))
    for record in records:
        conflicts += kind.conflicts_without(record)
        if record.withdrawn and any(dependants(record)):
            yield f"{record} was withdrawn."
    yield from (f"{conflict.record}: {conflict.message.replace('{where}', '')}" for conflict in conflicts)


def loaded_models() -> list[type[Record]]:
    """Each before those that it needs."""
    leaves = [kind.record_class() for kind in FILE_KINDS.values() if kind.record_class() not in PARENTS]
    return [*leaves, *reversed(PARENTS)]


def in_use(model: type[Record], load: Load) -> set[int]:
    """The records of a load that anything outside it points to, even what is withdrawn."""
    used: set[int] = set()
    for other in apps.get_models(include_auto_created=True):
        for field in other._meta.concrete_fields:
            derived = field.primary_key or other is StoredHistory  # or a snapshot
            if field.related_model is model and not derived:
                pointing = other._base_manager.filter(**{f"{field.name}__load": load})
                pointing = pointing.exclude(load=load) if issubclass(other, Record) else pointing
                used.update(pointing.order_by().values_list(field.attname, flat=True).distinct())
    return used


def erase_hidden_loads() -> None:
    """Only for the process whose turn it is."""
    turns = Turns()
    for load in Load.objects.filter(hidden=True):
        for model in loaded_models():
            records = model._base_manager.filter(load=load).order_by()
            for some in batches(list(in_use(model, load))):
                records.filter(pk__in=some).update(load=None)
            while records.exists():
                with turns.next():
                    _erase_some(model, records)
        if load.undone:
            Load.objects.filter(pk=load.pk).update(hidden=False)
        else:
            load.delete()


def _erase_some(model: type[Record], records: models.QuerySet[Any]) -> None:
    if model in PARENTS:
        model._base_manager.filter(pk__in=list(records.values_list("pk", flat=True)[:500])).delete()
        return
    some, parameters = records.values("pk")[:BATCH_ROWS].query.sql_with_params()
    with connection.cursor() as cursor:  # Django would read every record first
        cursor.execute(f"DELETE FROM {model._meta.db_table} WHERE id IN ({some})", parameters)
