"""Routes for failure reports and their photographs, maintenance and totals."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api import FleetWidePermission
from apps.audit.trail import Author
from apps.fleet.api import CodedRoutes, RecordRoutes, may_be_sent_again, refusals
from apps.fleet.writing import RecordsRefusedError
from apps.reports import filters, kinds
from apps.reports.models import Photograph
from apps.reports.photographs import attach, detach, photographs_of, picture_response, read_pictures
from apps.reports.report_kind import FailureReportKind

_PHOTOGRAPH = OpenApiParameter("number", int, "path")


class PhotographSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    file = serializers.FileField(write_only=True, help_text="A JPEG, PNG or WebP picture of up to 10 MB.")


@may_be_sent_again(FailureReportKind)
class FailureReportRoutes(RecordRoutes):
    """Reports of failure, after form NAVSHIPS 3621.

    The same report sent again with its `reference` is stored once, and answered with 200.
    """

    serializer_class = FailureReportKind
    filterset_class = filters.FailureReportFilters

    @extend_schema(methods=["get"], responses=PhotographSerializer(many=True))
    @extend_schema(methods=["post"], request=PhotographSerializer, responses={201: PhotographSerializer})
    @action(
        detail=True,
        methods=["get", "post"],
        parser_classes=[MultiPartParser],
        pagination_class=None,
        filter_backends=[],
    )
    def photographs(self, request: Request, pk: str) -> Response:
        """List a report's photographs, or add one."""
        report = self.get_object()
        if request.method != "POST":
            return Response(PhotographSerializer(photographs_of(report), many=True).data)
        upload = PhotographSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        try:
            (photo,) = attach(report, read_pictures([upload.validated_data["file"]]), Author.of(request))
        except RecordsRefusedError as refusal:
            raise serializers.ValidationError({"file": [fault.message for fault in refusal.faults]}) from None
        return Response(PhotographSerializer(photo).data, status.HTTP_201_CREATED)

    @extend_schema(methods=["get"], parameters=[_PHOTOGRAPH], responses={(200, "image/jpeg"): OpenApiTypes.BINARY})
    @extend_schema(methods=["delete"], parameters=[_PHOTOGRAPH])
    @action(detail=True, methods=["get", "delete"], url_path=r"photographs/(?P<number>\d+)")
    def photograph(self, request: Request, pk: str, number: str) -> HttpResponse:
        """Fetch a photograph, or withdraw it."""
        photo: Any = get_object_or_404(Photograph.objects, report=self.get_object(), pk=number)
        if request.method != "DELETE":
            return picture_response(photo.image)
        with refusals():
            detach(photo, Author.of(request))
        return Response(status=status.HTTP_204_NO_CONTENT)


class FailureModeRoutes(CodedRoutes):
    """How a failure shows itself. The list starts with codes of ISO 14224."""

    serializer_class = kinds.FailureModeKind


@may_be_sent_again(kinds.MaintenanceKind)
class MaintenanceRoutes(RecordRoutes):
    """Checks, services and overhauls."""

    serializer_class = kinds.MaintenanceKind
    filterset_class = filters.MaintenanceFilters


@may_be_sent_again(kinds.ExperienceTotalKind)
class ExperienceTotalRoutes(RecordRoutes):
    """Failures and unit-hours with no single reports behind them. They pool with the class's records.

    The same total sent again with its `source` is stored once, and answered with 200. With none, it counts again.
    """

    serializer_class = kinds.ExperienceTotalKind
    filterset_class = filters.ExperienceTotalFilters
    permission_classes = [FleetWidePermission]
