"""Seeded damage to good files. Each must be read, or refused with a message; nothing else may be raised."""

import random
import re
import zipfile
from contextlib import suppress

import pytest
from django.core.management import CommandError

from apps.demo.published_cases import FOLDER
from reliability_engine.states import evaluate_states, parse_states
from reliability_engine.systems import ModelError, Plant, parse_model, time_limit
from reliability_engine.systems._reading import decode_content

PLANT = """name: p
hours: 100
top: t
components:
  a: {rate: 1e-3, mttr: 5, capacity: 50, duty: 0.5}
  b: {weibull: {shape: 2, scale: 900}, mttr: 2}
  c: {reliability: 0.9}
  d: {mttf: 700}
blocks:
  t: {at_least: 2, of: [p, s, c]}
  p: {parallel: [a], copies: [x, y]}
  s: {standby: [d], copies: 2, switch: 0.9}
common_cause: {g: {members: [a], beta: 0.1}}
added: {c: {units: 1}}
"""
TREE = """<?xml version="1.0"?><opsa-mef><define-fault-tree name="t">
<define-gate name="top"><or><gate name="g"/>
<not><house-event name="h"/></not><basic-event name="c"/></or></define-gate>
<define-gate name="g"><atleast min="2">
<basic-event name="a"/><basic-event name="b"/><event name="c"/></atleast></define-gate>
<define-house-event name="h"><constant value="true"/></define-house-event>
<define-parameter name="l"><mul><float value="1e-4"/><int value="2"/></mul></define-parameter>
<define-basic-event name="c"><Weibull><float value="900"/><float value="2"/>
<float value="0"/><system-mission-time/></Weibull></define-basic-event>
<define-CCF-group name="k" model="beta-factor"><members><basic-event name="a"/><basic-event name="b"/></members>
<distribution><exponential><parameter name="l"/><system-mission-time/></exponential></distribution>
<factor><float value="0.1"/></factor></define-CCF-group></define-fault-tree></opsa-mef>"""
REPORTS = (
    "hull,tag,date,significant,cause,part,repair_hours,cost,down_at\n"
    "D1,P1,2020-01-05,yes,leak,Seal,2.5,100,2020-01-05 10:30\nD2,P1,2020-01-06,no,,,1,5,\n"
)
ODD = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "9" * 400,
    "0001-01-01",
    "9999-12-31",
    "25:61",
    "null",
    "[]",
    "{}",
    "*a",
    "&a",
    '"',
    "<",
    "é\u202e",
    "\0",
    "\n",
    "٣",
    "²",
]


def damaged(good, seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        pieces = re.findall(rb"[\w.-]+|\W", good, re.DOTALL)
        for _ in range(rng.choice([1, 1, 2, 4])):
            at = rng.choice(
                [at for at, piece in enumerate(pieces) if len(piece) > 1 or piece.isalnum() or rng.random() < 0.1]
            )
            pieces[at] = rng.choice(
                [rng.choice(ODD).encode(), rng.choice(ODD).encode(), rng.choice(pieces), rng.randbytes(1)]
            )
        yield b"".join(pieces)[: rng.choice([None] * 19 + [rng.randrange(len(good))])]


def plant_figures(text):
    return [(band.reliability, band.availability) for band in Plant(parse_model(text)).evaluate().bands]


def state_figures(text):
    return [[state.probability for state in evaluate_states(parse_states(text)).states]]


@pytest.mark.parametrize("count", [150, pytest.param(4000, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("good", "figures"),
    [
        (PLANT, plant_figures),
        (TREE, plant_figures),
        ((FOLDER / "shuttle-tanker-states.yaml").read_text(), state_figures),
    ],
    ids=["plant", "Open-PSA", "states"],
)
def test_a_damaged_model(good, figures, count):
    assert figures(good)
    read = 0
    for content in damaged(good.encode(), count, count):
        with suppress(ModelError), time_limit(5):
            assert all(0 <= (chance or 0) <= 1 for row in figures(decode_content(content, "f")) for chance in row), (
                content
            )
            read += 1

    assert 0 < read < count


@pytest.mark.parametrize("count", [40, pytest.param(700, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("good", "words"),
    [
        (REPORTS, ["import_records", "failures"]),
        ("hull,from,to,hours\nD1,2021-01-01,2021-01-31,100\n", ["import_records", "steaming-hours"]),
        ("hours,failed,count\n10,1,1\n25,1,2\n40,0,5\n", ["fit"]),
        (
            "state,start,capacity\nup,2020-01-01,100\ndown,2020-01-02 10:30,0\nup,2020-01-03,100\nup,2020-01-04,100\n",
            ["states"],
        ),
    ],
    ids=["reports", "hours", "lives", "state log"],
)
def test_a_damaged_table(fleet, command, write, good, words, count):
    read = 0
    for content in (good.encode(), *damaged(good.encode(), count, count)):
        with suppress(CommandError):
            command(*words, write(content), *["--dry-run"] * (len(words) > 1))
            read += 1

    assert 0 < read < count


@pytest.mark.parametrize("count", [30, pytest.param(500, marks=pytest.mark.slow)])
def test_a_damaged_workbook(fleet, load, command, write, tmp_path, count):
    load("failures", REPORTS)
    command("export_records", "failures", tmp_path / "good.xlsx")
    with zipfile.ZipFile(tmp_path / "good.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    read = 0
    for sheet in damaged(parts["xl/worksheets/sheet1.xml"], count, count):
        with zipfile.ZipFile(tmp_path / "bad.xlsx", "w") as book:
            for name, content in (parts | {"xl/worksheets/sheet1.xml": sheet}).items():
                book.writestr(name, content)
        with suppress(CommandError):
            command("import_records", "failures", tmp_path / "bad.xlsx", "--dry-run")
            read += 1

    assert 0 < read < count
