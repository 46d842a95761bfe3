"""Finding a class, type, ship or unit by what someone typed."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache

from django.core.management import CommandError

from apps.fleet.models import Equipment, EquipmentType, Ship, ShipClass, to_code
from apps.presentation.commands import demo_hint
from apps.presentation.numbers import listed
from reliability_engine._names import did_you_mean

_NAMES_KEPT = 200_000
_MOST_HINTS = 1000
_ACCENTS = re.compile("[\u0300-\u036f]")


class NotFoundError(LookupError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@contextmanager
def found_or_refused(option: str = "") -> Iterator[None]:
    """In a command: what is not found ends it, with the reason."""
    try:
        yield
    except NotFoundError as error:
        raise CommandError(f"{option}: " * bool(option) + f"{error}{demo_hint()}") from None


def folded(name: str) -> str:
    """Hull numbers and tags are the same in any letter case, and with any kind of space."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


def unaccented(text: str) -> str:
    """Folded, and without the accents that a ship's keyboard may lack."""
    text = folded(text)
    return text if text.isascii() else folded(_ACCENTS.sub("", unicodedata.normalize("NFD", text)))


def _numbers(name: str) -> list[str]:
    return [digits.lstrip("0") for digits in re.findall(r"\d+", name)]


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
        self._registers: dict[str, dict[str, list[Equipment]]] = {}
        # A file repeats each name, right or wrong, in many rows.
        self._folded = lru_cache(_NAMES_KEPT)(folded)
        self._hints: dict[tuple[str, ...], str] = {}

    def has_ship(self, hull: str) -> bool:
        return self._folded(hull) in self._ships

    def has_tag(self, ship: Ship, tag: str) -> bool:
        return self._folded(tag) in self._register(ship)

    def add_ship(self, ship: Ship) -> None:
        self._ships[folded(ship.hull)], self._registers[ship.hull] = ship, {}

    def add_unit(self, unit: Equipment) -> None:
        self._register(unit.ship).setdefault(folded(unit.tag), []).append(unit)

    def find(self, hull: str) -> Ship:
        if ship := self._ships.get(self._folded(hull)):
            return ship
        # A sister ship's number is near, but is never what was meant.
        hulls = (ship.hull for ship in self._ships.values() if _numbers(hull) in ([], _numbers(ship.hull)))
        hint = self._hint(lambda: did_you_mean(hull, hulls), hull)
        raise NotFoundError("hull", f"Unknown ship '{hull}'.{hint}")

    def unit(self, ship: Ship, tag: str, date: datetime.date, *, outgoing: bool) -> Equipment:
        """The unit fitted under a tag on a day. On the day of a replacement, `outgoing` picks the one removed."""
        units = self._register(ship).get(self._folded(tag))
        if not units:
            hint = self._hint(lambda: self._tag_hint(ship, tag), tag, ship.hull)
            raise NotFoundError("tag", f"Unknown tag '{tag}' in ship {ship.hull}.{hint}")
        for unit in () if outgoing else units:
            if (unit.installed is None or unit.installed <= date) and (unit.removed is None or date < unit.removed):
                return unit
        for unit in units:
            if unit.removed == date:
                return unit
        if outgoing:
            raise NotFoundError("outgoing", f"No unit '{tag}' was removed from {ship.hull} on {date}.")
        times = " and ".join(unit.time_fitted for unit in units)
        if date < (earliest := min(unit.first_day for unit in units)):
            times = f"from {earliest}"
        raise NotFoundError("date", f"No unit '{tag}' was fitted in {ship.hull} on {date}. It was fitted {times}.")

    def _hint(self, find: Callable[[], str], *wrong: str) -> str:
        """Comparing names is slow, and a file of another fleet has only wrong ones."""
        if wrong not in self._hints and len(self._hints) < _MOST_HINTS:
            self._hints[wrong] = find()
        return self._hints.get(wrong, "")

    def _tag_hint(self, ship: Ship, tag: str) -> str:
        latest = [units[-1] for units in self._register(ship).values()]
        if tags := [unit.tag for unit in latest if folded(unit.name) == folded(tag)]:
            return f" That is the name of {listed(tags, 3)}: give the tag."
        if Equipment.with_withdrawn.filter(ship=ship.pk, withdrawn=True, tag__iexact=tag).exists():
            return " A unit with that tag is withdrawn, and an engineer can restore it."
        return did_you_mean(tag, (unit.tag for unit in latest))

    def _register(self, ship: Ship) -> dict[str, list[Equipment]]:
        if ship.hull not in self._registers:
            self._registers[ship.hull] = {}
            for unit in ship.equipment_set.all():
                self.add_unit(unit)
        return self._registers[ship.hull]
