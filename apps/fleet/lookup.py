"""Finding a class, type, ship or unit by what someone typed."""

import datetime
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from apps.fleet.models import Equipment, EquipmentType, Ship, ShipClass, to_code
from reliability_engine._names import did_you_mean


class NotFoundError(LookupError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def folded(name: str) -> str:
    """Hull numbers and tags are the same in any letter case, and with any kind of space."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


def find_class(name: str) -> ShipClass:
    if ship_class := ShipClass.objects.filter(code=to_code(name)).first():
        return ship_class
    known = list(ShipClass.objects.values_list("code", flat=True))
    hint = did_you_mean(name, known) or (f" The classes are: {', '.join(known)}." if known else " There are none yet.")
    raise NotFoundError("class", f"There is no class '{name}'.{hint}")


def find_type(name: str, codes: Iterable[str], ship_class: ShipClass) -> EquipmentType:
    """The type of that name, among those of a class."""
    if to_code(name) in codes and (found := EquipmentType.objects.filter(code=to_code(name)).first()):
        return found
    raise NotFoundError("type", f"Class '{ship_class.code}' has no type '{name}'.{did_you_mean(name, codes)}")


class ShipFinder:
    """Finds ships among those given, and their units. Reads each ship's register once."""

    def __init__(self, ships: Iterable[Ship]) -> None:
        self._ships = {folded(ship.hull): ship for ship in ships}
        self._registers: dict[int, dict[str, list[Equipment]]] = {}
        # A file may repeat one wrong name in every row.
        self._hull_hint = cache(lambda hull: did_you_mean(hull, (ship.hull for ship in self._ships.values())))
        self._tag_hint = cache(lambda ship, tag: did_you_mean(tag, (u[0].tag for u in self._register(ship).values())))

    def find(self, hull: str) -> Ship:
        if ship := self._ships.get(folded(hull)):
            return ship
        raise NotFoundError("hull", f"Unknown ship '{hull}'.{self._hull_hint(hull)}")

    def unit(self, ship: Ship, tag: str, date: datetime.date, *, outgoing: bool) -> Equipment:
        """The unit fitted under a tag on a day. On the day of a replacement, `outgoing` picks the one removed."""
        units = self._register(ship).get(folded(tag))
        if not units:
            raise NotFoundError("tag", f"Unknown tag '{tag}' in ship {ship.hull}.{self._tag_hint(ship, tag)}")
        fitted = [unit for unit in units if unit.first_day <= date < unit.day_removed]
        removed = [unit for unit in units if unit.removed == date]
        if found := removed if outgoing else fitted or removed:
            return found[0]
        if outgoing:
            raise NotFoundError("outgoing", f"No unit '{tag}' was removed from {ship.hull} on {date}.")
        times = " and ".join(unit.time_fitted for unit in units)
        raise NotFoundError("date", f"No unit '{tag}' was fitted in {ship.hull} on {date}. It was fitted {times}.")

    def _register(self, ship: Ship) -> dict[str, list[Equipment]]:
        if ship.pk not in self._registers:
            register = self._registers[ship.pk] = defaultdict(list)
            for unit in ship.equipment_set.select_related("equipment_type"):
                register[folded(unit.tag)].append(unit)
        return self._registers[ship.pk]
