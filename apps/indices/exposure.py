"""Reading a class's records into a history: each unit's exposure, and which failures have exposure behind them."""

import json
import math
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any

import numpy as np
from django.db.models import Case, FloatField, TextField, When
from django.db.models.functions import Cast

from apps.fleet.lookup import folded
from apps.fleet.models import Basis, Equipment, MeterReading, Ship, ShipClass, SteamingPeriod
from apps.fleet.rules import hours_between
from apps.indices.history import (
    CAUSES,
    FAILURE,
    GRACE_DAYS,
    MAINTENANCE,
    MAINTENANCE_KINDS,
    NEVER,
    PART,
    TOTAL,
    UNIT,
    Rows,
    ServiceHistory,
)
from apps.indices.moments import one_moment
from apps.reports.choices import Status
from apps.reports.models import ExperienceTotal, FailureMode, FailureReport, Maintenance
from reliability_engine.life import HourClocks


def read_history(class_id: int) -> tuple[int, ServiceHistory]:
    """The class's data version, and its records as they were at that version."""
    with one_moment():
        version = ShipClass._base_manager.values_list("data_version", flat=True).get(pk=class_id)
        return version, _Reader(class_id).history()


def read_unit_history(unit: Equipment) -> ServiceHistory:
    """A history of one standing unit, as of now."""
    with one_moment():
        return _Reader(unit.ship.ship_class_id, unit).history()


class _Clocks:
    """The clocks of a class as they are gathered, with the first and last day that each has logged."""

    def __init__(self) -> None:
        self._spans: list[tuple[int, int, int, float]] = []
        self.first_day: list[int] = []
        self.last_day: list[int] = []

    def add(self, spans: list[tuple[int, int, float]], first_day: int = NEVER, last_day: int = NEVER) -> int:
        clock = len(self.first_day)
        self._spans += [(clock, *span) for span in spans]
        self.first_day.append(first_day)
        self.last_day.append(last_day)
        return clock

    def finish(self) -> HourClocks:
        return HourClocks.from_spans(*np.array(self._spans, dtype=np.float64).reshape(-1, 4).T)


class _Names(dict[str, int]):
    """Numbers names as they are met. Those that differ only in letter case are one, spelt as it first came."""

    def __init__(self) -> None:
        self.spellings: list[str] = []
        self._numbers: dict[str, int] = {}

    def __missing__(self, name: str) -> int:
        self[name] = self._numbers.setdefault(folded(name), len(self._numbers))
        self.spellings += [name] * (self[name] == len(self.spellings))
        return self[name]


