"""What an import accepted but its user may not have meant."""

from array import array
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from apps.fleet.models import Basis, Equipment, EquipmentType, MeterReading, Ship, SteamingPeriod, UnitRecord
from apps.fleet.records import RecordKind
from apps.fleet.rules import long_before_its_ship
from apps.presentation.numbers import counted
from reliability_engine._names import did_you_mean

_NAMED = 10


class Slips:
    """Watches the rows that are added."""

    def __init__(self, kind: RecordKind, columns: Sequence[str]) -> None:
        self._model, self._columns = kind.record_class(), columns
        self.near_twins: list[int] = []
        self.outdated: list[int] = []
        self.withdrawn: list[int] = []
        self._lines, self._fingerprints = array("q"), array("q")
        self._first_days: list[tuple[int, Any]] = []
        self._before_commissioning: list[int] = []
        self._ending_on_a_first: list[int] = []
        self._metered_types: set[int] = set()

    def watch(self, added: dict[int, Any]) -> None:
        self._lines.extend(added)
        self._fingerprints.extend([record.fingerprint for record in added.values()])
        if issubclass(self._model, UnitRecord) and "outgoing" not in self._columns:
            self._first_days += [
                (line, it.equipment) for line, it in added.items() if it.date == it.equipment.installed
            ]
        if self._model is MeterReading:
            self._metered_types |= {record.equipment.equipment_type_id for record in added.values()}
        if self._model is SteamingPeriod:
            self._ending_on_a_first += [
                n for n, it in added.items() if it.first_day.day == it.last_day.day == 1 and it.first_day < it.last_day
            ]
            self._before_commissioning += [line for line, period in added.items() if long_before_its_ship(period)]

    def repeats(self) -> list[tuple[int, int]]:
        """Each line that equals an earlier one, with that one."""
        order = np.argsort(self._lines)
        lines = np.asarray(self._lines)[order]
        _, first, which = np.unique(np.asarray(self._fingerprints)[order], return_index=True, return_inverse=True)
        again = lines != lines[first[which]]
        return list(zip(lines[again].tolist(), lines[first[which]][again].tolist(), strict=True))

    def notes(self, repeats: list[tuple[int, int]]) -> Iterator[str]:
        if repeats:
            yield (
                f"{counted(len(repeats), 'row')} {'equals' if len(repeats) == 1 else 'equal'} an earlier row in every "
                f"column imported, and each counts: {some([f'line {a} (as {b})' for a, b in repeats])}. "
                "Remove from the file any that are copies."
            )
        if self.near_twins:
            yield (
                f"{lines_named(self.near_twins)}: a stored record is of the same thing, with other values. Both count. "
                "If the row was meant as a correction, withdraw one of the two."
            )
        if self.outdated:
            yield (
                f"{lines_named(self.outdated)}: the row has a value that the stored record once had. "
                "The later one stays, unless changes are forced."
            )
        if self.withdrawn:
            yield f"{lines_named(self.withdrawn)}: its stored record is withdrawn, and counts only if it is restored."
        if self._first_days:
            replaced = set(Equipment.objects.exclude(removed=None).values_list("ship", "tag", "removed"))
            if lines := [line for line, u in self._first_days if (u.ship_id, u.tag, u.installed) in replaced]:
                yield (
                    f"{lines_named(lines)}: dated on the day of a replacement, so given to the unit installed that "
                    "day. A column 'outgoing' with yes gives a row to the unit removed."
                )
        if lines := self._before_commissioning:
            yield f"{lines_named(lines)}: it starts over two years before the ship was commissioned."
        if lines := self._ending_on_a_first:
            yield (
                f"{lines_named(lines)}: the period ends on the first of a month. If the whole month was meant, give "
                "its last day."
            )
        if self._metered_types:
            unmetered = EquipmentType._base_manager.filter(pk__in=self._metered_types).exclude(basis=Basis.RUNNING)
            if codes := list(unmetered.values_list("code", flat=True)):
                yield (
                    f"These readings will not count until their types are set to running hours, under Data › "
                    f"Equipment types: {some(codes)}."
                )


def notes_on_new(made: dict[type[Any], list[Any]]) -> Iterator[str]:
    for model, records in made.items():
        if records:
            names = [getattr(record, "code", record) for record in records]
            yield f"New {model._meta.verbose_name_plural}: {some(names)}."
    hulls = list(Ship.objects.values_list("hull", flat=True)) if made[Ship] else []
    for ship in made[Ship][:_NAMED]:
        if hint := did_you_mean(ship.hull, hulls, likeness=0.85):
            yield f"The new ship {ship.hull} is named much like another.{hint}"
    if made[Equipment]:
        yield (
            "A file of events names only the units to which something happened. Add those to which nothing did, "
            "or the rates will be too high."
        )


def some(items: Sequence[Any]) -> str:
    more = f" and {counted(len(items) - _NAMED, 'other')}" if len(items) > _NAMED else ""
    return ", ".join(map(str, items[:_NAMED])) + more


def lines_named(lines: Sequence[int]) -> str:
    return f"Line{'s' * (len(lines) > 1)} {some(sorted(lines))}"
