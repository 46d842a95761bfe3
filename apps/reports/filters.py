"""Filters for lists of reports, maintenance and totals."""

from typing import Any

import django_filters as filters
from django.db.models import Q, QuerySet
from django_filters.fields import ChoiceField

from apps.fleet.fields import Reference
from apps.fleet.filters import CodeFilter, RecordFilters, UnitRecordFilters, YesNoFilter, day_filter
from apps.presentation.forms import InWords
from apps.reports.choices import Cause, MaintenanceAction, Rejection, Severity, Status
from apps.reports.search import search

_TEXTS = {
    "part": "Part",
    "cause_detail": "Cause in words",
    "remarks": "Remarks",
    "signed_by": "Signed by",
    "review_note": "Review note",
    "corrective_action": "Corrective action",
}
_NAME_PLATE = {
    "component": ("name", "Component"),
    "manufacturer": ("manufacturer", "Manufacturer"),
    "cid": ("cid", "CID"),
    "allowance_group": ("allowance_group", "Allowance group"),
    "serial": ("serial", "Serial number"),
}
_NUMBERS = {
    "power": "Power, %",
    "repair_hours": "Repair, h",
    "waiting_hours": "Waiting, h",
    "down_hours": "Down, h",
    "cost": "Cost",
    "hours_since_failure": "Stated hours since failure",
    "checks_since_failure": "Stated checks since failure",
}
_DATES = {
    "down_at__date": "Went down",
    "up_at__date": "Came back",
    "previous_failure": "Stated previous failure",
    "signed_on": "Signed",
    "reported_at__date": "Stored",
    "reviewed_at__date": "Reviewed",
    "action_closed": "Action closed",
}


class _ChoiceInWords(InWords, ChoiceField):
    pass


class _ChoiceFilter(filters.ChoiceFilter):
    field_class = _ChoiceInWords


class _ReferenceFilter(filters.CharFilter):
    def __init__(self) -> None:
        super().__init__(label="Reference", help_text="Exactly as stored, with its letter case and leading zeros.")

    def filter(self, records: QuerySet[Any], text: str) -> QuerySet[Any]:
        return super().filter(records, Reference.as_stored(text or ""))


def _choice(options: Any, label: str) -> filters.ChoiceFilter:
    choices = [(value, text.split(":")[0]) for value, text in options.choices]
    return _ChoiceFilter(choices=choices, empty_label="All", label=label)


class FailureReportFilters(UnitRecordFilters):
    q = filters.CharFilter(
        method="_search",
        label="Words",
        help_text="Each word must stand somewhere in the report. Write a date as YYYY-MM-DD.",
    )
    significant = YesNoFilter(label="Significant")
    cause = _choice(Cause, "Cause")
    status = _choice(Status, "Status")
    open = YesNoFilter(label="Open")
    severity = _choice(Severity, "Severity")
    mode = CodeFilter("failure_mode__code", label="Failure mode")
    system = CodeFilter("equipment__system__code", label="System")
    rejection = _choice(Rejection, "Rejected as")
    in_operation = YesNoFilter(label="In operation")
    repair_timed = YesNoFilter(method="_repair_timed", label="Has a repair time")
    action_due = YesNoFilter(method="_action_due", label="Corrective action due")
    reference = _ReferenceFilter()
    reported_by = filters.CharFilter("reported_by__username", "iexact", label="Filed by")
    reviewed_by = filters.CharFilter("reviewed_by__username", "iexact", label="Reviewed by")

    @classmethod
    def get_filters(cls) -> dict[str, filters.Filter]:
        found = super().get_filters()
        found |= {name: filters.CharFilter(name, "icontains", label=label) for name, label in _TEXTS.items()}
        found |= {
            name: filters.CharFilter(name, method="_plate", label=text) for name, (_, text) in _NAME_PLATE.items()
        }
        for name, label in _NUMBERS.items():
            found[f"{name}_min"] = filters.NumberFilter(
                name, "gte", label=f"{label}, at least", max_value=10**12, min_value=0
            )
            found[f"{name}_max"] = filters.NumberFilter(
                name, "lte", label=f"{label}, at most", max_value=10**12, min_value=0
            )
        for field, label in _DATES.items():
            name = field.removesuffix("__date")
            found[f"{name}_from"] = day_filter(field, "gte", f"{label} from")
            found[f"{name}_to"] = day_filter(field, "lte", f"{label} to")
        return found

    def _search(self, reports: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return search(reports, text)

    def _plate(self, reports: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        """As the report corrects it, or else as the register has it."""
        in_register = Q(**{name: "", f"equipment__{_NAME_PLATE[name][0]}__icontains": text})
        return reports.filter(Q(**{f"{name}__icontains": text}) | in_register)

    def _repair_timed(self, reports: QuerySet[Any], name: str, timed: bool) -> QuerySet[Any]:
        return reports.filter(repair_hours__isnull=not timed)

    def _action_due(self, reports: QuerySet[Any], name: str, due: bool) -> QuerySet[Any]:
        pending = Q(action_closed=None) & ~Q(corrective_action="")
        return reports.filter(pending if due else ~pending)


class MaintenanceFilters(UnitRecordFilters):
    kind = _choice(MaintenanceAction, "Kind")
    reference = _ReferenceFilter()


class ExperienceTotalFilters(RecordFilters):
    class_ = CodeFilter("ship_class__code", label="Class")
    type = CodeFilter("equipment_type__code", label="Type")
