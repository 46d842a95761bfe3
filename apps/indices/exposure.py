"""Reading a class's records into a history: each unit's exposure, and what happened to it."""

import math
from functools import cache
from typing import Any

import numpy as np
from django.db.models import F, FloatField, QuerySet, Value
from django.db.models.functions import Cast, Coalesce

from apps.fleet.models import Basis, Equipment, EquipmentType, MeterReading, Ship, ShipClass, SteamingPeriod, System
from apps.indices.columns import Day, Names, Raw, fetch
from apps.indices.failures import read_reports
from apps.indices.history import GRACE_DAYS, MAINTENANCE, MAINTENANCE_KINDS, NEVER, TOTAL, UNIT, Rows, ServiceHistory
from apps.indices.moments import one_moment
from apps.reports.models import ExperienceTotal, FailureReport, Maintenance
from reliability_engine.life._exposure import HourClocks


def read_history(class_id: int) -> tuple[int, ServiceHistory]:
    """The class's data version, and its records as they were at that version."""
    with one_moment():
        version = ShipClass._base_manager.values_list("data_version", flat=True).get(pk=class_id)
        return version, _Reader(class_id).history()


def read_unit_history(unit: Equipment) -> ServiceHistory:
    """A history of one standing unit, as of now."""
    with one_moment():
        return _Reader(unit.ship.ship_class_id, unit).history()


