import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from reliability_engine.life import (
    DISTRIBUTIONS,
    Exponential,
    LifeSample,
    Lognormal,
    Normal,
    SampleError,
    Weibull,
    best_fit,
    fit_life,
    kaplan_meier,
)

PEERS = {
    "weibull": (("shape", "scale"), lambda shape, scale: stats.weibull_min(shape, scale=scale)),
    "lognormal": (("mu", "sigma"), lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu))),
    "normal": (("mu", "sigma"), stats.norm),
}


def sample(failed, running=(), unit=1.0):
    return LifeSample.of(unit * np.array([*failed, *running]), [1] * len(failed) + [0] * len(running))


def values(fit):
    return [fit.parameter(name).value for name in PEERS[fit.name][0]]


def test_no_failures_give_no_fit_but_an_upper_limit_on_the_rate():
    none = sample([], [10, 20, 30])

    assert all("No unit has failed" in fit_life(none, name).reason for name in PEERS)
    rate = fit_life(none, "exponential").parameter("rate")
    assert (rate.value, rate.low, rate.high) == (0, 0, pytest.approx(-math.log(0.05) / 60))
    assert fit_life(none, "exponential").life(0.9).value is None


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize(
    ("failed", "running"), [([5] * 4, []), ([900], [400, 650, 880]), ([7, 7], [7, 3]), ([0.1 + 0.2, 0.3], [])]
)
def test_failures_only_at_the_longest_time_give_no_finite_fit(name, failed, running):
    fit = fit_life(sample(failed, running), name)

    assert (values(fit), "longest time" in fit.reason) == ([None, None], True)


def test_one_failure_and_heavy_censoring():
    assert values(fit_life(sample([100], [50, 200, 300]))) == pytest.approx([1.3269, 488.45], rel=4e-5)
    counted = LifeSample.of([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 100])
    assert values(fit_life(counted))[0] == pytest.approx(1.2155, abs=5e-5)


def test_a_time_of_0_is_reported_and_not_fitted():
    with_zeros = sample([0, 0, 3, 8], [0, 9])

    assert (with_zeros.failed_on_installation, with_zeros.failures) == (2, 2)
    assert values(fit_life(with_zeros)) == values(fit_life(sample([3, 8], [9])))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (([5, -1],), "row 2, hours: -1 is negative"),
        (([5, math.nan],), "row 2, hours"),
        (([5, 6], [1, 2]), "row 2, failed"),
        (([5, 6], None, [1.5, 1]), "row 1, count"),
        (([5, 6], None, None, [0, 7]), "row 2, entry"),
    ],
)
def test_a_wrong_row_is_refused_by_number(columns, message):
    with pytest.raises(SampleError, match=message):
        LifeSample.of(*columns)


