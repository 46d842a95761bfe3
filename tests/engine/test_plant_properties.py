"""Random plants against enumeration and simulation."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest

from tests.engine.oracles import enumerate_powers, leaves, plant, random_model, simulate_lives


def small_model(seed, component, *, standby, most):
    rng = random.Random(seed)
    while True:
        model = random_model(rng, component, standby=standby)
        if 3 <= len(leaves(model)) <= most:
            return model


def any_life(rng):
    duty = {"duty": rng.choice([1, 1, 0.5])}
    if rng.random() < 0.5:
        return {"rate": rng.choice([1e-3, 2e-3, rng.uniform(2e-4, 5e-3)])} | duty
    return {"weibull": {"shape": rng.choice([0.6, 1.5, 3.5]), "scale": rng.uniform(200, 3000)}} | duty


def survival(spec, hours):
    weibull = spec.get("weibull") or {"shape": 1, "scale": 1 / spec["rate"]}
    return math.exp(-((hours * spec["duty"] / weibull["scale"]) ** weibull["shape"]))


@pytest.mark.parametrize("seed", range(150))
def test_bands_and_reliability_match_enumeration(seed):
    model = small_model(seed, any_life, standby=0, most=10)
    chances = enumerate_powers(model, lambda spec: survival(spec, 400))

    bands = plant(**model).evaluate(400).bands

    powers = sorted(chances, reverse=True)
    assert [(band.up_to, band.above) for band in bands] == list(pairwise(powers))
    for band in bands:
        assert band.reliability == pytest.approx(
            sum(p for power, p in chances.items() if power >= band.up_to), rel=1e-10
        )
        assert band.unreliability == pytest.approx(
            sum(p for power, p in chances.items() if power < band.up_to), rel=1e-10
        )


@pytest.mark.parametrize("seed", range(50))
def test_availability_matches_enumeration(seed):
    model = small_model(seed, lambda rng: {"mttf": rng.uniform(50, 900), "mttr": rng.uniform(1, 90)}, standby=1, most=9)
    chances = enumerate_powers(model, lambda spec: spec["mttf"] / (spec["mttf"] + spec["mttr"]))

    result = plant(**model).evaluate(1)

    assert {band.up_to for band in result.bands} == set(chances) - {0}
    assert result.expected_capacity == pytest.approx(sum(power * p for power, p in chances.items()), rel=1e-10)
    for band in result.bands:
        assert band.unavailability == pytest.approx(
            sum(p for power, p in chances.items() if power < band.up_to), rel=1e-9
        )


@pytest.mark.parametrize("seed", range(40))
def test_standby_plants_match_simulation(seed):
    model = small_model(1000 + seed, any_life, standby=3, most=9)
    runs = 40_000
    lives = simulate_lives(model, np.random.default_rng(seed), runs)

    bands = plant(**model).evaluate(500).bands

    assert bands[0].up_to == max(level for level, held in lives.items() if held.any())
    for band in bands:
        held = lives[band.up_to]
        spread = math.sqrt(band.reliability * band.unreliability / runs)
        assert band.reliability == pytest.approx((held > 500).mean(), abs=4.5 * spread + 1 / runs)
        assert band.mttf == pytest.approx(held.mean(), abs=4.5 * held.std() / math.sqrt(runs))


@pytest.mark.parametrize("seed", range(10))
def test_a_switch_that_may_fail_matches_simulation(seed):
    rng = random.Random(seed)
    components = {name: any_life(rng) | {"capacity": rng.choice([50, 100])} for name in "abcde"}
    blocks = {
        "top": {"standby": ["a", "pair", "inner"], "switch": rng.uniform(0.3, 0.95)},
        "pair": {"parallel": ["b", "c"]},
        "inner": {"standby": ["d", "e"], "switch": 0.8},
    }
    runs = 100_000
    lives = simulate_lives({"components": components, "blocks": blocks}, np.random.default_rng(seed), runs)

    for band in plant(components, blocks).evaluate(800).bands:
        held = lives[band.up_to]
        assert band.reliability == pytest.approx((held > 800).mean(), abs=4.5 * 0.5 / math.sqrt(runs))
        assert band.mttf == pytest.approx(held.mean(), abs=4.5 * held.std() / math.sqrt(runs))
