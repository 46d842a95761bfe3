"""Filters for lists of reports, maintenance and totals."""

import django_filters as filters

from apps.fleet.filters import CodeFilter, RecordFilters, UnitRecordFilters, YesNoFilter
from apps.reports.models import Cause, MaintenanceAction, Status


class FailureReportFilters(UnitRecordFilters):
    significant = YesNoFilter(label="Significant")
    cause = filters.ChoiceFilter(choices=Cause.choices, empty_label="All", label="Cause")
    status = filters.ChoiceFilter(choices=Status.choices, empty_label="All", label="Status")
    reference = filters.CharFilter(label="Reference")


class MaintenanceFilters(UnitRecordFilters):
    kind = filters.ChoiceFilter(choices=MaintenanceAction.choices)
    reference = filters.CharFilter()


class ExperienceTotalFilters(RecordFilters):
    class_ = CodeFilter("ship_class__code", label="Class")
    type = CodeFilter("equipment_type__code", label="Type")