class _Reader:
    def __init__(self, class_id: int, only: Equipment | None = None) -> None:
        self._ships = [only.ship] if only else list(Ship.objects.filter(ship_class=class_id))
        self._of_ships: dict[str, Any] = {"ship": only.ship} if only else {"ship__ship_class": class_id}
        self._of_units: dict[str, Any] = {"equipment": only} if only else self._of_ships
        self._units = Equipment.objects.filter(pk=only.pk) if only else Equipment.objects.filter(**self._of_ships)
        self._totals = ExperienceTotal.objects.none() if only else ExperienceTotal.objects.filter(ship_class=class_id)
        self._clocks = _Clocks()
        self._no_clock = self._clocks.add([])
        self._unit_index: dict[int, int] = {}
        self._makers, self._systems, self._part_names, self._modes = _Names(), _Names(), _Names(), _Names()

    def history(self) -> ServiceHistory:
        units = list(
            self._units.order_by("pk").values_list(
                *("pk", "ship", "equipment_type__code", "equipment_type__basis"),
                *("installed", "removed", "initial_hours", "manufacturer", "system__code"),
            )
        )
        totals = list(self._totals.select_related("equipment_type"))
        types = sorted({unit[2] for unit in units} | {total.type_code for total in totals})
        type_index = {code: index for index, code in enumerate(types)}
        self._unit_index = {unit[0]: index for index, unit in enumerate(units)}

        ship_index = {ship.pk: index for index, ship in enumerate(self._ships)}
        ship_clocks, meters = self._ship_clocks(), self._meters()
        rows = []
        for pk, ship, code, basis, installed, removed, initial_hours, maker, system in units:
            if basis == Basis.RUNNING:
                clock, first_reading = meters.get(pk, (self._no_clock, 0.0))
            else:
                clock, first_reading = ship_clocks.get((ship, basis), self._no_clock), None
            logs_begin = self._clocks.first_day[clock]
            first_day = installed.toordinal() if installed else logs_begin
            born = installed or self._ships[ship_index[ship]].commissioned
            # Was it in use before its hours were logged, with nothing to say for how long?
            earlier_use = (
                not born or (logs_begin if basis == Basis.STEAMING else first_day) > born.toordinal() + GRACE_DAYS
            )
            assumed = initial_hours is None and first_reading is None and earlier_use
            age = (first_reading or 0.0) if initial_hours is None else initial_hours
            day_removed = removed.toordinal() if removed else NEVER
            logs_end = self._clocks.last_day[clock] + (basis != Basis.RUNNING)
            days = (min(first_day, day_removed), day_removed, logs_begin, min(logs_end, NEVER))
            names = (type_index[code], ship_index[ship], self._makers[maker], self._systems[system or ""])
            rows.append((pk, clock, *days, *names, age, assumed))

        unit_rows, clocks = np.array(rows, dtype=UNIT), self._clocks.finish()
        failures, parts = self._failures(unit_rows, clocks)
        return ServiceHistory(
            types=np.array(types, dtype=str),
            hulls=np.array([ship.hull for ship in self._ships], dtype=str),
            commissioned=np.array([it.commissioned.toordinal() if it.commissioned else 0 for it in self._ships], int),
            makers=np.array(self._makers.spellings, dtype=str),
            systems=np.array(self._systems.spellings, dtype=str),
            part_names=np.array(self._part_names.spellings, dtype=str),
            modes=np.array(self._modes.spellings, dtype=str),
            units=unit_rows,
            failures=failures,
            parts=parts,
            maintenance=self._maintenance(),
            totals=np.array([_total_row(total, type_index) for total in totals], dtype=TOTAL),
            clocks=clocks,
        )

    def _ship_clocks(self) -> dict[tuple[int, str], int]:
        periods = SteamingPeriod.objects.filter(**self._of_ships).values_list("ship", "first_day", "last_day", "hours")
        clocks: dict[tuple[int, str], int] = {}
        for ship, logged in groupby(periods, itemgetter(0)):
            spans = [(first.toordinal(), last.toordinal() + 1, hours) for _, first, last, hours in logged]
            begin, end = spans[0][0], spans[-1][1]
            clocks[ship, Basis.STEAMING] = self._clocks.add(spans, begin, end - 1)
            clocks[ship, Basis.CALENDAR] = self._clocks.add([(0, end, 24.0 * end)], begin, end - 1)
        return clocks

    def _meters(self) -> dict[int, tuple[int, float]]:
        """Each metered unit's clock and first reading. A reading stands for the start of its day."""
        readings = MeterReading.objects.filter(**self._of_units, equipment__equipment_type__basis=Basis.RUNNING)
        meters = {}
        for unit, group in groupby(readings.values_list("equipment", "date", "hours", "new_meter"), itemgetter(0)):
            read = [(date.toordinal(), hours, new_meter) for _, date, hours, new_meter in group]
            spans = [
                (start, end, hours_between(before, after, end - start, new_meter=new_meter))
                for (start, before, _), (end, after, new_meter) in pairwise(read)
                if end > start and (after or not new_meter)  # a new meter at 0 has measured nothing before
            ]
            meters[unit] = (self._clocks.add(spans, read[0][0], read[-1][0]), read[0][1])
        return meters

    def _failures(self, units: Rows, clocks: HourClocks) -> tuple[Rows, Rows]:
        reports = FailureReport.objects.filter(**self._of_units).exclude(status=Status.REJECTED).order_by()
        # Few reports give their parts' hours, and reading every list of parts would take as long as all the rest.
        timed_parts = Case(When(listed__contains='"hours"', then="listed"))
        columns = reports.alias(listed=Cast("parts", TextField())).values_list(
            *(
                "pk",
                "equipment",
                "date",
                "significant",
                "open",
                "down_at",
                "cause",
                "failure_mode",
                "part",
                timed_parts,
            ),
            *("repair_hours", "waiting_hours", "down_hours", Cast("cost", FloatField())),
        )
        rows, parts, causes = [], [], {cause: index for index, cause in enumerate(CAUSES)}
        modes = dict(FailureMode._base_manager.values_list("pk", "code"))
        for index, (
            pk,
            unit,
            date,
            significant,
            is_open,
            down_at,
            cause,
            mode,
            names,
            timed,
            *hours,
            cost,
        ) in enumerate(columns):
            day, still_down = date.toordinal(), is_open and (significant or down_at is not None)
            down_from = 24 * down_at.toordinal() + down_at.hour + down_at.minute / 60 if down_at else 24 * day
            flags = (significant, False, False, still_down)
            rows.append(
                (
                    pk,
                    self._unit_index[unit],
                    day,
                    *flags,
                    causes[cause],
                    self._modes[modes.get(mode, "")],
                    *hours,
                    down_from,
                    cost,
                )
            )
            if timed:
                parts += [(index, self._part_names[it["name"]], it.get("hours")) for it in json.loads(timed)]
            elif names:
                parts += [(index, self._part_names[name], None) for name in names.split("; ")]
        failures = np.array(rows, dtype=FAILURE)
        failed, day = units[failures["unit"]], failures["day"]
        after_last_log = day - np.array(self._clocks.last_day)[failed["clock"]]
        day_fitted = np.minimum(day, failed["day_removed"] - 1)  # a unit's last failure may be dated at its removal
        in_logged_time = clocks.logged(failed["clock"], day_fitted) & (day_fitted >= failed["first_day"])
        failures["ahead_of_logs"] = ~in_logged_time & (after_last_log >= 0) & (after_last_log <= GRACE_DAYS)
        failures["counts"] = in_logged_time | failures["ahead_of_logs"]
        return failures, np.array(parts, dtype=PART)

    def _maintenance(self) -> Rows:
        done = Maintenance.objects.filter(**self._of_units).order_by()
        columns = done.values_list("equipment", "date", "kind", "down_hours", Cast("cost", FloatField()))
        rows = [
            (self._unit_index[unit], date.toordinal(), MAINTENANCE_KINDS.index(kind), *rest)
            for unit, date, kind, *rest in columns
        ]
        return np.array(rows, dtype=MAINTENANCE)


def _total_row(total: ExperienceTotal, type_index: dict[str, int]) -> tuple[float, ...]:
    optional = map(_or_nan, (total.age_from, total.age_to, total.repair_hours))
    return (type_index[total.type_code], total.failures, total.significant_failures, total.unit_hours, *optional)


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
