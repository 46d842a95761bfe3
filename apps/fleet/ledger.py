"""One transaction's changes to the records."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TypeVar

from django.db import transaction
from django.db.models import F

from apps.accounts.models import User
from apps.fleet.lookup import ShipFinder
from apps.fleet.models import Coded, Equipment, EquipmentType, Ship, ShipClass, to_code
from apps.fleet.workers import wake_workers

C = TypeVar("C", bound=Coded)


class Ledger:
    """Resolves the names in records, and raises the data version of each class whose records change.

    Raising the version also locks the class's row until the transaction ends. It is done before the class's records
    are read, so that two writers cannot each pass a check, such as that for overlaps, that they would fail together.
    """

    def __init__(self, user: User | None) -> None:
        self.user = user
        """Who is writing. A command has no user, and no limits."""
        self.stated_bases: set[int] = set()
        """The types for which a record of this transaction has named a basis."""
        self.new_names: dict[str, list[str]] = {}
        """The codes of the classes and types made by being named."""
        self._changing: set[int] = set()
        self._held_ships: set[int] = set()
        self._named: dict[tuple[type[Coded], str], Coded] = {}

    def change(self, class_id: int) -> None:
        if class_id not in self._changing:
            if not self._changing:
                transaction.on_commit(wake_workers, robust=True)
            self._changing.add(class_id)
            ShipClass.objects.filter(pk=class_id).update(data_version=F("data_version") + 1)

    def ship(self, hull: str) -> Ship:
        ship = self._finder.find(hull)
        while ship.pk not in self._held_ships:
            self.change(ship.ship_class_id)
            # It may have moved to another class before the lock was taken.
            locked = ship.ship_class_id
            ship.refresh_from_db(fields=["ship_class"])
            if ship.ship_class_id == locked:
                self._held_ships.add(ship.pk)
        return ship

    def unit(self, ship: Ship, tag: str, date: datetime.date, *, outgoing: bool) -> Equipment:
        return self._finder.unit(ship, tag, date, outgoing=outgoing)

    def ship_class(self, name: str) -> ShipClass:
        """The class of that name, made if it is new."""
        ship_class = self._coded(ShipClass, name)
        self.change(ship_class.pk)
        return ship_class

    def equipment_type(self, name: str) -> EquipmentType:
        """The type of that name, made if it is new."""
        return self._coded(EquipmentType, name)

    @cached_property
    def _finder(self) -> ShipFinder:
        return ShipFinder(self.user.visible_ships() if self.user else Ship.objects.all())

    def _coded(self, model: type[C], name: str) -> C:
        code = to_code(name)
        if (model, code) not in self._named:
            defaults = {"name": "" if name == code else name}
            self._named[model, code], new = model._default_manager.get_or_create(code=code, defaults=defaults)
            if new:
                self.new_names.setdefault(str(model._meta.verbose_name_plural), []).append(code)
        found = self._named[model, code]
        assert isinstance(found, model)
        return found


@contextmanager
def open_ledger(user: User | None = None) -> Iterator[Ledger]:
    with transaction.atomic():
        yield Ledger(user)
