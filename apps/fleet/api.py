"""Routes for the register and the logs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_view
from rest_framework import exceptions, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.permissions import SAFE_METHODS, IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import user_of
from apps.audit.trail import Author
from apps.fleet import filters, kinds
from apps.fleet.fields import says_yes
from apps.fleet.models import to_code
from apps.fleet.records import RecordKind
from apps.fleet.writing import (
    NO_FIELD,
    ChangedMeanwhileError,
    RecordsRefusedError,
    add_one,
    change_one,
    restore,
    withdraw,
)


class Conflicted(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT


@contextmanager
def refusals() -> Iterator[None]:
    try:
        yield
    except RecordsRefusedError as refusal:
        raise serializers.ValidationError(refusal.by_field()) from None
    except ChangedMeanwhileError as error:
        raise Conflicted(str(error)) from None


def revision_sent(request: Request) -> int | None:
    """The revision from which a client made its change, if it says."""
    given = request.data.get("revision") if isinstance(request.data, Mapping) else None
    try:
        return None if given is None else serializers.IntegerField(min_value=0, max_value=2**31).run_validation(given)
    except serializers.ValidationError as error:
        raise serializers.ValidationError({"revision": error.detail}) from None


def may_be_sent_again(kind: type[RecordKind]) -> Any:
    """For the schema of a kind that knows a second sending."""
    stored = OpenApiResponse(kind, "It was sent before. This is the record as it is stored.")
    return extend_schema_view(create=extend_schema(responses={201: kind, 200: stored}))


class KindPermission(IsAuthenticated):
    message = "Your role may read this, but not change it."

    def has_permission(self, request: Request, view: Any) -> bool:
        if not super().has_permission(request, view):
            return False
        return request.method in SAFE_METHODS or view.serializer_class.writable_by(user_of(request))


class RecordRoutes(viewsets.ModelViewSet):
    serializer_class: type[RecordKind]
    permission_classes: Any = [KindPermission]

    def get_queryset(self) -> QuerySet[Any]:
        kind = self.serializer_class
        if getattr(self, "swagger_fake_view", False):
            return kind.stored()
        return kind.visible(user_of(self.request), with_withdrawn=True)

    def get_object(self) -> Any:
        """By its number, or by a hull number or a code in any letter case."""
        records, wanted = self.get_queryset(), self.kwargs[self.lookup_url_kwarg or self.lookup_field]
        lookups = {"hull": {"hull__iexact": wanted}, "code": {"code": to_code(wanted)}, "slug": {"slug": wanted}}
        if lookup := lookups.get(self.lookup_field):
            wanted = (
                records.filter(**lookup)
                .order_by("-withdrawn" if self.action == "restore" else "withdrawn", "-pk")
                .values_list("pk", flat=True)
                .first()
            )
        record = get_object_or_404(records, pk=wanted)
        if record.withdrawn and self.action != "restore":
            raise exceptions.NotFound("This is withdrawn. A POST to its restore/ brings it back.")
        return record

    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        kind = self.checked_kind()
        with refusals():
            record, new = add_one(kind, request.data, Author.of(request))
        return Response(kind.to_representation(record), status.HTTP_201_CREATED if new else status.HTTP_200_OK)

    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        record, kind = self.get_object(), self.checked_kind()
        with refusals():
            record = change_one(kind, record, request.data, Author.of(request), revision_sent(request))
        return Response(kind.to_representation(record))

    def perform_destroy(self, instance: Any) -> None:
        with refusals():
            withdraw(self.serializer_class(), instance, Author.of(self.request), revision=revision_sent(self.request))

    @extend_schema(request=None, responses={204: OpenApiResponse(description="It counts again.")})
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, **kwargs: Any) -> Response:
        """Bring back a record that was withdrawn with DELETE."""
        with refusals():
            restore(self.serializer_class(), self.get_object(), Author.of(request), revision=revision_sent(request))
        return Response(status=status.HTTP_204_NO_CONTENT)

    def checked_kind(self) -> RecordKind:
        """The kind, once the body is seen to be one record with no field that the kind lacks."""
        kind, data = self.serializer_class(), self.request.data
        if not isinstance(data, Mapping):
            raise serializers.ValidationError({NO_FIELD: ["Send one record, as a JSON object."]})
        if unknown := [name for name in data if name not in kind.fields]:
            message = f"There is no such field. The fields are: {', '.join(kind.fields)}."
            raise serializers.ValidationError({name: [message] for name in unknown})
        if says_yes(data.get("withdrawn")):
            raise serializers.ValidationError({"withdrawn": ["A record is withdrawn with DELETE, once it is stored."]})
        return kind


class CodedRoutes(RecordRoutes):
    filterset_class: Any = filters.RecordFilters
    lookup_field = "code"
    lookup_value_regex = "[^/]+"


class ShipClassRoutes(CodedRoutes):
    """Classes of sister ships. Indices are computed class by class."""

    serializer_class = kinds.ShipClassKind


class EquipmentTypeRoutes(CodedRoutes):
    """Types of equipment, shared by all classes."""

    serializer_class = kinds.EquipmentTypeKind
    filterset_class = filters.TypeFilters


class SystemRoutes(CodedRoutes):
    """The systems to which equipment belongs, such as propulsion."""

    serializer_class = kinds.SystemKind


class ShipRoutes(RecordRoutes):
    """Ships, by hull number."""

    serializer_class = kinds.ShipKind
    filterset_class = filters.ShipFilters
    lookup_field = "hull"
    lookup_value_regex = "(?:(?!/restore/?$).)*[^/]"  # a hull number may hold a slash


class EquipmentRoutes(RecordRoutes):
    """Units fitted in ships. A replacement takes the same tag with later dates."""

    serializer_class = kinds.EquipmentKind
    filterset_class = filters.EquipmentFilters


@may_be_sent_again(kinds.SteamingPeriodKind)
class SteamingPeriodRoutes(RecordRoutes):
    """Hours steamed, by period. One ship's periods may not overlap."""

    serializer_class = kinds.SteamingPeriodKind
    filterset_class = filters.SteamingPeriodFilters


@may_be_sent_again(kinds.MeterReadingKind)
class MeterReadingRoutes(RecordRoutes):
    """Readings of units' hour meters."""

    serializer_class = kinds.MeterReadingKind
    filterset_class = filters.UnitRecordFilters
