import math
from itertools import product

import numpy as np
import pytest
from scipy import integrate, stats

from reliability_engine.life import ChanceAndWear, Exponential, LifeSample, Lognormal, Weibull, fit_chance_and_wear
from reliability_engine.planning import (
    Environment,
    GenericPart,
    Mode,
    WearingPart,
    best_overhauls,
    chance_of_enough,
    cheapest_stock,
    move_rate,
    owners_cost,
    plan_overhauls,
    plan_renewal,
    plan_replacement,
    predict_rate,
    rank_modes,
    spares_for,
)

BAZOVSKY = ChanceAndWear(2e-5, 8000, 1500)


def failures_within(draw, hours):
    """The mean number in so many hours, when each is replaced."""
    return (np.cumsum(draw((100_000, 12)), axis=1) < hours).sum(axis=1).mean()


def test_bazovskys_part():
    plan = plan_replacement(BAZOVSKY, 1000, 10_000, required_mtbf=42_941)

    assert plan.by_age.interval == pytest.approx(4796.1, abs=0.05)
    assert (plan.by_age.cost_per_hour, plan.cost_to_failure) == pytest.approx((0.428637, 1.356184), abs=5e-7)
    assert plan.by_age.mtbf == pytest.approx(42_941, abs=0.5)
    assert plan.for_mtbf.interval == pytest.approx(4796.1, abs=0.2)


def test_a_weibull_part():
    plan = plan_replacement(Weibull(2.5, 1000), 1, 5).by_age

    assert (plan.interval, plan.cost_per_hour) == pytest.approx((493.05, 0.00346204), rel=1e-5)


@pytest.mark.parametrize(
    "life", [BAZOVSKY, ChanceAndWear(0, 100, 1), ChanceAndWear(1, 1e4, 5e3), ChanceAndWear(1e-3, 10, 40)]
)
def test_chance_and_wear_is_its_formula(life):
    def survival(hours):
        return np.exp(-life.rate * hours) * stats.norm.sf(hours, life.mean, life.deviation)

    age, end = float(life.life(0.3)), float(life.life(1e-14))

    assert survival(age) / survival(0) == pytest.approx(0.3)
    assert life.remaining_life(age) == pytest.approx(integrate.quad(survival, age, end)[0] / survival(age))


@pytest.mark.parametrize("seed", range(4))
def test_both_policies_cost_what_a_simulation_does(seed):
    rng = np.random.default_rng(seed)
    shape, ratio = rng.uniform(2, 5), rng.uniform(5, 20)
    plan, lives = plan_replacement(Weibull(shape, 100), 1, ratio), 100 * rng.weibull(shape, 400_000)

    def by_age(age):
        return np.where(lives < age, ratio, 1).mean() / np.minimum(lives, age).mean()

    age, interval = plan.by_age.interval, plan.at_fixed_intervals.interval
    fixed = (1 + ratio * failures_within(lambda size: 100 * rng.weibull(shape, size), interval)) / interval
    assert plan.by_age.cost_per_hour == pytest.approx(by_age(age), rel=0.01)
    assert by_age(age) < min(by_age(0.7 * age), by_age(1.3 * age))
    assert plan.at_fixed_intervals.cost_per_hour == pytest.approx(fixed, rel=0.02)
    assert (
        plan.by_age.cost_per_hour
        < plan.at_fixed_intervals.cost_per_hour
        <= min(it.at_fixed_intervals for it in plan.curve)
    )


@pytest.mark.parametrize(
    ("life", "planned"),
    [
        (Exponential(1e-3), 1),
        (Weibull(0.7, 100), 1),
        (Weibull(0.1, 100), 1),
        (Lognormal(5, 2), 1),
        (BAZOVSKY, 10),
        (BAZOVSKY, 99),
    ],
)
def test_replacement_does_not_pay_without_wear_or_a_saving(life, planned):
    plan = plan_replacement(life, planned, 10)

    assert (plan.by_age, plan.at_fixed_intervals) == (None, None)


def test_no_interval_beats_the_chance_failures():
    assert plan_replacement(BAZOVSKY, 1, 10, required_mtbf=50_001).for_mtbf is None


def test_wear_is_found_where_it_is_and_seldom_elsewhere():
    rng = np.random.default_rng(2)
    lives = np.minimum(rng.exponential(20_000, 6000), rng.normal(8000, 1500, 6000))
    found = fit_chance_and_wear(LifeSample.of(np.minimum(lives, 9000), lives < 9000)).distribution
    alarms = sum(fit_chance_and_wear(LifeSample.of(rng.exponential(1, 30))).reason is None for _ in range(60))

    assert (found.rate, found.mean, found.deviation) == pytest.approx((5e-5, 8000, 1500), rel=0.08)
    assert alarms <= 6


