"""Undoing an import: what it added goes, and what it changed goes back. Later work on a record is never lost."""

from collections.abc import Callable
from typing import Any

from django.db import IntegrityError
from django.db.models import Q, QuerySet

from apps.audit.models import Action, Change, Load, Record
from apps.audit.trail import Author
from apps.exchange.amendments import Amendments
from apps.exchange.bulk import unpack_numbers
from apps.exchange.kinds import FILE_KINDS
from apps.exchange.loads import erase_hidden_loads, in_use, loaded_models
from apps.exchange.reading import FileError
from apps.exchange.reverting import plan_reverting
from apps.exchange.staging import StagingLedger
from apps.fleet.ledger import Ledger, open_ledger
from apps.fleet.models import Equipment, MeterReading, ShipClass
from apps.fleet.records import RecordKind
from apps.fleet.rules import batches
from apps.presentation.numbers import counted

_IN_RULES = ("installed", "removed", "hours", "outgoing")
"""What an import can change that ties a record to others."""


def undo_load(kind: RecordKind, load: Load, author: Author, keep: Callable[[list[str]], None]) -> None:
    """Only for the process whose turn it is to load. Raises `FileError`, and then nothing is changed.

    `keep` is given what was done, in the transaction that does it.
    """
    entry = Change.objects.get(load=load, record_id=None, action=Action.LOADED)
    reverted, held, overtaken = plan_reverting(kind, load, StagingLedger(author))
    amendments = Amendments(kind, reverted, author, load)
    records: QuerySet[Any] = kind.record_class()._base_manager.filter(load=load)
    with open_ledger(author) as ledger:
        _lock_every_class(ledger)
        handed_on = _hand_on(kind, load, entry)
        _refuse_if_needed(kind, load)
        kept = _keep_what_was_worked_on(kind, load, entry)
        removed, meters = records.count(), list(records.filter(new_meter=True)) if records.model is MeterReading else []
        if records.model is Equipment:
            records.update(withdrawn=True)  # the database allows one fitted unit under a tag, hidden or not
        try:
            amendments.apply()
        except IntegrityError as error:
            raise FileError(f"Later records need this import, so it was not undone: {error}") from error
        Load.objects.filter(pk=load.pk).update(hidden=True, undone=True)
        moved = [it.record for it in reverted if any(it.before.get(name) != it.after.get(name) for name in _IN_RULES)]
        conflicts = [] if kind.stands_alone else list(kind.conflicts(moved))
        for conflict in (*conflicts, *(conflict for meter in meters for conflict in kind.conflicts_without(meter))):
            cause = conflict.message.replace("{where}", "")
            raise FileError(f"Later records need this import, so it was not undone. {conflict.record}: {cause}")
        notes = [f"Removed {counted(removed, 'record')}."]
        notes += [f"Changed {counted(len(reverted), 'record')} back."] * bool(reverted)
        for count, noun in ((handed_on, "record"), (held, "change")):
            notes += [f"Left {counted(count, noun)} that a later import also has, until that is undone."] * bool(count)
        if stay := kept + overtaken:
            notes.append(f"Left {counted(stay, 'record')} that had been changed or used since.")
        author.log(Action.UNDONE, kind.slug, entry.subject, reason=" ".join(notes), load=load)
        keep(notes)
    erase_hidden_loads()


def _hand_on(kind: RecordKind, load: Load, entry: Change) -> int:
    """Give each later import the records that its file had too, and return how many are of the kind."""
    models, count = {other.slug: other.record_class() for other in FILE_KINDS.values()}, 0
    later = Change.objects.filter(action=Action.LOADED, pk__gt=entry.pk, kind__in=models, load__undone=False)
    for slug, other, found in later.order_by("pk").values_list("kind", "load", "load__found"):
        records = models[slug]._base_manager.filter(load=load)
        for some in batches(abs(unpack_numbers(found)).tolist() if records.exists() else []):
            count += records.filter(pk__in=some).update(load=other) * (slug == kind.slug)
    return count


def _lock_every_class(ledger: Ledger) -> None:
    """Finding the classes of a million records would take longer than recomputing the others."""
    for class_id in ShipClass.objects.order_by("pk").values_list("pk", flat=True):
        ledger.change(class_id)


def _refuse_if_needed(kind: RecordKind, load: Load) -> None:
    needs = []
    for relation in kind.record_class()._meta.related_objects:
        model = relation.related_model
        if isinstance(model, type) and issubclass(model, Record) and model.holds_its_parents:
            others = model.objects.filter(**{f"{relation.field.name}__load": load}).exclude(load=load)
            needs += [f"{model._meta.verbose_name_plural} ({number})"] if (number := others.count()) else []
    if needs:
        raise FileError(f"Other records depend on this import: {', '.join(needs)}. Undo or withdraw those first.")


def _keep_what_was_worked_on(kind: RecordKind, load: Load, entry: Change) -> int:
    """Move it to a load of its own, with the same entry in its history, and return how many records of the kind."""
    lasting = Change.objects.filter(kind=kind.slug).filter(Q(load=None) | Q(load__undone=False)).exclude(load=load)
    kept, other = 0, None
    for model in loaded_models():
        records = model._base_manager.filter(load=load).order_by()
        changed = records.filter(revision__gt=1)
        own = model is kind.record_class()
        changed = changed.filter(pk__in=lasting.values("record_id")) if own else changed
        for some in batches(list(in_use(model, load) | set(changed.values_list("pk", flat=True)))):
            other = other or Load.objects.create()
            kept += records.filter(pk__in=some).update(load=other) * own
    if other:
        Change.objects.create(
            **{name: getattr(entry, name) for name in ("at", "user", "by", "via", "action", "kind")},
            subject=f"what stays of {entry.subject}"[:300],
            load=other,
        )
    return kept
