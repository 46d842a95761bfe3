from collections import Counter
from collections.abc import Sequence

from django.db import models
from django.utils import timezone

from apps.audit.models import STANDING, Record
from apps.fleet.models import ShipClass
from apps.indices.models import Snapshot
from reliability_engine.planning import Environment, GenericPart, Prediction, predict_rate


class StoredPlant(Record):
    slug = models.CharField(max_length=100)
    definition = models.TextField(help_text="The model file's text, as it was given.")
    name = models.CharField(max_length=200, editable=False)
    ship_class = models.ForeignKey(ShipClass, models.PROTECT, null=True, editable=False, related_name="plants")
    proposed = models.BooleanField(default=False, editable=False, help_text="Whether no ship has it yet.")

    class Meta:
        ordering = ["name", "slug"]
        verbose_name = "plant model"
        constraints = [
            models.UniqueConstraint(fields=["slug"], condition=STANDING, name="plant_slug_unique"),
            models.CheckConstraint(condition=~models.Q(slug=""), name="plant_has_slug"),
        ]

    def __str__(self) -> str:
        return self.name + " (proposed)" * self.proposed

    @property
    def simulated(self) -> bool:
        return bool(self.ship_class and self.ship_class.simulated)


def told_apart(plants: Sequence[StoredPlant]) -> dict[StoredPlant, str]:
    """Each one's name, with its slug where another has that name."""
    uses = Counter(map(str, plants))
    return {plant: f"{plant} ({plant.slug})" if uses[str(plant)] > 1 else str(plant) for plant in plants}


class PlantSnapshot(Snapshot):
    """Always of the plant's present definition: the two are stored together."""

    plant = models.OneToOneField(StoredPlant, models.CASCADE, primary_key=True, related_name="snapshot")
    revision = models.PositiveIntegerField(
        help_text="Raised by each change to what it is computed from, but the rates."
    )

    def __str__(self) -> str:
        return f"{self.plant_id} at version {self.data_version}"

    @property
    def stale(self) -> bool:
        return self.plant.ship_class is not None and self.data_version < self.plant.ship_class.data_version


class Computation(models.Model):
    """An answer that takes too long to compute in a request. It can always be computed again."""

    key = models.CharField(max_length=64, unique=True, help_text="A digest of the question and its arguments.")
    question = models.CharField(max_length=200)
    arguments = models.TextField(blank=True, help_text="As JSON, while it is due.")
    due = models.BooleanField(default=False, db_index=True)
    asked_at = models.DateTimeField(default=timezone.now)
    claimed_until = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    finished_at = models.DateTimeField(null=True, db_index=True, help_text="By a worker.")
    result = models.TextField(blank=True)
    problems = models.JSONField(null=True)

    def __str__(self) -> str:
        return self.question


class StoredStates(Record):
    slug = models.CharField(max_length=100)
    definition = models.TextField(help_text="The model file's text, as it was given.")
    name = models.CharField(max_length=200, editable=False)

    class Meta:
        ordering = ["name", "slug"]
        verbose_name = "state model"
        constraints = [models.UniqueConstraint(fields=["slug"], condition=STANDING, name="states_slug_unique")]

    def __str__(self) -> str:
        return self.name


class StoredPrediction(Record):
    """It names its type by code alone, since a type may be predicted before any record has it."""

    code = models.CharField(max_length=100)
    parts = models.JSONField()
    application = models.FloatField(default=1)
    operating = models.FloatField(default=1)
    design = models.FloatField(default=1)
    source = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["code"]
        verbose_name = "prediction"
        constraints = [models.UniqueConstraint(fields=["code"], condition=STANDING, name="prediction_type_unique")]

    def __str__(self) -> str:
        return f"prediction for {self.code}"

    @property
    def rates(self) -> Prediction:
        parts = [GenericPart(**part) for part in self.parts]
        return predict_rate(parts, Environment(self.application, self.operating), self.design)
