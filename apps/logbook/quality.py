"""What weakens the figures, each with the address at which it is mended."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import F, Max, Q, QuerySet, Window
from django.db.models.functions import Lag
from django.urls import reverse
from django.utils import timezone
from scipy.special import bdtr

from apps.accounts.models import User
from apps.audit.models import Shown
from apps.fleet.models import Basis, Equipment, Ship, ShipClass, SteamingPeriod
from apps.indices.counting import tally_types
from apps.indices.history import GRACE_DAYS, ServiceHistory
from apps.indices.selection import Selection
from apps.indices.snapshots import every_snapshot, load_snapshot
from apps.presentation.links import with_query
from apps.presentation.numbers import counted, figure
from apps.reports.choices import Status
from apps.reports.queries import visible_reports

LONG_OPEN_DAYS = 30
_FAR_LESS = 0.5
_FALSE_ALARM = 0.05
_DAY = datetime.timedelta(1)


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
class Weaknesses:
    gaps: list[ShipFinding]
    set_aside: QuerySet[Any]
    long_open: QuerySet[Any]
    untimed: QuerySet[Any]
    quiet_ships: list[ShipFinding]


def find_weaknesses(user: User, only: ShipClass | None = None) -> Weaknesses:
    ships = {ship.pk: ship for ship in Ship.objects.select_related("ship_class")}
    histories = [
        snapshot.records for snapshot in ([load_snapshot(only)] if only else every_snapshot(with_history=True))
    ]
    reports = visible_reports(user).exclude(status=Status.REJECTED).filter(**{"ship__ship_class": only} if only else {})
    today = timezone.now().date()
    set_aside = [
        number for history in histories for number in history.failures["report"][~history.failures["counts"]].tolist()
    ]
    gaps = [*_gaps_in_hours(ships, today), *_unread_meters(ships, today)]
    by_hull = {ship.hull: ship for ship in ships.values()}
    return Weaknesses(
        gaps=sorted((it for it in gaps if only in (None, it.ship.ship_class)), key=lambda finding: finding.hull),
        set_aside=reports.filter(pk__in=set_aside),
        long_open=reports.filter(open=True, date__lt=today - LONG_OPEN_DAYS * _DAY).order_by("date"),
        untimed=reports.filter(significant=True, open=False, repair_hours=None),
        quiet_ships=[finding for history in histories for finding in _quiet_ships(history, by_hull)],
    )


def _log_hours_url(ship: Ship, first_day: datetime.date | None = None, last_day: datetime.date | None = None) -> str:
    return with_query(
        reverse("new-record", args=["steaming-hours"]), {"hull": ship.hull, "from": first_day, "to": last_day}
    )


def _gaps_in_hours(ships: dict[int, Ship], today: datetime.date) -> Iterator[ShipFinding]:
    periods = SteamingPeriod.objects.annotate(
        before=Window(Lag("last_day"), partition_by=F("ship"), order_by="first_day")
    )
    latest: dict[int, datetime.date] = {}
    for ship_id, before, first_day, last_day in periods.values_list("ship", "before", "first_day", "last_day"):
        latest[ship_id] = last_day
        if before and first_day - before > _DAY:
            start, end, ship = before + _DAY, first_day - _DAY, ships[ship_id]
            yield ShipFinding(ship, f"No hours from {start} to {end}", "Log them", _log_hours_url(ship, start, end))
    # A ship with nothing fitted has left service, or has not yet joined it.
    for ship_id in Equipment.objects.filter(removed=None).order_by().values_list("ship", flat=True).distinct():
        if ship_id not in latest or (today - latest[ship_id]).days > GRACE_DAYS:
            finding = f"No hours since {latest[ship_id]}" if ship_id in latest else "No hours at all"
            yield ShipFinding(ships[ship_id], finding, "Log them", _log_hours_url(ships[ship_id]))


def _unread_meters(ships: dict[int, Ship], today: datetime.date) -> Iterator[ShipFinding]:
    metered = Equipment.objects.filter(removed=None, equipment_type__basis=Basis.RUNNING)
    metered = metered.annotate(
        read=Max("meterreading__date", filter=Q(Shown("meterreading__load"), meterreading__withdrawn=False))
    )
    unread = list(metered.filter(Q(read=None) | Q(read__lt=today - GRACE_DAYS * _DAY)).values_list("ship", flat=True))
    for ship_id in dict.fromkeys(unread):
        finding = f"{counted(unread.count(ship_id), 'meter')} not read in the last {GRACE_DAYS} days"
        yield ShipFinding(
            ships[ship_id], finding, "Enter readings", with_query(reverse("meters"), {"hull": ships[ship_id].hull})
        )


def _quiet_ships(history: ServiceHistory, ships: dict[str, Ship]) -> Iterator[ShipFinding]:
    """Ships with under half the reports that their sisters' rates predict for their own equipment and hours.

    Given the class's reports, a ship's share is binomial. The level is divided among the class's ships (Bonferroni).
    """
    hulls = history.hulls.tolist()
    if len(hulls) < 2 or not len(history.types):
        return
    tallies = [tally_types(history, Selection(hulls=(hull,), significant_only=False)) for hull in hulls]
    failures = np.array([[tally.failures for tally in row] for row in tallies])
    hours = np.array([[tally.unit_hours for tally in row] for row in tallies])
    for index, hull in enumerate(hulls):
        sisters_failures, sisters_hours = (np.delete(table, index, axis=0).sum(axis=0) for table in (failures, hours))
        shared = (sisters_hours > 0) & (hours[index] > 0)
        expected = float((hours[index, shared] * sisters_failures[shared] / sisters_hours[shared]).sum())
        own, theirs = int(failures[index, shared].sum()), int(sisters_failures[shared].sum())
        if (
            hull in ships
            and own < _FAR_LESS * expected
            and bdtr(own, own + theirs, expected / (expected + theirs)) < _FALSE_ALARM / len(hulls)
        ):
            finding = f"{counted(own, 'report')}, where its sisters' rates would give {figure(expected)}"
            yield ShipFinding(
                ships[hull], finding, "File those missing", with_query(reverse("new-report"), {"hull": hull})
            )
