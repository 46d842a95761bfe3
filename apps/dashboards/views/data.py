"""What is on record, and how more gets in."""

import shlex
from dataclasses import dataclass

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from apps.accounts.access import fleet_wide
from apps.exchange.kinds import FILE_KINDS, TITLES, columns
from apps.fleet.models import ShipClass
from apps.logbook.catalogue import RECORD_PAGES
from apps.presentation.links import path_to
from apps.presentation.lists import count_rows
from apps.presentation.numbers import plain
from apps.presentation.tables import Table, number_column, render_page, text_column
from apps.reports.models import FailureReport


@dataclass(frozen=True)
class KindSummary:
    kind: str
    records: int
    purpose: str
    url: str


_KIND_COLUMNS = [
    text_column("Kind", "kind", link=lambda row: row.url),
    number_column("Records", "records", plain),
    text_column("About", "purpose"),
]


@fleet_wide
def data(request: HttpRequest) -> HttpResponse:
    kinds = [
        KindSummary(
            "Failure reports", count_rows(FailureReport.objects.all()), "After form NAVSHIPS 3621.", path_to("reports")
        ),
        *(
            KindSummary(pages.title, count_rows(pages.kind.stored()), pages.purpose, path_to("records", slug))
            for slug, pages in RECORD_PAGES.items()
        ),
    ]
    files = [(name, TITLES[name], *map(", ".join, columns(kind()))) for name, kind in FILE_KINDS.items()]
    context = {
        "kinds": Table("kinds", _KIND_COLUMNS, kinds),
        "files": files,
        # Commands do not look in the demo's folder unless they are told to.
        "demo_folder": shlex.quote(str(settings.DATA_FOLDER)) if settings.DATA_FOLDER.name == "demo" else "",
        "some_simulated": ShipClass.objects.filter(simulated=True).exists(),
    }
    return render_page(request, "dashboards/data.html", context)
