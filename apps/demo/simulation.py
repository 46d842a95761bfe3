"""A seeded, simulated fleet whose true rates are known."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from itertools import count, islice

import numpy as np
from django.utils import timezone

from apps.audit.models import Action, Load
from apps.audit.trail import COMMAND
from apps.demo.catalogue import CATALOGUE, PLANT, TYPES_IN_PLANT, SimulatedType
from apps.demo.simulated_ship import SimulatedShip
from apps.fleet.ledger import open_ledger
from apps.fleet.models import EquipmentType, Ship, ShipClass, System
from apps.plants.storing import save_plant
from apps.reports.models import FailureMode


class AlreadySimulatedError(ValueError):
    pass


@dataclass(frozen=True)
class TrueRate:
    type: str
    unit_hours: float
    rate: float | None
    """The hazard of significant failures, averaged over the exposure: what the estimate is of."""
    mttr: float


@dataclass(frozen=True)
class SimulatedFleet:
    ship_class: ShipClass
    types: list[TrueRate]


def simulate_fleet(*, ships: int, equipment: int, years: int, seed: int) -> SimulatedFleet:
    """Add a class of `ships` ships with `equipment` tags each, over the `years` years up to last month."""
    code, name = f"simulated-{seed}", f"Patrol class {seed}"
    hulls = [f"SIM{seed}-{number:0{max(2, len(str(ships)))}}" for number in range(1, ships + 1)]
    rng, months, outfit = np.random.default_rng(seed), _months(years), _outfit(equipment)
    designs = list(dict.fromkeys(design for design, _ in outfit))
    expected: dict[str, float] = defaultdict(float)
    hours: dict[str, float] = defaultdict(float)
    with open_ledger() as ledger:
        if (
            ShipClass.objects.filter(code=code).exists()
            or Ship.objects.filter(hull__istartswith=f"SIM{seed}-").exists()
        ):
            raise AlreadySimulatedError(
                f"The fleet of seed {seed} is already here, as '{code}'. Choose another --seed."
            )
        load = Load.objects.create()
        COMMAND.log(Action.LOADED, "simulation", f"{name}, a simulated fleet", load=load)
        ship_class = ShipClass.objects.create(code=code, name=name, simulated=True, load=load)
        ledger.change(ship_class.pk)
        types = {design.code: _equipment_type(design, load) for design in designs}
        lists = {entry.code: entry for model in (System, FailureMode) for entry in model.objects.all()}
        for number, hull in enumerate(hulls):
            # The ships enter service one after another, over the first fifth of the years.
            service = months[number * (len(months) // 5) // ships :]
            ship = Ship.objects.create(
                hull=hull, ship_class=ship_class, load=load, commissioned=datetime.date.fromordinal(service[0])
            )
            simulated = SimulatedShip(ship, service, rng, lists)
            for design, tag in outfit:
                simulated.fit(design, types[design.code], tag)
            simulated.store()
            for type_code in types:
                expected[type_code] += simulated.expected_failures[type_code]
                hours[type_code] += simulated.unit_hours[type_code]
        if all(hours[design.code] for design in CATALOGUE[:TYPES_IN_PLANT]):
            save_plant(PLANT.format(code=code, name=name.lower()), "the simulated plant", code)
    true_rates = [
        TrueRate(
            d.code, float(hours[d.code]), float(expected[d.code] / hours[d.code]) if hours[d.code] else None, d.mttr
        )
        for d in designs
    ]
    return SimulatedFleet(ship_class, true_rates)


def _months(years: int) -> list[int]:
    """The first day of each month, up to that of this month, as ordinals."""
    today = timezone.now().date()
    this_month = 12 * today.year + today.month - 1
    return [
        datetime.date(month // 12, month % 12 + 1, 1).toordinal()
        for month in range(this_month - 12 * years, this_month + 1)
    ]


def _outfit(size: int) -> list[tuple[SimulatedType, str]]:
    """One of each type, then the second of each, and so on. A large ship repeats the whole outfit."""
    most = max(design.fitted for design in CATALOGUE)
    positions = (
        (design, f"{design.tag}-{repeat * design.fitted + number + 1}")
        for repeat in count()
        for number in range(most)
        for design in CATALOGUE
        if number < design.fitted
    )
    return list(islice(positions, size))


def _equipment_type(design: SimulatedType, load: Load) -> EquipmentType:
    defaults = {"name": design.name, "basis": design.basis, "load": load}
    return EquipmentType.objects.get_or_create(code=design.code, defaults=defaults)[0]
