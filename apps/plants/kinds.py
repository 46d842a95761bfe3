"""Plant models, state models and predictions as kinds of record."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.fleet.fields import CodeName
from apps.fleet.ledger import Ledger
from apps.fleet.models import to_code
from apps.fleet.records import Conflict, RecordKind
from apps.plants.assessment import class_of, parsed
from apps.plants.models import StoredPlant, StoredPrediction, StoredStates
from apps.plants.sources import outdate_plants
from reliability_engine.states import parse_states
from reliability_engine.systems import ModelError

MAX_PARTS = 1000
FACTORS = (1e-3, 1e4)


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "object", "additionalProperties": {}}]})
class Definition(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        text = json.dumps(data, indent=2, ensure_ascii=False) if isinstance(data, dict) else data
        return super().to_internal_value(text)


class ModelKind(RecordKind):
    """A model file under a slug."""

    ships_field = None
    derived = {"name": "definition"}
    slug_ = CodeName(required=False, help_text="Names it in URLs. By default it is made from the model's name.")
    definition = Definition(trim_whitespace=False, help_text="A model file's text, or the same as a JSON object.")

    def conflicts(self, records: Sequence[Any]) -> Iterator[Conflict]:
        for model in records:
            if self.stored().filter(slug=model.slug).exclude(pk=model.pk).exists():
                yield Conflict(model, "slug", f"There is already a {model._meta.verbose_name} '{model.slug}'.")

    @classmethod
    def free_slug(cls, name: str) -> str:
        stem, taken = to_code(name)[:90] or "model", set(cls.stored().values_list("slug", flat=True))
        return next(slug for slug in (stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 3))) if slug not in taken)


class PlantKind(ModelKind):
    """It is stored by `save_plant`, which evaluates it first."""

    slug = "plant-models"
    related = ("snapshot", "ship_class")
    derived = dict.fromkeys(("name", "class", "proposed"), "definition")
    class_ = serializers.CharField(source="ship_class.code", read_only=True, allow_null=True)

    class Meta:
        model = StoredPlant
        ref_name = "PlantModel"
        fields = ["slug_", "name", "class_", "proposed", "definition"]

    def build(self, record: StoredPlant, values: dict[str, Any], ledger: Ledger) -> None:
        model = parsed(values["definition"], record.slug or "model")
        record.name, record.ship_class, record.proposed = model.name, class_of(model, "model"), model.proposed
        record.slug, record.definition = values["slug"], values["definition"]

    def release(self, record: StoredPlant, ledger: Ledger) -> None:
        """No other figure depends on a plant."""


class StateModelKind(ModelKind):
    slug = "state-models"
    related = ()

    class Meta:
        model = StoredStates
        ref_name = "StateModel"
        fields = ["slug_", "name", "definition"]

    def build(self, record: StoredStates, values: dict[str, Any], ledger: Ledger) -> None:
        try:
            record.name, record.definition = parse_states(values["definition"]).name, values["definition"]
        except ModelError as error:
            raise serializers.ValidationError({"definition": list(error.problems)}) from None
        record.slug = to_code(values.get("slug", "")) or record.slug or to_code(record.name)[:100] or "model"
        outdate_plants()

    def release(self, record: StoredStates, ledger: Ledger) -> None:
        outdate_plants()


class _Bounded(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if math.isnan(number := super().to_internal_value(data)):
            self.fail("invalid")
        return number


class GenericPartSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=200)
    quantity = _Bounded(min_value=0, max_value=1e6, default=1)
    minimum = _Bounded(min_value=0, max_value=1, required=False, help_text="The default is the mean.")
    mean = _Bounded(min_value=0, max_value=1, help_text="Failures per hour, of one such part.")
    maximum = _Bounded(min_value=0, max_value=1, required=False, help_text="The default is the mean.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs = dict.fromkeys(("minimum", "maximum"), attrs["mean"]) | attrs
        if not attrs["minimum"] <= attrs["mean"] <= attrs["maximum"]:
            raise serializers.ValidationError("The mean must lie between the minimum and the maximum.")
        return attrs


def _factor() -> _Bounded:
    return _Bounded(min_value=FACTORS[0], max_value=FACTORS[1], required=False)


class PredictionKind(RecordKind):
    slug = "predictions"
    ships_field = None
    related = ()
    type = CodeName(source="code")
    parts = serializers.ListField(child=GenericPartSerializer(), min_length=1, max_length=MAX_PARTS)
    application, operating, design = _factor(), _factor(), _factor()
    minimum = serializers.FloatField(source="rates.minimum", read_only=True)
    mean = serializers.FloatField(source="rates.mean", read_only=True, help_text="Failures per hour.")
    maximum = serializers.FloatField(source="rates.maximum", read_only=True)

    class Meta:
        model = StoredPrediction
        ref_name = "Prediction"
        fields = ["type", "parts", "application", "operating", "design", "source", "minimum", "mean", "maximum"]

    def build(self, record: StoredPrediction, values: dict[str, Any], ledger: Ledger) -> None:
        super().build(record, values | {"code": to_code(values["code"])}, ledger)
        outdate_plants()

    def conflicts(self, records: Sequence[StoredPrediction]) -> Iterator[Conflict]:
        for prediction in records:
            if self.stored().filter(code=prediction.code).exclude(pk=prediction.pk).exists():
                yield Conflict(prediction, "type", f"There is already a {prediction}.")

    def release(self, record: StoredPrediction, ledger: Ledger) -> None:
        outdate_plants()
