"""What is on record, and how more gets in."""

from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse

from apps.accounts.access import fleet_wide
from apps.exchange.kinds import FILE_KINDS, columns
from apps.fleet.models import ShipClass
from apps.presentation.numbers import plain
from apps.presentation.tables import Table, number_column, render_page, text_column


@dataclass(frozen=True)
class KindSummary:
    kind: str
    records: int
    required: str
    optional: str


_COLUMNS = [
    text_column("Kind", "kind"),
    number_column("Records", "records", plain),
    text_column("Columns needed", "required"),
    text_column("Optional columns", "optional"),
]


@fleet_wide
def data(request: HttpRequest) -> HttpResponse:
    rows = [
        KindSummary(name, kind.stored().count(), *map(", ".join, columns(kind()))) for name, kind in FILE_KINDS.items()
    ]
    context = {
        "kinds": Table("kinds", _COLUMNS, rows),
        "records": sum(row.records for row in rows),
        "some_simulated": ShipClass.objects.filter(simulated=True).exists(),
    }
    return render_page(request, "dashboards/data.html", context)
