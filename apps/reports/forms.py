"""The failure report as a crew member fills it in."""

import secrets
from typing import Any

from django import forms
from django.db.models import F
from django.utils import timezone

from apps.accounts.models import User
from apps.fleet.models import Ship
from apps.fleet.records import RecordsRefusedError, store_one
from apps.presentation.forms import DateInput
from apps.reports.kinds import FailureReportKind
from apps.reports.models import Cause, FailureReport


def _new_reference() -> str:
    return f"R-{secrets.token_hex(6).upper()}"


def _hours(label: str, help_text: str) -> forms.CharField:
    widget = forms.NumberInput({"min": 0, "step": "any", "inputmode": "decimal"})
    return forms.CharField(label=label, help_text=help_text, required=False, widget=widget)


class FailureReportForm(forms.Form):
    """Gathers the answers. They are checked where those from a route or a file are."""

    tag = forms.CharField(label="Equipment", widget=forms.Select)
    date = forms.CharField(label="Date of failure", widget=DateInput({"data-today": ""}))
    significant = forms.CharField(
        label="Did it put the equipment out of service at once?",
        widget=forms.RadioSelect(
            choices=[("yes", "Yes: it stopped, or had to be stopped"), ("no", "No: it could go on running")]
        ),
    )
    cause = forms.CharField(widget=forms.Select(choices=[("", "Choose one"), *Cause.choices]))
    cause_detail = forms.CharField(label="If other, what?", required=False)
    part = forms.CharField(label="Part that failed", required=False)
    repair_hours = _hours("Repair hours", "Hands-on time. Leave it empty if it is not known.")
    down_hours = _hours("Hours out of service", "Including any wait for parts.")
    remarks = forms.CharField(label="Remarks and recommendations", required=False, widget=forms.Textarea({"rows": 3}))
    # Sending the same form twice stores one report.
    reference = forms.CharField(required=False, initial=_new_reference, widget=forms.HiddenInput)

    def __init__(self, ship: Ship, data: Any = None, tag: str = "") -> None:
        initial = {"date": timezone.now().date().isoformat(), "tag": tag}
        super().__init__(data and data.copy(), initial=initial, label_suffix="")
        self.ship = ship
        self.fields["tag"].widget.choices = [("", "Choose one"), *_equipment_choices(ship)]

    def file(self, user: User) -> FailureReport | None:
        """Store the report, or put what is wrong beside its fields."""
        if not self.is_valid():
            return None
        answers = {name: value for name, value in self.cleaned_data.items() if value}
        try:
            return store_one(FailureReportKind(), answers | {"hull": self.ship.hull}, user)[0]
        except RecordsRefusedError as refusal:
            for field, messages in refusal.by_field().items():
                if field == "reference":
                    self.data = {**dict(self.data.items()), "reference": _new_reference()}
                    self.add_error(None, _SENT_BEFORE)
                else:
                    self.add_error(field if field in self.fields else None, " ".join(messages))
            return None


_SENT_BEFORE = "This form has already filed a report, with other answers. Send it again to file this as a second one."


def _equipment_choices(ship: Ship) -> list[tuple[str, list[tuple[str, str]]]]:
    """Each tag once, under the type of its latest unit."""
    units = ship.equipment_set.select_related("equipment_type").order_by(F("installed").asc(nulls_first=True))
    groups: dict[str, list[tuple[str, str]]] = {}
    for tag, unit in sorted({unit.tag: unit for unit in units}.items()):
        label = f"{tag} (removed {unit.removed})" if unit.removed else tag
        groups.setdefault(str(unit.equipment_type), []).append((tag, label))
    return sorted(groups.items())
