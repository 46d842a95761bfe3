"""What a plant's pages say of its model and rates."""

import re

import pytest

from tests.pages.reading import text_of


@pytest.mark.parametrize(("pump", "warned"), [({"type": "pump"}, True), ({"type": "pump", "duty": 2}, False)])
def test_a_standby_whose_waiting_hours_count_is_pointed_out(fleet, api, pump, warned):
    blocks = {"top": {"standby": ["pump"], "copies": 2}}
    model = {"name": "p", "class": "daring", "top": "top", "components": {"pump": pump}, "blocks": blocks}
    api.post("/api/v1/plant-models/", {"definition": model})

    notes = api.get("/api/v1/plant-models/p/reliability/").json()["notes"]

    assert sum("whether a unit runs or waits: Pump" in note for note in notes) == warned


def test_a_fault_trees_pages_do_not_speak_of_power(fleet, load, api, pages_as):
    load("failures", "hull,tag,date,down_hours,repair_hours,open\nD1,P1,2020-01-05,5,2,no\nD2,P1,2020-01-06,,,yes")
    events = "{P1: {type: pump}, e: {rate: 1e-6, mttr: 1}}"
    tree = f"name: T\nclass: daring\ntop: t\nevents: {events}\ngates: {{t: {{or: [P1, e]}}}}"
    assert api.post("/api/v1/plant-models/", {"definition": tree}).status_code == 201
    viewer = pages_as("viewer")
    views = ("", "with-repair/", "weakest-links/", "readiness/?hull=D2", "board/", "mission-length/", "redundancy/")

    texts = {view: text_of(viewer.get(f"/plants/t/{view}")) for view in (*views, "states-seen/")}

    assert {
        view: re.findall(r"(?i).{30}\bpower\b.{30}", text) for view, text in texts.items() if "power" in text.lower()
    } == {}
    assert "D1 Clear" in texts["board/"] and "D2 Occurred" in texts["board/"]
    assert "Redundancy" not in texts[""]
    api.post("/api/v1/plant-models/", {"definition": tree.replace("1e-6", "1e-3"), "slug": "u"})
    compared = text_of(viewer.get("/designs/?a=t&b=u"))
    assert "B is less reliable than A. The chance of the top event goes from" in compared
    assert "T (t) T (u)" in compared
    assert "power" not in (compared + text_of(viewer.get("/classes/daring/report/"))).lower().replace("power law", "")


def test_a_fixed_chance_is_not_said_to_lack_a_repair_time(api, pages_as):
    events = "{a: {probability: 0.03, mttr: 4}, b: {rate: 1e-4}}"
    api.post(
        "/api/v1/plant-models/", {"definition": f"name: T\ntop: t\nevents: {events}\ngates: {{t: {{or: [a, b]}}}}"}
    )

    page = text_of(pages_as("viewer").get("/plants/t/with-repair/"))

    assert "There is no repair time for b:" in page
    assert "even with an mttr: give a an availability, or a rate." in page


def test_the_component_with_no_repair_time_is_named(fleet, api, pages_as, work):
    api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-05", "open": True})
    work()
    components = {"GB": {"type": "pump"}, "shaft": {"rate": 1e-5, "mttr": 5}}
    model = {"name": "p", "class": "daring", "top": "top", "blocks": {"top": {"series": [*components]}}}
    api.post("/api/v1/plant-models/", {"definition": model | {"components": components}})

    assert api.get("/api/v1/plant-models/p/reliability/").json()["without_repair_time"] == ["GB"]
    for view in ("with-repair/", "weakest-links/?repair=with", "fault-tree/?repair=with"):
        assert "There is no repair time for GB:" in text_of(pages_as("viewer").get(f"/plants/p/{view}"))


def test_a_predicted_type_keeps_its_name_and_is_offered_in_the_editor(fleet, pages_as):
    engineer = pages_as("engineer")
    url = engineer.get("/planning/?predict=Ballast UV unit").url

    engineer.post(url, {"parts": "name,quantity,minimum,mean,maximum\nLamp,1,1,2,3", "do": "save"})

    assert ">Ballast UV unit (predicted)<" in engineer.get("/new-plant/").text


def test_down_times_are_offered_where_repair_times_are_lacking(fleet, load, api, pages_as, work):
    load("failures", "hull,tag,date,down_hours\nD1,P1,2020-01-05,10\nD1,P1,2020-01-15,21\nD1,P1,2020-01-25,")
    work()
    model = "name: p\nclass: daring\ntop: t\ncomponents: {a: {type: pump}}\nblocks: {t: {series: [a]}}"
    api.post("/api/v1/plant-models/", {"definition": model})

    page = text_of(pages_as("viewer").get("/plants/p/with-repair/"))

    assert "mean down time, waiting included: Pump 15.5 h" in page


