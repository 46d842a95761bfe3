import json
from itertools import product

import numpy as np
import pytest

from reliability_engine.planning import Candidate, allocate
from reliability_engine.planning._redundancy import open_components
from reliability_engine.systems import ModelError, Plant, parse_model

STRUCTURES = [
    {"top": {"series": list("abcd")}},
    {"top": {"parallel": ["ab", "cd"]}, "ab": {"series": ["a", "b"]}, "cd": {"series": ["c", "d"]}},
    {"top": {"series": ["v", "d", "s"]}, "v": {"at_least": 2, "of": list("abc")}, "s": {"standby": ["e", "f"]}},
    {
        "top": {"parallel": ["ab", "ac", "d"]},
        "ab": {"series": ["a", "b"], "capacity": 50},
        "ac": {"series": ["a", "c"], "capacity": 50},
    },
    {"top": {"series": ["p", "c", "d"]}, "p": {"parallel": ["a", "s", "b"]}, "s": {"standby": ["e", "f"]}},
]


def plant_of(components, blocks, added=None):
    content = {"name": "p", "hours": 100, "top": "top", "components": components, "blocks": blocks, "added": added}
    return Plant(parse_model(json.dumps(content)))


def test_frankels_five_stages():
    stages = dict(zip("abcde", (0.2515, 0.6690, 0.9305, 0.7407, 0.7542), strict=True))
    costs = dict(zip(stages, (30, 50, 8, 2, 3), strict=True))
    plant = plant_of({name: {"reliability": r} for name, r in stages.items()}, {"top": {"series": list(stages)}})

    best = allocate(plant, {name: Candidate(cost, most=9) for name, cost in costs.items()}, budget=170 - 93).best

    assert [1 + best.added.get(name, 0) for name in stages] == [3, 1, 2, 4, 2]
    assert best.reliability == pytest.approx(0.361581, abs=5e-7)


