from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import user_of
from apps.fleet.lookup import NotFoundError, ShipFinder
from apps.presentation.tables import Table, render_page
from apps.reports.filters import FailureReportFilters
from apps.reports.forms import FailureReportForm
from apps.reports.queries import visible_reports
from apps.reports.tables import REPORT_COLUMNS

_REPORTS_A_PAGE = 50


def report_list(request: HttpRequest) -> HttpResponse:
    filters = FailureReportFilters(request.GET, visible_reports(user_of(request)))
    reports = filters.qs if filters.is_valid() else filters.qs.none()
    page = Paginator(reports, _REPORTS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "form": filters.form,
        "filtered": any(value not in (None, "") for value in filters.form.cleaned_data.values()),
        "page": page,
        "reports": Table("reports", REPORT_COLUMNS, page, every_row=reports.iterator()),
    }
    return render_page(request, "reports/list.html", context)


def report_detail(request: HttpRequest, number: int) -> HttpResponse:
    report = get_object_or_404(visible_reports(user_of(request)), pk=number)
    return render(request, "reports/detail.html", {"report": report})


def new_report(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not user.keeps_logs:
        raise PermissionDenied("Viewers can read reports, but not file them.")
    ships = list(user.visible_ships().select_related("ship_class"))
    if not request.GET.get("hull") and len(ships) != 1:
        return render(request, "reports/choose_ship.html", {"ships": ships})
    try:
        ship = ShipFinder(ships).find(request.GET.get("hull") or ships[0].hull)
    except NotFoundError as error:
        raise Http404(str(error)) from None
    form = FailureReportForm(ship, request.POST or None, tag=request.GET.get("tag", ""))
    if report := form.file(user):
        messages.success(request, "Your report is filed. Thank you.")
        return redirect("report", report.pk)
    return render(request, "reports/new.html", {"form": form, "ship": ship})
