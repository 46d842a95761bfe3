"""Cut sets, importance and figures with repair, against enumeration. Each runs with and without modules."""

import itertools
import json
import math
import random

import pytest

from reliability_engine.systems import Plant, _structure, parse_model, readiness
from tests.engine.oracles import delivered, leaves, plant
from tests.engine.test_plant_properties import small_model


@pytest.fixture(params=["whole", "modules"], autouse=True)
def split(request, monkeypatch):
    if request.param == "modules":
        monkeypatch.setattr(_structure, "SMALL", 1)
        monkeypatch.setattr(_structure, "NODE_BUDGETS", (2**14,))


def name_of(unit):
    return ".".join([unit[0], *(str(copy + 1) for copy in unit[1])])


def states(chances):
    """Each set of events that may have occurred, with its probability."""
    for flags in itertools.product((False, True), repeat=len(chances)):
        yield (
            frozenset(itertools.compress(chances, flags)),
            math.prod(q if flag else 1 - q for q, flag in zip(chances.values(), flags, strict=True)),
        )


def check_links(links, chances, lost, *, coherent=True):
    every = dict(states(chances))
    losing = {failed for failed in every if lost(failed)}
    whole = sum(every[failed] for failed in losing)
    matter = {name for name in chances if any((failed in losing) != (failed | {name} in losing) for failed in every)}
    assert links.probability == pytest.approx(whole, rel=1e-10)
    assert ({row.event for row in links.importance}, set(links.irrelevant) - chances.keys()) == (matter, set())
    cuts = {failed for failed in losing if all(failed - {name} not in losing for name in failed)}
    if coherent:
        assert (links.cut_set_count, {frozenset(cut.events) for cut in links.cut_sets}) == (len(cuts), cuts)
        assert [cut.probability for cut in links.cut_sets] == pytest.approx(
            sorted((math.prod(map(chances.get, cut)) for cut in cuts), reverse=True)
        )
        assert set(links.single_points) == {name for cut in cuts if len(cut) == 1 for name in cut}
        assert set(links.irrelevant) == chances.keys() - matter
    else:
        assert links.cut_set_count is None
    for row in links.importance:
        given, without = (
            sum(p for failed, p in every.items() if change(failed) in losing)
            for change in ({row.event}.union, lambda failed, row=row: failed - {row.event})
        )
        assert (row.birnbaum, row.criticality, row.achievement_worth) == pytest.approx(
            (given - without, 1 - without / whole, given / whole), abs=1e-9
        )
        assert (row.reduction_worth, row.reduction_unbounded) == (
            (pytest.approx(whole / without), False) if without else (None, True)
        )
        union = sum(p for failed, p in every.items() if any(row.event in cut and cut <= failed for cut in cuts))
        assert row.fussell_vesely == (pytest.approx(union / whole) if coherent else None)


@pytest.mark.parametrize("seed", range(40))
def test_a_plant_with_repair(seed):
    model = small_model(seed, lambda rng: {"mttf": rng.uniform(50, 900), "mttr": rng.uniform(1, 90)}, standby=1, most=7)
    units = {name_of(unit): unit for unit in leaves(model)}
    specs = {name: model["components"][unit[0]] for name, unit in units.items()}
    chances = {name: spec["mttr"] / (spec["mttf"] + spec["mttr"]) for name, spec in specs.items()}
    power = {
        failed: delivered(model, {unit for name, unit in units.items() if name not in failed})
        for failed, _ in states(chances)
    }
    built = plant(**model)

    for band in built.evaluate(100, cut_sets=True).bands:
        links = built.weakest_links(band.up_to, repaired=True, most=1000)
        check_links(links, chances, lambda failed, band=band: power[failed] < band.up_to)
        frequency = sum(
            p / specs[name]["mttf"]
            for failed, p in states(chances)
            for name in units
            if power[failed | {name}] < band.up_to <= power[failed]
        )
        assert (band.failure_frequency, band.cut_set_count) == (pytest.approx(frequency), links.cut_set_count)
        assert built.fault_tree(band.up_to, repaired=True).probability == pytest.approx(band.unavailability)
    out = frozenset(random.Random(seed).sample(sorted(units), 2))
    ready = readiness(built.model, None, [[name] for name in out])
    assert (ready.now.power, ready.repairs[0].after.power) == (power[out], max(power[out - {name}] for name in out))


