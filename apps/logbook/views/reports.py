"""Filing, finding, reading, correcting and closing failure reports."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from rest_framework.exceptions import ValidationError

from apps.accounts.access import for_log_keepers, user_of
from apps.audit.telling import code_names, difference_text
from apps.audit.trail import Author, history_of
from apps.fleet.fields import Day
from apps.fleet.lookup import NotFoundError, ShipFinder
from apps.fleet.writing import RecordsRefusedError
from apps.logbook.api import ParticularsSerializer
from apps.logbook.choosing import ask_for_ship, chosen_ship, find_ship, unit_options
from apps.logbook.particulars import from_records, particulars_of
from apps.logbook.report_form import RepairForm, ReportForm
from apps.logbook.views.saving import after_saving, change_standing
from apps.presentation.links import path_to
from apps.presentation.lists import list_context
from apps.presentation.tables import render_page
from apps.reports.choices import Status
from apps.reports.filters import FailureReportFilters
from apps.reports.models import Photograph
from apps.reports.photographs import detach, photographs_of, picture_response, restore
from apps.reports.queries import visible_reports, with_flags
from apps.reports.report_kind import CLASSIFICATION, FailureReportKind
from apps.reports.tables import REPORT_COLUMNS

_MAIN_FILTERS = ("q", "hull", "tag", "from", "to", "significant", "cause", "status", "open")
_CLOSING = ["repair_hours", "down_at", "up_at", "waiting_hours", "down_hours", "cost", "remarks"]


def find_report(request: HttpRequest, number: int) -> Any:
    return get_object_or_404(with_flags(visible_reports(user_of(request), with_withdrawn=True)), pk=number)


def report_context(report: Any) -> dict[str, Any]:
    return {
        "report": report,
        "simulated": report.simulated,
        "particulars": particulars_of(report),
        "photographs": photographs_of(report),
    }


def report_list(request: HttpRequest) -> HttpResponse:
    filters = FailureReportFilters(request.GET, visible_reports(user_of(request), with_withdrawn=True), request=request)
    others = [field for field in filters.form if field.name not in _MAIN_FILTERS]
    context = {
        "main_filters": [*(filters.form[name] for name in _MAIN_FILTERS), *(it for it in others if it.value())],
        "other_filters": [field for field in others if not field.value()],
    }
    return render_page(
        request, "logbook/reports.html", context | list_context(request, "reports", REPORT_COLUMNS, filters)
    )


def report_detail(request: HttpRequest, number: int) -> HttpResponse:
    report = find_report(request, number)
    changes, names = history_of(FailureReportKind.slug, report), code_names(CLASSIFICATION)
    context = {
        "changes": changes,
        "reclassified": [
            difference_text(*difference, names)
            for change in reversed(changes)
            if change.before and (change.after or {}).get("status") == Status.ACCEPTED
            for difference in change.differences
            if difference[0] in CLASSIFICATION and difference[1] not in (None, "")
        ],
        "standing_url": path_to("report-standing", number),
        "withdrawn_photographs": photographs_of(report, withdrawn=True) if user_of(request).manages_fleet else [],
    }
    return render(request, "logbook/report.html", report_context(report) | context)


@for_log_keepers
def new_report(request: HttpRequest) -> HttpResponse:
    if request.method == "POST" and not request.accepts("text/html"):
        return _from_the_outbox(request)
    if (ship := chosen_ship(request)) is None:
        return ask_for_ship(request, "Report a failure")
    form = ReportForm(request, ship)
    if report := form.save():
        messages.success(request, "Your report is filed. Thank you.")
        return after_saving(request, path_to("report", report.pk))
    return render(request, "logbook/report_form.html", {"form": form, "ship": ship, "units": unit_options(ship)})


def _from_the_outbox(request: HttpRequest) -> HttpResponse:
    # A device may be shared, and a report may wait on it through another's sign-in.
    if request.POST.get("author") != str(user_of(request).pk):
        return JsonResponse({}, status=401)
    try:
        form = ReportForm(request, find_ship(request, request.GET.get("hull", "")))
    except Http404:
        return JsonResponse({"noSuchShip": True}, status=404)
    if report := form.save():
        return JsonResponse({"url": path_to("report", report.pk)})
    errors = {field: list(map(str, found)) for field, found in form.errors.items()}
    return JsonResponse({"errors": errors, "reference": form.data.get("reference")}, status=400)


@for_log_keepers
def edit_report(request: HttpRequest, number: int) -> HttpResponse:
    report = find_report(request, number)
    form = ReportForm(request, report.ship, report)
    if form.save():
        messages.success(request, "Saved.")
        return after_saving(request, path_to("report", number))
    context = {"form": form, "ship": report.ship, "units": unit_options(report.ship), "report": report}
    return render(request, "logbook/report_form.html", context)


@for_log_keepers
def close_report(request: HttpRequest, number: int) -> HttpResponse:
    report = find_report(request, number)
    form = RepairForm(request, FailureReportKind(), _CLOSING, report, fixed={"open": False})
    if form.save():
        messages.success(request, "The report is closed." if report.open else "Saved.")
        return after_saving(request, path_to("report", number))
    context = {
        "title": f"Close report {number}" if report.open else f"The repair of report {number}",
        "purpose": f"{report.tag} in {report.hull} failed on {report.date}. Give what you know of the repair.",
        "button": "The repair is done" if report.open else "Save",
        "form": form,
        "simulated": report.simulated,
    }
    return render(request, "logbook/form.html", context)


@for_log_keepers
@require_POST
def report_standing(request: HttpRequest, number: int) -> HttpResponse:
    change_standing(request, FailureReportKind(), find_report(request, number))
    return redirect("report", number)


def particulars(request: HttpRequest) -> HttpResponse:
    """What the form fills in once the equipment and the date are known."""
    ship, asked = find_ship(request, request.GET.get("hull", "")), request.GET
    try:
        date = Day().to_internal_value(asked.get("date"))
        unit = ShipFinder([ship]).unit(ship, asked.get("tag", ""), date, outgoing=asked.get("outgoing") == "yes")
    except (NotFoundError, ValidationError):
        return JsonResponse({})
    number = asked.get("report", "")
    return JsonResponse(
        ParticularsSerializer(from_records(unit, date, int(number[:18]) if number.isdecimal() else None)).data
    )


def photograph(request: HttpRequest, number: int, photo: int) -> HttpResponse:
    kept = Photograph._base_manager if user_of(request).manages_fleet else Photograph.objects
    found = get_object_or_404(kept.defer("image"), report=find_report(request, number), pk=photo)
    return picture_response(found.thumbnail if "small" in request.GET else found.image)


@for_log_keepers
@require_POST
def withdraw_photograph(request: HttpRequest, number: int, photo: int) -> HttpResponse:
    """With `restore`, an engineer brings one back."""
    restoring = "restore" in request.POST and user_of(request).manages_fleet
    kept = Photograph._base_manager.filter(withdrawn=restoring).defer("image")
    found = get_object_or_404(kept, report=find_report(request, number), pk=photo)
    try:
        (restore if restoring else detach)(found, Author.of(request))
        messages.success(request, f"The photograph is {'restored' if restoring else 'withdrawn'}.")
    except RecordsRefusedError as refusal:
        messages.error(request, refusal.faults[0].message)
    return redirect("report", number)
