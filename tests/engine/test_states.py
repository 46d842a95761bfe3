import math
from itertools import product

import numpy as np
import pytest

from apps.demo.published_cases import FOLDER
from reliability_engine.states import (
    State,
    StateModel,
    Stay,
    estimate_states,
    evaluate_states,
    parse_states,
    read_states,
    repair_group,
    states_over_time,
    write_states,
)
from reliability_engine.systems import ModelError, Plant, parse_model, with_states

RUDNICKI = [0.97945533, 0.0096339869, 7.2254902e-5, 7.8750178e-4, 2.6250059e-6, 0.0097438044, 3.0449389e-4]


def evaluated(states):
    return evaluate_states(parse_states(f"name: m\nstates: {states}"))


def shares(result):
    return [state.probability for state in result.states]


def random_model(rng, size):
    chances = rng.dirichlet(np.ones(size), size)
    states = (
        State(f"s{at}", 100.0 * (at < size - 1), rng.uniform(1, 50), {f"s{to}": p for to, p in enumerate(row)})
        for at, row in enumerate(chances)
    )
    return StateModel("random", tuple(states), "s0")


def walk(model, rng, steps, stay):
    edges, means, at = np.cumsum(model.chances(), axis=1), model.stays(), model.start
    for draw in rng.random(steps):
        yield Stay(model.states[at].name, stay(means[at]))
        at = int(np.searchsorted(edges[at], draw))


def test_rudnicki():
    result = evaluate_states(read_states(FOLDER / "shuttle-tanker-states.yaml"))

    assert shares(result) == pytest.approx(RUDNICKI, rel=5e-8)
    assert result.mttf == pytest.approx(45_000, rel=1e-4)
    assert result.availability == pytest.approx(1 - sum(RUDNICKI[2::2]))
    assert result.expected_capacity == pytest.approx(np.dot(RUDNICKI, [100, 75, 0, 50, 0, 50, 0]))
    assert result.notes == ()


def test_frankels_pair_with_one_crew():
    result = evaluate_states(repair_group(2, 1, 0.001, 10))

    assert (result.mttf, result.availability) == pytest.approx((51_500, 0.99980396), rel=1e-8)


def test_a_crew_for_each_unit_gives_the_binomial_down_to_the_rarest_state():
    down = 1 / 101
    binomial = [math.comb(120, k) * down**k * (1 - down) ** (120 - k) for k in range(121)]

    assert shares(evaluate_states(repair_group(120, 100, 0.001, 10, 120))) == pytest.approx(binomial, rel=1e-10, abs=0)


def test_a_standby_pair():
    assert evaluate_states(repair_group(2, 1, 0.001, 10, standby=True)).mttf == pytest.approx(2 / 0.001 + 0.1 / 1e-6)


def test_shares_beyond_the_range_of_floating_point_do_not_overflow():
    assert shares(evaluate_states(repair_group(500, 1, 1, 1000)))[-1] == pytest.approx(math.exp(-0.001))


@pytest.mark.parametrize("seed", range(3))
def test_a_random_model_agrees_with_a_simulation_whose_stays_are_not_exponential(seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng, 5)
    log, result = list(walk(model, rng, 60_000, lambda mean: rng.uniform(0, 2 * mean))), evaluate_states(model)
    hours, firsts, since = dict.fromkeys((state.name for state in model.states), 0), [], None
    for state, length in log:
        hours[state] += length
        if state == "s4" and since is not None:
            firsts.append(since)
        since = None if state == "s4" else (since or 0) + length if state == "s0" or since else None

    assert shares(result) == pytest.approx(np.array([*hours.values()]) / sum(hours.values()), abs=0.01)
    assert result.mttf == pytest.approx(np.mean(firsts), rel=0.05)


def test_a_large_model_agrees_with_linear_algebra():
    model = random_model(np.random.default_rng(1), 130)
    chances, stays, result = model.chances(), model.stays(), evaluate_states(model)
    time = np.linalg.matrix_power(chances, 200)[0] * stays

    assert shares(result) == pytest.approx(time / time.sum())
    assert result.mttf == pytest.approx(np.linalg.solve(np.eye(129) - chances[:-1, :-1], stays[:-1])[0])


def test_traps_and_unreachable_states_are_named_and_still_exact():
    result = evaluated("{a: {rates: {b: 1, c: 3}}, b: {capacity: 0}, c: {rates: {d: 1}}, d: {rates: {c: 2}}, e: {}}")

    assert shares(result) == pytest.approx([0, 0.25, 0.5, 0.25, 0])
    assert result.mttf is None
    assert [note.split(": ")[1][:8] for note in result.notes] in (
        ["'e'.", "'b'. In ", "'c', 'd'"],
        ["'e'.", "'c', 'd'", "'b'. In "],
    )