class _Reader:
    """Clock 0 never runs. Then come each ship's two, for steaming and the calendar, and each unit's meter."""

    def __init__(self, class_id: int, only: Equipment | None = None) -> None:
        self._only, self._ships = only, [only.ship] if only else list(Ship.objects.filter(ship_class=class_id))
        self._totals = ExperienceTotal.objects.none() if only else ExperienceTotal.objects.filter(ship_class=class_id)
        self._ship_index = {ship.pk: index for index, ship in enumerate(self._ships)}
        self._most_of_the_fleet = not only and 4 * len(self._ships) > Ship.objects.count()

    def _own(self, model: Any, unit: str = "equipment") -> QuerySet[Any]:
        if self._only:
            return model.objects.filter(**{unit: self._only.pk} if unit else {"ship": self._only.ship_id})
        # The sum keeps the database from the index, by which it would visit the table's pages in no order.
        ship = F("ship") + 0 if self._most_of_the_fleet else F("ship")
        return model.objects.alias(own=ship).filter(own__in=list(self._ship_index))

    def history(self) -> ServiceHistory:
        kinds = {
            pk: (code, basis) for pk, code, basis in EquipmentType._base_manager.values_list("pk", "code", "basis")
        }
        makers, systems, system_codes = Names(), Names(), dict(System._base_manager.values_list("pk", "code"))
        rows = fetch(
            self._own(Equipment, "pk").order_by("pk"),
            id=("pk", "i8"),
            ship=("ship", self._ship_index.__getitem__),
            kind=("equipment_type", "i8"),
            installed=(Coalesce(Day("installed"), Value(0)), "i8"),
            removed=(Coalesce(Day("removed"), Value(NEVER)), "i8"),
            initial_hours=("initial_hours", "f8"),
            maker=("manufacturer", makers.__getitem__),
            system=("system", cache(lambda number: systems[system_codes.get(number, "")])),
        )
        totals = list(self._totals.select_related("equipment_type"))
        used, kind = np.unique(rows["kind"], return_inverse=True)
        types = sorted({kinds[pk][0] for pk in used.tolist()} | {total.type_code for total in totals})
        type_index = {code: index for index, code in enumerate(types)}
        commissioned = np.array([it.commissioned.toordinal() if it.commissioned else 0 for it in self._ships], int)
        units = np.zeros(len(rows), UNIT)
        for name in ("id", "ship", "maker", "system"):
            units[name] = rows[name]
        units["type"] = np.array([type_index[kinds[pk][0]] for pk in used.tolist()], int)[kind]
        bases = np.array([kinds[pk][1] for pk in used.tolist()], str)[kind]
        clocks = self._expose(units, rows, bases, commissioned[rows["ship"]])
        reports = read_reports(self._own(FailureReport), units, clocks)
        return ServiceHistory(
            types=np.array(types, dtype=str),
            hulls=np.array([ship.hull for ship in self._ships], dtype=str),
            commissioned=commissioned,
            makers=makers.array(),
            systems=systems.array(),
            part_names=reports.part_names,
            modes=reports.modes,
            units=units,
            failures=reports.failures,
            parts=reports.parts,
            maintenance=self._maintenance(units),
            totals=np.array([_total_row(total, type_index) for total in totals], dtype=TOTAL),
            clocks=clocks,
        )

    def _expose(self, units: Rows, rows: Rows, bases: Any, commissioned: Any) -> HourClocks:
        """Gives each unit its clock, its days and its age."""
        first_meter, metered = 1 + 2 * len(self._ships), bases == Basis.RUNNING.value
        begins, last = np.full((2, first_meter + len(units)), NEVER)
        first_reading = np.full(len(units), np.nan)
        spans = [
            *self._ship_spans(begins, last),
            self._meter_spans(units, metered, begins[first_meter:], last[first_meter:], first_reading),
        ]
        clock = np.where(
            metered, first_meter + np.arange(len(units)), 1 + 2 * rows["ship"] + (bases == Basis.CALENDAR.value)
        )
        units["clock"] = clock = np.where(begins[clock] < NEVER, clock, 0)
        first_day, born = (np.where(rows["installed"], rows["installed"], it) for it in (begins[clock], commissioned))
        # Was it in use before its hours were logged, with nothing to say for how long?
        earlier_use = (born == 0) | (
            np.where(bases == Basis.STEAMING.value, begins[clock], first_day) > born + GRACE_DAYS
        )
        age = np.where(np.isnan(rows["initial_hours"]), first_reading, rows["initial_hours"])
        units["initial_age"] = np.nan_to_num(age)
        units["age_assumed"] = np.isnan(rows["initial_hours"]) & ~metered & earlier_use
        units["first_day"], units["day_removed"] = np.minimum(first_day, rows["removed"]), rows["removed"]
        units["logs_begin"], units["last_log"] = begins[clock], last[clock]
        units["logs_end"] = np.minimum(last[clock] + ~metered, NEVER)
        return HourClocks.from_spans(*np.concatenate(spans, axis=1))

    def _ship_spans(self, begins: Any, last: Any) -> list[Any]:
        periods = fetch(
            self._own(SteamingPeriod, ""),
            ship=("ship", self._ship_index.__getitem__),
            first=(Day("first_day"), "i8"),
            last=(Day("last_day"), "i8"),
            hours=("hours", "f8"),
        )
        steaming = 1 + 2 * periods["ship"]
        logged = np.unique(steaming)
        last[logged] = 0
        np.minimum.at(begins, steaming, periods["first"])
        np.maximum.at(last, steaming, periods["last"])
        begins[logged + 1], last[logged + 1], end = begins[logged], last[logged], last[logged] + 1
        by_steaming = [steaming, periods["first"], periods["last"] + 1, periods["hours"]]
        return [np.array(by_steaming), np.array([logged + 1, 0 * end, end, 24.0 * end])]

    def _meter_spans(self, units: Rows, metered: Any, begins: Any, last: Any, first_reading: Any) -> Any:
        """A reading stands for the start of its day. A new meter has counted from 0, unless it reads 0."""
        read = fetch(
            self._own(MeterReading),
            unit=("equipment", "i8"),
            day=(Day("date"), "i8"),
            hours=("hours", "f8"),
            new=(Raw("new_meter"), "?"),
        )
        read["unit"] = np.searchsorted(units["id"], read["unit"])
        units["meter_unused"][read["unit"]] = ~metered[read["unit"]]
        read = read[metered[read["unit"]]]
        read = read.take(np.lexsort((read["new"], read["day"], read["unit"])))
        own, firsts, counts = np.unique(read["unit"], return_index=True, return_counts=True)
        begins[own], last[own], first_reading[own] = (
            read["day"][firsts],
            read["day"][firsts + counts - 1],
            read["hours"][firsts],
        )
        before, after = read[:-1], read[1:]
        runs = (
            (before["unit"] == after["unit"]) & (after["day"] > before["day"]) & ((after["hours"] > 0) | ~after["new"])
        )
        hours = np.where(after["new"], after["hours"], after["hours"] - before["hours"])
        return np.array([1 + 2 * len(self._ships) + after["unit"], before["day"], after["day"], hours])[:, runs]

    def _maintenance(self, units: Rows) -> Rows:
        done = fetch(
            self._own(Maintenance),
            unit=("equipment", "i8"),
            day=(Day("date"), "i8"),
            kind=("kind", {kind: at for at, kind in enumerate(MAINTENANCE_KINDS)}.__getitem__),
            down_hours=("down_hours", "f8"),
            cost=(Cast("cost", FloatField()), "f8"),
        ).astype(MAINTENANCE)
        done["unit"] = np.searchsorted(units["id"], done["unit"])
        return done.take(np.lexsort((done["day"], done["unit"])))


def _total_row(total: ExperienceTotal, type_index: dict[str, int]) -> tuple[float, ...]:
    optional = map(_or_nan, (total.age_from, total.age_to, total.repair_hours))
    return (type_index[total.type_code], total.failures, total.significant_failures, total.unit_hours, *optional)


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
