import csv
import math
import random
import re
import shutil
import subprocess

import pytest

from apps.demo.published_cases import FOLDER
from reliability_engine.systems import (
    ModelError,
    Plant,
    TimeLimitError,
    TypeFigures,
    _structure,
    parse_model,
    read_model,
    time_limit,
)
from tests.engine.oracles import plant

TIME = "<system-mission-time/>"


def number(value):
    return f'<float value="{value}"/>'


def mef(formula='<event name="a"/>', a=None, more=""):
    return f"""<?xml version="1.0"?>
<opsa-mef><define-fault-tree name="t">
<define-gate name="top">{formula}</define-gate>
<define-basic-event name="a">{a or number(0.1)}</define-basic-event>
<define-basic-event name="b">{number(0.2)}</define-basic-event>
{more}
</define-fault-tree></opsa-mef>"""


def probability(text, hours=None):
    return Plant(parse_model(text)).evaluate(hours).bands[0].unreliability


@pytest.fixture
def scram(tmp_path):
    if not shutil.which("scram"):
        pytest.skip("needs SCRAM, which is Debian's package scram")

    def solve(text, hours):
        (file := tmp_path / "tree.xml").write_text(text)
        command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--mission-time", str(hours), file]
        report = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
        assert report.returncode == 0, report.stderr
        return float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report.stdout)[1])

    return solve


QUICK = "baobab1 chinese das9201 das9204 das9209 das9601 edf9206 isp9602 two_train common_cause three_motor BSCU lift"
SLOW = (
    "baobab3 cea9601 das9203 das9206 edf9202 edf9204 edfpa14o edfpa14p edfpa14r edfpa15o edfpa15q isp9604 "
    "isp9606 jbd9601"
)


@pytest.mark.parametrize(
    "name", [*QUICK.split(), *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW.split())]
)
def test_public_trees(public, name):
    file = public / f"fault-trees/{name}.xml"
    expected = next(
        row
        for row in csv.DictReader(file.with_name("expected.csv").read_text().splitlines())
        if row["file"] == file.name
    )

    [band] = Plant(read_model(file)).evaluate(cut_sets=True).bands

    assert band.unreliability == pytest.approx(float(expected["probability"]), rel=1e-5)
    assert band.cut_set_count == (
        None if re.search("<not|<xor", file.read_text()) else int(expected["minimal_cut_sets"])
    )


A, B = '<basic-event name="a"/>', '<event name="b"/>'
GROUP = (
    '<define-CCF-group name="g" model="beta-factor"><members><basic-event name="c"/><basic-event name="d"/></members>'
)
GROUP += f"<distribution><exponential>{number(1e-4)}{TIME}</exponential></distribution>"
GROUP += f"<factor>{number(0.1)}</factor></define-CCF-group>"
Q = -math.expm1(-0.876)
CASES = [
    (mef(f"<nand>{A}{B}</nand>"), 0.98),
    (mef(f"<nor>{A}{B}</nor>"), 0.72),
    (mef(f"<xor>{A}{B}</xor>"), 0.26),
    (mef(f'<atleast min="2">{A}{B}<or>{A}<not>{B}</not></or></atleast>'), 0.1),
    (mef(f"<or>{A}<not>{A}</not></or>"), 1),
    (mef(f'<and>{A}<house-event name="h"/></and>', more='<define-house-event name="h"/>'), 0),
    (mef('<constant value="true"/>'), 1),
    (mef(a=f"<exponential>{number(1e-4)}{TIME}</exponential>"), Q),
    (mef(a=f"<exponential>{number(1e-4)}{number(8760)}</exponential>"), Q),
    (mef(a=f"<GLM>{number(0.5)}{number(1e-5)}{number(9e-5)}{TIME}</GLM>"), 0.1 + 0.4 * (1 - Q)),
    (mef(a=f"<Weibull>{number(9000)}{number(2)}{number(760)}{TIME}</Weibull>"), -math.expm1(-64 / 81)),
    (
        mef(
            a='<parameter name="p"/>',
            more=f'<define-parameter name="p"><div>{number(1)}<int value="4"/></div></define-parameter>',
        ),
        0.25,
    ),
    (mef('<and><event name="c"/><event name="d"/></and>', more=GROUP), 1 - (1 - 0.1 * Q) * (1 - (0.9 * Q) ** 2)),
]


@pytest.mark.parametrize(("text", "expected"), CASES)
def test_each_construct_by_its_closed_form_and_through_export_to_scram(scram, text, expected):
    exported, notes = Plant(parse_model(text)).to_mef()

    assert (probability(text), probability(exported), notes) == (pytest.approx(expected), pytest.approx(expected), ())
    assert probability(exported, 100) == pytest.approx(probability(text, 100))
    assert scram(exported, 8760) == pytest.approx(expected, rel=1e-5)


