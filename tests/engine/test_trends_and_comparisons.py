import csv
import math

import numpy as np
import pytest
from scipy import stats

from apps.demo.published_cases import FOLDER
from reliability_engine.life import (
    AgeBandTotal,
    RepairHistories,
    SampleError,
    achieved_availability,
    bathtub,
    compare_rates,
    fit_bathtub,
    fit_power_law,
    funnel_limits,
    laplace_trend,
    mean_cumulative,
    operational_availability,
    repair_times,
)
from reliability_engine.life._comparisons import holm
from reliability_engine.life._downtime import without_overlaps


def test_one_unit_has_the_closed_forms():
    ages = np.array([10, 40, 70, 85, 95])
    timed = RepairHistories.of(["a"] * 6, [*ages, 100], [1] * 5 + [0])
    at_failure = RepairHistories.of(["a"] * 5, ages)

    assert laplace_trend(timed).laplace == pytest.approx((ages.mean() - 50) / (100 / math.sqrt(60)))
    assert laplace_trend(at_failure).laplace == pytest.approx((ages[:4].mean() - 47.5) / (95 / math.sqrt(48)))
    shape, law = 5 / np.log(100 / ages).sum(), fit_power_law(timed)
    assert (law.parameter("shape").value, law.parameter("scale").value) == pytest.approx(
        (shape, 100 / 5 ** (1 / shape))
    )
    assert [step.mean for step in mean_cumulative(timed)] == [1, 2, 3, 4, 5]


def test_the_mean_cumulative_function_and_its_variance_by_their_definitions():
    rng = np.random.default_rng(3)
    entry = rng.integers(0, 5, 30) * (rng.random(30) < 0.5)
    end = entry + rng.integers(3, 15, 30)
    unit = np.repeat(np.arange(30), rng.poisson(rng.gamma(0.5, 8, 30)))
    age = rng.integers(entry[unit] + 1, end[unit] + 1)

    steps = mean_cumulative(RepairHistories.of_windows(entry, end, unit, age))

    mean, excess, poisson = 0, np.zeros(30), 0
    for step in steps:
        watched, own = (entry < step.hours) & (step.hours <= end), np.bincount(unit[age == step.hours], minlength=30)
        mean += own.sum() / watched.sum()
        poisson += own.sum() / watched.sum() ** 2
        excess += watched * (own - own.sum() / watched.sum()) / watched.sum()
        high = mean * math.exp(stats.norm.ppf(0.95) * math.sqrt(max(excess @ excess, poisson)) / mean)
        assert (step.at_risk, step.mean, step.high) == pytest.approx((watched.sum(), mean, high))
    assert excess @ excess > poisson


def test_histories_with_little_in_them():
    none = RepairHistories.of(["a", "b"], [5, 9], [0, 0])
    assert (laplace_trend(none).laplace, mean_cumulative(none), fit_power_law(none).distribution) == (None, (), None)
    at_once = RepairHistories.of(["a", "a", "b"], [0, 5, 9], [1, 0, 0])
    assert (at_once.failed_on_installation, mean_cumulative(at_once)[0].mean, laplace_trend(at_once).laplace) == (
        1,
        0.5,
        None,
    )
    with pytest.raises(SampleError, match="row 2, hours: 3 ends the record of unit a"):
        RepairHistories.of(["a", "a"], [5, 3], [1, 0])


def test_the_carrier_fire_pump_shows_early_failures_and_no_wear_out():
    rows = [row for row in csv.DictReader((FOLDER / "carrier-pump-totals.csv").open()) if row["age_to"]]
    totals = [
        AgeBandTotal(*(int(row[name]) for name in ("age_from", "age_to", "failures", "unit_hours"))) for row in rows
    ]

    fit = fit_bathtub(bathtub(totals=totals))

    assert (fit.early.supported, fit.early.age, fit.wear_out.supported, fit.curve.wear_shape) == (
        True,
        1000,
        False,
        None,
    )
    assert compare_rates(22, 80_109, 52, 423_974).p_higher == pytest.approx(0.002, abs=5e-4)


def test_the_curve_recovers_a_known_bathtub():
    def cumulative(t):
        return 0.5 * (1 - math.exp(-t / 800)) + 1e-4 * t + (t / 15_000) ** 4

    edges = range(0, 20_000, 250)
    totals = [
        AgeBandTotal(t, t + 250, round(20_000 * (cumulative(t + 250) - cumulative(t))), 20_000 * 250) for t in edges
    ]

    curve = fit_bathtub(bathtub(totals=totals)).curve

    assert [*vars(curve).values()] == pytest.approx([1e-4, 0.5 / 800, 800, 4, 15_000], rel=0.01)


def test_units_at_risk_and_hours_by_age():
    rng = np.random.default_rng(1)
    entry = rng.integers(0, 50, 40)
    end = entry + rng.integers(0, 50, 40)

    for row in bathtub(entry, end, width=10):
        spent = np.clip(end, row.age_from, row.age_to) - np.clip(entry, row.age_from, row.age_to)
        assert (row.units, row.unit_hours) == ((spent > 0).sum(), spent.sum())


@pytest.mark.parametrize(("first", "second"), [(12, 3), (0, 7), (4, 0), (300, 500)])
def test_two_rates_are_compared_exactly(first, second):
    result = compare_rates(first, 1000, second, 3000)

    tails = [stats.binomtest(first, first + second, 0.25, side).pvalue for side in ("greater", "less")]
    limits = stats.binomtest(first, first + second).proportion_ci(0.9)
    assert (result.p_higher, result.p_value) == pytest.approx((tails[0], min(1, 2 * min(tails))))
    assert [result.ratio.low, result.ratio.high] == [None if p == 1 else pytest.approx(3 * p / (1 - p)) for p in limits]


def test_holm_and_the_funnel():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    counts = np.arange(61)
    for share, low, high in zip([0.01, 0.2, 0.7], *funnel_limits(60, [0.01, 0.2, 0.7], 0.025), strict=True):
        assert ((counts > high) == (stats.binom.sf(counts - 1, 60, share) < 0.025)).all()
        assert ((counts < low) == (stats.binom.cdf(counts, 60, share) < 0.025)).all()


def test_overlaps_are_counted_once():
    rng = np.random.default_rng(2)
    unit, start = rng.integers(0, 5, 60), rng.integers(0, 200, 60)
    end = start + rng.integers(0, 40, 60)

    trimmed = without_overlaps(unit, start, end)

    hours = {(u, hour) for u, first, last in zip(unit, start, end, strict=True) for hour in range(first, last)}
    assert (trimmed[1] - trimmed[0]).sum() == len(hours)


def test_karassiks_pump():
    assert operational_availability(80_000, 2 * 48, [48] * 5).value == pytest.approx(0.9958)
    assert round(achieved_availability(80_000 - 336, 240, 96), 6) == 0.9958


def test_repair_times_need_59_for_an_upper_limit_on_the_95th_percentile():
    assert repair_times(range(1, 59)).percentile_95.high is None
    times = repair_times(range(1, 60))
    assert (times.percentile_95.high, times.median.value) == (59, 30)
    assert (times.median.low, times.median.high) == tuple(stats.quantile_test(range(1, 60)).confidence_interval(0.9))
