"""Our figures on the validation page are what the engine gives today, to the digits shown."""

import csv
import re
from decimal import Decimal
from pathlib import Path

import pytest
import yaml

from apps.demo.published_cases import FOLDER
from reliability_engine import planning
from reliability_engine.life import ChanceAndWear
from reliability_engine.states import evaluate_states, read_states, repair_group
from reliability_engine.systems import Plant, TypeFigures, read_model
from tests.engine.oracles import plant

PAGE = (Path(__file__).parent.parent / "docs/validation.md").read_text()


def check(label, *figures, columns=(1,)):
    [row] = [line.split("|")[1:] for line in PAGE.splitlines() if line.startswith(f"| {label}")]
    text = " ".join(row[at] for at in columns)
    shown = [Decimal(it.replace(",", "")) for it in re.findall(r"\d(?:,?\d)*(?:\.\d+)?(?:e-?\d+)?", text)]

    assert shown == [Decimal(float(ours)).quantize(its) for ours, its in zip(figures, shown, strict=True)], label


def test_st_laurent():
    totals = csv.DictReader((FOLDER / "st-laurent-totals.csv").read_text().splitlines())
    types = {it["type"]: TypeFigures(int(it["significant"]) / float(it["unit_hours"])) for it in totals}

    for band in Plant(read_model(FOLDER / "st-laurent.yaml"), types).evaluate(100).bands:
        check(f"{band.above:g}–{band.up_to:g}", band.reliability, band.mttf, columns=(1, 3))


@pytest.mark.parametrize(("label", "boat"), [("One engine", "one-engine"), ("Two engines", "two-engines")])
def test_fishing_boats(label, boat):
    check(label, Plant(read_model(FOLDER / f"fishing-boat-{boat}.yaml")).evaluate().bands[0].unreliability)


@pytest.mark.parametrize(
    ("label", "doubled", "kind"),
    [
        ("Basic", None, None),
        ("With a standby feed", "feed-pump", "standby"),
        ("With a standby condensate", "condensate-pump", "standby"),
        ("With two boilers", "boiler", "parallel"),
        ("With a standby emergency", "drive", None),
    ],
)
def test_steam_cargo_ship(label, doubled, kind):
    model = yaml.safe_load((FOLDER / "steam-cargo-ship.yaml").read_text())
    components, blocks = model["components"], model["blocks"] | {"top": {"series": ["plant"]}}
    if kind:
        blocks["pair"] = {kind: [doubled], "copies": 2}
        blocks["plant"] = {"series": ["pair", *(it for it in blocks["plant"]["series"] if it != doubled)]}
    elif doubled:
        components[doubled], blocks["top"] = components["propulsion-unit"], {"standby": ["plant", doubled]}

    check(label, plant(components, blocks).evaluate(6000).bands[0].reliability)


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("Unavailability", "unavailability"),
        ("Expected failures", "expected_failures"),
        ("Down time", "down_hours"),
        ("Unreliability with repair", "unreliability_with_repair"),
        ("Mean up time", "mean_up_hours"),
        ("Mean down time", "mean_down_hours"),
    ],
)
def test_naval_auxiliary(label, name):
    model = read_model(FOLDER / "naval-auxiliary.yaml")

    check(
        label,
        *(getattr(Plant(it).evaluate().bands[0], name) for it in (model.part("propulsion"), model)),
        columns=(1, 3),
    )


def test_state_models():
    tanker = evaluate_states(read_states(FOLDER / "shuttle-tanker-states.yaml"))
    pair = evaluate_states(repair_group(2, 1, 0.001, 10))

    check("Rudnicki's", tanker.states[0].probability, tanker.mttf)
    check("Frankel's pair", pair.mttf, pair.availability)


def test_replacement_spares_and_redundancy():
    plan = planning.plan_replacement(ChanceAndWear(2e-5, 8000, 1500), 1000, 10_000)
    stages = {"a": (0.2515, 30), "b": (0.6690, 50), "c": (0.9305, 8), "d": (0.7407, 2), "e": (0.7542, 3)}
    series = plant({name: {"reliability": r} for name, (r, _) in stages.items()}, {"top": {"series": list(stages)}})
    candidates = {name: planning.Candidate(cost, most=9) for name, (_, cost) in stages.items()}
    best = planning.allocate(series, candidates, budget=170 - sum(cost for _, cost in stages.values())).best

    check("Bazovsky's", plan.by_age.interval, plan.by_age.cost_per_hour, plan.cost_to_failure)
    check("Two extraction pumps", planning.chance_of_enough(2 * 3000 * 31 / 215_308, 3))
    check("Frankel's five", *(1 + best.added.get(name, 0) for name in stages), best.reliability)


def test_prediction_and_cost():
    def total(rate, price, scheduled, repairs, down):
        each = {"failure_cost": repairs / rate / 1000, "down_hours": down / rate / 1e5, "down_hour_cost": 100}
        return planning.owners_cost(rate, price=price, life_hours=30_000, scheduled=scheduled, **each).total

    sea_water = planning.Environment(4.375, 14)
    found = planning.predict_rate([planning.GenericPart("All", 1, 1.45, 6.90, 12.75)], sea_water, 0.82)

    check("Fire pump, predicted", found.mean, found.minimum, found.maximum)
    check("Group I moved", planning.move_rate(31.8, planning.Environment(1.23, 6.2), sea_water))
    check("Owner's cost", total(255.4e-6, 4.87, 0.396, 0.660, 2.92), total(115e-6, 16.42, 1.114, 0.327, 0.995))
