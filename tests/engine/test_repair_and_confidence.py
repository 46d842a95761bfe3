import math

import numpy as np
import pytest
from scipy import stats

from apps.demo.published_cases import FOLDER
from reliability_engine.systems import ModelError, Plant, TypeFigures, chances_of_at_least, parse_model, read_model
from tests.engine.oracles import plant


def test_akkayas_ship_and_its_propulsion():
    model = read_model(FOLDER / "naval-auxiliary.yaml")
    [ship], blocks = Plant(model).evaluate().bands, {block.name: block for block in Plant(model).blocks()}
    names = (
        "unavailability",
        "expected_failures",
        "down_hours",
        "unreliability_with_repair",
        "mean_up_hours",
        "mean_down_hours",
    )

    assert [getattr(ship, name) for name in names] == pytest.approx(
        [3.72819e-4, 27.5024, 19.5954, 1, 1910.40, 0.712498], rel=4e-6
    )
    for propulsion in (blocks["propulsion"], Plant(model.part("propulsion")).evaluate().bands[0]):
        assert [getattr(propulsion, name) for name in names] == pytest.approx(
            [3.87067e-6, 0.140342, 0.203442, 0.130940, 374_512, 1.44962], rel=4e-6
        )


@pytest.mark.parametrize(
    ("sizes", "loss"), [((100,), 1), ((100, 60), 0.406), ((60, 60), 0.802), ((60, 60, 60), 0.01198)]
)
def test_karassiks_feed_pumps(sizes, loss):
    pumps = {f"p{at}": {"availability": 0.99, "capacity": size} for at, size in enumerate(sizes)}

    assert 100 - plant(pumps, {"top": {"parallel": list(pumps)}}).evaluate().expected_capacity == pytest.approx(loss)


def test_mcmullens_gas_turbine():
    # His 3,569,478 hours include those out of service.
    up = 3_569_478 - 57 * 6 - 84 * 185
    turbine = plant(
        {"short": {"rate": 57 / up, "mttr": 6}, "long": {"rate": 84 / up, "mttr": 185}},
        {"top": {"series": ["short", "long"]}},
    )
    pair = plant({"a": {"availability": 0.98}, "b": {"availability": 0.977}}, {"top": {"parallel": ["a", "b"]}})

    assert round(turbine.evaluate().bands[0].unavailability, 5) == 0.00445
    assert pair.evaluate().bands[0].availability == pytest.approx(0.99954)


def test_husebys_auxiliary_engine_cannot_matter():
    [name] = Plant(read_model(FOLDER / "fishing-boat-one-engine.yaml")).weakest_links().irrelevant

    assert "auxiliary" in name


def typed(block, **evidence):
    components = ", ".join(f"{name}: {{type: {name}}}" for name in evidence)
    model = parse_model(f"{{name: t, top: top, hours: 500, components: {{{components}}}, blocks: {{top: {block}}}}}")
    return Plant(model, {name: TypeFigures(f / hours, None, f, hours) for name, (f, hours) in evidence.items()})


@pytest.mark.parametrize(
    ("block", "reliability"),
    [
        ("{series: [a], copies: 3}", lambda x: math.exp(-3 * x)),
        ("{parallel: [a], copies: 2}", lambda x: 1 - math.expm1(-x) ** 2),
        ("{standby: [a], copies: 3, switch: 0.9}", lambda x: math.exp(-x) * (1 + 0.9 * x + (0.9 * x) ** 2 / 2)),
    ],
)
@pytest.mark.parametrize("hours", [1e4, 1e6])
def test_the_limits_of_one_type_are_its_rates_quantiles_since_its_units_share_a_draw(block, reliability, hours):
    [limits] = typed(block, a=(4, hours)).limits(draws=40_000)

    expected = [1 - reliability(500 * stats.gamma.ppf(share, 4.5, scale=1 / hours)) for share in (0.05, 0.95)]
    assert [limits.unreliability_low, limits.unreliability_high] == pytest.approx(expected, rel=0.03)
    assert limits.reliability_low == pytest.approx(1 - limits.unreliability_high)


def test_the_type_with_least_data_widens_the_limits_most_and_the_draws_repeat():
    built = typed("{series: [a, b]}", a=(400, 4e6), b=(0, 1e4))

    [limits] = built.limits()

    assert (limits.widened_by[0].type, limits.widened_by[0].share) == ("b", pytest.approx(50 / 50.25, abs=0.01))
    assert limits.reliability_low < built.evaluate().bands[0].reliability <= limits.reliability_high
    assert built.limits() == (limits,) != built.limits(seed=1)
    assert plant({"top": {"rate": 1}}).limits() == ()


def test_limits_hold_the_true_reliability_about_nine_times_in_ten():
    rng, truth = np.random.default_rng(1), math.exp(-0.1) * (1 - math.expm1(-0.2) ** 2)
    model = parse_model(
        "{name: t, top: t, components: {a: {type: a}, b: {type: b}}, blocks: {t: {series: [a, p]}, p: "
        "{parallel: [b], copies: 2}}}"
    )

    def holds():
        types = {
            name: TypeFigures((f := rng.poisson(mean)) / 5e4, None, f, 5e4) for name, mean in (("a", 10), ("b", 20))
        }
        [limits] = Plant(model, types).limits(500, draws=500)
        return limits.reliability_low <= truth <= limits.reliability_high

    assert np.mean([holds() for _ in range(300)]) == pytest.approx(0.9, abs=0.05)


def grouped(block, members="[p]"):
    return parse_model(
        f"{{name: t, top: t, components: {{p: {{rate: 1e-3}}, q: {{rate: 2e-3}}}}, blocks: {{t: {block}}}, "
        f"common_cause: {{g: {{members: {members}, beta: 0.1}}}}}}"
    )


@pytest.mark.parametrize(
    ("kind", "alone"), [("parallel", 1 - math.expm1(-0.09) ** 2), ("standby", math.exp(-0.09) * 1.09)]
)
def test_a_common_cause_takes_its_share_of_the_rate(kind, alone):
    built = Plant(grouped(f"{{{kind}: [p], copies: 2}}"))

    assert built.evaluate(100).bands[0].reliability == pytest.approx(alone * math.exp(-0.01))
    assert "g (common cause)" in built.weakest_links().single_points
    assert list(built.model.components) == ["p.1", "p.2"]


@pytest.mark.parametrize(
    ("block", "members", "message"),
    [
        ("{parallel: [p, q]}", "[p, q]", "the same failure figures"),
        ("{standby: [p, q], copies: 2}", "[p]", "reaches into the standby"),
        ("{parallel: [p]}", "[x]", "unknown name 'x'"),
    ],
)
def test_a_wrong_group_is_refused(block, members, message):
    with pytest.raises(ModelError, match=message):
        grouped(block, members)


def test_at_least_k_ships():
    assert chances_of_at_least([0.9] * 5) == pytest.approx(stats.binom.sf(range(5), 5, 0.9))
    assert chances_of_at_least([1, 0, 0.3]) == pytest.approx([1, 0.3, 0])


def test_a_common_cause_shares_out_a_wearing_units_long_run_failures():
    text = """{name: x, top: t, components: {a: {weibull: {shape: 3, scale: 1000}, mttr: 0.001}},
        blocks: {t: {parallel: [a], copies: 2}}, common_cause: {g: {members: [a], beta: 0.1}}}"""

    [band] = Plant(parse_model(text)).evaluate().bands

    assert band.failure_frequency == pytest.approx(0.1 / (1000 * math.gamma(4 / 3)), rel=1e-3)
