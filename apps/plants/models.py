from django.db import models

from apps.fleet.models import ShipClass
from apps.indices.models import Snapshot


class StoredPlant(models.Model):
    slug = models.CharField(max_length=100, unique=True)
    definition = models.TextField(help_text="The model file's text, as it was given.")
    name = models.CharField(max_length=200, editable=False)
    ship_class = models.ForeignKey(ShipClass, models.PROTECT, null=True, editable=False, related_name="plants")
    revision = models.PositiveIntegerField(default=1, editable=False, help_text="Raised by each change of definition.")

    class Meta:
        ordering = ["name", "slug"]
        verbose_name = "plant model"
        constraints = [models.CheckConstraint(condition=~models.Q(slug=""), name="plant_has_slug")]

    def __str__(self) -> str:
        return self.name

    @property
    def simulated(self) -> bool:
        return bool(self.ship_class and self.ship_class.simulated)


class PlantSnapshot(Snapshot):
    """Always of the plant's present definition: the two are stored together."""

    plant = models.OneToOneField(StoredPlant, models.CASCADE, primary_key=True, related_name="snapshot")
    revision = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"{self.plant_id} at version {self.data_version}"

    @property
    def stale(self) -> bool:
        return self.plant.ship_class is not None and self.data_version < self.plant.ship_class.data_version
