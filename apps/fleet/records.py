"""The one path by which records are checked and stored. Forms, routes and imports all take it."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from django.db import IntegrityError, models, transaction
from rest_framework import serializers

from apps.accounts.models import User
from apps.fleet.fields import Day, YesNo
from apps.fleet.ledger import Ledger, open_ledger
from apps.fleet.lookup import NotFoundError
from apps.presentation.api import KeywordFields

_NO_FIELD = "non_field_errors"


class Fault(NamedTuple):
    row: int
    field: str
    message: str


class Conflict(NamedTuple):
    """What is wrong with a record. `{where}` in the message becomes the place of the `other` record."""

    record: Any
    field: str
    message: str
    other: Any = None


class RecordsRefusedError(Exception):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = sorted(faults, key=lambda fault: fault.row)
        super().__init__(self.faults)

    def by_field(self) -> dict[str, list[str]]:
        messages: dict[str, list[str]] = {}
        for fault in self.faults:
            messages.setdefault(fault.field, []).append(fault.message)
        return messages


class RecordKind(KeywordFields, serializers.ModelSerializer):
    """A kind of record: its fields under the names that files and routes use, and its rules."""

    identity: tuple[str, ...] = ()
    """The model's fields by which a row is the same as a stored record. The first narrows the search for it."""
    identity_relations: tuple[str, ...] = ()

    @classmethod
    def model(cls) -> type[models.Model]:
        return cast(type[models.Model], cls.Meta.model)

    @classmethod
    def stored(cls) -> models.QuerySet[Any]:
        return cls.model()._default_manager.all()

    def get_validators(self) -> list[Any]:
        return []  # uniqueness is among the conflicts, which are checked under the class's lock

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for field in fields.values():
            field.error_messages = field.error_messages | dict.fromkeys(
                ("required", "blank", "null"), "A value is needed here."
            )
        return fields

    def build(self, record: Any, values: dict[str, Any], ledger: Ledger) -> None:
        """Set the record's fields from the values given, resolving names."""
        for name, value in values.items():
            setattr(record, name, value)

    def conflicts(self, records: Sequence[Any]) -> Iterable[Conflict]:
        """What is wrong within these records, between them, or beside those stored."""
        return ()

    def conflicts_without(self, earlier: Any) -> Iterable[Conflict]:
        """What is wrong with the stored records now that one, as it was, is changed or deleted."""
        return ()

    def sent_before(self, record: Any) -> Any:
        """The stored record of which this is a second sending, if the kind can tell."""
        return None

    def release(self, record: Any, ledger: Ledger) -> None:
        """Mark what depends on a stored record as changing, before it is changed or deleted."""
        ledger.change(record.ship.ship_class_id)

    def subject(self, record: Any) -> tuple[Any, ...] | None:
        """What a record is of, where two of the same thing are allowed but may be a slip."""
        return None

    def fingerprint(self, record: Any) -> int:
        values = json.dumps([getattr(record, field) for field in self.identity], default=str)
        return int.from_bytes(hashlib.sha256(values.encode()).digest()[:8], signed=True)

    def fingerprints(self, stored: Any) -> set[int]:
        """A record is known as it is now and as it first came, so one that was corrected is not added again."""
        return {self.fingerprint(stored), stored.fingerprint}


class UnitRecordKind(RecordKind):
    identity_relations = ("equipment",)
    hull = serializers.CharField()
    tag = serializers.CharField()
    date = Day()
    type = serializers.CharField(source="type_code", read_only=True)
    outgoing = YesNo(
        required=False, help_text="On the day of a replacement: true for the unit removed, not the one installed."
    )

    def build(self, record: Any, values: dict[str, Any], ledger: Ledger) -> None:
        record.ship = ledger.ship(values.pop("hull"))
        outgoing = values.pop("outgoing", False)
        record.equipment = ledger.unit(record.ship, values.pop("tag"), values["date"], outgoing=outgoing)
        super().build(record, values, ledger)


@dataclass(frozen=True)
class Stored:
    added: dict[int, Any]
    """By row."""
    already_there: int
    near_twins: list[int]
    """The rows added beside a stored record of the same thing that no row matched."""
    new_names: dict[str, list[str]]


