import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binomtest, poisson

from reliability_engine.life import AgeBandTotal, bathtub, estimate_rate, fit_bathtub, inherent_availability
from reliability_engine.life._exposure import HourClocks

seeded = settings(derandomize=True, deadline=None, database=None)


@seeded
@given(st.integers(1, 5000), st.floats(1, 1e9), st.floats(0.5, 0.999))
def test_the_limits_are_the_rates_at_which_the_count_becomes_unlikely(failures, hours, confidence):
    estimate = estimate_rate(failures, hours, confidence)

    assert poisson.sf(failures - 1, estimate.rate_low * hours) == pytest.approx((1 - confidence) / 2)
    assert poisson.cdf(failures, estimate.rate_high * hours) == pytest.approx((1 - confidence) / 2)


def test_without_exposure_the_rate_is_unknown_and_not_zero():
    estimate = estimate_rate(2, 0)

    assert {estimate.rate, estimate.rate_high, estimate.mtbf, estimate.reliability(5)} == {None}


def test_without_failures_there_is_no_mtbf():
    estimate = estimate_rate(0, 100)

    assert (estimate.rate, estimate.mtbf, estimate.mtbf_limits[1]) == (0, None, None)
    assert inherent_availability(estimate.rate, None) is None


def counts(intervals):
    return [(row.age_from, row.age_to, row.unit_hours, row.failures) for row in intervals]


def test_a_failure_on_an_edge_goes_with_the_hours_that_led_to_it():
    assert counts(bathtub([0], [200], [0, 100, 200], width=100)) == [(0, 100, 100, 2), (100, 200, 100, 1)]
    assert counts(bathtub([100], [200], [100], width=100)) == [(0, 100, 0, 0), (100, 200, 100, 1)]


def test_a_total_is_never_split():
    totals = [AgeBandTotal(0, 1000, 3, 5000), AgeBandTotal(1000, 2000, 1, 4000), AgeBandTotal(2000, 3000, 2, 900)]

    assert counts(bathtub([0], [2500], [10], totals=totals, width=1500)) == [
        (0, 2000, 11_000, 5),
        (2000, 3000, 1400, 2),
    ]


def test_totals_whose_bands_overlap_are_joined():
    totals = [AgeBandTotal(0, 600, 1, 700), AgeBandTotal(500, 900, 2, 800)]

    assert counts(bathtub(totals=totals)) == [(0, 900, 1500, 3)]


@seeded
@given(
    st.lists(st.tuples(st.floats(0, 1e5), st.floats(1, 1e5), st.floats(0, 1)), min_size=1, max_size=20),
    st.lists(st.tuples(st.floats(0, 1e5), st.floats(1, 1e4), st.integers(0, 9)), max_size=5),
    st.none() | st.floats(300, 1e6),
)
def test_every_hour_and_failure_lands_in_one_interval(units, bands, width):
    totals = [AgeBandTotal(low, low + span, count, 1000.0) for low, span, count in bands]
    entries, exits, failures = zip(*((age, age + run, age + share * run) for age, run, share in units), strict=True)

    intervals = bathtub(entries, exits, failures, totals=totals, width=width)

    assert sum(row.unit_hours for row in intervals) == pytest.approx(
        sum(run for _, run, _ in units) + 1000 * len(bands)
    )
    assert sum(row.failures for row in intervals) == len(units) + sum(total.failures for total in totals)
    for total in totals:
        assert any(row.age_from <= total.age_from and total.age_to <= row.age_to for row in intervals)


def test_a_width_too_fine_is_refused():
    with pytest.raises(ValueError, match="more than 1,000 intervals"):
        bathtub([0], [1000], [], width=1e-9)


def test_a_clock_stands_exactly_still_between_its_spans():
    clocks = HourClocks.from_spans([0, 0, 0, 1], [10, 13, 30, 0], [13, 20, 33, 5], [0.1, 0.7, 5.3, 9e8])

    assert clocks.reading(0, 20) == clocks.reading(0, 30) == pytest.approx(0.8)
    assert clocks.logged([0, 0, 0, 2], [19, 20, 9, 1]).tolist() == [True, False, False, False]


def test_a_steady_rise_is_wear_though_no_end_stands_out_from_the_middle():
    counts = [0, 3, 3, 4, 5, 8, 10, 4, 13, 9]
    bands = [AgeBandTotal(2500 * at, 2500 * (at + 1), count, 20_000) for at, count in enumerate(counts)]

    fit = fit_bathtub(bathtub(totals=bands, width=2500))

    assert (fit.early.supported, fit.wear_out.supported, fit.wear_out.gradual) == (False, True, True)
    assert (fit.wear_out.age, fit.wear_out.ratio) == pytest.approx((12_500, 44 / 15))
    # With so few intervals, each phase is tried at two ages and by halves.
    assert fit.wear_out.p_value == pytest.approx(6 * binomtest(44, 59, alternative="greater").pvalue)
    assert fit.curve.rate(24_000) > 3 * fit.curve.rate(3000)
