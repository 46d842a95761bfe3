"""The route of the audit trail."""

from django.db.models import QuerySet
from rest_framework import serializers, viewsets

from apps.audit.filters import ChangeFilters
from apps.audit.models import Change
from apps.audit.trail import visible_changes


class ChangeSerializer(serializers.ModelSerializer):
    class Meta:
        model = Change
        fields = [
            "id",
            "at",
            "by",
            "via",
            "action",
            "kind",
            "record_id",
            "revision",
            "subject",
            "before",
            "after",
            "reason",
        ]


class ChangeRoutes(viewsets.ReadOnlyModelViewSet):
    """The audit trail, the latest first. An import is one entry. Users, tokens and backups are for administrators."""

    queryset = Change.objects.none()
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilters

    def get_queryset(self) -> QuerySet[Change]:
        if not self.request.user.is_authenticated:
            return Change.objects.none()
        return visible_changes(self.request.user, in_detail=self.detail or "record_id" in self.request.query_params)
