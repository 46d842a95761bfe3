"""The failure report as a crew member fills it in, and as an engineer reviews it."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone

from apps.accounts.access import user_of
from apps.audit.trail import Author, Values
from apps.fleet.models import Ship
from apps.fleet.writing import RecordsRefusedError
from apps.logbook.record_form import RecordForm, new_reference
from apps.presentation.forms import as_text, number_input, tick
from apps.reports.choices import Status
from apps.reports.models import FailureReport
from apps.reports.photographs import MAX_A_REPORT, MAX_BYTES, attach, read_pictures
from apps.reports.report_kind import (
    CLASSIFICATION,
    PARTICULARS,
    REVIEW,
    FailureReportKind,
    overlong_outage,
    overlong_repair,
    overlong_wait,
)

_ESSENTIALS = ("tag", "date", "outgoing", "significant", "cause", "cause_detail")
_SECTIONS = {
    "What happened": ("remarks", "severity", "mode", "in_operation", "power"),
    "The repair": ("repaired", "repair_hours", "down_at", "up_at", "waiting_hours", "down_hours", "cost"),
    "Failed parts": (),
    "Photographs": ("photographs",),
    "Name-plate and history": (*PARTICULARS, "signed_by"),
}
_PART_FIELDS = {"name": "Part", "material": "Material", "hours": "Hours it had run", "number": "Part number"}
_TIMING_CHECKS = {"down_hours": overlong_outage, "repair_hours": overlong_repair, "waiting_hours": overlong_wait}
_TIMING = attrgetter(*_TIMING_CHECKS, "down_at", "up_at")
_PART_ROWS = 6
_LABELS = {
    "date": "Date of failure",
    "significant": "Did it put the equipment out of service at once?",
    "remarks": "Remarks and recommendations",
}
_SIGNIFICANCE = [("yes", "Yes: it stopped, or had to be stopped"), ("no", "No: it could go on running")]


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class _Photographs(forms.Field):
    widget = _ManyFiles({"accept": "image/jpeg,image/png,image/webp"})

    def __init__(self) -> None:
        hint = f"Up to {MAX_A_REPORT}, of {MAX_BYTES // 10**6} MB each: JPEG, PNG or WebP."
        super().__init__(label="Add photographs", required=False, help_text=hint)


class RepairForm(RecordForm):
    """Files often give man-hours and must still load, but a person can be asked."""

    def store(self, author: Author) -> Any:
        before = self.record and _TIMING(self.record)
        with transaction.atomic():
            report = super().store(author)
            if before != _TIMING(report):
                for field, check in _TIMING_CHECKS.items():
                    if fault := check(report):
                        raise RecordsRefusedError.because(fault, field)
        if report.dates_disagree:
            messages.warning(
                self.request,
                f"Check the dates: it was out of service at once on {report.date}, but went down only on "
                f"{report.down_at.date()}.",
            )
        return report


class ReportForm(RepairForm):
    def __init__(self, request: HttpRequest, ship: Ship, report: FailureReport | None = None) -> None:
        names = [*_ESSENTIALS, *(name for section in _SECTIONS.values() for name in section)]
        apart = {"repaired", "photographs"}
        # After a review these are the reviewer's, but a form that was opened before it keeps what was typed.
        if report and report.status != Status.SUBMITTED and "cause" not in request.POST:
            apart |= {*CLASSIFICATION, *(() if user_of(request).manages_fleet else ("tag", "date", "outgoing"))}
        names = [name for name in names if name not in apart] + (["reference", "signed_on"] if report is None else [])
        self._part_rows = max(_PART_ROWS, len(report.parts) + 1 if report else 0)
        initial = {
            "date": timezone.now().date().isoformat(),
            "tag": request.GET.get("tag"),
            "reference": new_reference(),
        }
        super().__init__(
            request,
            FailureReportKind(),
            names,
            report,
            fixed={"hull": ship.hull},
            initial=None if report else initial,
            labels=_LABELS,
        )
        self.fields |= {"repaired": tick("The repair is done"), "photographs": _Photographs()}
        for row in range(self._part_rows):
            for key, label in _PART_FIELDS.items():
                widget = number_input() if key == "hours" else forms.TextInput({"maxlength": 100})
                self.fields[f"part_{row}_{key}"] = forms.CharField(label=label, required=False, widget=widget)
        if "cause" in self.fields:
            _ask_significance(self)
            self.fields["cause"].required = True
            self.fields["cause"].widget.choices = [("", "Choose one"), *self.fields["cause"].widget.choices]
        self.fields["cause_detail"].widget.attrs["placeholder"] = "In a few words"
        if self._set_back:
            self.fields["cause_detail"].label = "More about the cause"
        for name in {"reference", "signed_on"} & self.fields.keys():
            self.fields[name].widget = forms.HiddenInput()

    def essentials(self) -> list[forms.BoundField]:
        return [self[name] for name in _ESSENTIALS if name in self.fields and name not in self._set_back]

    @property
    def _set_back(self) -> tuple[str, ...]:
        """Without the choice of a cause before it, this would seem to be the form's main question."""
        return () if "cause" in self.fields else ("cause_detail",)

    def sections(self) -> Iterator[dict[str, Any]]:
        """The optional answers, folded away until they hold something."""
        for title, names in _SECTIONS.items():
            fields = [self[name] for name in names + self._set_back * ("remarks" in names) if name in self.fields]
            parts = (
                [] if names else [[self[f"part_{row}_{key}"] for key in _PART_FIELDS] for row in range(self._part_rows)]
            )
            yield {
                "title": title,
                "fields": fields,
                "parts": [{"fields": row, "open": _in_use(row)} for row in parts],
                "open": any(map(_in_use, (fields, *parts))),
            }

    def texts(self, values: Values) -> dict[str, str]:
        parts = values.get("parts", [])
        part_texts = {
            f"part_{row}_{key}": as_text(parts[row].get(key)) if row < len(parts) else ""
            for row in range(self._part_rows)
            for key in _PART_FIELDS
        }
        return super().texts(values) | part_texts | {"repaired": as_text(not values.get("open"))}

    def answers(self) -> dict[str, Any]:
        given = self.cleaned_data
        rows = (
            {key: text for key in _PART_FIELDS if (text := given[f"part_{row}_{key}"])}
            for row in range(self._part_rows)
        )
        return super().answers() | {"parts": [row for row in rows if row], "open": given["repaired"] != "yes"}

    def merged_with(self, name: str) -> list[str]:
        return [other for other in self.fields if other.startswith("part_")] if name.startswith("part_") else [name]

    def store(self, author: Author) -> Any:
        pictures = read_pictures(self.request.FILES.getlist("photographs"))
        with transaction.atomic():
            report = super().store(author)
            self._ask_which_unit(report)
            attach(report, pictures, author)
        return report

    def _ask_which_unit(self, report: FailureReport) -> None:
        """A failure on the day of a replacement is most often the old unit's, so the form asks."""
        unsaid = self.record is None and report.revision == 1 and not self.cleaned_data["outgoing"]
        same_tag = report.ship.equipment_set.filter(tag__iexact=report.tag)
        if unsaid and report.date == report.equipment.installed and same_tag.filter(removed=report.date).exists():
            raise RecordsRefusedError.because(f"{report.tag} was replaced that day. Say which unit failed.", "outgoing")

    def refuse(self, field: str, message: str) -> None:
        super().refuse("part_0_name" if field == "parts" else field, message)


class ReviewForm(RecordForm):
    def __init__(self, request: HttpRequest, report: FailureReport) -> None:
        decision, rejection, *others = REVIEW
        names = [decision, rejection, *CLASSIFICATION, *others]
        initial = {"status": Status.ACCEPTED} if report.status == Status.SUBMITTED else None
        super().__init__(request, FailureReportKind(), names, report, initial=initial, labels=_LABELS)
        _ask_significance(self)
        decisions = [
            (Status.ACCEPTED, "Accept, as classified below"),
            (Status.REJECTED, "Reject"),
            (Status.SUBMITTED, "Decide later"),
        ]
        self.fields["status"].widget = forms.RadioSelect(choices=decisions)


def _ask_significance(form: RecordForm) -> None:
    widget = forms.RadioSelect(choices=_SIGNIFICANCE)
    form.fields["significant"] = forms.CharField(label=_LABELS["significant"], widget=widget)


def _in_use(fields: list[forms.BoundField]) -> bool:
    return any(field.errors or field.value() not in (None, "", "no", []) for field in fields)
