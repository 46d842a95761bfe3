"""Routes for failure reports, maintenance and totals."""

from drf_spectacular.utils import extend_schema, extend_schema_view

from apps.accounts.api import FleetWidePermission, LogPermission
from apps.fleet.api import RecordRoutes
from apps.reports import filters, kinds
from apps.reports.models import ExperienceTotal, FailureReport, Maintenance


@extend_schema_view(create=extend_schema(responses={201: kinds.FailureReportKind, 200: kinds.FailureReportKind}))
class FailureReportRoutes(RecordRoutes):
    """Reports of failure, after form NAVSHIPS 3621.

    The same report sent again with its `reference` is stored once, and answered with 200. A report is never deleted:
    an engineer sets its `status` to `rejected`.
    """

    queryset = FailureReport.objects.select_related("ship", "equipment__equipment_type", "reported_by")
    serializer_class = kinds.FailureReportKind
    filterset_class = filters.FailureReportFilters
    permission_classes = [LogPermission]
    http_method_names = [method for method in RecordRoutes.http_method_names if method != "delete"]


@extend_schema_view(create=extend_schema(responses={201: kinds.MaintenanceKind, 200: kinds.MaintenanceKind}))
class MaintenanceRoutes(RecordRoutes):
    """Checks, services and overhauls."""

    queryset = Maintenance.objects.select_related("ship", "equipment__equipment_type")
    serializer_class = kinds.MaintenanceKind
    filterset_class = filters.MaintenanceFilters
    permission_classes = [LogPermission]


class ExperienceTotalRoutes(RecordRoutes):
    """Failures and unit-hours with no single reports behind them. They pool with the class's records."""

    queryset = ExperienceTotal.objects.select_related("ship_class", "equipment_type")
    serializer_class = kinds.ExperienceTotalKind
    filterset_class = filters.ExperienceTotalFilters
    permission_classes = [FleetWidePermission]
