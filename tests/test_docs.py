"""The manual's examples run, and its lists are the product's."""

import math
import re
from pathlib import Path

import pytest

from apps.exchange.kinds import FILE_KINDS, columns
from reliability_engine.states import evaluate_states, parse_states
from reliability_engine.systems import Plant, parse_model

ROOT = Path(__file__).parent.parent


def example(language, page="models"):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)[1]


def test_the_model_example_has_three_bands():
    assert Plant(parse_model(example("yaml"))).powers == (100, 50, 40)


def test_the_fault_tree_example_has_its_probability():
    both = (1 - math.exp(-0.1)) ** 2

    [band] = Plant(parse_model(example("yaml", "fault-trees"))).evaluate().bands

    assert band.reliability == pytest.approx((1 - both) * (1 - 1e-4))


def test_the_python_example_runs(capsys):
    exec(example("python"), {})

    assert float(capsys.readouterr().out.split()[2]) == pytest.approx(215_308 / 62)


def test_the_planning_example_runs(capsys):
    exec(example("python", "planning"), {})

    assert capsys.readouterr().out.startswith("4796 0.6839")


def test_the_state_example_has_its_availability():
    assert evaluate_states(parse_states(example("yaml", "states"))).availability == pytest.approx(915 / 930)


def test_the_life_data_example_runs(capsys):
    exec(example("python", "life-data"), {})

    assert capsys.readouterr().out.startswith("Estimate(value=1.2155")


@pytest.mark.parametrize("kind", FILE_KINDS)
def test_the_columns_are_listed(kind):
    required, optional = map(", ".join, columns(FILE_KINDS[kind]()))

    assert f"| `{kind}` | {required} | {optional}" in (ROOT / "docs/records.md").read_text()


def test_links_lead_to_files():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
