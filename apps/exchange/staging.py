"""The ledger of an import. It resolves names as any other does, but holds no lock and writes nothing by itself."""

from collections.abc import Iterable
from itertools import count
from typing import Any

from rest_framework import serializers

from apps.audit.models import Load
from apps.audit.trail import Author
from apps.exchange.cells import PARENT
from apps.fleet.kinds import EquipmentKind, ShipKind
from apps.fleet.ledger import C, Ledger
from apps.fleet.lookup import NotFoundError
from apps.fleet.models import Equipment, EquipmentType, Ship, ShipClass, System
from apps.fleet.records import RecordKind
from apps.fleet.writing import faults_of

PARENTS: tuple[type[Any], ...] = (ShipClass, EquipmentType, System, Ship, Equipment)
"""What an import may make along the way, each before those that need it."""


class StagingLedger(Ledger):
    """What is new has a number below 0 until a row that needs it is written. Then it is stored, in the hidden load."""

    def __init__(self, author: Author) -> None:
        super().__init__(author)
        self.made: dict[type[Any], list[Any]] = {model: [] for model in PARENTS}
        """What is new, and is needed by a row that was not refused."""
        self._unused: dict[int, Any] = {}
        self._numbers = count(-1, -1)
        self._classes: set[int] = set()
        self._ships: dict[str, Ship] = {}
        self._bases: dict[str, tuple[EquipmentType, str]] = {}
        self._kinds: dict[str, RecordKind] = {"hull": ShipKind(), "tag": EquipmentKind()}

    def change(self, class_id: int) -> None:
        self._classes.add(class_id)

    def hold(self, ship: Ship) -> None:
        self._ships[ship.hull] = ship

    def set_basis(self, equipment_type: EquipmentType, basis: str) -> None:
        if equipment_type.pk > 0:
            self._bases.setdefault(equipment_type.code, (equipment_type, equipment_type.basis))
        equipment_type.basis = basis

    def _find_or_make(self, model: type[C], code: str, name: str) -> C:
        return model.objects.filter(code=code).first() or self._new(model(code=code, name=name))

    def _new(self, record: Any) -> Any:
        record.pk = next(self._numbers)
        self._unused[id(record)] = record
        return record

    def make_parents(self, values: dict[str, Any]) -> None:
        """Make the ship and the unit that a row names, if they are not known."""
        ship_class, equipment_type = (values.pop(PARENT + name, None) for name in ("class", "type"))
        hull = values["hull"]
        if ship_class and not self._finder.has_ship(hull):
            self._finder.add_ship(self._built("hull", Ship(), {"hull": hull, "class": ship_class}))
        if equipment_type and not self._finder.has_tag(self._finder.find(hull), values["tag"]):
            unit = {"hull": hull, "tag": values["tag"], "type": equipment_type}
            self._finder.add_unit(self._built("tag", Equipment(), unit))

    def _built(self, field: str, record: Any, data: dict[str, str]) -> Any:
        kind = self._kinds[field]
        try:
            kind.build(record, dict(kind.run_validation(data)), self)
        except serializers.ValidationError as error:
            raise NotFoundError(field, " ".join(fault.message for fault in faults_of(0, error))) from None
        record.fingerprint = kind.fingerprint(record)
        return self._new(record)

    def adopt(self, model: type[Any], records: Iterable[Any], load: Load | None) -> None:
        """Take on whatever is new that these records need. With a load, store it."""
        if not self._unused:
            return
        needed: dict[type[Any], list[Any]] = {parent: [] for parent in PARENTS}
        for child, children in ((model, list(records)), *((parent, needed[parent]) for parent in reversed(PARENTS))):
            for field in _links(child):
                for key in dict.fromkeys(id(getattr(record, field.name)) for record in children):
                    if key in self._unused:
                        needed[field.related_model].append(self._unused.pop(key))
        for parent, new in needed.items():
            self.made[parent] += new
            for record in new if load else ():
                linked = {field.name: getattr(record, field.name) for field in _links(parent)}
                record.pk, record.load = None, load
                for name, other in linked.items():
                    setattr(record, name, other)  # for the number that it has by now
            parent._base_manager.bulk_create(new if load else [], batch_size=500)

    def commit_to(self, ledger: Ledger) -> None:
        """Lock and raise what a real ledger would have."""
        ships = [ship for ship in self._ships.values() if ship.pk > 0]
        classes = (
            self._classes | {record.pk for record in self.made[ShipClass]} | {ship.ship_class_id for ship in ships}
        )
        for class_id in sorted(classes):
            ledger.change(class_id)
        for ship in ships:
            ledger.hold(ship)

    def set_bases(self, ledger: Ledger) -> None:
        """But not one that only refused rows stated."""
        for equipment_type, earlier in self._bases.values():
            basis, equipment_type.basis = equipment_type.basis, earlier
            if Equipment._base_manager.filter(equipment_type=equipment_type, withdrawn=False).exists():
                ledger.set_basis(equipment_type, basis)


def _links(model: type[Any]) -> list[Any]:
    return [field for field in model._meta.concrete_fields if field.related_model in PARENTS]
