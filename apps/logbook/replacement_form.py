"""Replacing a unit: one ends, another begins under its tag, and each keeps the records of its own days."""

from typing import Any

from django import forms
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from rest_framework.exceptions import ValidationError

from apps.accounts.unsent import answers_of
from apps.audit.trail import Author
from apps.fleet.fields import Day, Hours
from apps.fleet.kinds import EquipmentKind, MeterReadingKind
from apps.fleet.models import Basis, Equipment
from apps.fleet.records import RecordKind
from apps.fleet.rules import IF_A_NEW_METER
from apps.fleet.writing import ChangedMeanwhileError, RecordsRefusedError, add_one, add_rows, change_one, move_to
from apps.logbook.quick_forms import date_field, hours_field, like
from apps.logbook.wording import label_of
from apps.presentation.forms import EntryForm, tick
from apps.presentation.numbers import counted, joined, plain
from apps.reports.kinds import MaintenanceKind
from apps.reports.report_kind import FailureReportKind

MOVED = "Moved to the unit that was fitted on"
PLATE = ("serial", "manufacturer", "model", "cid")
_OF_A_UNIT: dict[type[RecordKind], str] = {
    FailureReportKind: "failure report",
    MeterReadingKind: "meter reading",
    MaintenanceKind: "maintenance job",
}


def records_of(unit: Equipment) -> dict[RecordKind, QuerySet[Any]]:
    """Withdrawn ones too, which could not be restored if they were left behind."""
    return {kind(): kind.stored(with_withdrawn=True).filter(equipment=unit) for kind in _OF_A_UNIT}


class ReplacementForm(EntryForm):
    def __init__(self, request: HttpRequest, unit: Equipment) -> None:
        super().__init__(request, answers_of(request))
        self._unit = unit
        self.fields["date"] = date_field("Date of the replacement")
        self._moving = self._records_after(self.data.get("date"))
        standing = {kind: own.filter(withdrawn=False).count() for kind, own in self._moving.items()}
        self._later = [counted(number, _OF_A_UNIT[type(kind)]) for kind, number in standing.items() if number]
        if self._later:
            self.fields["move"] = tick(f"Move what was recorded since then to the new unit: {joined(self._later)}")
        for name in PLATE:
            initial = "" if name == "serial" else getattr(unit, name)
            self.fields[name] = forms.CharField(label=f"New unit: {label_of(name)}", required=False, initial=initial)
        self.fields["initial_hours"] = hours_field("Hours it has already run", "Empty for a new unit.")
        if unit.basis == Basis.RUNNING:
            self.fields["last_reading"] = hours_field(
                "The old unit's meter, at removal", "Without it, the hours since it was last read are lost."
            )
            self.fields["first_reading"] = hours_field(
                "The new unit's meter", "Its hours are counted from this reading."
            )
            self.fields["first_reading"].initial = "0"
        self.add_revision(unit.revision)

    def _records_after(self, date: Any) -> dict[RecordKind, QuerySet[Any]]:
        try:
            day = Day().to_internal_value(date or "")
        except ValidationError:
            return {}
        if day <= self._unit.first_day:  # saving says so
            return {}
        return {kind: own.filter(date__gt=day) for kind, own in records_of(self._unit).items()}

    def clean(self) -> None:
        if self._later and self.cleaned_data.get("move") != "yes":
            self.add_error(
                "move", "This tag has later records. Tick this if they are of the new unit, or correct the date."
            )

    def save(self) -> Equipment | None:
        """The new unit, or `None` with what is wrong beside its fields."""
        if not self.sent_and_complete():
            return None
        given, old, author = self.cleaned_data, self._unit, Author.of(self.request)
        own = {"hull": old.hull, "installed": given["date"], "initial_hours": given["initial_hours"] or 0}
        new = like(old) | {name: given[name] for name in PLATE} | own

        def replace() -> Equipment:
            change_one(EquipmentKind(), old, {"removed": given["date"]}, author, given["revision"])
            return add_one(EquipmentKind(), new, author)[0]

        step = "date"
        try:
            with transaction.atomic():
                unit = move_to(replace, self._moving, author, f"{MOVED} {given['date']}.")
                for step in ("last_reading", "first_reading"):
                    if given.get(step) and not (step == "last_reading" and self._read_already(unit)):
                        reading = {"hull": old.hull, "tag": old.tag, "date": given["date"], "hours": given[step]}
                        add_rows(MeterReadingKind(), [reading | {"outgoing": step == "last_reading"}], author)
        except RecordsRefusedError as refusal:
            for field, messages in refusal.by_field().items():
                message = " ".join(messages).replace(IF_A_NEW_METER, "")  # this form has no such mark
                self.refuse(field if field in self.fields and step == "date" else step, message)
            if step == "first_reading" and (later := old.meterreading_set.filter(date__gt=given["date"]).last()):
                self.refuse("move", f"If the later readings are of the old meter, give a date from {later.date} on.")
        except ChangedMeanwhileError as error:
            self.take_changes(str(error), error.record.revision, {}, {})
        else:
            return unit
        return None

    def _read_already(self, new: Equipment) -> bool:
        """Whether the old unit's last reading is stored. Raises `RecordsRefusedError` if that day has another."""
        stored = self._unit.meterreading_set.filter(date=new.first_day).order_by("new_meter").last()
        try:
            given = Hours().to_internal_value(self.cleaned_data["last_reading"])
        except ValidationError:
            return False  # storing it says what is wrong
        if stored and stored.hours != given:
            raise RecordsRefusedError.because(
                f"It was read that day already, at {plain(stored.hours)} h. Leave this empty to keep that reading, or "
                "correct it first under the ship's meter readings."
            )
        return stored is not None
