"""One transaction's changes to the records."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import F

from apps.audit.models import Action
from apps.audit.trail import COMMAND, Author
from apps.fleet.lookup import NotFoundError, ShipFinder
from apps.fleet.models import Coded, Equipment, Ship, ShipClass, to_code
from apps.fleet.workers import wake_workers
from reliability_engine._names import did_you_mean

C = TypeVar("C", bound=Coded)


class Ledger:
    """Resolves the names in records, and raises the data version of each class whose records change.

    Raising the version also locks the class's row until the transaction ends. It is done before the class's records
    are read, so that two writers cannot each pass a check, such as that for overlaps, that they would fail together.
    """

    def __init__(self, author: Author) -> None:
        self.author = author
        self.stated_bases: set[int] = set()
        """The types for which a record of this transaction has named a basis."""
        self.new_names: dict[str, list[str]] = {}
        """The codes of the classes and types made by being named."""
        self._changing: set[int] = set()
        self._held_ships: set[int] = set()
        self._named: dict[tuple[type[Coded], str], Any] = {}

    def change(self, class_id: int) -> None:
        if class_id not in self._changing:
            if not self._changing:
                transaction.on_commit(wake_workers, robust=True)
            self._changing.add(class_id)
            ShipClass._base_manager.filter(pk=class_id).update(data_version=F("data_version") + 1)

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
            values = {"code": code, "name": "" if name == code else name}
            self._named[model, code], new = model.objects.get_or_create(code=code, defaults=values)
            if new:
                self.new_names.setdefault(str(model._meta.verbose_name_plural), []).append(code)
                self.author.log(Action.ADDED, model.kind_slug, self._named[model, code], after=values)
        return self._named[model, code]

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
def open_ledger(author: Author = COMMAND) -> Iterator[Ledger]:
    with transaction.atomic():
        yield Ledger(author)
