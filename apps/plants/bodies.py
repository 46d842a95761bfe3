"""The JSON of a plant's result, for its route and for `--json`."""

from rest_framework import serializers

from apps.indices.bodies import ComputedBody
from apps.presentation.api import unknown_or_float


class BandSerializer(serializers.Serializer):
    above = serializers.FloatField(help_text="Per cent of full power.")
    up_to = serializers.FloatField()
    reliability = unknown_or_float("The chance of holding `up_to` for the whole mission, with no repair.")
    unreliability = unknown_or_float()
    mttf = unknown_or_float("Mean hours until `up_to` is lost, with no repair.")
    availability = unknown_or_float("The long-run share of time in which `up_to` can be delivered, with repair.")
    unavailability = unknown_or_float()


class ReliabilitySerializer(ComputedBody):
    name = serializers.CharField(source="model.name")
    class_ = serializers.CharField(source="ship_class.code", allow_null=True)
    simulated = serializers.BooleanField()
    hours = serializers.FloatField(source="assessment.result.hours")
    expected_capacity = serializers.FloatField(
        source="assessment.result.expected_capacity", allow_null=True, help_text="With repair, in per cent."
    )
    notes = serializers.ListField(child=serializers.CharField())
    bands = BandSerializer(source="assessment.result.bands", many=True, help_text="Highest first.")