def random_sample(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(12, 40)
    lives, stops = 100 * rng.weibull(rng.uniform(0.6, 5), size), rng.uniform(40, 300, size)
    hours = np.minimum(lives, stops)
    return hours, lives < stops, rng.integers(1, 3, size), hours * rng.random(size) * (rng.random(size) < 0.3)


def log_likelihood(peer, hours, failed, count, entry):
    return count @ (np.where(failed, peer.logpdf(hours), peer.logsf(hours)) - np.where(entry > 0, peer.logsf(entry), 0))


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("seed", range(3))
def test_a_fit_is_the_maximum_of_scipys_likelihood_in_any_unit(name, seed):
    hours, failed, count, entry = rows = random_sample(seed)
    fit = fit_life(LifeSample.of(*rows), name)
    found = np.array(values(fit))

    assert fit.log_likelihood == pytest.approx(log_likelihood(PEERS[name][1](*found), *rows))
    for nudge in ([1, 0], [-1, 0], [0, 1], [0, -1]):
        assert log_likelihood(PEERS[name][1](*found * (1 + 1e-5 * np.array(nudge))), *rows) < fit.log_likelihood
    assert fit.aicc == pytest.approx(4 - 2 * fit.log_likelihood + 12 / (count.sum() - 3))
    for unit in (1e-6, 1e6):
        scaled = fit_life(LifeSample.of(hours * unit, failed, count, entry * unit), name).life(0.7)
        assert np.array([*vars(scaled).values()]) / unit == pytest.approx([*vars(fit.life(0.7)).values()], rel=1e-6)


@pytest.mark.parametrize(
    "rows", [random_sample(1), (np.linspace(1, 9, 4000), np.arange(4000) % 700 == 350, np.ones(4000), np.zeros(4000))]
)
def test_a_limit_is_where_the_profile_likelihood_has_fallen_to_its_threshold(rows):
    fit = fit_life(LifeSample.of(*rows))
    b10 = fit.life(0.9)

    for limit in (b10.low, b10.high):
        profile = optimize.minimize_scalar(
            lambda shape, at=limit: (
                -log_likelihood(stats.weibull_min(shape, scale=at / (-math.log(0.9)) ** (1 / shape)), *rows)
            ),
            bounds=(0.2, 12),
        )
        threshold = stats.chi2.ppf(0.9, 1) * (1 + 1.5 / fit.failures)
        assert 2 * (fit.log_likelihood + profile.fun) == pytest.approx(threshold, rel=5e-3)


def test_every_small_sample_gives_a_reason_or_limits_that_stay_in_range():
    rng = np.random.default_rng(5)
    for _ in range(150):
        size = rng.integers(1, 6)
        hours = np.ceil(10 ** rng.uniform(0, rng.choice([0.5, 6]), size))
        lives = LifeSample.of(
            hours, rng.random(size) < 0.6, rng.choice([1, 1, 1000], size), hours * rng.random(size) * rng.integers(2)
        )
        for fit in (fit_life(lives, name) for name in DISTRIBUTIONS):
            assert (fit.reason is None) != (fit.distribution is None)
            for estimate, most in (
                ()
                if fit.reason
                else ((fit.life(0.9), math.inf), (fit.reliability(5, 3), 1), (fit.remaining_life(3), math.inf))
            ):
                low, value, high = (
                    math.inf if it is None else it for it in (estimate.low, estimate.value, estimate.high)
                )
                assert 0 <= low <= value <= high <= most


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Exponential(0.01), stats.expon(scale=100)),
        (Weibull(2.5, 100), stats.weibull_min(2.5, scale=100)),
        (Weibull(9, 70), stats.weibull_min(9, scale=70)),
        (Lognormal(4, 0.7), stats.lognorm(0.7, scale=math.exp(4))),
        (Normal(120, 20), stats.norm(120, 20)),
    ],
)
def test_lives_missions_and_remaining_lives(ours, theirs):
    assert ours.life(0.9) == pytest.approx(theirs.ppf(0.1))
    assert ours.design_life_factor(0.99) == pytest.approx(theirs.ppf(0.01) / theirs.median())
    assert ours.reliability(30, age=50) == pytest.approx(theirs.sf(80) / theirs.sf(50))
    for age in (0, 60, 150):
        further = [
            integrate.quad(lambda t, age=age: math.exp(theirs.logsf(age + t) - theirs.logsf(age)), *span)[0]
            for span in ((0, 1), (1, 300), (300, 30_000))
        ]
        assert ours.remaining_life(age) == pytest.approx(sum(further), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "draw"),
    [("weibull", lambda rng: rng.weibull(2, 2000)), ("lognormal", lambda rng: rng.lognormal(size=2000))],
)
def test_aicc_finds_the_true_distribution(name, draw):
    lives = LifeSample.of(draw(np.random.default_rng(1)))

    assert best_fit([fit_life(lives, other) for other in DISTRIBUTIONS]).name == name


def test_kaplan_meier_agrees_with_scipy_and_allows_for_late_entry():
    hours, failed, count, _ = random_sample(2)
    hours = np.ceil(hours / 10)
    every, flags = np.repeat(hours, count), np.repeat(failed, count)
    theirs = stats.ecdf(stats.CensoredData(every[flags], right=every[~flags])).sf

    steps = kaplan_meier(LifeSample.of(hours, failed, count))

    assert [step.reliability for step in steps] == pytest.approx(theirs.evaluate([step.hours for step in steps]))
    assert all(0 <= step.low <= step.reliability <= step.high <= 1 for step in steps)
    late = kaplan_meier(LifeSample.of([2, 5, 6, 9], [1, 1, 0, 0], entry=[0, 0, 2, 4]))
    assert [(step.at_risk, step.reliability) for step in late] == [(2, 0.5), (3, pytest.approx(1 / 3))]
