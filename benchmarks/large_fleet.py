"""A simulated fleet of one class, written straight into the tables: 500 units and 5,000 reports a ship, over 20 years.

python -m benchmarks.large_fleet SHIPS
"""

import datetime
import sys
from itertools import pairwise
from typing import Any

import django
import numpy as np

CLASS, UNITS, TYPES, YEARS = "large", 500, 50, 20
REPORTS, OVERHAULS = 10 * UNITS, UNITS
_METERED_TYPES = 2
_WORDS = ("seal leaking at the gland", "bearing noisy, renewed", "tripped on overload", "found worn at inspection")
_PLANT = {
    "name": "Large",
    "class": CLASS,
    "hours": 336,
    "top": "plant",
    "components": {f"T{at}": {"type": f"type-{at % TYPES}", "capacity": 50} for at in (*range(10), *range(50, 60))},
    "blocks": {f"pair-{at}": {"parallel": [f"T{at}", f"T{at + 50}"]} for at in range(10)}
    | {"plant": {"series": [f"pair-{at}" for at in range(10)]}},
}


def _insert(model: Any, shared: dict[str, Any], **columns: Any) -> None:
    from apps.exchange.bulk import Insertion, draft_class

    draft, drafts = draft_class(model), []
    for row in zip(*columns.values(), strict=True):
        drafts.append(own := draft())
        vars(own).update(zip(columns, row, strict=True))
    Insertion(model, drafts, **shared).run()


def write(ships: int) -> None:
    import json

    from django.db import connection, transaction
    from django.utils import timezone

    from apps.fleet.models import Equipment, EquipmentType, MeterReading, Ship, ShipClass, SteamingPeriod
    from apps.plants.storing import save_plant
    from apps.reports.choices import Cause
    from apps.reports.models import FailureReport, Maintenance

    rng, today = np.random.default_rng(1), timezone.now().date()
    months = [
        datetime.date(at // 12, at % 12 + 1, 1)
        for at in range(12 * (today.year - YEARS) + today.month - 1, 12 * today.year + today.month)
    ]
    days = np.array([months[0] + datetime.timedelta(day) for day in range((months[-1] - months[0]).days)])
    with transaction.atomic():
        own = ShipClass.objects.create(code=CLASS, simulated=True, data_version=1)
        types = [
            EquipmentType.objects.create(code=f"type-{at}", basis="running" if at < _METERED_TYPES else "steaming")
            for at in range(TYPES)
        ]
        fleet = [Ship.objects.create(hull=f"L{at}", ship_class=own, commissioned=months[0]) for at in range(ships)]
        units = np.array(
            Equipment.objects.bulk_create(
                Equipment(
                    ship=ship, tag=f"T{at}", equipment_type=types[at % TYPES], manufacturer=f"Maker {rng.integers(4)}"
                )
                for ship in fleet
                for at in range(UNITS)
            )
        )
        SteamingPeriod.objects.bulk_create(
            SteamingPeriod(
                ship=ship, first_day=first, last_day=after - datetime.timedelta(1), hours=int(rng.integers(100, 500))
            )
            for ship in fleet
            for first, after in pairwise(months)
        )
        metered = [unit for unit in units if unit.equipment_type.basis == "running"]
        for quarter, date in enumerate(months[::3]):
            _insert(
                MeterReading,
                {"date": date, "hours": 600.0 * quarter},
                ship=[it.ship for it in metered],
                equipment=metered,
            )
        # A year at a time, so that ships and units come in no order, as they would.
        for year, own_days in enumerate(np.array_split(days, YEARS)):
            done = rng.choice(units, ships * OVERHAULS // YEARS)
            shared = {"kind": "overhaul", "down_hours": 24.0, "cost": 3000}
            _insert(
                Maintenance, shared, ship=[it.ship for it in done], equipment=done, date=rng.choice(own_days, len(done))
            )
            failed = rng.choice(units, count := ships * REPORTS // YEARS)
            repairs, parts = rng.lognormal(1, 1, count).round(1), [f"Part {at}" for at in rng.integers(8, size=count)]
            remarks, references = rng.choice(_WORDS, count).tolist(), [f"WO-{year}-{at}" for at in range(count)]
            _insert(
                FailureReport,
                {},
                ship=[it.ship for it in failed],
                equipment=failed,
                date=np.sort(rng.choice(own_days, count)),
                reference=references,
                significant=(rng.random(count) < 0.6).tolist(),
                status=["submitted" if year == YEARS - 1 and at > 0.95 * count else "accepted" for at in range(count)],
                open=[year == YEARS - 1 and at > 0.99 * count for at in range(count)],
                cause=rng.choice(Cause.values[:8], count).tolist(),
                part=parts,
                parts=[[{"name": name}] for name in parts],
                repair_hours=repairs.tolist(),
                down_hours=(3 * repairs).tolist(),
                cost=(200 * repairs).round(2).tolist(),
                remarks=remarks,
                search_text=[" ".join(words).casefold() for words in zip(references, remarks, parts, strict=True)],
            )
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE" if connection.vendor == "postgresql" else "ANALYZE")
    save_plant(json.dumps(_PLANT), "plant", CLASS)


if __name__ == "__main__":
    django.setup()
    write(int(sys.argv[1]))
