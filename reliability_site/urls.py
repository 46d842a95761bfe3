from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

from apps.analyses import api as analyses
from apps.audit.api import ChangeRoutes
from apps.exchange import api as exchange
from apps.fleet import api as fleet
from apps.indices import api as indices
from apps.logbook import api as logbook
from apps.planning import api as planning
from apps.plants import api as plants
from apps.presentation.api import no_such_route
from apps.reports import api as reports

router = DefaultRouter()
router.include_format_suffixes = False
for routes in (
    *(fleet.ShipClassRoutes, fleet.ShipRoutes, fleet.EquipmentTypeRoutes, fleet.SystemRoutes, fleet.EquipmentRoutes),
    *(fleet.SteamingPeriodRoutes, fleet.MeterReadingRoutes, reports.FailureReportRoutes, reports.FailureModeRoutes),
    *(reports.MaintenanceRoutes, reports.ExperienceTotalRoutes, plants.PlantModelRoutes),
    *(planning.StateModelRoutes, planning.PredictionRoutes, planning.ModeNoteRoutes),
):
    router.register(routes.serializer_class.slug, routes, f"api-{routes.serializer_class.slug}")
router.register("changes", ChangeRoutes, "api-changes")
router.register("imports", exchange.ImportRoutes, "api-imports")
router.register("import-matches", exchange.SavedMatchRoutes, "api-import-matches")

api = [
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path(
        "docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api.html"), name="api-docs"
    ),
    *indices.routes,
    *logbook.routes,
    *exchange.routes,
    *analyses.routes,
    *planning.routes,
    *router.urls,
    re_path("^.+$", no_such_route),
]

urlpatterns = [
    path("api/v1/", include(api)),
    path("", include("apps.operations.urls")),
    path("", include("apps.accounts.urls")),
    path("", include("apps.exchange.urls")),
    path("", include("apps.logbook.urls")),
    path("", include("apps.dashboards.urls")),
]

handler400, handler500 = "reliability_site.errors.bad_request", "reliability_site.errors.server_error"
