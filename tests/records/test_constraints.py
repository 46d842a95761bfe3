"""The database refuses impossible records even from code that skips the rules."""

import datetime
import math

import pytest
from django.db import IntegrityError

from apps.fleet.models import Equipment, EquipmentType, MeterReading, Ship, SteamingPeriod
from apps.reports.models import ExperienceTotal, FailureReport, Maintenance

DAY = datetime.date(2020, 1, 1)


@pytest.mark.parametrize(
    ("model", "change"),
    [
        (Ship, {"hull": "d2"}),
        (EquipmentType, {"basis": "lunar"}),
        (Equipment, {"tag": "p1"}),
        (Equipment, {"installed": DAY, "removed": DAY}),
        (Equipment, {"initial_hours": -1}),
        (SteamingPeriod, {"hours": -1}),
        (SteamingPeriod, {"hours": 31 * 24 + 0.5}),
        (SteamingPeriod, {"last_day": DAY - datetime.timedelta(1), "hours": 0}),
        (MeterReading, {"hours": math.inf}),
        (FailureReport, {"repair_hours": -1}),
        (FailureReport, {"cost": -1}),
        (FailureReport, {"cause": "gremlins"}),
        (FailureReport, {"reference": "a"}),
        (FailureReport, {"status": "rejected"}),
        (Maintenance, {"kind": "paint"}),
        (ExperienceTotal, {"significant": 3}),
        (ExperienceTotal, {"unit_hours": 0}),
        (ExperienceTotal, {"age_from": 5}),
    ],
)
def test_the_database_refuses(fleet, load, model, change):
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-01,5")
    load("failures", "hull,tag,date,reference\nD1,P1,2020-01-01,a\nD1,P1,2020-01-02,b")
    load("maintenance", "hull,tag,date,kind\nD1,P1,2020-01-01,check")
    load("totals", "class,type,failures,unit_hours\ndaring,pump,2,100")

    with pytest.raises(IntegrityError):
        model.objects.filter(pk=model.objects.first().pk).update(**change)


def test_a_period_may_be_steamed_round_the_clock(fleet):
    assert SteamingPeriod.objects.update(hours=31 * 24) == 3
