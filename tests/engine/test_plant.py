import math

import pytest
from scipy.stats import binom

from reliability_engine.systems import ModelError, Plant, TypeFigures, parse_model
from tests.engine.oracles import plant


def test_a_small_chance_of_failure_keeps_its_digits():
    (band,) = plant({"a": {"rate": 1e-9}}, {"top": {"parallel": ["a"], "copies": 3}}).evaluate(1).bands

    assert band.unreliability == pytest.approx((-math.expm1(-1e-9)) ** 3, rel=1e-12, abs=0)


def test_the_mttf_is_the_area_under_the_curve():
    (band,) = plant({"a": {"mttf": 600}}, {"top": {"at_least": 2, "of": ["a"], "copies": 4}}).evaluate(10).bands

    assert band.mttf == pytest.approx(600 * (1 / 4 + 1 / 3 + 1 / 2), rel=1e-11)


@pytest.mark.parametrize("shape", [0.1, 0.5, 1, 3, 100])
def test_duty_stretches_a_weibull_life(shape):
    (band,) = plant({"top": {"weibull": {"shape": shape, "scale": 500}, "duty": 0.25}}).evaluate(1900).bands

    assert band.reliability == pytest.approx(math.exp(-((475 / 500) ** shape)))
    assert band.mttf == pytest.approx(2000 * math.gamma(1 + 1 / shape), rel=1e-10)


def test_a_band_that_can_be_held_for_ever_has_no_mttf():
    components = {"sound": {"rate": 0, "capacity": 40}, "weak": {"mttf": 100, "capacity": 60}}

    bands = plant(components, {"top": {"parallel": ["sound", "weak"]}}).evaluate(50).bands

    assert [(band.up_to, band.mttf) for band in bands] == [
        (100, pytest.approx(100)),
        (60, pytest.approx(100)),
        (40, None),
    ]


def test_thirds_add_up_to_full_power():
    components = {
        name: {"rate": 1e-3, "capacity": capacity} for name, capacity in zip("abc", (33.3, 33.3, 33.4), strict=True)
    }

    assert plant(components, {"top": {"parallel": list("abc")}}).powers == (100, 66.7, 66.6, 33.4, 33.3)


def test_a_ring_of_300_shared_components_is_exact():
    # 2^300 states. Neighbours share a component, and the ring fails when two neighbours have: a transfer matrix.
    count, works = 300, 0.97
    components = {f"c{index}": {"reliability": works} for index in range(count)}
    blocks = {f"pair{index}": {"parallel": [f"c{index}", f"c{(index + 1) % count}"]} for index in range(count)}
    root = math.sqrt(works**2 + 4 * works * (1 - works))

    (band,) = plant(components, blocks | {"top": {"series": list(blocks)}}).evaluate().bands

    assert band.reliability == pytest.approx(((works + root) / 2) ** count + ((works - root) / 2) ** count, rel=1e-11)


def test_a_large_vote_is_binomial():
    (band,) = (
        plant({"a": {"reliability": 0.7}}, {"top": {"at_least": 130, "of": ["a"], "copies": 200}}).evaluate().bands
    )

    assert band.reliability == pytest.approx(binom.sf(129, 200, 0.7), rel=1e-11)


def test_a_copy_can_be_named_and_is_then_the_same_item():
    blocks = {"top": {"series": ["pair", "pump.port"]}, "pair": {"parallel": ["pump"], "copies": ["port", "starboard"]}}

    assert plant({"pump": {"reliability": 0.9}}, blocks).evaluate().bands[0].reliability == pytest.approx(0.9)


def test_what_is_not_given_is_unknown():
    (no_repair_time,) = plant({"top": {"rate": 1e-3}}).evaluate(1).bands
    (no_life,) = plant({"top": {"availability": 0.99}}).evaluate(1).bands

    assert (no_repair_time.availability, no_repair_time.unavailability) == (None, None)
    assert (no_life.reliability, no_life.mttf, no_life.availability) == (None, None, 0.99)


def test_a_component_takes_its_types_repair_time_unless_it_has_its_own():
    text = "{name: x, top: t, components: {a: {type: p}, b: {type: p, mttr: 30}}, blocks: {t: {series: [a, b]}}}"

    (band,) = Plant(parse_model(text), {"p": TypeFigures(0.001, 10)}).evaluate(1).bands

    assert band.availability == pytest.approx(1 / 1.01 / 1.03)


def test_the_longest_mission_inverts_the_reliability():
    pair = plant({"a": {"rate": 1e-3, "capacity": 50}}, {"top": {"parallel": ["a"], "copies": 2}})

    assert pair.longest_missions(0.9) == pytest.approx((-500 * math.log(0.9), -1000 * math.log(1 - math.sqrt(0.1))))
    assert plant({"top": {"rate": 0}}).longest_missions(0.9) == (None,)
    assert plant({"top": {"reliability": 0.5}}).longest_missions(0.9) == (None,)


def test_the_arrangement_follows_the_power():
    components = {
        "pump": {"rate": 1e-3, "capacity": 50},
        "main": {"rate": 1e-3},
        "donkey": {"rate": 1e-3, "capacity": 50},
    }
    blocks = {
        "top": {"series": ["pumps", "feed"]},
        "pumps": {"parallel": ["pump"], "copies": 3},
        "feed": {"standby": ["main", "donkey"]},
    }
    full, half = (plant(components, blocks).arrangement(power, 100) for power in (100, 30))

    assert (full.members[0].needed, half.members[0].needed) == (2, 1)
    assert [member.able for member in full.members[1].members] == [True, False]
    assert [member.able for member in half.members[1].members] == [True, True]
    assert half.members[0].reliability == pytest.approx(1 - (1 - math.exp(-0.1)) ** 3)


def test_unlike_capacities_are_not_described_by_a_count():
    components = {name: {"rate": 1e-3, "capacity": size} for name, size in {"a": 70, "b": 40, "c": 40}.items()}

    assert plant(components, {"top": {"parallel": list("abc")}}).arrangement(100).needed is None


def test_too_many_levels_of_power_are_refused():
    components = {f"c{index}": {"rate": 1e-3, "capacity": 0.001 * 2**index} for index in range(15)}

    with pytest.raises(ModelError, match="more than 1,000 different levels"):
        plant(components, {"top": {"parallel": list(components)}})


@pytest.mark.parametrize("hours", [-1, math.nan, math.inf])
def test_an_impossible_mission_is_refused(hours):
    with pytest.raises(ValueError, match="hours must be"):
        plant({"top": {"rate": 1e-3}}).evaluate(hours)


@pytest.mark.parametrize("order", [["direct", "cross"], ["cross", "direct"]])
def test_a_cross_connected_plant_is_solved_whichever_way_it_is_listed(order):
    stages = range(25)
    components = {f"{side}{stage}": {"reliability": 0.9} for side in "ab" for stage in stages}
    blocks = {
        "top": {"parallel": order},
        "direct": {"parallel": ["a", "b"]},
        "cross": {"series": [f"either{stage}" for stage in stages]},
        **{side: {"series": [f"{side}{stage}" for stage in stages]} for side in "ab"},
        **{f"either{stage}": {"parallel": [f"a{stage}", f"b{stage}"]} for stage in stages},
    }

    assert plant(components, blocks).evaluate().bands[0].reliability == pytest.approx(0.99**25)
