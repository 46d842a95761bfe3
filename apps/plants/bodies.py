"""The JSON of a plant's results, for its routes and for `--json`."""

from dataclasses import dataclass
from typing import Any

from rest_framework import serializers

from apps.indices.bodies import ComputedBody
from apps.plants.assessment import PlantAnswer, PowerBand
from apps.presentation.api import KeywordFields, unknown_or_float
from apps.presentation.bodies import body_of


@dataclass(frozen=True)
class OfAPlant:
    answer: PlantAnswer
    power: float | None = None
    result: Any = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.answer, name)


class PlantBody(ComputedBody):
    name = serializers.CharField(source="model.name")
    class_ = serializers.CharField(source="ship_class.code", allow_null=True)
    simulated = serializers.BooleanField()
    hours = serializers.FloatField(source="assessment.hours")
    notes = serializers.ListField(child=serializers.CharField())
    predicted = serializers.SerializerMethodField(help_text="The types whose rates are predicted, not observed.")

    def get_predicted(self, answer: PlantAnswer) -> list[str]:
        return [code for code, _ in answer.case.predicted]


class BandBody(PlantBody):
    power = serializers.FloatField(help_text="The upper end of the band, in per cent of full power.")


class ReliabilitySerializer(PlantBody):
    confidence = serializers.FloatField(source="assessment.confidence")
    expected_capacity = serializers.FloatField(
        source="assessment.expected_capacity", allow_null=True, help_text="With repair, in per cent."
    )
    without_repair_time = serializers.ListField(
        child=serializers.CharField(),
        help_text="Components with none, or with a fixed chance, which takes none. A band that they bear on has no "
        "availability.",
    )
    bands = body_of(PowerBand)(source="assessment.bands", many=True, help_text="Highest first.")


class Gate(KeywordFields):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    kind = serializers.CharField(help_text="event, or, and, at_least, not, xor, true or false.")
    needed = serializers.IntegerField(allow_null=True)
    probability = unknown_or_float()
    repeated = serializers.BooleanField()
    more = serializers.BooleanField(help_text="It has inputs that are not given here. Ask for it as `gate`.")
    inputs = serializers.SerializerMethodField(help_text="Each of this same form.")

    def get_inputs(self, node: Any) -> list[dict[str, Any]]:
        return [self.to_representation(other) for other in node.inputs]


class TreeSerializer(BandBody):
    top = Gate(source="result")
