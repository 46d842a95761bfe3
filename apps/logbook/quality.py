"""What weakens the figures, each with the address at which it is mended."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from django.db.models import F, Max, Min, QuerySet, Sum
from django.utils import timezone
from scipy.special import bdtr

from apps.accounts.models import User
from apps.fleet.models import (
    Basis,
    DaysBetween,
    Equipment,
    EquipmentType,
    MeterReading,
    Ship,
    ShipClass,
    SteamingPeriod,
)
from apps.indices.answers import stored_tallies
from apps.indices.history import GRACE_DAYS, Rows, ServiceHistory
from apps.indices.models import ClassSnapshot
from apps.indices.selection import Selection
from apps.indices.snapshots import every_snapshot, load_snapshot
from apps.presentation.links import path_to, with_query
from apps.presentation.lists import count_rows, kept_rows, some_rows
from apps.presentation.numbers import counted, figure
from apps.reports.choices import Status
from apps.reports.models import DAYS_TO_GO_DOWN
from apps.reports.queries import visible_reports

LONG_OPEN_DAYS = 30
_FAR_LESS = 0.5
_FALSE_ALARM = 0.05
_DAY = datetime.timedelta(1)
_NAMED = np.dtype([("report", "i8"), ("day", "i8")])


@dataclass(frozen=True)
class ShipFinding:
    ship: Ship
    finding: str
    mend: str
    url: str

    @property
    def hull(self) -> str:
        return self.ship.hull

    @property
    def simulated(self) -> bool:
        return self.ship.ship_class.simulated


@dataclass(frozen=True)
class ReportsFound:
    """Those that a query finds, or those of them that are named, the latest first. A million may be named."""

    query: QuerySet[Any]
    named: Rows | None = None

    def __len__(self) -> int:
        return count_rows(self.query) if self.named is None else len(self.named)

    def __iter__(self) -> Iterator[Any]:
        yield from (self.query if self.named is None else self._among(self.named)).iterator()

    def __getitem__(self, part: slice) -> list[Any]:
        if self.named is None:
            return some_rows(self.query, part.start or 0, part.stop)
        return list(self._among(self.named[part]))

    def _among(self, named: Rows) -> QuerySet[Any]:
        return self.query.filter(pk__in=named["report"].tolist())


@dataclass(frozen=True)
class Weaknesses:
    gaps: list[ShipFinding]
    set_aside: ReportsFound
    long_open: ReportsFound
    untimed: ReportsFound
    late_down: ReportsFound
    quiet_ships: list[ShipFinding]
    unused_meters: list[EquipmentType]
    stale: bool
    """Whether those that are drawn from the figures may be behind the records."""


@dataclass(frozen=True)
class _Reporting:
    """Of one type: its doubtful reports, and each ship's failures and hours."""

    set_aside: Rows
    late_down: Rows
    failures: np.ndarray
    hours: np.ndarray


@dataclass(frozen=True)
class _Checked:
    """Of one class. A quiet ship is its hull and the finding."""

    set_aside: Rows
    late_down: Rows
    quiet_ships: list[tuple[str, str]]


def find_weaknesses(user: User, only: ShipClass | None = None) -> Weaknesses:
    ships = {ship.pk: ship for ship in Ship.objects.select_related("ship_class")}
    reports = visible_reports(user).exclude(status=Status.REJECTED)
    if only:  # the sum keeps SQLite from going through every report of these ships
        reports = reports.alias(own=F("ship") + 0).filter(own__in=only.ships.values("pk"))
    today = timezone.now().date()
    snapshots = [load_snapshot(only)] if only else every_snapshot()
    checked = [own.remembered("quality", None, partial(_check_history, own)) for own in snapshots]
    gaps = [*_gaps_in_hours(ships, today), *_unread_meters(ships, today)]
    by_hull, places = {ship.hull: ship for ship in ships.values()}, {pk: at for at, pk in enumerate(ships)}
    return Weaknesses(
        gaps=sorted((it for it in gaps if only in (None, it.ship.ship_class)), key=lambda it: places[it.ship.pk]),
        set_aside=ReportsFound(reports, _latest_first([it.set_aside for it in checked])),
        long_open=ReportsFound(reports.filter(open=True, date__lt=today - LONG_OPEN_DAYS * _DAY).order_by("date")),
        untimed=ReportsFound(reports.filter(significant=True, open=False, repair_hours=None)),
        late_down=ReportsFound(reports, _latest_first([it.late_down for it in checked])),
        quiet_ships=[
            ShipFinding(by_hull[hull], finding, "File those missing", with_query(path_to("new-report"), {"hull": hull}))
            for it in checked
            for hull, finding in it.quiet_ships
            if hull in by_hull
        ],
        unused_meters=list(
            EquipmentType.objects.filter(
                code__in={it.type for own in snapshots for it in stored_tallies(own) if it.unused_meters}
            )
        ),
        stale=any(own.stale for own in snapshots),
    )


def _log_hours_url(ship: Ship, first_day: datetime.date | None = None, last_day: datetime.date | None = None) -> str:
    return with_query(path_to("new-record", "steaming-hours"), {"hull": ship.hull, "from": first_day, "to": last_day})


