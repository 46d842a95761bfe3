"""The reports that a user may see, and those that deserve a second look."""

from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery

from apps.accounts.models import User
from apps.fleet.models import DaysBetween
from apps.reports.choices import Cause, Status
from apps.reports.models import FailureReport
from apps.reports.report_kind import FailureReportKind

DUPLICATE_DAYS = 2
REPEAT_DAYS = 30
SAME_CAUSE_DAYS = 180


def visible_reports(user: User, *, with_withdrawn: bool = False) -> QuerySet[Any]:
    return FailureReportKind.visible(user, with_withdrawn=with_withdrawn)


def with_flags(reports: QuerySet[Any]) -> QuerySet[Any]:
    """Add the number of the report of the same unit that each may duplicate, and of the one that it repeats."""
    others = FailureReport.objects.filter(equipment=OuterRef("equipment")).exclude(status=Status.REJECTED)
    others = others.alias(days_before=DaysBetween(OuterRef("date"), "date"))
    duplicated = others.filter(pk__lt=OuterRef("pk"), days_before__range=(-DUPLICATE_DAYS, DUPLICATE_DAYS))
    same_cause = Q(cause=OuterRef("cause"), days_before__lte=SAME_CAUSE_DAYS) & ~Q(
        cause__in=(Cause.UNKNOWN, Cause.OTHER)
    )
    repeated = others.filter(Q(days_before__lte=REPEAT_DAYS) | same_cause, days_before__gt=DUPLICATE_DAYS)
    return reports.annotate(
        duplicate_of=Subquery(duplicated.values("pk")[:1]), repeat_of=Subquery(repeated.values("pk")[:1])
    )