@pytest.mark.parametrize("seed", range(25))
def test_without_repair_every_view_of_a_plant_gives_its_bands_chance(seed):
    model = small_model(seed, lambda rng: {"rate": rng.uniform(2e-4, 3e-3)}, standby=1, most=8)
    built = plant(**model)

    for band in built.evaluate(300).bands:
        exported = Plant(parse_model(built.to_mef(band.up_to, 300)[0])).evaluate().bands[0]
        views = (
            built.weakest_links(band.up_to, 300).probability,
            built.fault_tree(band.up_to, 300).probability,
            exported.unreliability,
        )
        assert views == pytest.approx([band.unreliability] * 3)
    name = random.Random(seed).choice(sorted(model["components"]))
    out = [it for it in built.model.components if it.split(".")[0] == name]
    model["components"][name]["rate"] = 1e6
    assert readiness(built.model, None, [out], 300).now.reliability == pytest.approx(
        [band.reliability for band in plant(**model).evaluate(300).bands], abs=1e-6
    )


GATES = {
    "and": all,
    "or": any,
    "of": lambda inputs: sum(inputs) >= 2,
    "not": lambda inputs: not inputs[0],
    "xor": lambda inputs: sum(inputs) % 2 == 1,
    "nand": lambda inputs: not all(inputs),
    "nor": lambda inputs: not any(inputs),
}


@pytest.mark.parametrize("seed", range(60))
def test_a_fault_tree(seed):
    rng, coherent = random.Random(seed), seed % 3 > 0
    chances = {f"e{number}": rng.uniform(0.01, 0.6) for number in range(7)}
    events = {name: {"probability": chance} for name, chance in chances.items()} | {"house": {"house": seed % 2 == 0}}
    gates = {}
    for number in range(7):
        kind = rng.choice([*GATES][: 3 if coherent else 7])
        inputs = rng.choices([*events, *gates, *gates], k=1 if kind == "not" else rng.randint(2, 4))
        gates[f"g{number}"] = {kind: inputs} | ({"at_least": 2} if kind == "of" else {})
    gates["top"] = {"and" if coherent else "xor": ["g5", "g6"]}

    def occurs(name, failed):
        if name in events:
            return name in failed or events[name].get("house", False)
        kind = next(iter(gates[name]))
        return GATES[kind]([occurs(other, failed) for other in gates[name][kind]])

    model = parse_model(json.dumps({"name": "t", "top": "top", "events": events, "gates": gates}))
    built, used = Plant(model), {name: chances[name] for name in model.components}

    check_links(built.weakest_links(most=1000), used, lambda failed: occurs("top", failed), coherent=coherent)
    waiting = [built.fault_tree()]
    while waiting:
        waiting += (node := waiting.pop()).inputs
        if node.name in gates:
            assert node.probability == pytest.approx(sum(p for failed, p in states(used) if occurs(node.name, failed)))
    assert Plant(parse_model(built.to_mef()[0])).evaluate().bands[0].unreliability == pytest.approx(
        built.fault_tree().probability
    )


def test_a_reduction_worth_keeps_its_digits_where_nearly_all_the_risk_goes():
    links = plant(
        {"a": {"probability": 0.1}, "b": {"probability": 1e-15}}, {"top": {"series": ["a", "b"]}}
    ).weakest_links()

    assert links.importance[0].reduction_worth == pytest.approx(1e14, rel=1e-9)
