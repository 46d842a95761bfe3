"""Seeded simulations: how often 90% limits hold the truth, and how often a constant rate raises an alarm."""

import math

import numpy as np
import pytest

from reliability_engine.life import (
    LifeSample,
    Lognormal,
    Normal,
    RepairHistories,
    Weibull,
    bathtub,
    compare_rates,
    estimate_rate,
    fit_bathtub,
    fit_life,
    fit_power_law,
    kaplan_meier,
    laplace_trend,
    mean_cumulative,
    operational_availability,
    repair_times,
)

RUNS = 600
# Three standard errors of a share near 0.9.
ABOUT_90 = pytest.approx(0.9, abs=3 * math.sqrt(0.09 / RUNS))


def holds(estimate, truth):
    return (estimate.low or 0) <= truth <= (math.inf if estimate.high is None else estimate.high)


def shares(trial, runs=RUNS):
    rng = np.random.default_rng(1)
    return np.mean([trial(rng) for _ in range(runs)], axis=0).tolist()


@pytest.mark.parametrize(
    ("name", "truth", "size", "stop", "late"),
    [
        ("weibull", Weibull(2, 100), 6, 1e9, 0),
        ("weibull", Weibull(0.8, 100), 60, 25, 0),
        ("weibull", Weibull(3, 100), 25, 200, 60),
        ("weibull", Weibull(1.5, 100), 400, 120, 0),
        ("lognormal", Lognormal(4, 1), 20, 200, 0),
        ("normal", Normal(100, 15), 20, 250, 70),
    ],
)
def test_limits_of_lifetimes(name, truth, size, stop, late):
    parameter, age = "shape" if name == "weibull" else "sigma", float(truth.life(0.9))

    def trial(rng):
        entry = late * rng.random(size)
        lives, stops = truth.life(rng.random(size) * np.exp(truth.log_survival(entry))), entry + stop * rng.random(size)
        fit = fit_life(LifeSample.of(np.minimum(lives, stops), lives < stops, entry=entry), name)
        return [
            holds(fit.parameter(parameter), getattr(truth, parameter)),
            holds(fit.life(0.9), age),
            holds(fit.reliability(age, age), truth.reliability(age, age)),
            holds(fit.remaining_life(age), truth.remaining_life(age)),
        ]

    assert shares(trial) == [ABOUT_90] * 4


def test_limits_of_kaplan_meier():
    def trial(rng):
        lives, stops = rng.exponential(1, 60), rng.exponential(2, 60)
        step = [
            step for step in kaplan_meier(LifeSample.of(np.minimum(lives, stops), lives < stops)) if step.hours < 0.7
        ][-1]
        return step.low <= math.exp(-0.7) <= step.high

    assert shares(trial) == ABOUT_90


def fleet(rng, shape, units, frailty=None):
    entry = rng.uniform(0, 100, units) * (np.arange(units) % 2)
    end = entry + rng.uniform(100, 300, units)
    expected = (end / 80) ** shape - (entry / 80) ** shape
    unit = np.repeat(
        np.arange(units), rng.poisson(expected * (rng.gamma(frailty, 1 / frailty, units) if frailty else 1))
    )
    age = 80 * ((entry[unit] / 80) ** shape + expected[unit] * rng.random(len(unit))) ** (1 / shape)
    return RepairHistories.of_windows(entry, end, unit, age)


@pytest.mark.parametrize(("shape", "units"), [(2, 2), (0.7, 12), (1.5, 60)])
def test_limits_of_the_power_law(shape, units):
    def trial(rng):
        law = fit_power_law(fleet(rng, shape, units))
        return [holds(law.parameter("shape"), shape), holds(law.parameter("scale"), 80)]

    assert shares(trial) == [ABOUT_90] * 2


@pytest.mark.parametrize("frailty", [None, 2])
def test_limits_of_the_mean_cumulative_function(frailty):
    def trial(rng):
        return holds([step for step in mean_cumulative(fleet(rng, 1, 40, frailty)) if step.hours < 160][-1], 2)

    assert shares(trial) == ABOUT_90


@pytest.mark.parametrize("expected", [0.5, 4, 60])
def test_exact_limits_cover_at_least_90_per_cent(expected):
    def trial(rng):
        failures, repairs = rng.poisson(expected), repair_times(rng.lognormal(size=1 + int(2 * expected)))
        rate = estimate_rate(failures, 1000)
        return [
            rate.rate_low <= expected / 1000 <= rate.rate_high,
            holds(compare_rates(failures, 1000, rng.poisson(expected), 2000).ratio, 2),
            holds(repairs.median, 1),
            holds(repairs.percentile_95, math.exp(1.644854)),
            holds(operational_availability(1e4, 0, rng.exponential(5, failures)), 1 - expected * 5 / 1e4),
        ]

    assert min(shares(trial, 2000)) >= 0.9


@pytest.mark.parametrize(("units", "frailty"), [(3, None), (40, None), (40, 1)])
def test_a_constant_rate_is_taken_for_a_trend_one_time_in_20_even_if_units_differ(units, frailty):
    alarms = shares(lambda rng: laplace_trend(fleet(rng, 1, units, frailty)).direction is not None, 2000)

    assert alarms == pytest.approx(0.05, abs=3 * math.sqrt(0.05 * 0.95 / 2000))


def test_a_constant_rate_shows_a_phase_at_most_one_time_in_20():
    def trial(rng):
        histories = fleet(rng, 1, 100)
        fit = fit_bathtub(bathtub(histories.entry, histories.end, histories.age, width=5))
        return fit.early.supported or fit.wear_out.supported

    assert shares(trial) <= 0.05
