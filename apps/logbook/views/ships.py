"""A ship's page and its quick forms. Crew open these, so they load no charts."""

from django.contrib import messages
from django.db.models import Case, Max, Q, Sum, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.accounts.access import for_engineers, for_log_keepers, user_of
from apps.fleet.kinds import EquipmentKind
from apps.fleet.models import by_number
from apps.logbook.catalogue import PERIOD_COLUMNS, UNIT_COLUMNS
from apps.logbook.choosing import ask_for_ship, chosen_ship, find_ship
from apps.logbook.quick_forms import FitOutForm, MetersForm
from apps.logbook.views.saving import after_saving
from apps.plants.models import StoredPlant
from apps.presentation.links import path_to
from apps.presentation.lists import ROWS_A_PAGE, RowPages, some_rows
from apps.presentation.numbers import counted
from apps.presentation.tables import Table, render_page
from apps.reports.models import AWAITS_REPAIR
from apps.reports.queries import visible_reports
from apps.reports.tables import REPORT_COLUMNS, SHIP_COLUMN

_LATEST_ROWS = 6
_OWN_REPORT_COLUMNS = [column for column in REPORT_COLUMNS if column is not SHIP_COLUMN]


def ship_detail(request: HttpRequest, hull: str) -> HttpResponse:
    ship = find_ship(request, hull)
    simulated = ship.ship_class.simulated
    units = EquipmentKind.stored().filter(ship=ship, removed=None).order_by(*by_number("tag"))
    if words := request.GET.get("q", "").strip():
        fields = ("tag", "name", "equipment_type__code", "equipment_type__name")
        within, whole = (
            Q(*((f"{field}__{how}", words) for field in fields), _connector=Q.OR) for how in ("icontains", "iexact")
        )
        units = units.filter(within).order_by(Case(When(whole, then=0), default=1), *by_number("tag"))
    page = RowPages(units, ROWS_A_PAGE).get_page(request.GET.get("page"))
    periods = ship.steamingperiod_set.order_by("-first_day")
    reports = visible_reports(user_of(request)).filter(ship=ship)
    unrepaired = reports.filter(AWAITS_REPAIR)
    context = {
        "ship": ship,
        "simulated": simulated,
        "log": periods.aggregate(steamed=Sum("hours"), logged_to=Max("last_day")),
        "open_count": unrepaired.count(),
        "open_reports": Table(
            "open-reports", _OWN_REPORT_COLUMNS, unrepaired[:ROWS_A_PAGE], unrepaired.iterator(), simulated
        ),
        "reports": Table(
            "reports", _OWN_REPORT_COLUMNS, some_rows(reports, 0, _LATEST_ROWS), reports.iterator(), simulated
        ),
        "periods": Table("steaming-hours", PERIOD_COLUMNS, periods[:_LATEST_ROWS], periods.iterator(), simulated),
        "units": Table("equipment", UNIT_COLUMNS, page, units.iterator(), simulated),
        "page": page,
        "plants": StoredPlant.objects.filter(ship_class=ship.ship_class, proposed=False).defer("definition"),
    }
    return render_page(request, "logbook/ship.html", context)


@for_log_keepers
def meters(request: HttpRequest) -> HttpResponse:
    if (ship := chosen_ship(request)) is None:
        return ask_for_ship(request, "Read the meters")
    form = MetersForm(request, ship)
    if count := form.save():
        messages.success(request, f"Stored {counted(count, 'reading')}.")
        return after_saving(request, path_to("ship", ship.hull))
    context = {"form": form if form.units else None, "ship": ship, "simulated": ship.ship_class.simulated}
    return render(request, "logbook/meters.html", context)


@for_engineers
def fit_out(request: HttpRequest) -> HttpResponse:
    if (ship := chosen_ship(request)) is None:
        return ask_for_ship(request, "Fit out from a sister")
    form = FitOutForm(request, ship)
    if (count := form.save()) is not None:
        messages.success(request, f"Fitted {counted(count, 'unit')}.")
        return redirect("ship", ship.hull)
    purpose = "Tags, types, systems and makers are copied. Serial numbers, hours and history are not."
    context = {
        "title": f"Fit out {ship} from a sister",
        "purpose": purpose if form.sisters else "No other ship has equipment to copy yet.",
        "button": "Copy the equipment",
        "form": form if form.sisters else None,
        "simulated": ship.ship_class.simulated,
    }
    return render(request, "logbook/form.html", context)
