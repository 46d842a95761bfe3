from django.db import models

from apps.audit.models import STANDING, Record
from apps.fleet.models import EquipmentType, ShipClass


class ModeNote(Record):
    """What engineers add to one row of a type's failure-mode worksheet."""

    holds_its_parents = False

    ship_class = models.ForeignKey(ShipClass, models.PROTECT, related_name="+")
    equipment_type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="+")
    by = models.CharField(max_length=5, choices=[("mode", "Mode"), ("cause", "Cause")])
    key = models.CharField(max_length=100, help_text="The code of the mode or cause.")
    effect = models.TextField(max_length=2000, blank=True)
    action = models.TextField(max_length=2000, blank=True, help_text="The corrective action.")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["ship_class", "equipment_type", "by", "key"], condition=STANDING, name="one_note_a_mode"
            )
        ]

    def __str__(self) -> str:
        return f"{self.by} {self.key} of {self.equipment_type.code}"
