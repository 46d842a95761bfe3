"""What must hold between the register's and the logs' records.

Each function takes new or changed records, and checks them against one another and against those stored.
"""

import datetime
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from django.db.models import Max, Min, Model

from apps.fleet.lookup import folded
from apps.fleet.models import Equipment, MeterReading, Ship, SteamingPeriod, UnitRecord
from apps.fleet.records import Conflict
from apps.presentation.numbers import counted, plain

M = TypeVar("M", bound=Model)
T = TypeVar("T")

# A file of rows that all overlap would otherwise give a fault for every pair.
_MOST_OVERLAPS = 3
_SEA_TRIALS = datetime.timedelta(days=2 * 365)
IF_A_NEW_METER = " If the meter was replaced, mark the later one as a new meter (new_meter)."


def batches(values: Sequence[T], size: int = 2000) -> Iterator[Sequence[T]]:
    """By default, few enough for one query to name."""
    return (values[start : start + size] for start in range(0, len(values), size))


class Neighbours:
    """Records that are being written, among the stored records that they might conflict with."""

    def __init__(self, records: Sequence[M], stored: Iterable[M]) -> None:
        self._written = {id(record) for record in records}
        changing = {record.pk for record in records}
        self._all = [*(record for record in stored if record.pk not in changing), *records]

    def groups(self, key: Callable[[Any], Hashable]) -> Iterable[list[Any]]:
        groups = defaultdict(list)
        for record in self._all:
            groups[key(record)].append(record)
        return groups.values()

    def repeats(self, key: Callable[[Any], Hashable]) -> Iterator[tuple[Any, Any]]:
        """Each written record that has the key of an earlier one, with that one."""
        for first, *others in self.groups(key):
            yield from ((other, first) for other in others if id(other) in self._written)

    def blame(self, earlier: Any, later: Any) -> list[tuple[Any, Any]]:
        """The one of a conflicting pair that is being written, with the other. Nothing if both are stored."""
        return [pair for pair in ((later, earlier), (earlier, later)) if id(pair[0]) in self._written][:1]

    def overlaps(
        self, key: Callable[[Any], Hashable], start: Callable[[Any], Any], runs_into: Callable[[Any, Any], bool]
    ) -> Iterator[tuple[Any, Any]]:
        for group in self.groups(key):
            running: list[Any] = []
            for record in sorted(group, key=start):
                running = [earlier for earlier in running if runs_into(earlier, record)][:_MOST_OVERLAPS]
                for earlier in running:
                    yield from self.blame(earlier, record)
                running.append(record)


def ship_conflicts(ships: Sequence[Ship]) -> Iterator[Conflict]:
    for ship, other in Neighbours(ships, Ship.objects.all()).repeats(lambda ship: folded(ship.hull)):
        yield Conflict(ship, "hull", f"There is another ship with the hull number {other.hull}{{where}}.", other)


def unit_conflicts(units: Sequence[Equipment]) -> Iterator[Conflict]:
    forward = [unit for unit in units if unit.first_day < unit.day_removed]
    for unit in units:
        if unit.first_day >= unit.day_removed:
            yield Conflict(unit, "removed", f"{unit.removed} is not after the day it was installed, {unit.installed}.")
        elif unit.pk:
            yield from _records_left_behind(unit)
    neighbours = Neighbours(forward, Equipment.objects.filter(ship__in={unit.ship_id for unit in forward}))
    for unit, other in neighbours.overlaps(
        key=lambda unit: (unit.ship_id, folded(unit.tag)),
        start=lambda unit: unit.first_day,
        runs_into=lambda earlier, later: later.first_day < earlier.day_removed,
    ):
        yield Conflict(
            unit,
            "tag",
            f"This overlaps another unit '{other.tag}' in {unit.hull}, fitted {other.time_fitted}{{where}}. "
            "A replacement is installed on or after the day that the earlier unit is removed.",
            other,
        )


def _records_left_behind(unit: Equipment) -> Iterator[Conflict]:
    for model in (relation.related_model for relation in Equipment._meta.related_objects):
        if isinstance(model, type) and issubclass(model, UnitRecord):
            records, name = model._default_manager.filter(equipment=unit), model._meta.verbose_name_plural
            first, last = records.aggregate(Min("date"), Max("date")).values()
            if model._base_manager.filter(equipment=unit).exclude(ship=unit.ship).exists():  # withdrawn ones too
                yield Conflict(unit, "hull", f"It has {name} in its present ship. Enter it again in the other.")
            if first and first < unit.first_day:
                yield Conflict(unit, "installed", f"It has {name} from {first}, before {unit.installed}.")
            if last and last > unit.day_removed:
                yield Conflict(unit, "removed", f"It has {name} up to {last}, after {unit.removed}.")


