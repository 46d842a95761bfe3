import datetime
import math

import pytest
from django.core.management import CommandError

from apps.exchange.kinds import FILE_KINDS
from apps.fleet.models import SteamingPeriod
from apps.plants.models import StoredPlant
from apps.reports.models import FailureReport

CARRIER_FIRE_PUMP = [
    *(274.6, 102.4, 118.6, 188.8, 105.7, 121.2, 151.7, 95.0),
    *(165.0, 105.9, 63.9, 66.7, 70.9, 75.4, 79.7, 166.7),
]


def test_the_carrier_fire_pump_has_its_published_bathtub(published, command):
    intervals = command("bathtub", "aircraft-carrier", "fire-pump", "--json")["intervals"]

    assert [row["age_to"] for row in intervals] == list(range(1000, 16_001, 1000))
    assert [row["rate"] * 1e6 for row in intervals] == pytest.approx(CARRIER_FIRE_PUMP, abs=0.05)


def test_the_estimates_find_a_simulated_fleets_true_rates_and_its_bathtub(command, indices):
    truth = command("simulate", "--ships", 12, "--equipment", 40, "--years", 10, "--seed", 7, "--json")

    rows = indices(of=truth["class"])
    rates = [row["rate"] for row in command("bathtub", truth["class"], "sim-sea-water-pump", "--json")["intervals"]]

    assert len(rows) == len(truth["types"]) == 15
    for true in truth["types"]:
        row, expected = rows[true["type"]], true["rate"] * true["unit_hours"]
        assert (row["unit_hours"], row["set_aside"]) == (pytest.approx(true["unit_hours"]), 0)
        assert row["failures"] == pytest.approx(expected, abs=4 * math.sqrt(expected))
    middle = sum(rates[3:7]) / 4
    assert rates[0] > 2 * middle < rates[14]
    this_month = datetime.datetime.now(datetime.UTC).date().replace(day=1)
    assert SteamingPeriod.objects.latest("last_day").last_day == this_month - datetime.timedelta(1)
    assert StoredPlant.objects.get().simulated


def test_simulated_records_obey_the_rules_and_repeat_with_their_seed(tmp_path, command):
    def simulate_and_erase():
        command("simulate", "--ships", 2, "--equipment", 12, "--years", 8, "--seed", 3)
        rows = {name: kind(kind.stored(), many=True).data for name, kind in FILE_KINDS.items()}
        for name in FILE_KINDS:
            command("export_records", name, tmp_path / f"{name}.csv")
        StoredPlant.objects.all().delete()
        ship_class = FailureReport.objects.first().ship.ship_class
        for kind in reversed(FILE_KINDS.values()):
            kind.stored().delete()
        ship_class.delete()
        return {name: [row | {"id": 0, "reported_at": 0} for row in table] for name, table in rows.items()}

    rows = simulate_and_erase()

    assert simulate_and_erase() == rows
    for name in FILE_KINDS:
        assert command("import_records", name, tmp_path / f"{name}.csv", "--json")["added"] == len(rows[name])


def test_a_seed_is_simulated_once_and_sizes_are_bounded(command):
    command("simulate", "--ships", 1, "--equipment", 1, "--years", 1)

    with pytest.raises(CommandError, match="already here"):
        command("simulate")
    with pytest.raises(CommandError, match="--ships must be from 1"):
        command("simulate", "--ships", 0, "--seed", 2)
