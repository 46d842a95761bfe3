import datetime
from collections.abc import Callable, Collection, Hashable, Mapping
from functools import cached_property
from typing import TypeVar

import numpy as np
from django.db import models

from apps.fleet.models import Ship, ShipClass
from apps.indices.history import Reports, ServiceHistory
from apps.indices.pieces import read_pieces
from apps.indices.selection import Selection
from apps.presentation.memory import Memory

T = TypeVar("T")

_HISTORIES, _MERGED, _OF_A_TYPE = Memory(64), Memory(4), Memory(16)
_SHIPS, _ANSWERS = Memory(64), Memory(200)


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
    """A piece of a class's records as arrays. They are never changed, so a process can keep them by their key."""

    key = models.UUIDField()
    number = models.PositiveIntegerField()
    ship_class = models.ForeignKey(ShipClass, models.CASCADE, related_name="+")
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "number"], name="history_piece_unique")]

    def __str__(self) -> str:
        return f"piece {self.number} of {self.key}"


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
                    lambda: ServiceHistory.from_bytes(read_pieces(StoredHistory, self.history_key)),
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
            return self._with_newer(history)

        if hulls:
            return narrowed()
        return (_OF_A_TYPE if type_code else _MERGED).get(((self.pk, type_code), self.version_of(type_code)), narrowed)

    def _with_newer(self, history: ServiceHistory) -> ServiceHistory:
        return history.with_reports(Reports.from_bytes(self.newer_reports)) if self.newer_reports else history

    @property
    def ships(self) -> list[Ship]:
        """As the register has them now. They must not be changed."""
        own = self.ship_class
        return _SHIPS.get((self.pk, self.history_key, own.register_version), lambda: list(own.ships.all()))

    def version_of(self, type_code: str | None) -> Hashable:
        """It changes when the class's records do. A type's stays through reports on other types."""
        return self.history_key, self.figures["versions"].get(type_code) if type_code else self.data_version

    def remembered(self, question: Hashable, type_code: str | None, answer: Callable[[], T]) -> T:
        """For what goes through a type's records, or all. It must depend on nothing else, and must not be changed."""
        return _ANSWERS.get(((self.pk, type_code, question), self.version_of(type_code)), answer)

    def remembered_by_type(
        self, question: Hashable, answer: Callable[[ServiceHistory], Mapping[str, T]], hulls: Collection[str] = ()
    ) -> dict[str, T]:
        """For what is worked out for each type from its own records. After a report, only its type's is again."""
        base = self.base
        kept: dict[str, tuple[Hashable, T]] = _ANSWERS.get(((self.pk, question, *hulls), self.history_key), dict)
        own = kept.copy()  # another thread may be at another version
        due = {code for code in base.types.tolist() if code not in own or own[code][0] != self.version_of(code)}
        if due:
            units = Selection(tuple(hulls)).units(base) & np.isin(base.types, list(due))[base.units["type"]]
            found = answer(self.records if units.all() else self._with_newer(base.within(units)))
            own |= {code: (self.version_of(code), found[code]) for code in due}
            kept.update(own)
        return {code: own[code][1] for code in base.types.tolist()}
