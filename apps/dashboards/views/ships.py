"""Ships and what is on record for each. Crew open these pages, so they load no charts."""

from django.db.models import F, Max, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse

from apps.accounts.access import user_of
from apps.dashboards.links import type_url
from apps.fleet.lookup import NotFoundError, ShipFinder
from apps.presentation.numbers import figure, plain
from apps.presentation.tables import Column, Table, number_column, render_page, text_column
from apps.reports.queries import visible_reports
from apps.reports.tables import REPORT_COLUMNS

_LATEST_ROWS = 6

_SHIP_COLUMNS = [
    text_column("Hull", "hull", link=lambda ship: reverse("ship", args=[ship.hull])),
    text_column("Name", "name"),
    Column(
        "Class",
        lambda ship: f"{ship.ship_class}{' (simulated)' * ship.simulated}",
        "class_code simulated",
        numeric=False,
    ),
    text_column("Commissioned", "commissioned"),
    number_column("Steamed", "steamed", figure, "h"),
    text_column("Hours logged to", "logged_to"),
]
_PERIOD_COLUMNS = [
    text_column("From", "first_day"),
    text_column("To", "last_day"),
    number_column("Steamed", "hours", plain, "h"),
]


def ship_list(request: HttpRequest) -> HttpResponse:
    ships = user_of(request).visible_ships().select_related("ship_class").order_by("hull")
    if code := request.GET.get("class"):
        ships = ships.filter(ship_class__code=code)
    rows = ships.annotate(
        steamed=Sum("steamingperiod__hours"),
        logged_to=Max("steamingperiod__last_day"),
        simulated=F("ship_class__simulated"),
    )
    return render_page(request, "dashboards/ships.html", {"ships": Table("ships", _SHIP_COLUMNS, rows)})


def ship_detail(request: HttpRequest, hull: str) -> HttpResponse:
    user = user_of(request)
    try:
        ship = ShipFinder(user.visible_ships()).find(hull)
    except NotFoundError as error:
        raise Http404(str(error)) from None
    simulated = ship.ship_class.simulated
    unit_columns = [
        text_column("Tag", "tag"),
        Column(
            "Type",
            lambda unit: str(unit.equipment_type),
            "type_code",
            link=(lambda unit: type_url(ship.class_code, unit.type_code)) if user.sees_whole_fleet else None,
            numeric=False,
        ),
        text_column("Installed", "installed"),
        text_column("Serial number", "serial"),
    ]
    units = ship.equipment_set.filter(removed=None).select_related("equipment_type")
    periods = ship.steamingperiod_set.order_by("-first_day")
    reports = visible_reports(user).filter(ship=ship)
    context = {
        "ship": ship,
        "simulated": simulated,
        "log": periods.aggregate(steamed=Sum("hours"), logged_to=Max("last_day")),
        "report_count": reports.count(),
        "reports": Table("reports", REPORT_COLUMNS, reports[:_LATEST_ROWS], every_row=reports.iterator()),
        "periods": Table("steaming-hours", _PERIOD_COLUMNS, periods[:_LATEST_ROWS], periods.iterator(), simulated),
        "units": Table("equipment", unit_columns, units, simulated=simulated),
    }
    return render_page(request, "dashboards/ship.html", context)
