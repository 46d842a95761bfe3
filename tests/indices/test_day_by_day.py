"""Random fleets, imported as files, against a count made one day at a time."""

import datetime
import random
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import pytest

DAYS = 420
WIDTH = 500
BASES = ("steaming", "running", "calendar")


def date(day):
    return "" if day is None else datetime.date(2020, 1, 1) + datetime.timedelta(day)


@dataclass
class Unit:
    hull: str
    tag: str
    basis: str
    installed: int | None
    removed: int | None
    initial_hours: int | None
    readings: list = field(default_factory=list)
    failures: list = field(default_factory=list)
    overhauls: list = field(default_factory=list)


def random_fleet(rng):
    periods, units = {}, []
    for hull in ("A", "B", "C"):
        edges = sorted(rng.sample(range(30, 330), rng.choice([0, 6, 12])))
        periods[hull] = [
            (first, after - 1, round(rng.choice([0, 9, 20]) * rng.random() * (after - first), 1))
            for first, after in pairwise(edges)
            if rng.random() < 0.75
        ]
        for basis in BASES * 2:
            changes = sorted(rng.sample(range(1, DAYS - 1), rng.randint(2, 4)))
            changes[0], changes[-1] = rng.choice([None, changes[0]]), rng.choice([None, changes[-1]])
            tag = f"T{len(units)}"
            units += [random_unit(rng, hull, tag, basis, *window) for window in pairwise(changes)]
    return periods, units


def random_unit(rng, hull, tag, basis, installed, removed):
    unit = Unit(hull, tag, basis, installed, removed, rng.choice([None, 0, 730]))
    days = range(installed or 0, removed or DAYS)
    unit.failures = [
        (rng.choice(days), rng.random() < 0.7, rng.choice([None, 2, 7.5])) for _ in range(rng.randint(0, 5))
    ]
    unit.overhauls = rng.sample(days, min(len(days), rng.randint(0, 2)))
    meter, last = rng.choice([0, 1234]), None
    for day in sorted(rng.sample(days, min(len(days), rng.randint(0, 6)))):
        new = last is not None and rng.random() < 0.25
        meter = round((0 if new else meter) + rng.random() * 20 * (0 if last is None else day - last), 1)
        unit.readings.append((day, meter, new))
        last = day
    return unit


def logged_hours(unit, periods):
    """The hours of each day that is logged for a unit, and the day of the latest log."""
    if unit.basis == "running":
        hours = {
            day: (after if new else after - before) / (end - start)
            for (start, before, _), (end, after, new) in pairwise(unit.readings)
            for day in range(start, end)
            if after or not new
        }
        latest = unit.readings[-1][0] if unit.readings else None
    elif periods:
        latest = periods[-1][1]
        hours = {day: total / (last - first + 1) for first, last, total in periods for day in range(first, last + 1)}
        if unit.basis == "calendar":
            hours = dict.fromkeys(range(unit.installed or periods[0][0], latest + 1), 24)
    else:
        hours, latest = {}, None
    return {day: value for day, value in hours.items() if (unit.installed or 0) <= day < (unit.removed or DAYS)}, latest


def count(periods, units, *, hull, first, last, every_failure, since_overhaul):
    totals, by_age = defaultdict(Counter), defaultdict(Counter)
    for unit in (unit for unit in units if hull in (None, unit.hull)):
        hours, latest = logged_hours(unit, periods[unit.hull])
        first_reading = unit.readings[0][1] if unit.basis == "running" and unit.readings else 0
        age = first_reading if unit.initial_hours is None else unit.initial_hours
        for day in range(DAYS):
            today = hours.get(day, 0)
            if first <= day <= last:
                totals[unit.basis]["unit_hours"] += today
                for interval in {int(age // WIDTH), int((age + today) // WIDTH)}:
                    spent = min(age + today, (interval + 1) * WIDTH) - max(age, interval * WIDTH)
                    by_age[unit.basis][interval, "unit_hours"] += spent
                for _, _, repair in (f for f in unit.failures if f[0] == day and (f[1] or every_failure)):
                    if day in hours or (latest is not None and 0 <= day - latest <= 62):
                        totals[unit.basis].update(failures=1, repairs=repair is not None, repair_hours=repair or 0)
                        by_age[unit.basis][max(0, round(age + today / 2, 6) - 1e-7) // WIDTH, "failures"] += 1
                    else:
                        totals[unit.basis]["set_aside"] += 1
            age = 0 if since_overhaul and day in unit.overhauls else age + today
    return totals, by_age


def import_fleet(load, periods, units, rng):
    def table(kind, header, rows):
        lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
        load(kind, "\n".join([header, *rng.sample(lines, len(lines))]))

    table("ships", "hull,class", [(hull, "daring") for hull in periods])
    table(
        "equipment",
        "hull,tag,type,basis,installed,removed,initial_hours",
        [(u.hull, u.tag, u.basis, u.basis, date(u.installed), date(u.removed), u.initial_hours) for u in units],
    )
    table("steaming-hours", "hull,from,to,hours", [(h, date(a), date(b), x) for h in periods for a, b, x in periods[h]])
    for kind, header, rows in (
        ("meter-readings", "hours,new_meter", lambda unit: unit.readings),
        ("failures", "significant,repair_hours", lambda unit: unit.failures),
        ("maintenance", "kind", lambda unit: [(day, "overhaul") for day in unit.overhauls]),
    ):
        table(
            kind,
            f"hull,tag,date,{header}",
            [(u.hull, u.tag, date(day), *rest) for u in units for day, *rest in rows(u)],
        )


@pytest.mark.parametrize("seed", range(25))
def test_exposure_failures_and_ages_match_a_day_by_day_count(seed, load, indices, command):
    rng = random.Random(seed)
    periods, units = random_fleet(rng)
    import_fleet(load, periods, units, rng)

    for whole in (True, False, False):
        first, last = (0, DAYS) if whole else sorted(rng.sample(range(DAYS), 2))
        hull = None if whole else rng.choice([None, "A", "B"])
        every_failure, since_overhaul = (not whole and rng.random() < 0.5 for _ in range(2))
        options = [] if whole else ["--from", date(first), "--to", date(last), *["--hull", hull] * bool(hull)]
        options += ["--failures", "all"] * every_failure
        totals, by_age = count(
            periods,
            units,
            hull=hull,
            first=first,
            last=last,
            every_failure=every_failure,
            since_overhaul=since_overhaul,
        )

        rows = indices(*options)

        assert set(rows) == set(BASES)
        for basis, row in rows.items():
            expected = totals[basis]
            assert row["unit_hours"] == pytest.approx(expected["unit_hours"], rel=1e-10, abs=0)
            assert (row["failures"], row["set_aside"]) == (expected["failures"], expected["set_aside"])
            assert row["mttr"] == (
                pytest.approx(expected["repair_hours"] / expected["repairs"]) if expected["repairs"] else None
            )
            if expected["unit_hours"]:
                age = "overhaul" if since_overhaul else "new"
                curve = command("bathtub", "daring", basis, "--json", "--width", WIDTH, "--age", age, *options)
                found = {
                    (interval["age_from"] // WIDTH, name): interval[name]
                    for interval in curve["intervals"]
                    for name in ("unit_hours", "failures")
                    if interval[name] > 1e-6
                }
                assert found == pytest.approx({key: value for key, value in by_age[basis].items() if value > 1e-6})
