"""The papers' cases. Each expected figure was computed from the paper's inputs by a separate program."""

import math

import pytest

from apps.demo.published_cases import FOLDER
from reliability_engine.life import estimate_rate
from reliability_engine.systems import Plant, read_model
from tests.engine.oracles import plant


def reliability_at(result, power):
    return next(band.reliability for band in reversed(result.bands) if band.up_to >= power)


@pytest.mark.parametrize(
    ("failures", "hours", "expected"),
    [(31, 215_308, (143.98, 104.24, 194.32)), (19, 107_654, (176.49, 115.57, 258.97)), (0, 215_308, (0, 0, 13.914))],
)
def test_benn_rates_with_limits(failures, hours, expected):
    estimate = estimate_rate(failures, hours)

    assert [1e6 * estimate.rate, 1e6 * estimate.rate_low, 1e6 * estimate.rate_high] == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize(
    ("pumps", "capacity", "expected"),
    [(2, 100, (0.99, 0.99, 0.99)), (2, 50, (0.99, 0.99, 0.81)), (4, 25, (0.9999, 0.9963, 0.6561))],
)
def test_benn_table_one(pumps, capacity, expected):
    components = {"pump": {"reliability": 0.9, "capacity": capacity}}

    result = plant(components, {"top": {"parallel": ["pump"], "copies": pumps}}).evaluate()

    assert [reliability_at(result, power) for power in (25, 50, 100)] == pytest.approx(expected, rel=1e-12)
    assert {band.mttf for band in result.bands} == {None}


def test_benn_cross_connected_machinery_rooms():
    rooms = {"engines": {"reliability": 0.9, "capacity": 25}, "boilers": {"reliability": 0.8, "capacity": 25}}
    cross_connected = {
        "top": {"series": ["any-engines", "any-boilers"]},
        "any-engines": {"parallel": ["engines"], "copies": 4},
        "any-boilers": {"parallel": ["boilers"], "copies": 4},
    }
    apart = {"top": {"parallel": ["unit"], "copies": 4}, "unit": {"series": ["engines", "boilers"]}}

    assert reliability_at(plant(rooms, cross_connected).evaluate(), 25) == pytest.approx((1 - 0.1**4) * (1 - 0.2**4))
    assert reliability_at(plant(rooms, apart).evaluate(), 25) == pytest.approx(1 - (1 - 0.72) ** 4)


@pytest.mark.parametrize(("boat", "expected"), [("one-engine", 0.633736), ("two-engines", 0.506748)])
def test_huseby_boats_with_an_engine_that_appears_twice(boat, expected):
    (band,) = Plant(read_model(FOLDER / f"fishing-boat-{boat}.yaml")).evaluate().bands

    assert band.unreliability == pytest.approx(expected, abs=5e-7)


def test_akkaya_unavailability():
    (band,) = Plant(read_model(FOLDER / "naval-auxiliary.yaml")).evaluate().bands

    assert band.unavailability == pytest.approx(3.72819e-4, abs=5e-10)


def test_riddick_basic_plant():
    basic = Plant(read_model(FOLDER / "steam-cargo-ship.yaml"))

    assert basic.evaluate().bands[0].reliability == pytest.approx(0.06557, abs=5e-6)
    assert basic.evaluate(100).bands[0].reliability == pytest.approx(0.9556, abs=5e-5)
    assert basic.evaluate().bands[0].mttf == pytest.approx(2202, abs=0.5)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"feed": {"standby": ["feed-pump"], "copies": 2}}, 0.08406),
        ({"condensate": {"standby": ["condensate-pump"], "copies": 2}}, 0.08525),
        ({"steam": {"parallel": ["boiler"], "copies": 2}}, 0.11464),
        ({"top": {"standby": ["basic", "emergency-drive"]}}, 0.77343),
    ],
)
def test_riddick_redundant_plants(change, expected):
    yearly = {
        "boiler": 0.2515,
        "drive": 0.669,
        "emergency-drive": 0.669,
        "condensate-pump": 0.7407,
        "feed-pump": 0.7542,
    }
    components = {name: {"rate": -math.log(chance) / 6000} for name, chance in (yearly | {"item": 0.9305}).items()}
    blocks = {
        "top": {"series": ["basic"]},
        "basic": {"series": ["steam", "drive", "condensate", "feed", "items"]},
        "steam": {"series": ["boiler"]},
        "condensate": {"series": ["condensate-pump"]},
        "feed": {"series": ["feed-pump"]},
        "items": {"series": ["item"], "copies": 5},
    }

    assert plant(components, blocks | change).evaluate(6000).bands[0].reliability == pytest.approx(expected, abs=5e-6)
