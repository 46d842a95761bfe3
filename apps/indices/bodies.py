"""The JSON of indices and bathtubs, for routes and for `--json`."""

from rest_framework import serializers

from apps.presentation.api import KeywordFields, unknown_or_float
from apps.presentation.bodies import body_of
from reliability_engine.life import AgeInterval, BathtubCurve, Phase


class ComputedBody(KeywordFields):
    computed_at = serializers.DateTimeField()
    stale = serializers.BooleanField(help_text="Records have changed since, and newer figures are due.")


class ClassBody(ComputedBody):
    class_ = serializers.CharField(source="ship_class.code")
    simulated = serializers.BooleanField(source="ship_class.simulated")
    data_version = serializers.IntegerField(help_text="The version of the class's records behind these figures.")
    confidence = serializers.FloatField(help_text="Of the two-sided limits, from 0 to 1.")


class TypeIndicesSerializer(serializers.Serializer):
    unit_hours = serializers.FloatField()
    failures = serializers.IntegerField()
    rate = unknown_or_float("Failures per hour. Null without exposure.")
    rate_low = unknown_or_float()
    rate_high = unknown_or_float()
    type = serializers.CharField()
    name = serializers.CharField()
    basis = serializers.CharField(help_text="Which hours are its exposure: steaming, running or calendar.")
    set_aside = serializers.IntegerField(help_text="Failures that do not count, having no exposure behind them.")
    unused_meters = serializers.IntegerField(help_text="Units with meter readings that the basis leaves unused.")
    ahead_of_logs = serializers.IntegerField(
        help_text="Counted failures that came up to 62 days after the latest log. Later ones are set aside."
    )
    units = serializers.IntegerField(help_text="Units with exposure, apart from any behind totals.")
    mtbf = unknown_or_float("Null without failures.")
    mtbf_low = unknown_or_float()
    mtbf_high = unknown_or_float()
    reliability = unknown_or_float("The chance of no failure in `hours`.")
    reliability_low = unknown_or_float()
    reliability_high = unknown_or_float()
    repairs = serializers.IntegerField(help_text="The failures that have a repair time.")
    mttr = unknown_or_float("Mean active repair hours.")
    availability = unknown_or_float("Inherent: 1 ÷ (1 + rate·mttr).")
    laplace = unknown_or_float("The statistic for a trend with age, from the reports alone.")
    trend = serializers.CharField(allow_null=True, help_text="`rising` or `falling`, where the test shows it at 5%.")


class IndicesSerializer(ClassBody):
    hours = serializers.FloatField()
    notes = serializers.ListField(child=serializers.CharField())
    types = TypeIndicesSerializer(many=True)


class BathtubSerializer(ClassBody):
    type = serializers.CharField(source="equipment_type.code")
    age = serializers.CharField(help_text="Counted since `new` or since `overhaul`, or that of the `ship`.")
    set_aside = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())
    intervals = body_of(AgeInterval)(many=True)
    early = body_of(Phase)(source="fit.early")
    wear_out = body_of(Phase)(source="fit.wear_out")
    curve = body_of(BathtubCurve)(source="fit.curve", allow_null=True)