def test_overhauls_follow_bazovskys_equations_with_simulated_rates():
    rng = np.random.default_rng(5)
    parts = [
        WearingPart(Weibull(3, 900), 10, "minor"),
        WearingPart(Weibull(2, 1500), 30, "major"),
        WearingPart(Weibull(2, 5000), 20, "never"),
    ]
    rates = [
        failures_within(lambda size: 900 * rng.weibull(3, size), 600) / 600,
        failures_within(lambda size: 1500 * rng.weibull(2, size), 2400) / 2400,
        1 / (5000 * math.gamma(1.5)),
    ]
    down, stops = np.dot(rates, [10, 30, 20]) + (3 * 0.5 + 2) / 2400, sum(rates) + 1 / 600

    [plan], best = plan_overhauls(parts, [600], 0.5, 2, 4), best_overhauls(parts, 0.5, 2, 4)

    assert (plan.down_per_hour, plan.mean_up_hours, plan.mean_down_hours) == pytest.approx(
        (down, 1 / stops, down / stops), rel=0.01
    )
    assert plan.availability == pytest.approx(1 / (1 + down), abs=2e-4)
    assert (
        best.availability >= max(it.availability for it in plan_overhauls(parts, range(50, 3000, 50), 0.5, 2, 4)) - 1e-7
    )
    assert best_overhauls(parts, 500, 500).interval is None


def test_two_extraction_pumps_need_three_spares():
    demand = 2 * 3000 * 31 / 215_308

    assert spares_for(demand, 0.95) == 3
    assert [chance_of_enough(demand, n) for n in (3, 2)] == pytest.approx([0.98825, 0.94296], abs=5e-6)


@pytest.mark.parametrize(("demand", "confidence"), [*product((0, 1e-9, 0.05, 3, 800, 1e6), (0.5, 0.95, 0.999999))])
def test_spares_are_the_poisson_quantile(demand, confidence):
    assert spares_for(demand, confidence) == (stats.poisson.ppf(confidence, demand) if demand else 0)


@pytest.mark.parametrize("seed", range(25))
def test_the_cheapest_stock_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    demands, prices, target = rng.uniform(0, 2, 4), 10 ** rng.uniform(0, 3, 4), rng.choice([0.5, 0.9, 0.999])
    lists = np.array(list(product(range(14), repeat=4)))
    enough = stats.poisson.cdf(lists, demands).prod(axis=1) >= target

    found = cheapest_stock(demands, prices, target)

    assert found.cost == pytest.approx((lists[enough] @ prices).min())
    assert found.chance == pytest.approx(stats.poisson.cdf(found.spares, demands).prod())
    assert found.chance >= target


@pytest.mark.parametrize("seed", range(25))
def test_of_lists_at_one_cost_the_surest_is_chosen(seed):
    rng = np.random.default_rng(seed)
    demands, prices = rng.uniform(0, 2, 4), rng.choice([100, 100, 200], 4)
    lists = np.array(list(product(range(10), repeat=4)))
    chances, costs = stats.poisson.cdf(lists, demands).prod(axis=1), lists @ prices

    found = cheapest_stock(demands, prices, 0.9)

    assert found.chance == pytest.approx(chances[costs == costs[chances >= 0.9].min()].max())


def test_kececioglus_fire_pump():
    found = predict_rate([GenericPart("All", 1, 1.45, 6.90, 12.75)], Environment(4.375, 14), 0.82)

    assert (found.minimum, found.mean, found.maximum) == pytest.approx((72.8, 346.55, 640.4), abs=0.05)
    assert move_rate(31.8, Environment(1.23, 6.2), Environment(4.375, 14)) == pytest.approx(255.4, abs=0.05)


@pytest.mark.parametrize(
    ("rate", "price", "scheduled", "repairs", "down", "total"),
    [(255.4e-6, 4.87, 0.396, 0.660, 2.92, 4.138), (115e-6, 16.42, 1.114, 0.327, 0.995, 2.983)],
)
def test_kececioglus_costs(rate, price, scheduled, repairs, down, total):
    each = {"failure_cost": repairs / rate / 1000, "down_hours": down / rate / 1e5, "down_hour_cost": 100}

    assert owners_cost(rate, price=price, life_hours=30_000, scheduled=scheduled, **each).total == pytest.approx(
        total, abs=5e-4
    )


def test_mcmullens_long_shutdowns_come_first():
    long, short = rank_modes([Mode("short", 57, 6), Mode("long", 84, 185)], 3_569_478, 50)

    assert (long.key, long.share) == ("long", 84 / 141)
    assert long.criticality + short.criticality == pytest.approx(0.00445, abs=5e-6)
    assert long.power_hours == pytest.approx(long.criticality / 2)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: plan_replacement(BAZOVSKY, 0, 1),
        lambda: plan_replacement(Exponential(0.0), 1, 2),
        lambda: spares_for(math.nan, 0.9),
        lambda: cheapest_stock([1], [1], 1),
        lambda: GenericPart("a", 1, 2, 1, 3),
        lambda: Environment(0, 1),
        lambda: plan_overhauls([WearingPart(BAZOVSKY, 1, "often")], [1], 1, 1),
    ],
)
def test_an_impossible_input_is_refused(ask):
    with pytest.raises(ValueError, match=r"must|renewed at"):
        ask()


def test_a_repaired_unit_is_renewed_at_barlow_and_hunters_age():
    def rate(age):
        return 3 * age**2 / 1000**3

    assert plan_renewal(rate, 1, 5, 4000).best.interval == pytest.approx(1000 * (1 / (5 * 2)) ** (1 / 3), abs=0.2)
    assert plan_renewal(rate, 1, 5, 400).best is None
    assert plan_renewal(rate, 1, 5, 4000, 4000).for_mtbf.interval == pytest.approx(500, abs=0.2)
