"""What describes a kind of record: its fields, its rules, and who may see and write it."""

import hashlib
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar, NamedTuple, cast

from django.db import models
from rest_framework import serializers

from apps.accounts.models import User
from apps.audit.models import Record
from apps.audit.trail import Author, Values, as_stored
from apps.fleet.fields import Day, YesNo
from apps.fleet.ledger import Ledger
from apps.fleet.lookup import folded
from apps.fleet.models import to_code
from apps.presentation.api import KeywordFields


class Conflict(NamedTuple):
    """What is wrong with a record. `{where}` in the message becomes the place of the `other` record."""

    record: Any
    field: str
    message: str
    other: Any = None


class RecordKind(KeywordFields, serializers.ModelSerializer):
    """A kind of record, with its fields under the names that files, forms and routes use."""

    slug: str
    """Names the kind in routes, pages and the audit trail."""
    is_log = False
    """Whether crew write it for their own ships. The rest is for engineers."""
    is_report = False
    """Whether it is a failure report, a write of which changes nothing but its own unit's failures."""
    ships_field: str | None = "ship"
    """The way from a record to its ship, by which crew are kept to their own. `None`: it belongs to no ship."""
    related: tuple[str, ...] = ("ship__ship_class",)
    """What is read along with each record."""
    identity: tuple[str, ...] = ()
    """The attributes behind a fingerprint. Stored fingerprints depend on this list and its order."""
    subject_fields: tuple[str, ...] = ()
    """The lookups that say what a record is of: within its ship, if it has one."""
    stands_alone = False
    """Whether two records may have one subject, and no rule but that of references ties a record to others."""
    changed_by_import = True
    """Whether a row changes the stored record that it identifies without being asked to."""
    stays_withdrawn = False
    """Whether a withdrawn record is still recognised when it is sent again, and so does not come back."""
    derived: ClassVar[dict[str, str]] = {}
    """Fields that are only read, and the field that each comes from."""

    @classmethod
    def every(cls) -> list[type["RecordKind"]]:
        """This kind, and all that derive from it."""
        return [cls, *(kind for child in cls.__subclasses__() for kind in child.every())]

    @classmethod
    def record_class(cls) -> type[Record]:
        return cast(type[Record], cls.Meta.model)

    @classmethod
    def stored(cls, *, with_withdrawn: bool = False) -> models.QuerySet[Any]:
        manager = cls.record_class().with_withdrawn if with_withdrawn else cls.record_class().objects
        return manager.select_related(*cls.related) if cls.related else manager.all()

    @classmethod
    def visible(cls, user: User, *, with_withdrawn: bool = False) -> models.QuerySet[Any]:
        records = cls.stored(with_withdrawn=with_withdrawn)
        if user.sees_whole_fleet or cls.ships_field is None:
            return records
        theirs = cls.record_class()._base_manager.filter(**{f"{cls.ships_field}__in": user.visible_ships()})
        return records.filter(pk__in=theirs)

    @classmethod
    def writable_by(cls, user: User) -> bool:
        return user.keeps_logs if cls.is_log else user.manages_fleet

    def get_validators(self) -> list[Any]:
        return []  # uniqueness is among the conflicts, which are checked under the class's lock

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        return [*super().get_field_names(declared_fields, info), "revision", "withdrawn"]

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        needed = dict.fromkeys(("required", "blank", "null"), "A value is needed here.")
        for field in fields.values():
            field.error_messages = field.error_messages | needed
        return fields

    def to_internal_value(self, data: Any) -> Any:
        """A null is an empty text or list too, since a table has one word for all that is empty."""
        if isinstance(data, dict) and None in data.values():
            empty: Values = {name: "" for name, it in self.fields.items() if getattr(it, "allow_blank", False)}
            empty |= {name: [] for name, it in self.fields.items() if getattr(it, "allow_empty", False)}
            data = {name: empty.get(name) if value is None else value for name, value in data.items()}
        return super().to_internal_value(data)

    def refuse_derived(self, data: Mapping[str, Any], records: Sequence[Any]) -> None:
        """Such a field may be sent back as it was read, or as it will be. Any other value would be lost unseen."""
        for name in (name for name in self.derived if data.get(name) not in (None, "")):
            values = [self.to_representation(record)[name] for record in records]
            if to_code(str(data[name])) not in {to_code(str(value)) for value in values}:
                source = self.derived[name]
                message = (
                    f"This comes from the {source}, which gives '{values[0]}'. Change the {source}, or leave this out."
                )
                raise serializers.ValidationError({name: [message]})

    def values_of(self, record: Any) -> Values:
        """What the audit trail keeps of a record."""
        values = self.to_representation(record)
        return as_stored(
            {name: value for name, value in values.items() if name not in ("id", "revision", "data_version")}
        )

    def build(self, record: Any, values: dict[str, Any], ledger: Ledger) -> None:
        """Set the record's fields from the values given, resolving names."""
        for name, value in values.items():
            # One kind of line break, whichever system the text came from.
            setattr(record, name, re.sub("\r\n?", "\n", value) if type(value) is str and "\r" in value else value)

    def contradictions(self, records: Sequence[Any]) -> Iterable[Conflict]:
        """What is wrong within each of these records."""
        return ()

    def conflicts(self, records: Sequence[Any]) -> Iterable[Conflict]:
        """What is wrong between these records, or beside those stored."""
        return ()

    def conflicts_without(self, earlier: Any) -> Iterable[Conflict]:
        """What is wrong with the stored records now that one, as it was, is changed or withdrawn."""
        return ()

    def forbids_withdrawal(self, record: Any, author: Author) -> str | None:
        """Why this author may not withdraw or restore this record, if that is so."""
        return None

    def sent_before(self, record: Any, given: Collection[str]) -> Any:
        """The stored record of which this is a second sending, if the kind can tell. `given` names its fields."""
        if not self.is_log:
            return None
        same = self.stored().filter(ship=record.ship, **{name: getattr(record, name) for name in self.subject_fields})
        return next((first for first in same if self.identity_of(first) == self.identity_of(record)), None)

    def release(self, record: Any, ledger: Ledger) -> None:
        """Mark what depends on a stored record as changing, before it is changed or withdrawn."""
        ledger.hold(record.ship)

    def subject(self, values: Sequence[Any]) -> tuple[Any, ...]:
        """What a record is of, given its `subject_fields`."""
        return tuple(folded(value) if isinstance(value, str) else value for value in values)

    def identifies(self, record: Any) -> bool:
        """Whether a stored record of the same subject must be this very record, whatever else it says."""
        return not self.stands_alone

    @cached_property
    def identity_of(self) -> Callable[[Any], tuple[Any, ...]]:
        return attrgetter(*self.identity)

    def fingerprint(self, record: Any) -> int:
        text = ("%s\x1f" * len(self.identity)) % self.identity_of(record)
        return int.from_bytes(hashlib.blake2s(text.encode()).digest()[:8], signed=True)


class UnitRecordKind(RecordKind):
    is_log = True
    derived = {"type": "tag"}
    related: tuple[str, ...] = ("ship__ship_class", "equipment__equipment_type", "equipment__ship")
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
