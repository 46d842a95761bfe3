"""The engineers' queue of reports to review, and of corrective actions to see through."""

import re
from typing import Any

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.accounts.access import for_engineers, user_of
from apps.audit.trail import Author
from apps.fleet.writing import ChangedMeanwhileError, RecordsRefusedError, change_one
from apps.logbook.report_form import ReviewForm
from apps.logbook.views.reports import find_report, report_context
from apps.presentation.links import path_to
from apps.presentation.lists import ROWS_A_PAGE, RowPages, some_rows
from apps.presentation.numbers import counted
from apps.presentation.tables import Column, Table, render_page, text_column
from apps.reports.choices import Status
from apps.reports.queries import visible_reports, with_flags
from apps.reports.report_kind import FailureReportKind
from apps.reports.tables import REPORT_COLUMNS, SHIP_COLUMN, UNIT_COLUMN

_TO_REVIEW = text_column("Date", "date", link=lambda report: path_to("review-report", report.pk))


def _flags(report: Any) -> str:
    again = "Likely duplicate" if report.duplicate_of else "Repeat failure" if report.repeat_of else ""
    return "; ".join(filter(None, [again, "Dates disagree" * report.dates_disagree]))


_FLAG = Column(
    "Flag",
    _flags,
    "duplicate_of repeat_of dates_disagree",
    link=lambda report: (other := report.duplicate_of or report.repeat_of) and path_to("report", other),
    numeric=False,
)
_QUEUE_COLUMNS = [_TO_REVIEW, _FLAG, *REPORT_COLUMNS[1:6]]
_ACTION_COLUMNS = [_TO_REVIEW, SHIP_COLUMN, UNIT_COLUMN, text_column("Corrective action", "corrective_action")]


def _waiting(request: HttpRequest) -> QuerySet[Any]:
    """The latest first: a crew's new report must not wait behind years of imported history."""
    return with_flags(visible_reports(user_of(request)).filter(status=Status.SUBMITTED))


@for_engineers
def review_queue(request: HttpRequest) -> HttpResponse:
    waiting = _waiting(request)
    page = RowPages(waiting, ROWS_A_PAGE).get_page(request.GET.get("page"))
    if request.method == "POST":
        _accept_as_shown(request, waiting)
        return redirect(request.get_full_path())
    due = visible_reports(user_of(request)).filter(action_closed=None).exclude(corrective_action="").order_by("date")
    context = {
        "page": page,
        "queue": Table("to-review", _QUEUE_COLUMNS, page, every_row=waiting.iterator()),
        "unflagged": [report for report in page if not _flags(report)],
        "actions": Table("actions-due", _ACTION_COLUMNS, some_rows(due, 0, ROWS_A_PAGE), every_row=due.iterator()),
    }
    return render_page(request, "logbook/review_queue.html", context)


def _accept_as_shown(request: HttpRequest, waiting: QuerySet[Any]) -> None:
    """Each is named as `number:revision`, so one that changed after it was shown is left in the queue."""
    pairs = (re.fullmatch(r"(\d{1,18}):(\d{1,9})", text) for text in request.POST.getlist("report")[:ROWS_A_PAGE])
    shown = {int(pair[1]): int(pair[2]) for pair in pairs if pair}
    accepted = 0
    for report in waiting.filter(pk__in=shown):
        try:
            change_one(FailureReportKind(), report, {"status": Status.ACCEPTED}, Author.of(request), shown[report.pk])
            accepted += 1
        except (ChangedMeanwhileError, RecordsRefusedError) as error:
            cause = error if isinstance(error, ChangedMeanwhileError) else error.faults[0].message
            messages.warning(request, f"Report {report.pk} is left in the queue. {cause}")
    messages.success(request, f"Accepted {counted(accepted, 'report')}.")


@for_engineers
def review_report(request: HttpRequest, number: int) -> HttpResponse:
    report = find_report(request, number)
    form = ReviewForm(request, report)
    if reviewed := form.save():
        verdict = "left for later" if reviewed.status == Status.SUBMITTED else reviewed.verdict.lower()
        still_open = " Its repair is not finished, so it stays open." * reviewed.awaits_repair
        done = " Its corrective action is completed." * bool(reviewed.action_closed and not report.action_closed)
        messages.success(request, f"Report {number} is {verdict}.{still_open}{done}")
        further_down = Q(date__lt=report.date) | Q(date=report.date, pk__lt=number)
        following = _waiting(request).filter(further_down).first() if "next" in request.POST else None
        return redirect("review-report", following.pk) if following else redirect("review")
    return render(request, "logbook/review.html", report_context(report) | {"form": form})
