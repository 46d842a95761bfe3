"""Forms that store several records at once: a ship's meters, and a sister's outfit."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import OuterRef, Subquery
from django.http import HttpRequest
from django.utils import timezone

from apps.accounts.unsent import answers_of
from apps.audit.trail import Author
from apps.fleet.kinds import NAME_PLATE, EquipmentKind, MeterReadingKind
from apps.fleet.lookup import folded
from apps.fleet.models import Basis, Equipment, MeterReading, Ship, by_number
from apps.fleet.writing import RecordsRefusedError, add_rows
from apps.logbook.wording import on_a_page
from apps.presentation.forms import DateInput, EntryForm, number_input, tick


def date_field(label: str, *, required: bool = True, help_text: str = "") -> forms.CharField:
    today = timezone.now().date().isoformat() if required else None
    widget = DateInput({"data-today": ""} if required else None)
    return forms.CharField(label=label, initial=today, required=required, help_text=help_text, widget=widget)


def hours_field(label: str, help_text: str = "") -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=False, widget=number_input())


def like(unit: Equipment) -> dict[str, str]:
    """What a unit's replacement, or its twin in a sister ship, has in common with it."""
    plate = {name: getattr(unit, name) for name in NAME_PLATE}
    return {"tag": unit.tag, "type": unit.type_code, "system": unit.system_code, **plate}


class MetersForm(EntryForm):
    def __init__(self, request: HttpRequest, ship: Ship) -> None:
        super().__init__(request, answers_of(request))
        self._ship = ship
        latest = MeterReading.objects.filter(equipment=OuterRef("pk")).order_by("-date", "-new_meter")[:1]
        fitted = EquipmentKind.stored().filter(ship=ship, removed=None, equipment_type__basis=Basis.RUNNING)
        fitted = fitted.order_by(*by_number("tag"))
        self.units = list(
            fitted.annotate(**{f"last_{name}": Subquery(latest.values(name)) for name in ("id", "hours", "date")})
        )
        self.fields["date"] = date_field("Date of the readings")
        for unit in self.units:
            self.fields[f"hours_{unit.pk}"] = hours_field(f"{unit.tag}: {unit.name or unit.equipment_type}")
            self.fields[f"new_{unit.pk}"] = tick("That is the reading of a new meter")
            self.fields[f"old_{unit.pk}"] = hours_field("The old meter's last reading, if it was changed on that date")

    def meters(self) -> Iterator[dict[str, Any]]:
        for unit in self.units:
            hours, new, old = (self[f"{name}_{unit.pk}"] for name in ("hours", "new", "old"))
            unfolded = new.value() == "yes" or old.value() or "new meter" in str(hours.errors)
            yield {"unit": unit, "hours": hours, "new": new, "old": old, "open": unfolded}

    def clean(self) -> None:
        for unit in self.units:
            hours, new, old = (self.cleaned_data.get(f"{name}_{unit.pk}") for name in ("hours", "new", "old"))
            if (old or new == "yes") and not hours:
                self.add_error(f"hours_{unit.pk}", "Give what the new meter shows.")

    def save(self) -> int | None:
        """How many readings were given, or `None` with what is wrong beside its fields."""
        if not self.sent_and_complete():
            return None
        given, rows, asked_by = self.cleaned_data, [], []
        for unit in self.units:
            replaced = given[f"new_{unit.pk}"] == "yes" or bool(given[f"old_{unit.pk}"])
            for field, new_meter in ((f"old_{unit.pk}", False), (f"hours_{unit.pk}", replaced)):
                if given[field]:
                    rows.append(
                        {
                            "hull": self._ship.hull,
                            "tag": unit.tag,
                            "date": given["date"],
                            "hours": given[field],
                            "new_meter": new_meter,
                        }
                    )
                    asked_by.append(field)
        if not rows:
            self.add_error(None, "Enter at least one reading.")
            return None
        try:
            add_rows(MeterReadingKind(), rows, Author.of(self.request))
        except RecordsRefusedError as refusal:
            for fault in refusal.faults:
                if fault.field != "date" or "meter" in fault.message:
                    self.refuse(asked_by[fault.row], on_a_page(fault.message))
                elif fault.message not in self.errors.get("date", ()):
                    self.refuse("date", fault.message)
            return None
        return len(rows)


class FitOutForm(EntryForm):
    def __init__(self, request: HttpRequest, ship: Ship) -> None:
        super().__init__(request, answers_of(request))
        self._ship = ship
        fitted = Ship.objects.filter(pk__in=Equipment.objects.filter(removed=None).values("ship")).exclude(pk=ship.pk)
        self.sisters = sorted(fitted, key=lambda other: other.ship_class_id != ship.ship_class_id)
        choices = [
            (other.hull, str(other) + " (another class)" * (other.ship_class_id != ship.ship_class_id))
            for other in self.sisters
        ]
        self.fields["sister"] = forms.ChoiceField(label="Copy the equipment of", choices=choices)
        self.fields["installed"] = date_field("Installed on", required=False, help_text="Empty: from the start.")

    def save(self) -> int | None:
        """How many units were added. A tag that the ship already has is left as it is."""
        if not self.sent_and_complete():
            return None
        sister = next(other for other in self.sisters if other.hull == self.cleaned_data["sister"])
        taken = set(map(folded, self._ship.equipment_set.values_list("tag", flat=True)))
        own = {"hull": self._ship.hull, "installed": self.cleaned_data["installed"] or None}
        units = EquipmentKind.stored().filter(ship=sister, removed=None)
        rows = [like(unit) | own for unit in units if folded(unit.tag) not in taken]
        try:
            return add_rows(EquipmentKind(), rows, Author.of(self.request), source=f"sister ship {sister.hull}")
        except RecordsRefusedError as refusal:
            self.refuse(refusal.faults[0].field, refusal.faults[0].message)
            return None