def test_with_no_capacities_there_is_no_availability():
    assert evaluated("{a: {rates: {b: 1}}, b: {rates: {a: 1}}}").availability is None


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ("{mean_hours: 1, next: {a: 0.5, b: 0.4}}", "line 4: the chances of what follows 'b' sum to 0.9, not to 1"),
        ("{mean_hours: 1, next: {aa: 1}}", "unknown state 'aa'"),
        ("{mean_hours: -1, next: {a: 1}}", "b.mean_hours must be a number"),
        ("{mean_hours: nan, next: {a: 1}}", "b.mean_hours must be a number"),
        ("{next: {a: 1}}", "needs mean_hours"),
        ("{mean_hour: 1}", "Did you mean"),
        ("{mean_hours: 1, next: [a]}", "a number for each following state"),
        ("{mean_hours: 1, counts: {a: 1.5}}", "whole numbers"),
        ("{mean_hours: 1, rates: {a: 1}}", "takes no mean_hours"),
        ("{capacity: [1]}", "b.capacity must be a number"),
    ],
)
def test_a_wrong_state_is_named(state, message):
    with pytest.raises(ModelError, match=message):
        parse_states(f"name: m\nstates:\n  a: {{mean_hours: 1, next: {{b: 1}}}}\n  b: {state}")


def test_one_unit_over_time():
    moments = states_over_time(repair_group(1, 1, 0.01, 10), 50, 5)
    times = np.arange(0, 51, 10)

    assert [it.availability for it in moments] == pytest.approx((0.1 + 0.01 * np.exp(-0.11 * times)) / 0.11)
    assert [it.reliability for it in moments] == pytest.approx(np.exp(-0.01 * times))
    assert states_over_time(repair_group(2, 1, 0.001, 10), 1e12)[-1].availability == pytest.approx(0.99980396, abs=1e-8)
    with pytest.raises(ValueError, match="model of rates"):
        states_over_time(read_states(FOLDER / "shuttle-tanker-states.yaml"), 1)


def test_a_log_is_counted():
    log = [("up", 4), ("up", 6), ("half", 1), ("up", 20), ("down", 2), ("up", 30), ("half", 3), ("up", 6), ("dock", 0)]

    model = estimate_states([[Stay(*stay) for stay in log]], {"up": 100, "half": 50, "down": 0})

    assert [(it.name, it.mean_hours, it.counts) for it in model.states] == [
        ("up", 22, {"half": 2, "down": 1}),
        ("half", 2, {"up": 2}),
        ("down", 2, {"up": 1}),
    ]
    assert model.warning.endswith("dock.")


def test_a_log_that_ends_in_its_only_outage_is_not_perfect():
    found = evaluate_states(estimate_states([[Stay("up", 20), Stay("down", 30)]], {"up": 100, "down": 0}))

    assert (found.availability, found.mttf) == pytest.approx((0.4, 20))
    assert "The log ends in down" in found.notes[0]


@pytest.mark.slow
def test_the_limits_of_an_estimate_hold_the_truth():
    rng, truth, held = np.random.default_rng(3), repair_group(1, 1, 0.01, 10), 0
    for _ in range(30):
        found = evaluate_states(
            estimate_states([walk(truth, rng, 41, rng.exponential)], {"0-failed": 100, "1-failed": 0})
        )
        held += found.availability_low < 1 / 1.1 < found.availability_high
        assert found.availability_high - found.availability_low < 0.2

    assert held >= 23


def test_a_written_model_reads_back():
    odd = estimate_states([[Stay(name, 2) for name in ("a: b", "null", "50%", "#é, {x}", "a: b")]], name='"Odd": one')

    for model in (odd, repair_group(3, 2, 0.5, 4), read_states(FOLDER / "shuttle-tanker-states.yaml")):
        again = parse_states(write_states(model))
        assert (again.name, again.markov, again.initial) == (model.name, model.markov, model.initial)
        assert shares(evaluate_states(again)) == pytest.approx(shares(evaluate_states(model)))


@pytest.mark.parametrize("seed", range(12))
def test_states_in_a_tree_exclude_each_other(seed):
    rng = np.random.default_rng(seed)
    states = dict(zip("abcde", rng.dirichlet(np.ones(5)).tolist(), strict=True))
    x, y, z = (rng.choice(list(states), rng.integers(1, 5), replace=False).tolist() for _ in range(3))
    events = ", ".join(f"{name}: {{state_model: m, states: {own}}}" for name, own in zip("xyz", (x, y, z), strict=True))
    gates = "{top: {or: [xy, zp]}, xy: {and: [x, y]}, zp: {and: [z, p]}}"
    model = parse_model(f"{{name: t, top: top, events: {{{events}, p: {{probability: 0.3}}}}, gates: {gates}}}")
    expected = sum(
        states[state] * (0.3 if p else 0.7) * ((state in x and state in y) or (state in z and p))
        for state, p in product(states, (0, 1))
    )

    assert Plant(with_states(model, {"m": states})).evaluate().bands[0].unreliability == pytest.approx(expected)


def test_a_state_event_is_never_evaluated_without_its_model():
    model = parse_model("{name: t, top: x, events: {x: {state_model: m, states: lost}}}")

    [band] = Plant(with_states(model, {"m": {"up": 1 - 1e-20, "lost": 1e-20}})).evaluate().bands

    assert (band.unreliability, band.unavailability) == pytest.approx((1e-20, 1e-20), abs=0)
    for given, message in (({}, "no state model 'm'"), ({"m": {"loss": 1}}, "no state 'lost'")):
        with pytest.raises(ModelError, match=message):
            with_states(model, given)
    with pytest.raises(ModelError, match="needs the state model"):
        Plant(model)