def unfitted_conflicts(records: Sequence[UnitRecord]) -> Iterator[Conflict]:
    """A withdrawn record can be left behind when its unit's dates or ship are changed."""
    for record in records:
        unit = record.equipment
        if record.ship_id != unit.ship_id or not unit.first_day <= record.date <= unit.day_removed:
            yield Conflict(record, "date", f"{unit} was not fitted then. It was fitted {unit.time_fitted}.")


def period_conflicts(periods: Sequence[SteamingPeriod]) -> Iterator[Conflict]:
    for period in periods:
        days = (period.last_day - period.first_day).days + 1
        if days < 1:
            yield Conflict(period, "to", f"{period.last_day} is before the period's first day, {period.first_day}.")
        elif period.hours > 24 * days:
            most = f"{counted(days, 'day')} can hold: at most {plain(24 * days)}"
            yield Conflict(period, "hours", f"{plain(period.hours)} hours is more than {most}.")
    forward = [period for period in periods if period.first_day <= period.last_day]
    neighbours = Neighbours(forward, SteamingPeriod.objects.filter(ship__in={period.ship_id for period in forward}))
    for period, other in neighbours.overlaps(
        key=lambda period: period.ship_id,
        start=lambda period: period.first_day,
        runs_into=lambda earlier, later: later.first_day <= earlier.last_day,
    ):
        advice = "Both of a period's end days are in it."
        if other.pk and (other.first_day, other.last_day) == (period.first_day, period.last_day):
            advice = f"To correct its {counted(other.hours, 'hour')}, change that one, which is number {other.pk}."
        message = f"This overlaps the period {other}{{where}}. {advice}"
        yield Conflict(period, "from", message, other)


def long_before_its_ship(period: SteamingPeriod) -> bool:
    """Probably a slip in the year. It is only queried, since a ship may have served another owner."""
    return period.ship.commissioned is not None and period.first_day < period.ship.commissioned - _SEA_TRIALS


def reading_conflicts(readings: Sequence[MeterReading]) -> Iterator[Conflict]:
    yield from unfitted_conflicts(readings)
    units = list({reading.equipment_id for reading in readings})
    stored = (reading for some in batches(units) for reading in MeterReading.objects.filter(equipment__in=some))
    neighbours = Neighbours(readings, stored)
    for group in neighbours.groups(lambda reading: reading.equipment_id):
        earlier, *others = sorted(group, key=lambda reading: (reading.date, reading.new_meter))
        for later in others:
            blamed = neighbours.blame(earlier, later) if (problem := _meter_problem(earlier, later)) else []
            if problem and blamed:
                yield Conflict(blamed[0][0], *problem, blamed[0][1])
            # The next is held against the last good one.
            earlier = earlier if blamed and blamed[0][0] is later else later


def _meter_problem(earlier: MeterReading, later: MeterReading) -> tuple[str, str] | None:
    days = (later.date - earlier.date).days
    both = f"{plain(earlier.hours)} on {earlier.date} to {plain(later.hours)} on {later.date}"
    if days == 0 and earlier.new_meter == later.new_meter:
        return "date", f"This meter has another reading on {later.date}{{where}}."
    run = hours_between(earlier.hours, later.hours, days, new_meter=later.new_meter)
    if run < 0:
        return "hours", f"The meter runs backwards, from {both}. Check the other reading{{where}} too.{IF_A_NEW_METER}"
    # A day's slack, since two readings are not taken at the same time of day.
    if run > 24 * (days + 1):
        too_many = f"{plain(run)} hours, more than {counted(days, 'day')} can hold"
        if later.new_meter:
            advice = "If it did not, give the old one's last reading, with the same date."
            return "hours", f"A new meter counts from 0, which makes {too_many} since {earlier.date}{{where}}. {advice}"
        return "hours", f"From {both} is {too_many}. Check the other reading{{where}} too."
    return None


def hours_between(earlier: float, later: float, days: int, *, new_meter: bool) -> float:
    """The hours run between two readings.

    A new meter has counted from 0, unless the old one was read on the same day: then this is where it starts.
    """
    if new_meter:
        return later if days else 0.0
    return later - earlier
