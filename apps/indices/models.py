import datetime
from collections.abc import Callable, Collection, Hashable
from functools import cached_property
from typing import TypeVar

from django.db import models

from apps.fleet.models import ShipClass
from apps.indices.blobs import read_blob
from apps.indices.history import Reports, ServiceHistory
from apps.indices.selection import Selection
from apps.presentation.memory import Memory

T = TypeVar("T")

_HISTORIES, _MERGED, _ANSWERS = Memory(64), Memory(4), Memory(200)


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


class StoredHistory(models.Model):
    """A class's records as arrays, for questions with filters. It is never changed, so a process can keep it."""

    key = models.UUIDField(primary_key=True)
    ship_class = models.ForeignKey(ShipClass, models.CASCADE, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.key)


class ClassSnapshot(Snapshot):
    ship_class = models.OneToOneField(ShipClass, models.CASCADE, primary_key=True, related_name="snapshot")
    history_key = models.UUIDField(null=True)
    history_version = models.BigIntegerField(default=-1, help_text="The data version of that history.")
    newer_reports = models.BinaryField(default=b"", help_text="Those of each unit whose reports have changed since.")

    def __str__(self) -> str:
        return f"{self.ship_class_id} at version {self.data_version}"

    @property
    def stale(self) -> bool:
        return self.data_version < self.ship_class.data_version

    @property
    def last_year_begins(self) -> datetime.date | None:
        return datetime.date.fromisoformat(day) if (day := self.figures["last_year_begins"]) else None

    @cached_property
    def base(self) -> ServiceHistory:
        """Without the newer reports. If it has been replaced and dropped, the whole snapshot moves on."""
        while True:
            try:
                return _HISTORIES.get(
                    (self.pk, self.history_key),
                    lambda: ServiceHistory.from_bytes(read_blob(StoredHistory, self.history_key)),
                )
            except StoredHistory.DoesNotExist:
                dropped = self.history_key
                self.refresh_from_db()
                if self.history_key == dropped:
                    raise

    @property
    def records(self) -> ServiceHistory:
        return self.records_of()

    def records_of(self, type_code: str | None = None, hulls: Collection[str] = ()) -> ServiceHistory:
        """Those of one type, or of some ships, are quick to get and to work on, however large the class is."""

        def narrowed() -> ServiceHistory:
            history = self.base
            if type_code or hulls:
                history = history.within(Selection(tuple(hulls)).units(history, type_code))
            return history.with_reports(Reports.from_bytes(self.newer_reports)) if self.newer_reports else history

        return (
            narrowed() if type_code or hulls else _MERGED.get((self.pk, self.history_key, self.data_version), narrowed)
        )

    def version_of(self, type_code: str) -> Hashable:
        """It changes when the type's records do, and stays through reports on other types."""
        return self.history_key, self.figures["versions"].get(type_code)

    def remembered(self, question: Hashable, answer: Callable[[], T]) -> T:
        """For what goes through a whole class's records. It must depend on nothing else, and must not be changed."""
        return _ANSWERS.get(((self.pk, question), self.history_key, self.data_version), answer)
