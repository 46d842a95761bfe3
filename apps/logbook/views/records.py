"""The list, the form and the history of each kind of record in the catalogue."""

import datetime
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Max, Min
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST
from rest_framework.exceptions import ValidationError

from apps.accounts.access import CREW_LIMIT, user_of
from apps.audit.trail import history_of
from apps.fleet.fields import Day
from apps.fleet.models import Equipment, MeterReading, Ship, SteamingPeriod
from apps.fleet.rules import long_before_its_ship
from apps.logbook.catalogue import RECORD_PAGES, RecordPages, record_url
from apps.logbook.choosing import ask_for_ship, chosen_ship, unit_options
from apps.logbook.quality import gaps_between
from apps.logbook.record_form import RecordForm, new_reference
from apps.logbook.undo_replacement import replaced_by
from apps.logbook.views.saving import after_saving, change_standing
from apps.presentation.links import path_to
from apps.presentation.lists import list_context
from apps.presentation.numbers import plain
from apps.presentation.tables import render_page
from apps.reports.models import Maintenance
from apps.reports.tables import SHIP_COLUMN

_DAY = datetime.timedelta(1)
_GAPS_OFFERED = 3
_DAYS_OF_WORK_AHEAD = 14


def _pages(request: HttpRequest, slug: str, *, writing: bool = False) -> RecordPages:
    pages, user = RECORD_PAGES.get(slug), user_of(request)
    if pages is None:
        raise Http404
    if not pages.readable_by(user):
        raise PermissionDenied(CREW_LIMIT)
    if writing and not pages.kind.writable_by(user):
        raise PermissionDenied(f"Your role may read {pages.title.lower()}, but not change them.")
    return pages


def record_list(request: HttpRequest, slug: str) -> HttpResponse:
    pages, user = _pages(request, slug), user_of(request)
    filters = pages.filters(request.GET, pages.arrange(pages.kind.visible(user, with_withdrawn=True)), request=request)
    columns = [replace(pages.columns[0], link=pages.url_of), *pages.columns[1:]]
    of_one_ship = pages.of_a_ship and request.GET.get("hull") and not request.GET.keys() & {"csv", "xlsx"}
    columns = [column for column in columns if not (of_one_ship and column is SHIP_COLUMN)]
    context = list_context(request, slug, columns, filters)
    context |= {"pages": pages, "writable": pages.kind.writable_by(user)}
    context["simulated"] = of_one_ship and any(record.simulated for record in context["page"])
    return render_page(request, "logbook/records.html", context)


def new_record(request: HttpRequest, slug: str) -> HttpResponse:
    pages = _pages(request, slug, writing=True)
    title = f"Add {'an' if pages.noun[0] in 'aeio' else 'a'} {pages.noun}"
    ship = chosen_ship(request) if pages.of_a_ship else None
    if pages.of_a_ship and ship is None:
        return ask_for_ship(request, title)
    form = RecordForm(
        request,
        pages.kind(),
        [name for name in pages.asks if name != "removed"],
        fixed={"hull": ship.hull} if ship else {},
        initial=_suggested(request, slug, ship)
        | {name: request.GET[name] for name in pages.asks if name in request.GET},
        labels=pages.labels,
    )
    if "date" in form.fields and "date" not in request.GET:
        form.fields["date"].widget.attrs["data-today"] = ""
    if record := form.save():
        messages.success(request, f"Added the {pages.noun_of(record)}: {_with_hours(record)}.")
        _query_slips(request, record)
        if "another" in request.POST:
            return redirect(request.path + (f"?hull={quote(ship.hull)}" if ship else ""))
        own_page = pages.page_of and pages.page_of(record)
        return after_saving(request, own_page or (path_to("ship", ship.hull) if ship else path_to("records", slug)))
    context: dict[str, Any] = {"title": title}
    if ship and slug == "steaming-hours" and "from" not in request.GET:
        periods = ship.steamingperiod_set
        context["up_to_date"] = None if "from" in form.initial else periods.order_by("last_day").last()
        context["gaps"] = list(gaps_between(periods.all(), {ship.pk: ship}))[-_GAPS_OFFERED:]
    return render(request, "logbook/record.html", _form_context(pages, form, ship) | context)


