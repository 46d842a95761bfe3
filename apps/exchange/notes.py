"""What an import accepted but its user may not have meant."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

from apps.fleet.models import Basis, Equipment, MeterReading, SteamingPeriod, UnitRecord
from apps.fleet.writing import Stored
from apps.presentation.numbers import counted

_NAMED = 10
_SEA_TRIALS = datetime.timedelta(days=2 * 365)


def import_notes(stored: Stored, header: list[str]) -> Iterator[str]:
    added = stored.added
    for kind, codes in stored.new_names.items():
        yield f"New {kind}: {_some(codes)}."
    if stored.near_twins:
        yield (
            f"{_lines(stored.near_twins)}: a stored record is of the same thing, with other values. Both count. "
            "If the row was meant as a correction, withdraw one of the two."
        )
    if "outgoing" not in header and (lines := _on_change_over_days(added)):
        yield (
            f"{_lines(lines)}: dated on the day of a replacement, so given to the unit installed that day. "
            "A column 'outgoing' with yes gives a row to the unit removed."
        )
    if lines := [line for line, record in added.items() if _long_before_commissioning(record)]:
        yield f"{_lines(lines)}: the period starts over two years before the ship was commissioned. Check the year."
    metered = {record.equipment_id for record in added.values() if isinstance(record, MeterReading)}
    unused = Equipment.objects.filter(pk__in=metered).exclude(equipment_type__basis=Basis.RUNNING).order_by()
    if codes := sorted(set(unused.values_list("equipment_type__code", flat=True))):
        yield f"Readings are exposure only for a type whose basis is running, which is not so of: {_some(codes)}."


def _on_change_over_days(added: Mapping[int, Any]) -> list[int]:
    first_day = {line: r for line, r in added.items() if isinstance(r, UnitRecord) and r.date == r.equipment.installed}
    removals = Equipment.objects.filter(ship__in={r.ship_id for r in first_day.values()}).exclude(removed=None)
    replaced = set(removals.values_list("ship", "tag", "removed"))
    return [line for line, record in first_day.items() if (record.ship_id, record.tag, record.date) in replaced]


def _long_before_commissioning(record: Any) -> bool:
    commissioned = record.ship.commissioned if isinstance(record, SteamingPeriod) else None
    return commissioned is not None and record.first_day < commissioned - _SEA_TRIALS


def _some(items: list[Any]) -> str:
    more = f" and {counted(len(items) - _NAMED, 'other')}" if len(items) > _NAMED else ""
    return ", ".join(map(str, items[:_NAMED])) + more


def _lines(lines: list[int]) -> str:
    return f"Line{'s' * (len(lines) > 1)} {_some(lines)}"