def test_scram_agrees_with_each_band_of_an_exported_plant(scram):
    rates = {
        row["type"]: int(row["significant"]) / float(row["unit_hours"])
        for row in csv.DictReader((FOLDER / "st-laurent-totals.csv").read_text().splitlines())
    }
    built = Plant(read_model(FOLDER / "st-laurent.yaml"), {name: TypeFigures(rate) for name, rate in rates.items()})

    for power, reliability in zip(
        built.powers, (0.88759124, 0.90332579, 0.98188882, 0.99935586, 0.99937213), strict=True
    ):
        text, [note] = built.to_mef(power)
        assert scram(text, 100) == pytest.approx(1 - reliability, rel=2e-5)
        assert "no cold standby" in note
        assert note in text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mef(f"<imply>{A}{B}</imply>"), "line 3: the formula <imply> is not supported"),
        (
            mef(a=f"<periodic-test>{number(1)}</periodic-test>"),
            "line 4: the expression <periodic-test> is not supported",
        ),
        (mef(more='<define-substitution name="s"/>'), "line 6: <define-substitution> is not supported"),
        (mef(more=GROUP.replace("beta-factor", "MGL")), "line 6: the common-cause model 'MGL'"),
        (mef(more=f'<define-parameter name="p" unit="fit">{number(1)}</define-parameter>'), "line 6: the unit 'fit'"),
        (mef(more='<define-parameter name="p"><parameter name="p"/></define-parameter>'), "defined by itself"),
        (mef(a=f"<add>{number(0)}{TIME}</add>"), "line 4: the mission time is not supported"),
        (mef(a=number(1.5)), "line 4: a probability from 0 to 1"),
        (mef(a=number("0,5")), "line 4: '0,5' is not a number"),
        (mef(a="<label>x</label>"), "line 4: the basic event 'a' has no probability"),
        (mef('<event name="topp"/>'), "line 3: unknown event 'topp'. Did you mean 'top'"),
        (mef('<gate name="a"/>'), "'a' is a basic event, not a gate"),
        (mef(f'<or>{A}<gate name="top"/></or>'), "line 3: the gate 'top' is its own input"),
        (mef(f'<atleast min="3">{A}{B}</atleast>'), "needs at least 3 of its inputs, and has 2"),
        (mef(more=f'<define-gate name="a">{B}</define-gate>'), "line 6: 'a' is defined twice: also on line 4"),
        (mef("<or>"), "line 3: this is not valid XML"),
        (mef("<not>" * 5000), "nested more than 100 deep"),
        ('<!DOCTYPE a [<!ENTITY x "y">]><opsa-mef>&x;</opsa-mef>', "entities"),
        ("<html/>", "begins with <opsa-mef>"),
        (
            "{name: t, top: g, events: {a: {rate: 1}}, gates: {g: {or: [a], and: [a]}}}",
            "needs exactly one of and, or, at_least",
        ),
        ("{name: t, top: g, events: {a: {rate: 1}}, gates: {g: {nor: [b]}}}", "unknown name 'b'"),
    ],
)
def test_what_is_not_supported_is_refused_by_name_and_line(text, message):
    with pytest.raises(ModelError, match=re.escape(message)):
        parse_model(text)


def test_a_second_top_is_pointed_out_and_can_be_asked_for():
    model = parse_model(mef(more=f'<define-gate name="other">{B}</define-gate>'))

    assert "several top events" in model.warnings[0]
    assert Plant(model.part("other")).evaluate().bands[0].unreliability == 0.2


def test_a_long_chain_of_gates_needs_no_recursion():
    chain = "".join(f'<define-gate name="g{n}"><or>{B}<gate name="g{n + 1}"/></or></define-gate>' for n in range(990))
    built = Plant(parse_model(mef('<gate name="g0"/>', more=f'{chain}<define-gate name="g990">{A}</define-gate>')))

    assert (built.fault_tree().probability, built.weakest_links().cut_set_count) == (pytest.approx(0.28), 2)


def tangle():
    rng = random.Random(1)
    blocks = {f"b{n}": {"parallel": [f"c{it}" for it in rng.sample(range(90), 3)]} for n in range(200)}
    return {f"c{n}": {"rate": 1e-3} for n in range(90)}, blocks | {"top": {"series": list(blocks)}}


def test_a_model_past_its_budget_of_time_or_nodes_ends_with_a_message(monkeypatch):
    with pytest.raises(TimeLimitError, match=r"more than the 0\.05 seconds allowed"), time_limit(0.05):
        plant(*tangle())
    monkeypatch.setattr(_structure, "NODE_BUDGETS", (2**15,))
    with pytest.raises(ModelError, match="more than 32,768 nodes"):
        plant(*tangle())
