"""Plant models evaluated by brute force, sharing no code with the engine."""

import itertools
import json
import math

import numpy as np

from reliability_engine.systems import Plant, parse_model


def plant(components, blocks=None, top="top"):
    return Plant(
        parse_model(json.dumps({"name": "test", "top": top, "components": components, "blocks": blocks or {}}))
    )


def members_of(block, copy):
    names = next(block[key] for key in ("series", "parallel", "of", "standby") if key in block)
    if "copies" not in block:
        return [(name, copy) for name in names]
    return [(name, (*copy, number)) for number in range(block["copies"]) for name in names]


def leaves(model, name="top", copy=()):
    if name in model["components"]:
        return {(name, copy)}
    return set().union(*(leaves(model, *member) for member in members_of(model["blocks"][name], copy)))


def delivered(model, working, name="top", copy=()):
    """The power delivered in one state of the components. A standby block gives its best working member."""
    if name in model["components"]:
        return model["components"][name].get("capacity", 100) if (name, copy) in working else 0
    block = model["blocks"][name]
    powers = sorted((delivered(model, working, *member) for member in members_of(block, copy)), reverse=True)
    rank = len(powers) if "series" in block else block.get("at_least", 1)
    return min(sum(powers) if "parallel" in block else powers[rank - 1], block.get("capacity", 100))


def enumerate_powers(model, chance_of_working):
    """The chance of each power, over every state of the components."""
    units = sorted(leaves(model))
    chances = {}
    for state in itertools.product((True, False), repeat=len(units)):
        each = [chance_of_working(model["components"][name]) for name, _ in units]
        chance = math.prod(p if works else 1 - p for p, works in zip(each, state, strict=True))
        power = delivered(model, set(itertools.compress(units, state)))
        chances[power] = chances.get(power, 0) + chance
    return chances


def simulate_lives(model, rng, runs):
    """For each tenth of full power, how long each of `runs` simulated plants holds it."""
    levels = range(10, 101, 10)
    known = {}

    def lives(name, copy):
        if (name, copy) not in known:
            own = component(model["components"][name]) if name in model["components"] else block(name, copy)
            capacity = (model["components"] | model["blocks"])[name].get("capacity", 100)
            known[name, copy] = {level: own[level] if level <= capacity else np.zeros(runs) for level in levels}
        return known[name, copy]

    def component(spec):
        weibull = spec.get("weibull") or {"shape": 1, "scale": 1 / spec["rate"]}
        return dict.fromkeys(levels, weibull["scale"] * rng.weibull(weibull["shape"], runs) / spec.get("duty", 1))

    def block(name, copy):
        spec = model["blocks"][name]
        members = [lives(*member) for member in members_of(spec, copy)]
        if "parallel" in spec:
            total = members[0]
            for member in members[1:]:
                total = {level: together(total, member, level) for level in levels}
            return total
        if "standby" in spec:
            switched = rng.random((len(members), runs)) < spec.get("switch", 1)
            return {level: in_turn([own[level] for own in members if own[level].any()], switched) for level in levels}
        rank = len(members) if "series" in spec else spec["at_least"]
        return {level: np.sort([member[level] for member in members], axis=0)[-rank] for level in levels}

    def together(first, second, level):
        shared = [np.minimum(first[share], second[level - share]) for share in range(10, level, 10)]
        return np.max([first[level], second[level], *shared], axis=0)

    def in_turn(able, switched):
        return sum((life * switched[:turn].all(axis=0) for turn, life in enumerate(able)), np.zeros(runs))

    return lives("top", ())


def random_model(rng, component, *, standby):
    """A random plant with shared items, copies and capacities in tenths. Nothing inside a standby is shared."""
    model = {"components": {}, "blocks": {}}

    def item(depth, shareable, name=None):
        if name is None and shareable and rng.random() < 0.25:
            return rng.choice(shareable)
        if name is None and (depth == 0 or rng.random() < 0.4):
            name = f"c{len(model['components'])}"
            model["components"][name] = component(rng) | {"capacity": rng.choice([30, 50, 50, 80, 100, 100])}
        else:
            name = name or f"b{len(model['blocks'])}"
            block = model["blocks"][name] = {"capacity": rng.choice([60, 100, 100, 100])}
            kind = rng.choice(["series", "parallel", "parallel", "of", *["standby"] * standby])
            block[kind] = [item(depth - 1, [] if kind == "standby" else shareable) for _ in range(rng.randint(1, 3))]
            if rng.random() < 0.2:
                block["copies"] = 2
            if kind == "of":
                block["at_least"] = rng.randint(1, len(block["of"]) * block.get("copies", 1))
        if shareable is not None:
            shareable.append(name)
        return name

    item(3, [], "top")
    return model
