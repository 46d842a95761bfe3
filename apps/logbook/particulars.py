"""The answers of a failure report that the records supply."""

import datetime
from dataclasses import dataclass, replace

from django.db.models import Q

from apps.fleet.models import Equipment
from apps.indices.unit_hours import UnitHours
from apps.reports.choices import MaintenanceAction, Status
from apps.reports.models import FailureReport, Maintenance
from apps.reports.report_kind import PARTICULARS


@dataclass(frozen=True)
class Particulars:
    component: str
    manufacturer: str
    cid: str
    allowance_group: str
    serial: str
    previous_failure: datetime.date | None
    hours_since_failure: float | None
    """Or since the unit was new, if it has not failed before."""
    checks_since_failure: int
    hours_incomplete: bool
    """Some of those days have no hours logged, so the hours are a least figure."""
    hours_logged_to: datetime.date | None
    """Set where the logs stop short of the failure."""
    set_aside: bool = False
    corrected: tuple[str, ...] = ()


def from_records(unit: Equipment, date: datetime.date, report_id: int | None = None) -> Particulars:
    earlier = Q(date__lt=date) | Q(date=date, pk__lt=report_id) if report_id else Q(date__lte=date)
    failures = (
        FailureReport.objects.filter(earlier, equipment=unit).exclude(status=Status.REJECTED).exclude(pk=report_id or 0)
    )
    previous = failures.values_list("date", flat=True).first()
    # A check on the day of a failure is taken to follow it.
    checks = Maintenance.objects.filter(equipment=unit, kind=MaintenanceAction.CHECK, date__lt=date)
    hours = None if unit.withdrawn else UnitHours(unit)
    since = hours.in_use(date) if hours else None
    if hours and since is not None:
        since = round(since - ((previous and hours.in_use(previous)) or 0), 1)
    return Particulars(
        component=unit.name or str(unit.equipment_type),
        manufacturer=unit.manufacturer,
        cid=unit.cid,
        allowance_group=unit.allowance_group,
        serial=unit.serial,
        previous_failure=previous,
        hours_since_failure=since,
        checks_since_failure=checks.filter(date__gte=previous or datetime.date.min).count(),
        hours_incomplete=bool(hours and hours.incomplete(previous, date)),
        hours_logged_to=hours.logs_stop_before(date) if hours else None,
        set_aside=bool(hours and report_id and hours.sets_aside(report_id)),
    )


def particulars_of(report: FailureReport) -> Particulars:
    """They follow the records as those are added to and mended, except where the report corrects them."""
    corrections = {name: value for name in PARTICULARS if (value := getattr(report, name)) not in (None, "")}
    particulars = from_records(report.equipment, report.date, report.pk)
    if "hours_since_failure" in corrections:
        particulars = replace(particulars, hours_incomplete=False, hours_logged_to=None)
    return replace(particulars, **corrections, corrected=tuple(corrections))
