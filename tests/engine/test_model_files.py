import json
import math

import pytest

from reliability_engine.systems import ModelError, Plant, parse_model, read_model

MODEL = """\
name: Feed
top: feed
components:
  pump: {rate: 3e-5}
  valve: {rate: 1e-5}
blocks:
  feed: {series: [pump, valve]}
"""


def mttf(model):
    return Plant(model).evaluate().bands[0].mttf


@pytest.mark.parametrize("rate", ["3e-5", "3E-5", "3.0e-05", "0.00003", ".00003", "'3e-5'", "+3e-5"])
def test_numbers_are_read_as_people_type_them(rate):
    assert mttf(parse_model(MODEL.replace("3e-5", rate))) == pytest.approx(25_000)


@pytest.mark.parametrize("name", ["no", "on", "yes", "null", "007", "1e3", "No. 1 pump", "2020-01-01", "pompe à eau"])
def test_any_name_stays_a_name(name):
    assert mttf(parse_model(MODEL.replace("pump", name))) == pytest.approx(25_000)


@pytest.mark.parametrize(
    "content",
    [
        MODEL.encode("utf-8-sig"),
        MODEL.encode("utf-16"),
        MODEL.replace("\n", "\r\n").encode(),
        f"---\n{MODEL}...\n".encode(),
        MODEL.replace("3e-5}", "3e-5, capacity: 100%}").encode(),
        MODEL.replace("pump: {", "pump: &like {").replace("valve: {", "valve: {<<: *like, ").encode(),
        json.dumps({"name": "Feed", "top": "a", "components": {"a": {"rate": 4e-5}}}, indent="\t").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(content, write):
    assert mttf(read_model(write(content, ".yaml"))) == pytest.approx(25_000)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[pump,", "[pmup,", "line 7: unknown name 'pmup' in block 'feed'.*Did you mean 'pump'"),
        ("top: feed", "top: fed", "line 2: unknown name 'fed' in top"),
        ("{rate: 3e-5}", "{rate: 3e-5, capacty: 5}", "line 4: unknown key 'capacty' in components.pump.*'capacity'"),
        ("name: Feed", "name: Feed\nmission: 5", "line 2: unknown key 'mission'"),
        ("  valve:", "  pump:", "line 5: duplicate key 'pump': it is already given on line 4"),
        ("{rate: 3e-5}", "{rate: 3e-5, rate: 1}", "line 4: duplicate key 'rate'"),
        ("valve]}", "valve, loop]}\n  loop: {series: [feed]}", "line 7: .*cycle feed → loop → feed"),
        ("3e-5", "-3e-5", "line 4: components.pump.rate must be at least 0"),
        ("3e-5", "often", "line 4: components.pump.rate must be a number"),
        ("3e-5", ".nan", "line 4: components.pump.rate must be a number"),
        ("3e-5", "inf", "line 4: components.pump.rate must be a number"),
        ("3e-5", "3e-5, mttf: 9", "line 4: components.pump needs exactly one of .*rate and mttf"),
        ("{rate: 3e-5}", "{capacity: 50}", "line 4: components.pump needs exactly one of .*none"),
        ("rate: 3e-5", "reliability: 1.2", "line 4: components.pump.reliability must be at most 1"),
        ("rate: 3e-5", "weibull: {shape: 2}", "line 4: components.pump.weibull.scale is missing"),
        ("series: [", "at_least: 3, of: [", "line 7: blocks.feed needs at least 3 members but has only 2"),
        ("valve]}", "valve], switch: 0.9}", "line 7: blocks.feed has a switch"),
        ("valve]}", "valve], copies: 0}", "line 7: blocks.feed.copies must be a whole number from 1"),
        ("valve]}", "valve], copies: [a, a]}", "line 7: blocks.feed gives two of its copies the same name"),
        ("[pump, valve]", "[]", "line 7: blocks.feed.series is empty"),
        ("valve]", "{parallel: [valve]}]", "line 7: .*give an inner block its own name"),
        ("valve]", "valve.port]", "line 7: unknown name 'valve.port': no block makes that copy"),
        ("  feed:", "  pump: {series: [valve]}\n  feed:", "line 7: 'pump' is the name of both"),
        ("valve]}", "spare]}\n  spare: {standby: [valve, pump]}", "line 8: 'pump' lies inside standby block 'spare'"),
        ("series: [pump, valve]", "standby: [pump, pump]", "line 7: 'pump' lies inside standby block 'feed'"),
        ("top: feed", "top: feed\ntags: {pmp: P1}", "line 3: unknown name 'pmp' in tags"),
        ("rate: 3e-5", "type: pump", "line 4: there is no data for type 'pump'"),
        ("  pump:", "\tpump:", "line 4: YAML is indented with spaces"),
        ("valve]}", "valve}", "line 7: this is not valid YAML"),
        ("name: Feed\n", "", "name is missing"),
        (MODEL, "", "needs the keys name, top"),
        (MODEL, f"{MODEL}---\n{MODEL}", "line 9: a second document"),
    ],
)
def test_a_wrong_model_is_refused_with_its_place_and_cause(old, new, message):
    assert old in MODEL
    with pytest.raises(ModelError, match=rf"feed\.yaml.*{message}"):
        Plant(parse_model(MODEL.replace(old, new), "feed.yaml"))


def test_a_fixed_reliability_in_a_standby_is_refused_with_the_rate_to_use():
    text = "hours: 100\n" + MODEL.replace("rate: 3e-5", "reliability: 0.9").replace("series", "standby")

    with pytest.raises(ModelError, match=f"rate: {-math.log(0.9) / 100:.6g}"):
        parse_model(text)


def test_likely_slips_are_pointed_out():
    model = parse_model(MODEL.replace("[pump, valve]", "[pump, pump]"))

    assert "'valve' is not part of 'feed'" in model.warnings[0]
    assert "lists 'pump' 2 times" in model.warnings[1]
    assert mttf(model) == pytest.approx(1 / 3e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)), "200,000 values"),
        ("name: " + "[" * 500 + "]" * 500, "nested more than 20 deep"),
        (
            MODEL + "".join(f"  b{n}: {{series: [b{n + 1}]}}\n" for n in range(500)) + "  b500: {series: [pump]}",
            "100 deep",
        ),
        (MODEL.replace("valve]}", "many], copies: 999}\n  many: {series: [valve], copies: 999}"), "10,000 items"),
    ],
    ids=["aliases", "brackets", "blocks", "copies"],
)
def test_a_model_that_would_grow_without_bound_is_refused(text, message):
    with pytest.raises(ModelError, match=message):
        parse_model(text)


def test_a_file_that_cannot_be_read_says_why(write, tmp_path):
    with pytest.raises(ModelError, match="line 1: the text is not UTF-8"):
        read_model(write(MODEL.replace("Feed", "Alimentação").encode("cp1252")))
    with pytest.raises(ModelError, match=r"absent\.yaml: cannot read"):
        read_model(tmp_path / "absent.yaml")
