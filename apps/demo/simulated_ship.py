"""One simulated ship's records, drawn from the catalogue's hazards."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np

from apps.demo.catalogue import EARLY_HOURS, SIGNIFICANT_SHARE, SYSTEMS, WEAR_SHAPE, Hours, SimulatedType
from apps.fleet.models import Basis, Equipment, EquipmentType, MeterReading, Ship, SteamingPeriod
from apps.reports.choices import Cause, MaintenanceAction, Severity, Status
from apps.reports.models import FailureReport, Maintenance

_EARLY_CAUSES = (Cause.INSTALLATION, Cause.LOOSE, Cause.FOREIGN_MATTER, Cause.WELD)
_CHANCE_CAUSES = (Cause.LEAK, Cause.VIBRATION, Cause.CONTROL, Cause.HEAT, Cause.LUBRICATION, Cause.UNKNOWN)
_WEAR_CAUSES = (Cause.CLEARANCE, Cause.CORROSION, Cause.CRACKED)
_SERVICE_DAYS = 365
_REVIEW_DAYS = 45
_SIGNIFICANT_MODES, _LESSER_MODES = ("brd", "fts", "ust", "ohe"), ("vib", "noi", "elu", "loo")

_date = datetime.date.fromordinal


class SimulatedShip:
    """`months` holds the first day of each month of service, and the day after the last, as ordinals.

    `lists` holds the systems and failure modes by code. One that an engineer has withdrawn is left out.
    """

    def __init__(self, ship: Ship, months: Sequence[int], rng: np.random.Generator, lists: Mapping[str, Any]) -> None:
        self._ship, self._rng, self._lists = ship, rng, lists
        self._months = np.array(months)
        days = np.diff(self._months)
        in_dock = rng.random(len(days)) < 0.06
        self._steamed = np.round(24 * days * rng.beta(7, 9, len(days)) * ~in_dock)
        self._units: list[Equipment] = []
        self._readings: list[MeterReading] = []
        self._failures: list[FailureReport] = []
        self._maintenance: list[Maintenance] = []
        self.expected_failures: dict[str, float] = defaultdict(float)
        """By type: the mean number of significant failures that its hazard gives over its exposure."""
        self.unit_hours: dict[str, float] = defaultdict(float)

    def fit(self, design: SimulatedType, equipment_type: EquipmentType, tag: str) -> None:
        """Simulate one tag: its first unit, and each replacement."""
        clock = np.append(0, np.cumsum(self._monthly_hours(design)))
        start = 0
        while start < len(clock) - 1:
            worn_out = np.searchsorted(clock, clock[start] + design.replacement_hours * self._rng.uniform(0.9, 1.1))
            end = min(int(worn_out), len(clock) - 1)
            unit = Equipment(
                ship=self._ship,
                tag=tag,
                equipment_type=equipment_type,
                installed=_date(self._months[start]),
                removed=_date(self._months[end]) if end < len(clock) - 1 else None,
                system=self._lists.get(SYSTEMS.get(design.tag, "")),
                name=f"{design.name} {tag.rpartition('-')[2]}",
                manufacturer=f"Simulated maker {'AB'[self._rng.integers(2)]}",
                cid=f"SIM-{design.tag}",
                serial=f"SIM-{self._rng.integers(10**6):06}",
            )
            self._units.append(unit)
            self._serve(design, unit, self._months[start : end + 1], clock[start : end + 1] - clock[start])
            start = end

    def store(self) -> None:
        periods = [
            SteamingPeriod(ship=self._ship, first_day=_date(first), last_day=_date(after - 1), hours=hours)
            for (first, after), hours in zip(pairwise(self._months.tolist()), self._steamed.tolist(), strict=True)
        ]
        self._failures.sort(key=lambda report: report.date)
        for records in (periods, self._units, self._readings, self._failures, self._maintenance):
            _store(records, self._ship)

    def _monthly_hours(self, design: SimulatedType) -> Hours:
        calendar = 24.0 * np.diff(self._months)
        if design.basis == Basis.RUNNING:
            run = design.duty * (self._steamed + 40) * self._rng.uniform(0.7, 1.3, len(calendar))
            return np.minimum(np.round(run), calendar)
        return calendar if design.basis == Basis.CALENDAR else self._steamed

    def _serve(self, design: SimulatedType, unit: Equipment, days: np.ndarray, ages: Hours) -> None:
        if design.basis == Basis.RUNNING:
            self._readings += [
                MeterReading(ship=self._ship, equipment=unit, date=_date(day), hours=age)
                for day, age in zip(days.tolist(), ages.tolist(), strict=True)
            ]
        overhauled = [0]
        while (month := int(np.searchsorted(ages, ages[overhauled[-1]] + design.overhaul_hours))) < len(ages) - 1:
            overhauled.append(month)
            self._maintain(unit, int(days[month]) - 1, MaintenanceAction.OVERHAUL, 8 * design.mttr)
        for day in range(days[0] + int(self._rng.integers(180, _SERVICE_DAYS)), days[-1], _SERVICE_DAYS):
            self._maintain(unit, day, MaintenanceAction.SERVICE, design.mttr / 2)
            self._maintain(unit, day - 170, MaintenanceAction.CHECK, 0.5)
        for causes, failure_ages in self._failure_ages(design, ages[-1], ages[overhauled]):
            for day in np.interp(failure_ages, ages, days).astype(int).tolist():
                self._fail(design, unit, min(day, int(days[-1]) - 1), causes)

    def _failure_ages(self, design: SimulatedType, age: float, overhauls: Hours) -> list[tuple[Sequence[Cause], Hours]]:
        """Three Poisson processes. Given its count, each one's ages follow from its inverted cumulative hazard."""
        rng, cycles = self._rng, np.diff([*overhauls, age])
        early, chance, wear = design.expected_early(age), design.per_million * 1e-6 * age, design.expected_wear(cycles)
        self.expected_failures[design.code] += early + chance + wear.sum()
        self.unit_hours[design.code] += age
        early_shares, chance_shares = (rng.random(rng.poisson(mean / SIGNIFICANT_SHARE)) for mean in (early, chance))
        cycle = np.repeat(np.arange(len(cycles)), rng.poisson(wear / SIGNIFICANT_SHARE))
        return [
            (_EARLY_CAUSES, -EARLY_HOURS * np.log1p(early_shares * np.expm1(-age / EARLY_HOURS))),
            (_CHANCE_CAUSES, age * chance_shares),
            (_WEAR_CAUSES, overhauls[cycle] + cycles[cycle] * rng.random(len(cycle)) ** (1 / WEAR_SHAPE)),
        ]

    def _fail(self, design: SimulatedType, unit: Equipment, day: int, causes: Sequence[Cause]) -> None:
        rng = self._rng
        significant = rng.random() < SIGNIFICANT_SHARE
        spread = 0.6
        repair = round(design.mttr * rng.lognormal(-(spread**2) / 2, spread), 1)
        waiting = round(significant * rng.exponential(12), 1)
        part = design.parts[rng.integers(len(design.parts))]
        recent = day >= self._months[-1] - _REVIEW_DAYS
        unrepaired = bool(recent and rng.random() < 0.2)
        repaired = {
            "repair_hours": repair if rng.random() < 0.9 else None,
            "waiting_hours": waiting,
            "down_hours": round(repair + waiting, 1),
            "cost": Decimal(round(repair * rng.uniform(150, 600))),
        }
        self._failures.append(
            FailureReport(
                ship=self._ship,
                equipment=unit,
                date=_date(day),
                significant=significant,
                cause=causes[int(rng.integers(len(causes)))],
                severity=Severity.CRITICAL if significant else (Severity.DEGRADED, Severity.INCIPIENT)[rng.integers(2)],
                failure_mode=self._lists.get((_SIGNIFICANT_MODES if significant else _LESSER_MODES)[rng.integers(4)]),
                part=part,
                parts=[{"name": part}],
                open=unrepaired,
                remarks="Simulated.",
                search_text=f"simulated. {part.casefold()}",
                status=Status.SUBMITTED if recent else Status.ACCEPTED,
                **({} if unrepaired else repaired),
            )
        )

    def _maintain(self, unit: Equipment, day: int, kind: MaintenanceAction, hours: float) -> None:
        self._maintenance.append(
            Maintenance(
                ship=self._ship,
                equipment=unit,
                date=_date(day),
                kind=kind,
                down_hours=hours,
                cost=Decimal(round(200 * hours)),
                remarks="Simulated.",
            )
        )


def _store(records: Sequence[Any], ship: Ship) -> None:
    for record in records:
        record.load = ship.load
    if records:
        type(records[0]).objects.bulk_create(records)
