"""The kinds of record that tell of work done, and the list of failure modes."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.db.models import Q, QuerySet

from apps.audit.trail import changes_since
from apps.fleet.fields import Choice, CodeName, Count, Hours, Money, Reference
from apps.fleet.kinds import CodedKind
from apps.fleet.ledger import Ledger
from apps.fleet.models import EquipmentType
from apps.fleet.records import Conflict, RecordKind, UnitRecordKind
from apps.fleet.rules import Neighbours, unfitted_conflicts
from apps.presentation.numbers import listed
from apps.reports.choices import MaintenanceAction
from apps.reports.models import ExperienceTotal, FailureMode, Maintenance, WorkRecord

WORK_IDENTITY = ("hull", "tag", "date", "reference", "down_hours", "cost", "remarks")


def reference_taken(record: Any, other: Any = None, differing: Sequence[str] = ()) -> Conflict:
    message = f"'{record.reference}' is the reference of another record of {record.hull}{{where}}."
    if other and other.pk and not record.pk:
        message += f" It differs in {listed(differing)}." * bool(differing)
        message += f" If it is the same job, change that one, which is number {other.pk}."
    return Conflict(record, "reference", message, other)


class WorkRecordKind(UnitRecordKind):
    stays_withdrawn = True
    stands_alone = True
    subject_fields = ("equipment__tag", "date")
    reference = Reference(
        required=False, allow_blank=True, max_length=100, help_text="Unique in its ship, such as a job number."
    )
    down_hours = Hours(
        required=False,
        allow_null=True,
        help_text="All the time out of service. A report that does not state it has it from its two times.",
    )
    cost = Money(required=False, allow_null=True)

    def conflicts(self, records: Sequence[WorkRecord]) -> Iterator[Conflict]:
        yield from unfitted_conflicts(records)
        referenced = [record for record in records if record.reference]
        stored = self.stored().exclude(reference="")
        stored = stored.filter(
            ship__in={record.ship_id for record in referenced},
            reference__in={record.reference for record in referenced},
        )
        for record, other in Neighbours(referenced, stored).repeats(lambda record: (record.ship_id, record.reference)):
            yield reference_taken(record, other, self._differing(record, other))
        for record in (record for record in referenced if not record.pk):
            same = self._with_its_reference(record)
            if job := next((it for it in same if it.withdrawn and self._once_had(it, record, ["tag"])), None):
                message = f"This job is stored as number {job.pk}, and is withdrawn. Restore that one, and change it."
                yield Conflict(record, "reference", message, job)
            elif job := next((it for it in same if not it.withdrawn and it.reference != record.reference), None):
                yield reference_taken(record, job, self._differing(record, job))

    def _differing(self, sent: WorkRecord, stored: WorkRecord) -> list[str]:
        """Of the fields that say something, since those left out cannot be told from their defaults here."""
        unsaid = self.record_class()()
        return [
            name
            for name in self.identity
            if getattr(sent, name) not in (getattr(stored, name), getattr(unsaid, name, None), "")
        ]

    def identifies(self, record: WorkRecord) -> bool:
        return bool(record.reference)

    def sent_before(self, record: WorkRecord, given: Collection[str]) -> WorkRecord | None:
        """One that says nothing which the stored record has not had, so that it undoes no correction or review."""
        others = set(given) - {"reference"}
        for first in self._with_its_reference(record) if record.reference else ():
            if record.fingerprint == first.fingerprint or self._once_had(first, record, others):
                return first
        return None

    def _with_its_reference(self, record: WorkRecord) -> list[WorkRecord]:
        """In its ship or, if none has it as it is spelt, of its unit and day. Those that stand come first."""
        stored = self.stored(with_withdrawn=True).order_by("withdrawn", "-pk")
        if exactly := list(stored.filter(ship=record.ship_id, reference=record.reference)):
            return exactly
        loose = Reference.loosely(record.reference)
        spelt = Q(reference__endswith=loose) if loose.isdecimal() else Q(reference__iexact=record.reference)
        alike = stored.filter(spelt, equipment=record.equipment_id, date=record.date)
        return [it for it in alike if Reference.loosely(it.reference) == loose]

    def _once_had(self, stored: WorkRecord, sent: WorkRecord, given: Collection[str]) -> bool:
        states = [self.values_of(stored), *(change.before or {} for change in changes_since(self.slug, stored, 0))]
        return all(
            any(name in state and state[name] == value for state in states)
            for name, value in self.values_of(sent).items()
            if name in given and not self.fields[name].read_only
        )


class FailureModeKind(CodedKind):
    slug = FailureMode.kind_slug

    class Meta:
        model = FailureMode
        ref_name = "FailureMode"
        fields = ["code", "name"]


class MaintenanceKind(WorkRecordKind):
    slug = "maintenance"
    identity = (*WORK_IDENTITY, "kind")
    kind = Choice(MaintenanceAction)

    class Meta:
        model = Maintenance
        ref_name = "Maintenance"
        fields = ["id", "hull", "tag", "type", "date", "kind", "reference", "down_hours", "cost", "remarks", "outgoing"]


class ExperienceTotalKind(RecordKind):
    slug = "totals"
    ships_field = None
    related = ("ship_class", "equipment_type")
    identity = (
        *("class_code", "type_code", "failures", "significant_failures", "unit_hours"),
        *("age_from", "age_to", "repair_hours", "source"),
    )
    subject_fields = ("ship_class_id", "equipment_type_id", "age_from", "age_to", "source")
    stands_alone = True
    class_ = CodeName(source="class_code", help_text="Made if it is new.")
    type = CodeName(source="type_code", help_text="Made if it is new.")
    failures = Count()
    unit_hours = Hours()
    significant = Count(required=False, allow_null=True, help_text="How many of the failures. Empty: all of them.")
    age_from = Hours(required=False, allow_null=True, help_text="With `age_to`, the ages since new that it covers.")
    age_to = Hours(required=False, allow_null=True)
    repair_hours = Hours(required=False, allow_null=True, help_text="Active repair time, summed over all the failures.")

    class Meta:
        model = ExperienceTotal
        ref_name = "Total"
        fields = [
            *("id", "class_", "type", "failures", "unit_hours", "significant"),
            *("age_from", "age_to", "repair_hours", "source"),
        ]

    def build(self, record: ExperienceTotal, values: dict[str, Any], ledger: Ledger) -> None:
        record.ship_class = ledger.ship_class(values.pop("class_code"))
        record.equipment_type = ledger.named(EquipmentType, values.pop("type_code"))
        super().build(record, values, ledger)

    def contradictions(self, records: Sequence[ExperienceTotal]) -> Iterator[Conflict]:
        for total in records:
            if (total.significant or 0) > total.failures:
                yield Conflict(total, "significant", f"{total.significant} is more than all {total.failures} failures.")
            if total.failures and not total.unit_hours:
                yield Conflict(total, "unit_hours", "Failures need hours behind them, and this is 0.")
            if total.repair_hours and not total.failures:
                yield Conflict(total, "repair_hours", "There are repair hours but no failures.")
            if (total.age_from is None) != (total.age_to is None):
                missing = "age_from" if total.age_from is None else "age_to"
                yield Conflict(total, missing, "An age band needs both age_from and age_to.")
            elif total.age_from is not None and total.age_to is not None and total.age_to <= total.age_from:
                yield Conflict(total, "age_to", f"{total.age_to:g} is not above age_from, {total.age_from:g}.")

    def sent_before(self, record: ExperienceTotal, given: Collection[str]) -> ExperienceTotal | None:
        for first in self._from_its_source(record):
            if first.fingerprint == record.fingerprint or self.identity_of(first) == self.identity_of(record):
                return first
        return None

    def conflicts(self, records: Sequence[ExperienceTotal]) -> Iterator[Conflict]:
        for total in (total for total in records if not total.pk or total.withdrawn):  # new, or being restored
            if other := self._from_its_source(total).filter(unit_hours=total.unit_hours).first():
                message = (
                    f"Total number {other.pk} has this source and these hours. If this revises it, change that one. "
                    "If it is of other units, say which in its source."
                )
                yield Conflict(total, "source", message, other)

    def _from_its_source(self, total: ExperienceTotal) -> QuerySet[Any]:
        """A source serves as a reference. With none, an equal total may be a sister ship's."""
        return self.stored().filter(**{name: getattr(total, name) for name in self.subject_fields}).exclude(source="")

    def release(self, record: ExperienceTotal, ledger: Ledger) -> None:
        ledger.change(record.ship_class_id)
