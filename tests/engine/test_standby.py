"""Cold standby against closed forms and arbitrary-precision arithmetic."""

import math
import random

import mpmath
import pytest

from tests.engine.oracles import plant


def standby(*members, switch=1):
    components = {f"m{index}": member for index, member in enumerate(members)}
    return plant(components, {"top": {"standby": list(components), "switch": switch}})


def chain_failed(rates, hours, switch=1):
    """The chance that a chain of exponential lives has ended, from an 80-digit matrix exponential."""
    with mpmath.workdps(80):
        size = len(rates) + 1
        generator = mpmath.zeros(size)
        for state, rate in enumerate(map(mpmath.mpf, rates)):
            generator[state, state] = -rate
            generator[state, state + 1] += rate * switch
            generator[state, size - 1] += rate * (1 - mpmath.mpf(switch))
        failed = mpmath.expm(generator * hours)[0, size - 1]
        return float(failed), float(1 - failed)


@pytest.mark.parametrize("switch", [1, 0.9, 0])
@pytest.mark.parametrize("hours", [1e-3, 1000, 30_000])
@pytest.mark.parametrize(
    "rates",
    [
        [1e-3, 1e-3],
        [1e-3] * 6,
        [1e-3, 1e-3 * (1 + 1e-9), 1e-3 * (1 - 1e-13)],
        [1e-3, 3e-4, 5e-5],
        [50, 1e-9, 1e-3],
        [1e-3, 0, 1e-3],
        [0, 1e-3],
    ],
)
def test_equal_nearly_equal_distant_and_zero_rates_keep_their_digits(rates, hours, switch):
    failed, works = chain_failed(rates, hours, switch)

    (band,) = standby(*({"rate": rate} for rate in rates), switch=switch).evaluate(hours).bands

    assert band.unreliability == pytest.approx(failed, rel=1e-11, abs=1e-70)
    assert band.reliability == pytest.approx(works, rel=1e-11, abs=1e-70)


@pytest.mark.parametrize("seed", range(25))
def test_the_mttf_is_the_sum_of_the_mean_lives_that_are_reached(seed):
    rng = random.Random(seed)
    lives = [(rng.choice([0.3, 0.7, 1, 2, 8, 25]), 10 ** rng.uniform(0, 6)) for _ in range(rng.randint(2, 4))]
    switch = rng.choice([1, 0.85])

    (band,) = standby(*({"weibull": {"shape": k, "scale": s}} for k, s in lives), switch=switch).evaluate(100).bands

    expected = sum(switch**turn * scale * math.gamma(1 + 1 / shape) for turn, (shape, scale) in enumerate(lives))
    assert band.mttf == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("hours", [0.01, 700, 5000])
def test_weibull_members_match_arbitrary_precision_quadrature(hours):
    def first_density(u):
        return 0.5 / 800 * (u / 800) ** -0.5 * mpmath.exp(-((u / 800) ** 0.5))

    with mpmath.workdps(40):
        points = mpmath.linspace(0, hours, 9)
        failed = mpmath.quad(lambda u: -first_density(u) * mpmath.expm1(-(((hours - u) / 1200) ** 3)), points)

    pumps = standby({"weibull": {"shape": 0.5, "scale": 800}}, {"weibull": {"shape": 3, "scale": 1200}})

    assert pumps.evaluate(hours).bands[0].unreliability == pytest.approx(float(failed), rel=1e-10, abs=0)


@pytest.mark.parametrize("hours", [0.01, 900, 20_000])
def test_unlike_parallel_members_match_their_markov_chains(hours):
    # The pair's life is its first failure and then the survivor's life, whichever that is.
    a, b, spare = 1e-3, 4e-4, 1e-3
    expected = sum(
        first / (a + b) * chain_failed([a + b, survivor, spare, spare], hours)[0]
        for first, survivor in [(a, b), (b, a)]
    )
    components = {"a": {"rate": a}, "b": {"rate": b}, "c": {"rate": spare}, "d": {"rate": spare}}

    result = plant(components, {"top": {"standby": ["c", "pair", "d"]}, "pair": {"parallel": ["a", "b"]}}).evaluate(
        hours
    )

    assert result.bands[0].unreliability == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_member_that_cannot_carry_a_level_alone_adds_nothing_to_it():
    full, half = standby({"mttf": 1000}, {"mttf": 400, "capacity": 50}).evaluate(100).bands

    assert (full.up_to, full.mttf) == (100, pytest.approx(1000))
    assert (half.up_to, half.mttf) == (50, pytest.approx(1400))


@pytest.mark.parametrize("first", [{"rate": 1e-3}, {"weibull": {"shape": 2, "scale": 100}}])
def test_a_spare_that_never_fails_leaves_the_mttf_unbounded(first):
    (band,) = standby(first, {"rate": 0}, switch=0.75).evaluate(1e7).bands

    assert band.mttf is None
    assert band.reliability == pytest.approx(0.75, rel=1e-10)


def test_a_standby_of_standbys_is_one_long_standby():
    components = {"pump": {"rate": 2e-3}}
    blocks = {"top": {"standby": ["pair"], "copies": 3}, "pair": {"standby": ["pump"], "copies": 2}}

    (band,) = plant(components, blocks).evaluate(1500).bands

    assert band.reliability == pytest.approx(math.exp(-3) * sum(3**k / math.factorial(k) for k in range(6)), rel=1e-9)
    assert band.mttf == pytest.approx(3000, rel=1e-9)


def test_a_small_chance_keeps_its_digits_where_a_lower_level_is_the_less_reliable():
    half, full = {"rate": 1e-4, "capacity": 50}, {"weibull": {"shape": 8, "scale": 61_700}}

    bands = standby(half, full, switch=0.95).evaluate(100).bands

    assert bands[0].unreliability == pytest.approx((100 / 61_700) ** 8, rel=1e-10, abs=0)