def store_one(kind: RecordKind, data: Any, user: User | None, record: Any = None) -> tuple[Any, bool]:
    """Add a record, or change `record`. Returns it, and whether it is new. Raises `RecordsRefusedError`."""
    with _writing(user) as ledger:
        if earlier := copy(record):
            kind.release(record, ledger)
        faults: list[Fault] = []
        built = _build(kind, 0, data, ledger, faults, record)
        if not faults and record is None and (first := kind.sent_before(built)):
            return first, False
        if faults := faults or list(_conflicts(kind, {0: built})):
            raise RecordsRefusedError(faults)
        built.save()
        if earlier:
            _check_without(kind, earlier)
        return built, record is None


def store_rows(
    kind: RecordKind,
    rows: Iterable[tuple[int, Mapping[str, Any]]],
    *,
    faults: Iterable[Fault] = (),
    dry_run: bool = False,
) -> Stored:
    """Add every numbered row that is not stored already, or none.

    Raises `RecordsRefusedError` with every fault, including the `faults` that the caller has found.
    """
    with _writing(None) as ledger:
        faults = list(faults)
        built = {row: record for row, data in rows if (record := _build(kind, row, data, ledger, faults)) is not None}
        new, near_twins = _not_yet_stored(kind, built)
        if faults := [*faults, *_conflicts(kind, new)]:
            raise RecordsRefusedError(faults)
        kind.stored().bulk_create(new.values(), batch_size=2000)
        transaction.set_rollback(dry_run or not new)
        return Stored(new, len(built) - len(new), near_twins, ledger.new_names)


def delete_one(kind: RecordKind, record: models.Model, user: User | None) -> None:
    with _writing(user) as ledger:
        kind.release(record, ledger)
        try:
            record.delete()
        except models.ProtectedError as error:
            users = Counter(other._meta.verbose_name_plural for other in error.protected_objects)
            listed = ", ".join(f"{name} ({count})" for name, count in users.items())
            raise RecordsRefusedError([Fault(0, _NO_FIELD, f"Other records depend on it: {listed}.")]) from None
        _check_without(kind, record)


def _check_without(kind: RecordKind, earlier: Any) -> None:
    if conflicts := list(kind.conflicts_without(earlier)):
        raise RecordsRefusedError(Fault(0, c.field, c.message.replace("{where}", " without it")) for c in conflicts)


@contextmanager
def _writing(user: User | None) -> Iterator[Ledger]:
    try:
        with open_ledger(user) as ledger:
            yield ledger
    except IntegrityError as error:
        message = f"The database refused it, perhaps because the same was stored a moment ago: {error}"
        raise RecordsRefusedError([Fault(0, _NO_FIELD, message)]) from error


def _build(kind: RecordKind, row: int, data: Any, ledger: Ledger, faults: list[Fault], record: Any = None) -> Any:
    record = kind.model()() if record is None else record
    try:
        kind.build(record, dict(kind.run_validation(data)), ledger)
    except serializers.ValidationError as error:
        details = error.detail if isinstance(error.detail, dict) else {_NO_FIELD: error.detail}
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


def _conflicts(kind: RecordKind, records: Mapping[int, Any]) -> Iterator[Fault]:
    rows = {id(record): row for row, record in records.items()}
    for record, field, message, other in kind.conflicts(list(records.values())):
        where = "" if other is None else f" (line {rows[id(other)]})" if id(other) in rows else " (already stored)"
        yield Fault(rows[id(record)], field, message.replace("{where}", where))


def _not_yet_stored(kind: RecordKind, records: Mapping[int, Any]) -> tuple[dict[int, Any], list[int]]:
    """Each stored record answers for one row, so two failures alike in one file are both kept."""
    scope = kind.identity[0]
    nearby = kind.stored().filter(**{f"{scope}__in": {getattr(record, scope) for record in records.values()}})
    alike: dict[int, list[int]] = defaultdict(list)
    subjects = {}
    for stored in nearby.select_related(*kind.identity_relations).order_by().iterator():
        subjects[stored.pk] = kind.subject(stored)
        for fingerprint in kind.fingerprints(stored):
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