def record_detail(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    pages, user = _pages(request, slug, writing=request.method == "POST"), user_of(request)
    record = get_object_or_404(pages.kind.visible(user, with_withdrawn=True), pk=number)
    ship = record.ship if pages.of_a_ship else None
    asks = [name for name in pages.asks if name != "code"]
    form = RecordForm(request, pages.kind(), asks, record, labels=pages.labels)
    if saved := form.save():
        messages.success(request, f"Saved {_with_hours(saved)}.")
        _query_slips(request, saved)
        return redirect(pages.url_of(saved))
    writable = pages.kind.writable_by(user)
    for field in form.fields.values():
        field.disabled = record.withdrawn and not form.is_bound
    context = {
        "title": f"{pages.noun_of(record).capitalize()}: {record}",
        "record": record,
        "writable": writable,
        "replaced": replaced_by(record) if isinstance(record, Equipment) and record.withdrawn else None,
        "standing_url": path_to("record-standing", slug, number),
        "changes": history_of(slug, record),
    }
    return render(request, "logbook/record.html", _form_context(pages, form, ship) | context)


def _with_hours(record: Any) -> str:
    return f"{record}, {plain(record.hours)} h" if isinstance(record, SteamingPeriod | MeterReading) else str(record)


def _query_slips(request: HttpRequest, record: Any) -> None:
    if isinstance(record, SteamingPeriod) and long_before_its_ship(record):
        early = f"it starts over two years before the ship was commissioned, on {record.ship.commissioned}"
        messages.warning(request, f"Check the dates: {early}.")
    if isinstance(record, Maintenance):
        alike = Maintenance.objects.filter(equipment=record.equipment_id, date=record.date, kind=record.kind)
        if alike.exclude(pk=record.pk).exists():
            twice = "If it is the same job, withdraw one under Maintenance."
            messages.warning(request, f"{record.tag} has another {record.kind} on that day. {twice}")
        if (record.down_hours or 0) > 24 * ((timezone.now().date() - record.date).days + _DAYS_OF_WORK_AHEAD):
            until = f"{plain(record.down_hours)} hours out of service would last well beyond today"
            messages.warning(request, f"Check the hours: {until}. To correct them, open the record under Maintenance.")


@require_POST
def record_standing(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    pages = _pages(request, slug, writing=True)
    change_standing(
        request, pages.kind(), get_object_or_404(pages.kind.visible(user_of(request), with_withdrawn=True), pk=number)
    )
    return redirect(record_url(slug, number))


def _form_context(pages: RecordPages, form: RecordForm, ship: Ship | None) -> dict[str, Any]:
    units = unit_options(ship) if ship and "date" in form.fields else None
    simulated = (
        ship.ship_class.simulated
        if ship
        else getattr(getattr(form.record, "ship_class", form.record), "simulated", False)
    )
    return {"pages": pages, "form": form, "ship": ship, "units": units, "simulated": simulated, "writable": True}


def _suggested(request: HttpRequest, slug: str, ship: Ship | None) -> dict[str, str]:
    today = timezone.now().date()
    if slug != "steaming-hours" or ship is None:
        return {"date": today.isoformat(), "reference": new_reference()}
    periods = ship.steamingperiod_set
    try:
        day = Day().to_internal_value(request.GET.get("on"))
    except ValidationError:
        latest = periods.order_by("-last_day").first()
        day = latest.last_day + _DAY if latest else today.replace(day=1) - _DAY
    if day > today:
        return {}
    # The part of that day's month that is not logged yet.
    before = periods.filter(last_day__lt=day).aggregate(day=Max("last_day"))["day"]
    after = periods.filter(first_day__gt=day).aggregate(day=Min("first_day"))["day"]
    month_end = (day.replace(day=28) + 4 * _DAY).replace(day=1) - _DAY
    first_day = max(day.replace(day=1), before + _DAY if before else datetime.date.min)
    last_day = min(month_end, max(today, day), after - _DAY if after else datetime.date.max)
    return {"from": first_day.isoformat(), "to": last_day.isoformat()}
