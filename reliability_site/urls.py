from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

from apps.fleet import api as fleet
from apps.indices import api as indices
from apps.plants import api as plants
from apps.presentation.api import no_such_route
from apps.reports import api as reports
from reliability_site.health import health

router = DefaultRouter()
router.include_format_suffixes = False
router.register("classes", fleet.ShipClassRoutes)
router.register("ships", fleet.ShipRoutes)
router.register("equipment-types", fleet.EquipmentTypeRoutes)
router.register("equipment", fleet.EquipmentRoutes)
router.register("steaming-hours", fleet.SteamingPeriodRoutes)
router.register("meter-readings", fleet.MeterReadingRoutes)
router.register("failure-reports", reports.FailureReportRoutes)
router.register("maintenance", reports.MaintenanceRoutes)
router.register("totals", reports.ExperienceTotalRoutes)
router.register("plant-models", plants.PlantModelRoutes)

api = [
    path("classes/<str:code>/indices/", indices.IndicesRoute.as_view()),
    path("classes/<str:code>/types/<str:type>/bathtub/", indices.BathtubRoute.as_view()),
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
    *router.urls,
    re_path("^.+$", no_such_route),
]

urlpatterns = [
    path("healthz", health),
    path("api/v1/", include(api)),
    path("", include("apps.accounts.urls")),
    path("", include("apps.reports.urls")),
    path("", include("apps.dashboards.urls")),
]
