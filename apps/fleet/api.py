"""Routes for the register and the logs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from rest_framework import serializers, status, viewsets
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import user_of
from apps.accounts.api import LogPermission, RegisterPermission
from apps.fleet import filters, kinds
from apps.fleet.models import Equipment, EquipmentType, MeterReading, Ship, ShipClass, SteamingPeriod, to_code
from apps.fleet.records import RecordKind, RecordsRefusedError, delete_one, store_one


class RecordRoutes(viewsets.ModelViewSet):
    permission_classes: Any = [RegisterPermission]
    ships_field: str | None = "ship"
    """The way from a record to its ship, by which crew are kept to their own."""

    def get_queryset(self) -> QuerySet[Any]:
        records = super().get_queryset()
        if getattr(self, "swagger_fake_view", False) or not self.ships_field or user_of(self.request).sees_whole_fleet:
            return records
        return records.filter(**{f"{self.ships_field}__in": user_of(self.request).visible_ships()}).distinct()

    def get_object(self) -> Any:
        """By a hull number or a code in any letter case."""
        records, wanted = self.get_queryset(), self.kwargs[self.lookup_field]
        lookups = {"hull": {"hull__iexact": wanted}, "code": {"code": to_code(wanted)}}
        return get_object_or_404(records, **lookups.get(self.lookup_field, {"pk": wanted}))

    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        with self._refusals() as kind:
            record, new = store_one(kind, request.data, user_of(request))
        return Response(kind.to_representation(record), status.HTTP_201_CREATED if new else status.HTTP_200_OK)

    def update(self, request: Request, *args: Any, partial: bool = False, **kwargs: Any) -> Response:
        with self._refusals() as kind, transaction.atomic():
            record, data = self._locked_record(), request.data
            if partial and isinstance(data, Mapping):
                data = _what_names(kind, record, data) | dict(data.items())
            record, _ = store_one(kind, data, user_of(request), record)
        return Response(kind.to_representation(record))

    def perform_destroy(self, instance: Any) -> None:
        with self._refusals() as kind:
            delete_one(kind, instance, user_of(self.request))

    def _locked_record(self) -> Any:
        """Two changes to different fields of one record must both last."""
        record = self.get_object()
        record.refresh_from_db(from_queryset=type(record)._default_manager.select_for_update(no_key=True))
        return record

    @contextmanager
    def _refusals(self) -> Iterator[RecordKind]:
        kind = self.get_serializer()
        assert isinstance(kind, RecordKind)
        data = self.request.data
        try:
            if unknown := [name for name in data if name not in kind.fields] if isinstance(data, Mapping) else []:
                message = f"There is no such field. The fields are: {', '.join(kind.fields)}."
                raise serializers.ValidationError({name: [message] for name in unknown})
            yield kind
        except RecordsRefusedError as refusal:
            raise serializers.ValidationError(refusal.by_field()) from None


def _what_names(kind: RecordKind, record: Any, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The stored values that a partial change is checked along with."""
    stored = kind.to_representation(record)
    kept = {name for name, field in kind.fields.items() if field.required}
    if all(changes.get(name, stored.get(name)) == stored.get(name) for name in ("hull", "tag", "date")):
        kept.add("outgoing")
    return {name: value for name, value in stored.items() if name in kept}


class ShipClassRoutes(RecordRoutes):
    """Classes of sister ships. Indices are computed class by class."""

    queryset = ShipClass.objects.all()
    serializer_class = kinds.ShipClassKind
    ships_field = "ships"
    lookup_field = "code"
    lookup_value_regex = "[^/]+"


class ShipRoutes(RecordRoutes):
    """Ships, by hull number."""

    queryset = Ship.objects.select_related("ship_class")
    serializer_class = kinds.ShipKind
    filterset_class = filters.ShipFilters
    ships_field = "pk"
    lookup_field = "hull"
    lookup_value_regex = ".*[^/]"


class EquipmentTypeRoutes(RecordRoutes):
    """Types of equipment, shared by all classes."""

    queryset = EquipmentType.objects.all()
    serializer_class = kinds.EquipmentTypeKind
    filterset_class = filters.TypeFilters
    ships_field = None
    lookup_field = "code"
    lookup_value_regex = "[^/]+"


class EquipmentRoutes(RecordRoutes):
    """Units fitted in ships. A replacement takes the same tag with later dates."""

    queryset = Equipment.objects.select_related("ship", "equipment_type")
    serializer_class = kinds.EquipmentKind
    filterset_class = filters.EquipmentFilters


class SteamingPeriodRoutes(RecordRoutes):
    """Hours steamed, by period. One ship's periods may not overlap."""

    queryset = SteamingPeriod.objects.select_related("ship")
    serializer_class = kinds.SteamingPeriodKind
    filterset_class = filters.SteamingPeriodFilters
    permission_classes = [LogPermission]


class MeterReadingRoutes(RecordRoutes):
    """Readings of units' hour meters."""

    queryset = MeterReading.objects.select_related("ship", "equipment__equipment_type")
    serializer_class = kinds.MeterReadingKind
    filterset_class = filters.UnitRecordFilters
    permission_classes = [LogPermission]
