"""The data-quality page."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from apps.accounts.access import fleet_wide, user_of
from apps.fleet.models import Basis
from apps.logbook.catalogue import record_url
from apps.logbook.quality import LONG_OPEN_DAYS, ReportsFound, ShipFinding, find_weaknesses
from apps.presentation.links import path_to, with_query
from apps.presentation.tables import Column, Table, render_page, text_column
from apps.reports.tables import REPORT_COLUMNS, SHIP_COLUMN

_ROWS_SHOWN = 15
_TYPE_COLUMNS = [
    Column("Type", str, "code", numeric=False),
    text_column("Counts", "basis"),
    Column(
        "Mend",
        lambda kind: "Count running hours",
        link=lambda kind: record_url("equipment-types", kind.pk),
        numeric=False,
    ),
]


def _log_its_hours(report: Any) -> str:
    if report.equipment.basis == Basis.RUNNING:
        asked = {"hull": report.hull, "tag": report.tag, "date": report.date}
        return with_query(path_to("new-record", "meter-readings"), asked)
    return with_query(path_to("new-record", "steaming-hours"), {"hull": report.hull, "on": report.date})


def _close(report: Any) -> str:
    return path_to("close-report", report.pk)


def _edit(report: Any) -> str:
    return path_to("edit-report", report.pk)


def _and_back(url: str) -> str:
    return with_query(url, {"then": "quality"})


@fleet_wide
def data_quality(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    found = find_weaknesses(user)

    def of_ships(name: str, findings: list[ShipFinding]) -> tuple[Table, int]:
        mend = [text_column("Mend", "mend", link=lambda finding: _and_back(finding.url))] * user.keeps_logs
        return Table(
            name, [SHIP_COLUMN, text_column("Finding", "finding"), *mend], findings[:_ROWS_SHOWN], findings
        ), len(findings)

    def of_reports(name: str, reports: ReportsFound, mend: str, link: Any) -> tuple[Table, int]:
        columns = [
            *REPORT_COLUMNS[:3],
            *[Column("Mend", lambda report: mend, link=lambda report: _and_back(link(report)), numeric=False)]
            * user.keeps_logs,
        ]
        return Table(name, columns, reports.first(_ROWS_SHOWN), iter(reports)), len(reports)

    sections = [
        (
            "Gaps in hours",
            "Time with no hours adds no exposure. Log 0 for time in dock.",
            *of_ships("gaps", found.gaps),
        ),
        (
            "Failures set aside",
            "No logged hours stand behind these, so they do not count.",
            *of_reports("set-aside", found.set_aside, "Log the hours", _log_its_hours),
        ),
        (
            "Long-open reports",
            f"Open for more than {LONG_OPEN_DAYS} days: the repair may be done, and its time unrecorded.",
            *of_reports("long-open", found.long_open, "Close it", _close),
        ),
        (
            "Missing repair times",
            "These significant failures are closed with no repair time, so MTTR rests on the others.",
            *of_reports("untimed", found.untimed, "Add the time", _close),
        ),
        (
            "Dates that disagree",
            "Out of service at once, yet down only days later: one of the two dates may be wrong.",
            *of_reports("late-down", found.late_down, "Check the dates", _edit),
        ),
        (
            "Ships that report far less",
            "Under half of what their sisters report, by more than chance. That makes every rate too low.",
            *of_ships("quiet-ships", found.quiet_ships),
        ),
        (
            "Meters that do not count",
            "These types' meters are read, but their rates go by other hours.",
            Table(
                "unused-meters",
                _TYPE_COLUMNS[: 2 + user.manages_fleet],
                found.unused_meters[:_ROWS_SHOWN],
                found.unused_meters,
            ),
            len(found.unused_meters),
        ),
    ]
    context = {"sections": sections, "total": sum(section[3] for section in sections), "shown": _ROWS_SHOWN}
    return render_page(request, "logbook/quality.html", context | {section[2].name: section[2] for section in sections})