@pytest.mark.parametrize(("failures", "duty", "warned"), [(1, 1, True), (5, 1, False), (1, 1e-4, False)])
def test_best_estimates_that_rest_on_few_failures_say_so(load, api, pages_as, work, failures, duty, warned):
    load("totals", f"class,type,failures,unit_hours\ndaring,scrubber,{failures},100\ndaring,pump,80,100000")
    components = {"s": {"type": "scrubber", "duty": duty}, "p": {"type": "pump"}}
    model = {"name": "p", "class": "daring", "hours": 50, "top": "top", "blocks": {"top": {"series": [*components]}}}
    api.post("/api/v1/plant-models/", {"definition": model | {"components": components}})
    work()

    pages = [text_of(pages_as("viewer").get(f"/plants/p/{view}/")) for view in ("mission-length", "redundancy")]

    assert ["few failures" in page for page in pages] == [warned] * 2
    assert ("Scrubber (1 failure in 100 unit-hours)" in pages[0]) == warned


def test_the_list_of_plants_gives_their_limits(published, api, pages_as):
    band = api.get("/api/v1/plant-models/st-laurent/reliability/").json()["bands"][0]

    page = text_of(pages_as("viewer").get("/plants/"))

    assert f"0.88759 ({band['reliability_low']:.5f} to {band['reliability_high']:.5f})" in page


def test_the_caution_of_few_failures_is_not_folded_away_with_the_rest(load, api, pages_as, work):
    load("totals", "class,type,failures,unit_hours\ndaring,scrubber,1,100\ndaring,shaft,0,100000")
    components = {"s": {"type": "scrubber", "capacity": 50}, "t": {"type": "shaft"}}
    model = {"name": "p", "class": "daring", "hours": 50, "top": "top", "blocks": {"top": {"series": [*components]}}}
    api.post("/api/v1/plant-models/", {"definition": model | {"components": components}})
    work()

    page = pages_as("viewer").get("/plants/p/mission-length/").text

    folded = re.search(r'(?s)id="cautions".*?</details>', page)[0]
    assert ("few failures" in page, "few failures" in folded, "No significant failure" in folded) == (True, False, True)


def test_the_caution_of_few_failures_names_the_powers_at_which_it_holds(load, api, work):
    load("totals", "class,type,failures,unit_hours\ndaring,gearbox,1,100000\ndaring,engine,20,40000")
    components = {"g": {"type": "gearbox"}, "e": {"type": "engine", "capacity": 50}}
    blocks = {"top": {"series": ["g", "pair"]}, "pair": {"parallel": ["e"], "copies": 2}}
    model = {"name": "p", "class": "daring", "hours": 10, "top": "top", "blocks": blocks, "components": components}
    api.post("/api/v1/plant-models/", {"definition": model})
    work()

    notes = api.get("/api/v1/plant-models/p/reliability/").json()["notes"]

    assert "Gearbox (1 failure in 100,000 unit-hours) at 50% power." in notes[0]


def test_a_caution_of_only_one_design_says_whose_it_is(load, api, pages_as, work):
    load("totals", "class,type,failures,unit_hours\ndaring,scrubber,1,100\ndaring,shaft,0,100000")
    for name, kinds in (("a", ["shaft"]), ("b", ["shaft", "scrubber"])):
        parts = {"components": {kind: {"type": kind} for kind in kinds}, "blocks": {"top": {"series": kinds}}}
        api.post("/api/v1/plant-models/", {"definition": {"name": name, "class": "daring", "top": "top"} | parts})
    work()

    page = text_of(pages_as("viewer").get("/designs/?a=a&b=b"))

    assert re.findall(r"([AB]: )?(Much of the doubt|No significant failure)", page) == [
        ("", "No significant failure"),
        ("B: ", "Much of the doubt"),
    ]


def test_the_boards_headline_allows_for_a_failure_that_has_no_place(fleet, load, api, pages_as, work):
    load("equipment", "hull,tag,type\nD1,P7,pump")
    model = "{name: p, class: daring, top: t, components: {a: {type: pump}}, blocks: {t: {parallel: [a], copies: 2}}}"
    api.post("/api/v1/plant-models/", {"definition": model})
    before = text_of(pages_as("viewer").get("/plants/p/board/"))
    api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-05", "open": True})
    work()

    assert ["may be fewer" in it for it in (before, text_of(pages_as("viewer").get("/plants/p/board/")))] == [
        False,
        True,
    ]
