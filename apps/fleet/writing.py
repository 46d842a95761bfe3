"""The path by which forms and routes check, store and audit records. Imports take the same rules in bulk."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import Any, NamedTuple

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from rest_framework import serializers

from apps.audit.models import Action, Change, Load, Record
from apps.audit.trail import Author, changes_since
from apps.fleet.ledger import Ledger, note_reports_of, open_ledger
from apps.fleet.lookup import NotFoundError, folded
from apps.fleet.records import RecordKind
from apps.presentation.numbers import counted

NO_FIELD = "non_field_errors"


class Fault(NamedTuple):
    row: int
    field: str
    message: str
    stored: int | None = None
    """The number of the record of its kind that stands in its way."""


class RecordsRefusedError(Exception):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = sorted(faults, key=lambda fault: fault.row)
        super().__init__(self.faults)

    @classmethod
    def because(cls, message: str, field: str = NO_FIELD) -> "RecordsRefusedError":
        return cls([Fault(0, field, message)])

    def by_field(self) -> dict[str, list[str]]:
        messages: dict[str, list[str]] = {}
        for fault in self.faults:
            messages.setdefault(fault.field, []).append(fault.message)
        return messages


class ChangedMeanwhileError(Exception):
    """The record is no longer at the revision from which a change was made."""

    def __init__(self, record: Any, changes: list[Change]) -> None:
        who = " and ".join(dict.fromkeys(change.by for change in changes)) or "someone else"
        super().__init__(f"This was changed by {who} since you read it.")
        self.record = record
        self.base = changes[0].before if changes else None
        """The record's values at the revision that was read."""


def add_one(kind: RecordKind, data: Any, author: Author) -> tuple[Any, bool]:
    """Returns the record, and whether it is new or was sent before. Raises `RecordsRefusedError`."""
    with _writing(author, only_reports=kind.is_report) as ledger:
        faults: list[Fault] = []
        record = _build(kind, 0, data, ledger, faults)
        if not faults and (first := kind.sent_before(record, data)):
            return first, False
        _refuse(faults or _conflicts(kind, {0: record}))
        record.save()
        _note(kind, record)
        author.log(Action.ADDED, kind.slug, record, after=kind.values_of(record))
        return record, True


def change_one(
    kind: RecordKind, record: Any, changes: Mapping[str, Any], author: Author, revision: int | None = None
) -> Any:
    """Change the fields named, and return the record. Raises `RecordsRefusedError` or `ChangedMeanwhileError`."""
    with _writing(author, only_reports=kind.is_report) as ledger:
        earlier = _locked(kind, record, ledger, revision)
        if earlier.withdrawn:
            raise RecordsRefusedError.because("This record is withdrawn. Restore it before changing it.")
        before = kind.values_of(earlier)
        kept = {name for name, field in kind.fields.items() if field.required}
        if all(
            folded(str(changes.get(name, before.get(name)))) == folded(str(before.get(name)))
            for name in ("hull", "tag", "date")
        ):
            kept.add("outgoing")
        data = {name: value for name, value in before.items() if name in kept} | dict(changes.items())
        faults: list[Fault] = []
        record = _build(kind, 0, data, ledger, faults, copy(earlier))
        _refuse(faults or _conflicts(kind, {0: record}))
        if kind.values_of(record) != before:
            _save(kind, record, earlier, Action.CHANGED, author)
        return record


def withdraw(kind: RecordKind, record: Any, author: Author, reason: str = "", revision: int | None = None) -> Any:
    """Take a record out of every list and figure, but keep it."""
    with _writing(author, only_reports=kind.is_report) as ledger:
        earlier = _locked(kind, record, ledger, revision)
        if earlier.withdrawn:
            return earlier
        if others := ", ".join(dependants(earlier)):
            raise RecordsRefusedError.because(f"Other records depend on it: {others}. Withdraw those first.")
        return _set_withdrawn(kind, earlier, author, Action.WITHDRAWN, reason)


def restore(kind: RecordKind, record: Any, author: Author, reason: str = "", revision: int | None = None) -> Any:
    with _writing(author, only_reports=kind.is_report) as ledger:
        earlier = _locked(kind, record, ledger, revision)
        if not earlier.withdrawn:
            return earlier
        for field in earlier._meta.fields:
            if field.is_relation and getattr(parent := getattr(earlier, field.name), "withdrawn", False):
                raise RecordsRefusedError.because(f"It belongs to {parent}, which is withdrawn. Restore that first.")
        _refuse(_conflicts(kind, {0: earlier}))
        return _set_withdrawn(kind, earlier, author, Action.RESTORED, reason)


@transaction.atomic
def move_to(fit: Callable[[], Any], records: Mapping[RecordKind, QuerySet[Any]], author: Author, reason: str) -> Any:
    """Give records, withdrawn or not, to the unit that `fit` stores in their own unit's place, and return that.

    They are out of sight while it does so, since a unit cannot be removed before its last record.
    """
    with _writing(author):
        withdrawn = {kind: dict(own.values_list("pk", "withdrawn")) for kind, own in records.items()}
        for kind, numbers in withdrawn.items():
            kind.stored().filter(pk__in=numbers).update(withdrawn=True)
    unit = fit()
    with _writing(author):
        for kind, numbers in withdrawn.items():
            for earlier in kind.stored(with_withdrawn=True).filter(pk__in=numbers).order_by("date"):
                earlier.withdrawn = numbers[earlier.pk]
                record = copy(earlier)
                record.equipment = unit
                _save(kind, record, earlier, Action.CHANGED, author, reason + " It stays withdrawn." * record.withdrawn)
    return unit


