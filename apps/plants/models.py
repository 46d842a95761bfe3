from django.db import models
from django.utils import timezone

from apps.audit.models import STANDING, Record
from apps.fleet.models import ShipClass
from apps.indices.models import Snapshot


class StoredPlant(Record):
    slug = models.CharField(max_length=100)
    definition = models.TextField(help_text="The model file's text, as it was given.")
    name = models.CharField(max_length=200, editable=False)
    ship_class = models.ForeignKey(ShipClass, models.PROTECT, null=True, editable=False, related_name="plants")

    class Meta:
        ordering = ["name", "slug"]
        verbose_name = "plant model"
        constraints = [
            models.UniqueConstraint(fields=["slug"], condition=STANDING, name="plant_slug_unique"),
            models.CheckConstraint(condition=~models.Q(slug=""), name="plant_has_slug"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def simulated(self) -> bool:
        return bool(self.ship_class and self.ship_class.simulated)


class PlantSnapshot(Snapshot):
    """Always of the plant's present definition: the two are stored together."""

    plant = models.OneToOneField(StoredPlant, models.CASCADE, primary_key=True, related_name="snapshot")
    revision = models.PositiveIntegerField(help_text="The plant's, when this definition was stored.")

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
