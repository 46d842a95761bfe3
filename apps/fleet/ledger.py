"""One transaction's changes to the records."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import F, OuterRef, Subquery, Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from apps.audit.models import Action
from apps.audit.trail import COMMAND, Author
from apps.fleet.lookup import NotFoundError, ShipFinder
from apps.fleet.models import Coded, Equipment, EquipmentType, Ship, ShipClass, to_code
from apps.fleet.workers import wake_workers
from reliability_engine._names import did_you_mean

C = TypeVar("C", bound=Coded)


class Ledger:
    """Resolves the names in records, and raises the data version of each class whose records change.

    Raising the version also locks the class's row until the transaction ends. It is done before the class's records
    are read, so that two writers cannot each pass a check, such as that for overlaps, that they would fail together.
    """

    restoring = False
    """Whether earlier values are being put back, which is no review."""

    def __init__(self, author: Author, *, only_reports: bool = False) -> None:
        self.author, self._only_reports = author, only_reports
        self.stated_bases: set[str] = set()
        """The types for which a record of this transaction has named a basis."""
        self._changing: set[int] = set()
        self._held_ships: set[int] = set()
        self._named: dict[tuple[type[Coded], str], Any] = {}

    def change(self, class_id: int) -> None:
        if class_id not in self._changing:
            if not self._changing:
                transaction.on_commit(wake_workers, robust=True)
            self._changing.add(class_id)
            ShipClass._base_manager.filter(pk=class_id).update(
                **{} if self._only_reports else {"register_version": F("data_version") + 1},
                data_version=F("data_version") + 1,
                due_since=Coalesce("due_since", Value(timezone.now())),
            )

    def hold(self, ship: Ship) -> None:
        while ship.pk not in self._held_ships:
            self.change(ship.ship_class_id)
            # It may have moved to another class before the lock was taken.
            locked = ship.ship_class_id
            ship.refresh_from_db(fields=["ship_class"])
            if ship.ship_class_id == locked:
                self._held_ships.add(ship.pk)

    def ship(self, hull: str) -> Ship:
        ship = self._finder.find(hull)
        self.hold(ship)
        return ship

    def unit(self, ship: Ship, tag: str, date: datetime.date, *, outgoing: bool) -> Equipment:
        return self._finder.unit(ship, tag, date, outgoing=outgoing)

    def ship_class(self, name: str) -> ShipClass:
        ship_class = self.named(ShipClass, name)
        self.change(ship_class.pk)
        return ship_class

    def named(self, model: type[C], name: str) -> C:
        """The class, type or system of that name, made if it is new."""
        code = to_code(name)
        if (model, code) not in self._named:
            self._named[model, code] = self._find_or_make(model, code, "" if name == code else name)
        return self._named[model, code]

    def _find_or_make(self, model: type[C], code: str, name: str) -> C:
        entry, new = model.objects.get_or_create(code=code, defaults={"name": name})
        if new:
            self.author.log(Action.ADDED, model.kind_slug, entry, after={"code": code, "name": name})
        return entry

    def set_basis(self, equipment_type: EquipmentType, basis: str) -> None:
        before = {name: getattr(equipment_type, name) for name in ("code", "name", "basis", "withdrawn")}
        equipment_type.basis, equipment_type.revision = basis, equipment_type.revision + 1
        equipment_type.save()
        self.author.log(Action.CHANGED, equipment_type.kind_slug, equipment_type, before, before | {"basis": basis})

    def listed(self, model: type[C], name: str, field: str) -> C:
        """The entry of a list that has that code or name. It is not made."""
        if (model, to_code(name)) not in self._named:
            entries = list(model.objects.all())
            self._named |= {(model, key): entry for entry in entries for key in (to_code(entry.name), entry.code)}
            if (model, to_code(name)) not in self._named:
                hint = did_you_mean(name, (text for entry in entries for text in (entry.code, entry.name)))
                raise NotFoundError(field, f"'{name}' is not in the list of {model._meta.verbose_name_plural}.{hint}")
        return self._named[model, to_code(name)]

    @cached_property
    def _finder(self) -> ShipFinder:
        user = self.author.user
        return ShipFinder(user.visible_ships() if user else Ship.objects.all())


@contextmanager
def open_ledger(author: Author = COMMAND, *, only_reports: bool = False) -> Iterator[Ledger]:
    """A write of `only_reports` must call `note_reports_of` for each unit, and then costs the workers far less."""
    with transaction.atomic():
        yield Ledger(author, only_reports=only_reports)


def note_reports_of(unit_id: int) -> None:
    version = ShipClass._base_manager.filter(ships=OuterRef("ship")).values("data_version")
    Equipment._base_manager.filter(pk=unit_id).update(reports_version=Subquery(version))
