"""The data-quality page."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from apps.accounts.access import fleet_wide, user_of
from apps.fleet.models import Basis
from apps.logbook.catalogue import record_url
from apps.logbook.quality import LONG_OPEN_DAYS, find_weaknesses
from apps.presentation.links import path_to, with_query
from apps.presentation.lists import ROWS_A_PAGE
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


@dataclass(frozen=True)
class _Check:
    name: str
    title: str
    why: str
    columns: list[Column]
    found: Any
    """A list, or `ReportsFound`."""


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

    def mend(text: Callable[[Any], str], link: Callable[[Any], str]) -> list[Column]:
        return [Column("Mend", text, link=lambda row: _and_back(link(row)), numeric=False)] * user.keeps_logs

    of_ships = [SHIP_COLUMN, text_column("Finding", "finding"), *mend(attrgetter("mend"), attrgetter("url"))]

    def of_reports(text: str, link: Callable[[Any], str]) -> list[Column]:
        return [*REPORT_COLUMNS[:3], *mend(lambda report: text, link)]

    checks = [
        _Check(
            "gaps",
            "Gaps in hours",
            "Time with no hours adds no exposure. Log 0 for time in dock.",
            of_ships,
            found.gaps,
        ),
        _Check(
            "set-aside",
            "Failures set aside",
            "No logged hours stand behind these, so they do not count.",
            of_reports("Log the hours", _log_its_hours),
            found.set_aside,
        ),
        _Check(
            "long-open",
            "Long-open reports",
            f"Open for more than {LONG_OPEN_DAYS} days: the repair may be done, and its time unrecorded.",
            of_reports("Close it", _close),
            found.long_open,
        ),
        _Check(
            "untimed",
            "Missing repair times",
            "These significant failures are closed with no repair time, so MTTR rests on the others.",
            of_reports("Add the time", _close),
            found.untimed,
        ),
        _Check(
            "late-down",
            "Dates that disagree",
            "Out of service at once, yet down only days later: one of the two dates may be wrong.",
            of_reports("Check the dates", _edit),
            found.late_down,
        ),
        _Check(
            "quiet-ships",
            "Ships that report far less",
            "Under half of what their sisters report, by more than chance. That makes every rate too low.",
            of_ships,
            found.quiet_ships,
        ),
        _Check(
            "unused-meters",
            "Meters that do not count",
            "These types' meters are read, but their rates go by other hours.",
            _TYPE_COLUMNS[: 2 + user.manages_fleet],
            found.unused_meters,
        ),
    ]
    alone = next((check for check in checks if check.name == request.GET.get("only")), None)
    page = Paginator(alone.found, ROWS_A_PAGE).get_page(request.GET.get("page")) if alone else None
    tables = {
        it.name: Table(it.name, it.columns, it.found[:_ROWS_SHOWN] if page is None else page, iter(it.found))
        for it in ([alone] if alone else checks)
    }
    sections = [(check, tables.get(check.name), len(check.found)) for check in checks]
    context = {
        "sections": sections,
        "total": sum(count for _, _, count in sections),
        "shown": _ROWS_SHOWN,
        "page": page,
        "alone": alone,
        "stale": found.stale,
    }
    return render_page(request, "logbook/quality.html", context | tables)
