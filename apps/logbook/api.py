"""The route of a report's particulars."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.access import user_of
from apps.logbook.particulars import particulars_of
from apps.presentation.api import unknown_or_float
from apps.reports.queries import visible_reports


class ParticularsSerializer(serializers.Serializer):
    component = serializers.CharField()
    manufacturer = serializers.CharField()
    cid = serializers.CharField()
    allowance_group = serializers.CharField()
    serial = serializers.CharField()
    previous_failure = serializers.DateField(allow_null=True)
    hours_since_failure = unknown_or_float("Or since the unit was new, if it has not failed before.")
    checks_since_failure = serializers.IntegerField()
    hours_incomplete = serializers.BooleanField(help_text="Some of those days have no hours logged.")
    hours_logged_to = serializers.DateField(allow_null=True, help_text="Set where the logs stop short of the failure.")
    set_aside = serializers.BooleanField(help_text="No logged hours stand behind the report, so it does not count.")
    corrected = serializers.ListField(child=serializers.CharField(), help_text="Those that the report itself states.")


class ParticularsRoute(APIView):
    permission_classes = [IsAuthenticated]

    @extend_schema(responses=ParticularsSerializer)
    def get(self, request: Request, id: int) -> Response:
        """The name-plate data and history that the records supply to a report, with the report's own corrections."""
        report = get_object_or_404(visible_reports(user_of(request)), pk=id)
        return Response(ParticularsSerializer(particulars_of(report)).data)


routes = [path("failure-reports/<int:id>/particulars/", ParticularsRoute.as_view())]
