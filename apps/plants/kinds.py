"""A plant model as a kind of record. It is stored by `save_plant`, which evaluates it first."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.fleet.fields import CodeName
from apps.fleet.ledger import Ledger
from apps.fleet.records import Conflict, RecordKind
from apps.plants.assessment import class_of, parsed
from apps.plants.models import StoredPlant


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "object", "additionalProperties": {}}]})
class Definition(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        text = json.dumps(data, indent=2, ensure_ascii=False) if isinstance(data, dict) else data
        return super().to_internal_value(text)


class PlantKind(RecordKind):
    slug = "plant-models"
    ships_field = None
    related = ("snapshot", "ship_class")
    slug_ = CodeName(required=False, help_text="Names it in URLs. By default it is made from the model's name.")
    class_ = serializers.CharField(source="ship_class.code", read_only=True, allow_null=True)
    definition = Definition(trim_whitespace=False, help_text="A model file's text, or the same as a JSON object.")

    class Meta:
        model = StoredPlant
        ref_name = "PlantModel"
        fields = ["slug_", "name", "class_", "definition"]

    def build(self, record: StoredPlant, values: dict[str, Any], ledger: Ledger) -> None:
        """`save_plant` has evaluated the definition."""
        model = parsed(values["definition"], record.slug or "model")
        record.name, record.ship_class = model.name, class_of(model, "model")
        record.slug, record.definition = values["slug"], values["definition"]

    def conflicts(self, records: Sequence[StoredPlant]) -> Iterator[Conflict]:
        for plant in records:
            if self.stored().filter(slug=plant.slug).exclude(pk=plant.pk).exists():
                yield Conflict(plant, "slug", f"There is already a plant model '{plant.slug}'.")

    def release(self, record: StoredPlant, ledger: Ledger) -> None:
        """No other figure depends on a plant."""
