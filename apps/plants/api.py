"""Routes for plant models and their reliability."""

from typing import Any

from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api import FleetWidePermission
from apps.audit.trail import Author
from apps.fleet.api import RecordRoutes, refusals, revision_sent
from apps.fleet.filters import CodeFilter, RecordFilters
from apps.plants.bodies import ReliabilitySerializer
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPlant
from apps.plants.questions import MissionQuestion
from apps.plants.results import SlugTakenError, answer_plant, save_plant
from apps.presentation.api import checked_query, query_parameters
from reliability_engine.systems import ModelError


class PlantFilters(RecordFilters):
    class_ = CodeFilter("ship_class__code", label="Class")


class PlantModelRoutes(RecordRoutes):
    """Plant models. One is stored only if it can be evaluated."""

    serializer_class = PlantKind
    permission_classes = [FleetWidePermission]
    filterset_class = PlantFilters
    lookup_field = "slug"
    lookup_value_regex = "[^/]+"

    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return Response(self._save(request, None), status.HTTP_201_CREATED)

    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return Response(self._save(request, self.get_object()))

    def _save(self, request: Request, plant: StoredPlant | None) -> Any:
        kind = self.checked_kind()
        given = kind.run_validation(({"definition": plant.definition} if plant else {}) | dict(request.data.items()))
        try:
            with refusals():
                author, revision = Author.of(request), revision_sent(request)
                plant = save_plant(given["definition"], "definition", given.get("slug", ""), plant, author, revision)
        except ModelError as error:
            raise serializers.ValidationError({"definition": list(error.problems)}) from None
        except SlugTakenError as error:
            raise serializers.ValidationError({"slug": [str(error)]}) from None
        return kind.to_representation(plant)

    @extend_schema(
        parameters=query_parameters(MissionQuestion),
        responses={200: ReliabilitySerializer, 409: OpenApiResponse(description="A type that it needs has no data.")},
    )
    @action(detail=True, filter_backends=[])
    def reliability(self, request: Request, slug: str) -> Response:
        """Reliability, MTTF and availability for each band of power."""
        plant, question = self.get_object(), checked_query(request, MissionQuestion)
        try:
            return Response(ReliabilitySerializer(answer_plant(plant, question.cleaned_data["hours"])).data)
        except ModelError as error:
            return Response({"detail": str(error), "stale": plant.snapshot.stale}, status.HTTP_409_CONFLICT)