def add_rows(kind: RecordKind, rows: Iterable[Mapping[str, Any]], author: Author, *, source: str = "") -> int:
    """Add the few rows of one form, all or none, and return how many were not stored already.

    With a `source` they are one entry in the trail. Raises `RecordsRefusedError`, whose rows count from 0.
    """
    with _writing(author) as ledger:
        faults: list[Fault] = []
        built = {row: record for row, data in enumerate(rows) if (record := _build(kind, row, data, ledger, faults))}
        alike = kind.stored().filter(
            ship__in={record.ship_id for record in built.values()},
            fingerprint__in=[record.fingerprint for record in built.values()],
        )
        stored = set(map(kind.identity_of, alike))
        new = {row: record for row, record in built.items() if kind.identity_of(record) not in stored}
        _refuse([*faults, *_conflicts(kind, new)])
        load = Load.objects.create() if source else None
        for record in new.values():
            record.load = load
        kind.stored().bulk_create(new.values(), batch_size=2000)
        if source:
            author.log(Action.LOADED, kind.slug, f"{counted(len(new), 'record')} from {source}", load=load)
        else:
            Change.objects.bulk_create(
                author.entry(Action.ADDED, kind.slug, record, after=kind.values_of(record)) for record in new.values()
            )
        transaction.set_rollback(not new)
        return len(new)


@contextmanager
def _writing(author: Author, *, only_reports: bool = False) -> Iterator[Ledger]:
    try:
        with open_ledger(author, only_reports=only_reports) as ledger:
            yield ledger
    except IntegrityError as error:
        message = f"The database refused it, perhaps because the same was stored a moment ago: {error}"
        if Load.objects.filter(hidden=True).exists():
            message = "An import that is still running holds the same record. Try again when it has ended."
        raise RecordsRefusedError.because(message) from error


def _refuse(faults: Iterable[Fault]) -> None:
    if faults := list(faults):
        raise RecordsRefusedError(faults)


def _locked(kind: RecordKind, record: Any, ledger: Ledger, revision: int | None) -> Any:
    """The record as it is now, held against other writers."""
    kind.release(record, ledger)
    current = kind.stored(with_withdrawn=True).select_for_update(no_key=True, of=("self",)).get(pk=record.pk)
    kind.release(current, ledger)
    if revision not in (None, current.revision):
        raise ChangedMeanwhileError(current, changes_since(kind.slug, current, revision))
    return current


def _set_withdrawn(kind: RecordKind, earlier: Any, author: Author, action: Action, reason: str) -> Any:
    if why_not := kind.forbids_withdrawal(earlier, author):
        raise RecordsRefusedError.because(why_not)
    record = copy(earlier)
    record.withdrawn = action == Action.WITHDRAWN
    _save(kind, record, earlier, action, author, reason)
    return record


def _save(kind: RecordKind, record: Any, earlier: Any, action: Action, author: Author, reason: str = "") -> None:
    record.revision += 1
    record.save()
    _note(kind, record, earlier)
    _refuse(Fault(0, c.field, c.message) for c in kind.conflicts_without(earlier))
    author.log(action, kind.slug, record, kind.values_of(earlier), kind.values_of(record), reason)


def _note(kind: RecordKind, *records: Any) -> None:
    for unit_id in {record.equipment_id for record in records} if kind.is_report else ():
        note_reports_of(unit_id)


def dependants(record: Any) -> Iterator[str]:
    """The kinds of standing record that need this one, each with how many do."""
    for relation in record._meta.related_objects:
        model = relation.related_model
        holds = issubclass(model, Record) and model.holds_its_parents
        if holds and (number := model.objects.filter(**{relation.field.name: record}).count()):
            yield f"{model._meta.verbose_name_plural} ({number})"


def faults_of(row: int, error: serializers.ValidationError | NotFoundError) -> list[Fault]:
    if isinstance(error, NotFoundError):
        return [Fault(row, error.field, str(error))]
    details = error.detail if isinstance(error.detail, dict) else {NO_FIELD: error.detail}
    return [Fault(row, field, text) for field, detail in details.items() for text in _messages(detail)]


def _messages(detail: Any, place: tuple[str, ...] = ()) -> Iterator[str]:
    """Those about a list's items say which item, and which field of it."""
    if isinstance(detail, dict):
        for key, inner in detail.items():
            name = f"Item {key + 1}" if isinstance(key, int) else key
            yield from _messages(inner, place if name == NO_FIELD else (*place, name))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _messages(inner, place)
    else:
        yield f"{', '.join(place)}: {detail}" if place else str(detail)


def _build(kind: RecordKind, row: int, data: Any, ledger: Ledger, faults: list[Fault], record: Any = None) -> Any:
    earlier, record = ([], kind.record_class()()) if record is None else ([copy(record)], record)
    try:
        kind.build(record, dict(kind.run_validation(data)), ledger)
        kind.refuse_derived(data, [record, *earlier])
    except (serializers.ValidationError, NotFoundError) as error:
        faults += faults_of(row, error)
        return None
    if kind.identity and not record.pk:
        record.fingerprint = kind.fingerprint(record)
    return record


def _conflicts(kind: RecordKind, records: Mapping[int, Any]) -> Iterator[Fault]:
    rows, written = {id(record): row for row, record in records.items()}, list(records.values())
    for record, field, message, other in (*kind.conflicts(written), *kind.contradictions(written)):
        where = " (already stored)" * (other is not None and id(other) not in rows)
        stored = other.pk if where and isinstance(other, kind.record_class()) else None
        yield Fault(rows[id(record)], field, message.replace("{where}", where), stored)
