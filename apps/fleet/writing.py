"""The one path by which records are checked, stored and audited. Forms, routes and imports all take it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.db import IntegrityError, transaction
from rest_framework import serializers

from apps.audit.models import Action, Change, Record
from apps.audit.trail import Author, changes_since
from apps.fleet.ledger import Ledger, open_ledger
from apps.fleet.lookup import NotFoundError, folded
from apps.fleet.records import RecordKind
from apps.presentation.numbers import counted

NO_FIELD = "non_field_errors"


class Fault(NamedTuple):
    row: int
    field: str
    message: str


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


@dataclass(frozen=True)
class Stored:
    added: dict[int, Any]
    """By row."""
    already_there: int
    near_twins: list[int]
    """The rows added beside a stored record of the same thing that no row matched."""
    new_names: dict[str, list[str]]


def add_one(kind: RecordKind, data: Any, author: Author) -> tuple[Any, bool]:
    """Returns the record, and whether it is new or was sent before. Raises `RecordsRefusedError`."""
    with _writing(author) as ledger:
        faults: list[Fault] = []
        record = _build(kind, 0, data, ledger, faults)
        if not faults and (first := kind.sent_before(record)):
            return first, False
        _refuse(faults or _conflicts(kind, {0: record}))
        record.save()
        author.log(Action.ADDED, kind.slug, record, after=kind.values_of(record))
        return record, True


def change_one(
    kind: RecordKind, record: Any, changes: Mapping[str, Any], author: Author, revision: int | None = None
) -> Any:
    """Change the fields named, and return the record. Raises `RecordsRefusedError` or `ChangedMeanwhileError`."""
    with _writing(author) as ledger:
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
    with _writing(author) as ledger:
        earlier = _locked(kind, record, ledger, revision)
        if earlier.withdrawn:
            return earlier
        if dependants := ", ".join(_dependants(earlier)):
            raise RecordsRefusedError.because(f"Other records depend on it: {dependants}. Withdraw those first.")
        return _set_withdrawn(kind, earlier, author, Action.WITHDRAWN, reason)


def restore(kind: RecordKind, record: Any, author: Author, reason: str = "", revision: int | None = None) -> Any:
    with _writing(author) as ledger:
        earlier = _locked(kind, record, ledger, revision)
        if not earlier.withdrawn:
            return earlier
        for field in earlier._meta.fields:
            if field.is_relation and getattr(parent := getattr(earlier, field.name), "withdrawn", False):
                raise RecordsRefusedError.because(f"It belongs to {parent}, which is withdrawn. Restore that first.")
        _refuse(_conflicts(kind, {0: earlier}))
        return _set_withdrawn(kind, earlier, author, Action.RESTORED, reason)


def add_rows(
    kind: RecordKind,
    rows: Iterable[tuple[int, Mapping[str, Any]]],
    author: Author,
    *,
    source: str = "",
    from_file: bool = False,
    faults: Iterable[Fault] = (),
    dry_run: bool = False,
) -> Stored:
    """Add every numbered row that is not stored already, or none. With a `source` they are one entry in the trail.

    A file may be an old one, so its rows also match records that were corrected after they first came.
    Raises `RecordsRefusedError` with every fault, including the `faults` that the caller has found.
    """
    with _writing(author) as ledger:
        faults = list(faults)
        built = {row: record for row, data in rows if (record := _build(kind, row, data, ledger, faults)) is not None}
        new, near_twins = _not_yet_stored(kind, built, from_file=from_file)
        _refuse([*faults, *_conflicts(kind, new, lines=from_file)])
        load = author.log(Action.LOADED, kind.slug, f"{counted(len(new), 'record')} from {source}") if source else None
        for record in new.values():
            record.load = load
        kind.stored().bulk_create(new.values(), batch_size=2000)
        if not source:
            Change.objects.bulk_create(
                author.entry(Action.ADDED, kind.slug, record, after=kind.values_of(record)) for record in new.values()
            )
        transaction.set_rollback(dry_run or not new)
        return Stored(new, len(built) - len(new), near_twins, ledger.new_names)


@contextmanager
def _writing(author: Author) -> Iterator[Ledger]:
    try:
        with open_ledger(author) as ledger:
            yield ledger
    except IntegrityError as error:
        message = f"The database refused it, perhaps because the same was stored a moment ago: {error}"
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
    _refuse(Fault(0, c.field, c.message.replace("{where}", " without it")) for c in kind.conflicts_without(earlier))
    author.log(action, kind.slug, record, kind.values_of(earlier), kind.values_of(record), reason)


def _dependants(record: Any) -> Iterator[str]:
    for relation in record._meta.related_objects:
        model = relation.related_model
        holds = issubclass(model, Record) and model.holds_its_parents
        if holds and (number := model.objects.filter(**{relation.field.name: record}).count()):
            yield f"{model._meta.verbose_name_plural} ({number})"


def _build(kind: RecordKind, row: int, data: Any, ledger: Ledger, faults: list[Fault], record: Any = None) -> Any:
    record = kind.record_class()() if record is None else record
    try:
        kind.build(record, dict(kind.run_validation(data)), ledger)
    except serializers.ValidationError as error:
        details = error.detail if isinstance(error.detail, dict) else {NO_FIELD: error.detail}
        for field, messages in details.items():
            faults += [
                Fault(row, field, str(text)) for text in (messages if isinstance(messages, list) else [messages])
            ]
    except NotFoundError as error:
        faults.append(Fault(row, error.field, str(error)))
    else:
        record.fingerprint = record.fingerprint if record.pk else kind.fingerprint(record)
        return record
    return None


def _conflicts(kind: RecordKind, records: Mapping[int, Any], *, lines: bool = False) -> Iterator[Fault]:
    rows = {id(record): row for row, record in records.items()}
    for record, field, message, other in kind.conflicts(list(records.values())):
        where = f" (line {rows[id(other)]})" * lines if id(other) in rows else " (already stored)" * (other is not None)
        yield Fault(rows[id(record)], field, message.replace("{where}", where))


def _not_yet_stored(
    kind: RecordKind, records: Mapping[int, Any], *, from_file: bool
) -> tuple[dict[int, Any], list[int]]:
    """Each stored record answers for one row, so two failures alike in one file are both kept."""
    scope = {f"{kind.identity[0]}__in": {getattr(record, kind.identity[0]) for record in records.values()}}
    alike: dict[int, list[int]] = defaultdict(list)
    subjects = {}
    for stored in kind.stored(with_withdrawn=kind.stays_withdrawn).filter(**scope).order_by().iterator():
        subjects[stored.pk] = not stored.withdrawn and kind.subject(stored)
        for fingerprint in kind.fingerprints(stored) if from_file else [kind.fingerprint(stored)]:
            alike[fingerprint].append(stored.pk)
    matched: set[int] = set()
    new = {}
    for row, record in records.items():
        if twin := next((pk for pk in alike[record.fingerprint] if pk not in matched), None):
            matched.add(twin)
        else:
            new[row] = record
    unmatched = {subject for pk, subject in subjects.items() if subject and pk not in matched}
    return new, [row for row, record in new.items() if kind.subject(record) in unmatched]