def gaps_between(periods: QuerySet[Any], ships: dict[int, Ship]) -> Iterator[ShipFinding]:
    rows = periods.order_by("ship_id", "first_day").values_list("ship", "first_day", "last_day")
    for (earlier_ship, _, before), (ship_id, first_day, _) in pairwise(rows):
        if earlier_ship == ship_id and first_day - before > _DAY:
            start, end, ship = before + _DAY, first_day - _DAY, ships[ship_id]
            yield ShipFinding(ship, f"No hours from {start} to {end}", "Log them", _log_hours_url(ship, start, end))


def _gaps_in_hours(ships: dict[int, Ship], today: datetime.date) -> Iterator[ShipFinding]:
    periods = SteamingPeriod.objects.order_by()
    spans = kept_rows(
        periods.values_list("ship").annotate(
            first=Min("first_day"), last=Max("last_day"), days=Sum(DaysBetween("last_day", "first_day") + 1)
        )
    )
    latest = {ship_id: last for ship_id, _, last, _ in spans}
    broken = periods.filter(ship__in=[ship_id for ship_id, first, last, days in spans if days <= (last - first).days])
    yield from gaps_between(broken, ships)
    # A ship with nothing fitted has left service, or has not yet joined it.
    for ship_id in kept_rows(
        Equipment.objects.filter(removed=None).order_by().values_list("ship", flat=True).distinct()
    ):
        if ship_id not in latest or (today - latest[ship_id]).days > GRACE_DAYS:
            finding = f"No hours since {latest[ship_id]}" if ship_id in latest else "No hours at all"
            yield ShipFinding(ships[ship_id], finding, "Log them", _log_hours_url(ships[ship_id]))


def _unread_meters(ships: dict[int, Ship], today: datetime.date) -> Iterator[ShipFinding]:
    metered = Equipment.objects.filter(removed=None, equipment_type__basis=Basis.RUNNING)
    read = MeterReading.objects.filter(date__gte=today - GRACE_DAYS * _DAY).values("equipment")
    unread = Counter(kept_rows(metered.exclude(pk__in=read).values_list("ship", flat=True)))
    for ship_id, meters in unread.items():
        finding = f"{counted(meters, 'meter')} not read in the last {GRACE_DAYS} days"
        yield ShipFinding(
            ships[ship_id], finding, "Enter readings", with_query(path_to("meters"), {"hull": ships[ship_id].hull})
        )


def _check_history(snapshot: ClassSnapshot) -> _Checked:
    types = snapshot.remembered_by_type("reporting", _reporting).values()
    failures, hours = np.array([it.failures for it in types]).T, np.array([it.hours for it in types]).T
    quiet = _quiet_ships(snapshot.base.hulls.tolist(), failures, hours) if types else ()
    return _Checked(
        _latest_first([it.set_aside for it in types]), _latest_first([it.late_down for it in types]), list(quiet)
    )


def _latest_first(lists: list[Rows]) -> Rows:
    reports = np.concatenate([np.zeros(0, _NAMED), *lists])
    return reports.take(np.argsort(-(reports["day"] << 40 | reports["report"]), kind="stable"))


def _reporting(history: ServiceHistory) -> dict[str, _Reporting]:
    units, counts, shape = history.units, history.failures["counts"], (len(history.types), len(history.hulls))
    cells, aside = units["type"] * shape[1] + units["ship"], history.failures.compress(~counts)
    failures = np.bincount(cells[history.failures["unit"][counts]], minlength=math.prod(shape)).reshape(shape)
    hours = np.bincount(cells, Selection().hours(history), math.prod(shape)).reshape(shape)
    days_later = history.failures["down_from"] // 24 - history.failures["day"]
    late = history.failures.compress(history.failures["significant"] & (days_later > DAYS_TO_GO_DOWN))

    def by_type(reports: Rows) -> list[Rows]:
        named, types = reports[["report", "day"]].astype(_NAMED), units["type"][reports["unit"]]
        return [named.compress(types == at) for at in range(len(history.types))]

    set_aside, late_down = by_type(aside), by_type(late)
    return {
        code: _Reporting(set_aside[at], late_down[at], failures[at], hours[at])
        for at, code in enumerate(history.types.tolist())
    }


def _quiet_ships(hulls: list[str], failures: np.ndarray, hours: np.ndarray) -> Iterator[tuple[str, str]]:
    """Ships with under half the reports that their sisters' rates predict for their own equipment and hours.

    Given the class's reports, a ship's share is binomial. The level is divided among the class's ships (Bonferroni).
    """
    for index, hull in enumerate(hulls):
        sisters_failures, sisters_hours = (np.delete(table, index, axis=0).sum(axis=0) for table in (failures, hours))
        shared = (sisters_hours > 0) & (hours[index] > 0)
        expected = float((hours[index, shared] * sisters_failures[shared] / sisters_hours[shared]).sum())
        own, theirs = int(failures[index, shared].sum()), int(sisters_failures[shared].sum())
        if own < _FAR_LESS * expected and bdtr(own, own + theirs, expected / (expected + theirs)) < _FALSE_ALARM / len(
            hulls
        ):
            finding = f"{counted(own, 'report')}, where its sisters' rates would give {figure(expected)}"
            yield hull, finding
