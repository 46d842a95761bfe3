"""A unit's Machinery History Card (NAVSHIPS 527): everything that happened to it, with its hours in use."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from apps.fleet.models import Equipment
from apps.indices.unit_hours import UnitHours
from apps.logbook.catalogue import record_url
from apps.presentation.links import path_to
from apps.presentation.numbers import plain
from apps.reports.choices import Status

# The order within one day, as a time of day.
_START, _MIDDAY, _END = 0.0, 0.5, 1.0


@dataclass(frozen=True)
class Event:
    date: datetime.date
    event: str
    remarks: str
    hours_in_use: float | None
    hours_incomplete: bool
    """Some of its days up to this date have no hours logged."""
    url: str | None


def timeline(unit: Equipment, hours: UnitHours) -> list[Event]:
    """The latest first."""
    ordered = sorted(_events(unit), key=lambda event: (event[0], event[2] == "Removed", event[1]))
    return [
        Event(date, name, remarks, hours.in_use(date, time_of_day), hours.incomplete(None, date), url)
        for date, time_of_day, name, remarks, url in reversed(ordered)
    ]


def _events(unit: Equipment) -> Iterator[tuple[datetime.date, float, str, str, str | None]]:
    if unit.installed:
        yield unit.installed, _START, "Installed", "", None
    if unit.removed:
        yield unit.removed, _START, "Removed", "", None
    for reading in unit.meterreading_set.all():
        name = "New meter" if reading.new_meter else "Meter read"
        yield reading.date, _START, name, f"{plain(reading.hours)} h", record_url("meter-readings", reading.pk)
    for report in unit.failurereport_set.order_by("pk"):
        name = (
            "Report rejected"
            if report.status == Status.REJECTED
            else "Failure"
            if report.significant
            else "Lesser failure"
        )
        remarks = _sentences(report.get_cause_display(), report.part, report.remarks, report.corrective_action)
        yield report.date, _MIDDAY, name + ", open" * report.awaits_repair, remarks, path_to("report", report.pk)
    for work in unit.maintenance_set.order_by("pk"):
        yield work.date, _END, work.get_kind_display(), work.remarks, record_url("maintenance", work.pk)


def _sentences(*texts: str) -> str:
    return " ".join(text if text.endswith((".", "!", "?")) else f"{text}." for text in texts if text)
