from functools import cached_property

from django.db import models

from apps.fleet.models import ShipClass
from apps.indices.history import ServiceHistory


class Snapshot(models.Model):
    """Figures computed from one version of a class's records. They can always be computed again."""

    data_version = models.BigIntegerField(default=-1)
    layout = models.IntegerField(default=0, help_text="Of the stored figures. One that is not today's is recomputed.")
    computed_at = models.DateTimeField(null=True)
    claimed_until = models.DateTimeField(null=True, help_text="Until when other workers leave it to the one at work.")
    attempts = models.PositiveSmallIntegerField(default=0, help_text="Begun since the last that succeeded.")
    problem = models.CharField(max_length=300, blank=True, help_text="Why the last attempt failed.")
    figures = models.JSONField(default=dict)

    class Meta:
        abstract = True


class ClassSnapshot(Snapshot):
    ship_class = models.OneToOneField(ShipClass, models.CASCADE, primary_key=True, related_name="snapshot")
    history = models.BinaryField(default=b"", help_text="The records as arrays, for questions with filters.")

    def __str__(self) -> str:
        return f"{self.ship_class_id} at version {self.data_version}"

    @cached_property
    def records(self) -> ServiceHistory:
        return ServiceHistory.from_bytes(self.history)

    @property
    def stale(self) -> bool:
        return self.data_version < self.ship_class.data_version