@pytest.mark.parametrize("seed", range(20))
def test_the_optimiser_agrees_with_evaluating_every_design(seed):
    rng, blocks = np.random.default_rng(seed), STRUCTURES[seed % 5]
    components = {name: {"rate": rng.uniform(1e-3, 8e-3), "capacity": 50 if name == "f" else 100} for name in "abcdef"}
    candidates = {name: Candidate(*rng.uniform(1, 10, 2).tolist(), most=2) for name in "abcd"}
    how = {"standby": seed % 3 == 0, "switch": [1, 0.9][seed % 2]}
    plant, designs = plant_of(components, blocks), []
    power = plant.powers[seed // 5 % len(plant.powers)]
    for units in product(range(3), repeat=4):
        added = {name: {"units": n} | how for name, n in zip(candidates, units, strict=True) if n}
        burden = np.array(units) @ [[it.cost, it.weight] for it in candidates.values()]
        designs.append([*burden, plant_of(components, blocks, added).holding([power])[0]])
    budget, heaviest = rng.uniform(5, 35), rng.uniform(8, 25) if seed % 4 else None
    cost, _, reliability = np.array([it for it in designs if it[1] <= (heaviest or np.inf)]).T
    target = float(np.quantile(reliability, 0.8)) - 1e-9

    found = allocate(plant, candidates, power, budget=budget, target=target, weight_limit=heaviest, **how)

    assert found.present.reliability == pytest.approx(designs[0][2])
    assert found.best.reliability == pytest.approx(reliability[cost <= budget].max())
    assert found.cheapest.cost == pytest.approx(cost[reliability >= target].min())
    for design in found.curve:
        assert design.reliability == pytest.approx(reliability[cost <= design.cost + 1e-9].max())
    assert (
        allocate(plant, candidates, power, target=reliability.max() + 1e-6, weight_limit=heaviest, **how).cheapest
        is None
    )


GROUPS = [
    {"top": {"series": ["g", "h", "c"]}},
    {"top": {"parallel": ["g", "h", "c"]}},
    {"top": {"parallel": ["gc", "gh", "s"]}, "gc": {"series": ["g", "c"]}, "gh": {"series": ["g", "h"]}},
    {"top": {"series": ["p", "s", "h"]}, "p": {"parallel": ["c", "g"]}},
]


@pytest.mark.parametrize("seed", range(16))
def test_units_that_join_groups_agree_with_evaluating_every_design(seed):
    rng, switch = np.random.default_rng(seed), [1, 0.8][seed // 4 % 2]
    capacities = {"a": 30, "b": 50, "c": 40, "e": 60}
    components = {name: {"rate": rng.uniform(2e-3, 8e-3), "capacity": it} for name, it in capacities.items()}
    blocks = GROUPS[seed % 4] | {
        "g": {"parallel": ["a"], "copies": 3},
        "h": {"at_least": 2, "of": ["b"], "copies": 3},
        "s": {"standby": ["e"], "copies": 2},
    }
    candidates = {name: Candidate(rng.uniform(1, 4), most=2) for name in "ghc"}
    plant, costs, designs = plant_of(components, blocks), [], []
    for units in product(range(3), repeat=3):
        added = {name: {"units": n, "switch": switch} for name, n in zip(candidates, units, strict=True) if n}
        costs.append(np.dot(units, [it.cost for it in candidates.values()]))
        designs.append(plant_of(components, blocks, added).holding(plant.powers))

    for power, reliability in zip(plant.powers, np.transpose(designs), strict=True):
        found = allocate(plant, candidates, power, budget=24, target=reliability.max() - 1e-9, switch=switch)

        assert found.best.reliability == pytest.approx(reliability.max())
        assert found.cheapest.reliability == pytest.approx(reliability.max())
        for cost in costs:
            ours = max(it.reliability for it in found.curve if it.cost <= cost + 1e-9)
            assert ours == pytest.approx(reliability[np.less_equal(costs, cost + 1e-9)].max())


def test_a_unit_that_joins_a_group_stands_in_for_any_member_and_adds_no_power():
    components, blocks = {"a": {"reliability": 0.9, "capacity": 40}}, {"top": {"parallel": ["a"], "copies": 2}}
    pair, joined = plant_of(components, blocks), plant_of(components, blocks, {"top": {"units": 1}})

    assert joined.powers == pair.powers == (80, 40)
    assert joined.holding([80, 40]) == pytest.approx([0.972, 0.999])
    assert allocate(pair, {"top": Candidate(1)}, budget=1).best.reliability == pytest.approx(0.972)
    for added in ({"top": {"units": 1, "standby": True}}, {"top": {"units": 1}, "a.1": {"units": 1}}):
        with pytest.raises(ModelError, match="cannot add to 'top'"):
            plant_of(components, blocks, added)
    with pytest.raises(ModelError, match="cannot be candidates too"):
        allocate(pair, {"top": Candidate(1), "a.1": Candidate(1)}, budget=1)


def test_added_units_are_their_closed_forms():
    def reliability(**added):
        return plant_of({"a": {"rate": 0.01}}, {"top": {"series": ["a"]}}, {"a": added}).holding([100])[0]

    one = np.exp(-1)
    assert reliability(units=2, switch=0.9) == pytest.approx(1 - (1 - one) * (1 - 0.9 * one) ** 2)
    assert reliability(units=1, standby=True, switch=0.9) == pytest.approx(one * 1.9)


def test_a_waiting_unit_is_no_candidate():
    components = {name: {"rate": 1e-3} for name in "abcdef"}
    plant = plant_of(components, STRUCTURES[2], {"d": {"units": 1}})

    assert open_components(plant.model) == ("a", "b", "c")
    with pytest.raises(ModelError, match="'e' is not among"):
        allocate(plant, {"e": Candidate(1)}, budget=1)
    with pytest.raises(ModelError, match="cannot add to 'e'"):
        plant_of(components, STRUCTURES[2], {"e": {"units": 1}})
