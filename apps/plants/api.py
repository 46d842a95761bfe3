"""Routes for plant models and their reliability."""

import json
from typing import Any

from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_field
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.fleet.fields import CodeName
from apps.fleet.filters import CodeFilter, RecordFilters
from apps.plants.bodies import ReliabilitySerializer
from apps.plants.models import StoredPlant
from apps.plants.questions import MissionQuestion
from apps.plants.results import SlugTakenError, answer_plant, plants_with_results, save_plant
from apps.presentation.api import KeywordFields, checked_query, query_parameters
from reliability_engine.systems import ModelError


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "object", "additionalProperties": {}}]})
class Definition(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(
            json.dumps(data, indent=2, ensure_ascii=False) if isinstance(data, dict) else data
        )


class PlantModelSerializer(KeywordFields, serializers.ModelSerializer):
    slug = CodeName(required=False, help_text="Names it in URLs. By default it is made from the model's name.")
    class_ = serializers.CharField(source="ship_class.code", read_only=True, allow_null=True)
    definition = Definition(trim_whitespace=False, help_text="A model file's text, or the same as a JSON object.")

    class Meta:
        model = StoredPlant
        fields = ["slug", "name", "class_", "revision", "definition"]

    def save(self, **extra: Any) -> StoredPlant:
        given, plant = self.validated_data, self.instance
        definition = given.get("definition", plant and plant.definition)
        try:
            self.instance = save_plant(definition, "definition", given.get("slug", ""), plant)
        except ModelError as error:
            raise serializers.ValidationError({"definition": list(error.problems)}) from None
        except SlugTakenError as error:
            raise serializers.ValidationError({"slug": [str(error)]}) from None
        return self.instance


class PlantFilters(RecordFilters):
    class_ = CodeFilter("ship_class__code", label="Class")


class PlantModelRoutes(viewsets.ModelViewSet):
    """Plant models. One is stored only if it can be evaluated."""

    queryset = plants_with_results()
    serializer_class = PlantModelSerializer
    filterset_class = PlantFilters
    lookup_field = "slug"
    lookup_value_regex = "[^/]+"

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
