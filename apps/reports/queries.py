"""The reports that a user may see."""

from django.db.models import F, QuerySet

from apps.accounts.models import User
from apps.reports.models import FailureReport


def visible_reports(user: User) -> QuerySet[FailureReport]:
    reports = FailureReport.objects.select_related("ship", "equipment__equipment_type")
    reports = reports.annotate(simulated=F("ship__ship_class__simulated"))
    return reports if user.sees_whole_fleet else reports.filter(ship__crew=user)
