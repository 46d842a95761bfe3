"""A unit's Machinery History Card, and its replacement."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from apps.accounts.access import for_log_keepers, user_of
from apps.audit.trail import Author
from apps.fleet.kinds import EquipmentKind
from apps.fleet.models import Basis
from apps.indices.unit_hours import UnitHours
from apps.logbook.catalogue import record_url
from apps.logbook.history_card import Event, timeline
from apps.logbook.record_form import RecordForm
from apps.logbook.replacement_form import PLATE, ReplacementForm
from apps.logbook.undo_replacement import undo_replacement, undone_to
from apps.logbook.views.saving import telling_refusals
from apps.presentation.forms import revision_in
from apps.presentation.numbers import figure
from apps.presentation.tables import Column, Table, render_page, text_column
from apps.reports.models import AWAITS_REPAIR

_EVENTS_A_PAGE = 200


def _hours_text(event: Event) -> str:
    return "≥ " * event.hours_incomplete + figure(event.hours_in_use)


_COLUMNS = [
    text_column("Date", "date"),
    Column("In use", _hours_text, "hours_in_use hours_incomplete", "h"),
    text_column("Event", "event", link=lambda event: event.url),
    text_column("Remarks", "remarks"),
]


def history_card(request: HttpRequest, number: int) -> HttpResponse:
    unit = get_object_or_404(EquipmentKind.visible(user_of(request), with_withdrawn=True), pk=number)
    if unit.withdrawn:
        return redirect(record_url(EquipmentKind.slug, number))
    hours, today, simulated = UnitHours(unit), timezone.now().date(), unit.ship.ship_class.simulated
    events = timeline(unit, hours)
    page = Paginator(events, _EVENTS_A_PAGE).get_page(request.GET.get("page"))
    same_tag = unit.ship.equipment_set.filter(tag__iexact=unit.tag).exclude(pk=unit.pk)
    context = {
        "unit": unit,
        "simulated": simulated,
        "in_use": hours.in_use(today, 1),
        "read_once": unit.basis == Basis.RUNNING and unit.meterreading_set.exists(),
        "logged_to": hours.logs_stop_before(today),
        "age_assumed": hours.age_assumed,
        "others": same_tag.order_by(F("installed").asc(nulls_first=True)),
        "replaced": undone_to(unit, Author.of(request)),
        "timeline": Table("history-card", _COLUMNS, page, events, simulated),
        "page": page,
    }
    return render_page(request, "logbook/history_card.html", context)


@for_log_keepers
def replace_unit(request: HttpRequest, number: int) -> HttpResponse:
    unit = get_object_or_404(EquipmentKind.visible(user_of(request)), pk=number)
    form = ReplacementForm(request, unit)
    if unit.removed:
        messages.warning(request, f"This unit is already recorded as removed on {unit.removed}.")
        return redirect("unit", number)
    if new := form.save():
        if report := unit.failurereport_set.filter(AWAITS_REPAIR).first():
            messages.success(request, f"{new.tag} is replaced. The old unit's report is still open: close it here.")
            return redirect("close-report", report.pk)
        messages.success(request, f"{new.tag} is replaced. This is the new unit's card.")
        return redirect("unit", new.pk)
    context = {
        "title": f"Replace {unit}",
        "purpose": "If a failure caused this, report that first, so that it goes on the old unit's card.",
        "button": "Record the replacement",
        "form": form,
        "simulated": unit.ship.ship_class.simulated,
    }
    return render(request, "logbook/form.html", context)


@for_log_keepers
def correct_plate(request: HttpRequest, number: int) -> HttpResponse:
    """Whoever may undo a replacement may correct what was typed for it."""
    unit = get_object_or_404(EquipmentKind.visible(user_of(request)), pk=number)
    if not undone_to(unit, Author.of(request)):
        messages.warning(request, "This is only for a replacement recorded here. An engineer corrects other units.")
        return redirect("unit", number)
    form = RecordForm(request, EquipmentKind(), PLATE, unit)
    if form.save():
        messages.success(request, "Saved.")
        return redirect("unit", number)
    context = {
        "title": f"Correct the name-plate of {unit}",
        "purpose": f"This is the unit that was fitted on {unit.installed}.",
        "button": "Save",
        "form": form,
        "simulated": unit.ship.ship_class.simulated,
    }
    return render(request, "logbook/form.html", context)


@require_POST
@for_log_keepers
def undo_replacing(request: HttpRequest, number: int) -> HttpResponse:
    unit = get_object_or_404(EquipmentKind.visible(user_of(request), with_withdrawn=True), pk=number)
    with telling_refusals(request):
        unit = undo_replacement(unit, Author.of(request), revision_in(request.POST.get("revision")))
        messages.success(request, f"The replacement is undone. This is the card of {unit.tag} as it was fitted before.")
    return redirect("unit", unit.pk)
