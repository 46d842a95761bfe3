import io

import numpy as np
from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.analyses.life_files import LifeTable
from apps.presentation.links import path_to


class UploadedTable(models.Model):
    """A table of hours, kept so that its page has an address. It is no part of the fleet's records."""

    name = models.CharField(max_length=255)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    columns = models.BinaryField(help_text="In NumPy's npz format.")
    time_unit = models.CharField(max_length=20)
    notes = models.JSONField(default=list)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return path_to("fit", self.pk)

    @property
    def table(self) -> LifeTable:
        with np.load(io.BytesIO(self.columns)) as file:
            return LifeTable(dict(file), self.time_unit, self.notes)

    def keep(self, table: LifeTable) -> None:
        file = io.BytesIO()
        np.savez_compressed(file, **table.columns)
        self.columns, self.time_unit, self.notes = file.getvalue(), table.time_unit, table.notes
        self.save()
