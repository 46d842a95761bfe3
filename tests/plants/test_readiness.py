import math

import pytest

from tests.pages.reading import text_of

MODEL = """\
name: Feed
class: daring
hours: 100
top: plant
components:
  pump: {type: pump, capacity: 50}
  boiler: {type: boiler}
blocks:
  plant: {series: [pumps, boiler]}
  pumps: {parallel: [pump], copies: 3}
tags: {pump.1: P1, pump.2: p2, pump.3: P3}
"""
ROUTE = "/api/v1/plant-models/feed/"
PUMP, BOILER = math.exp(-0.1), math.exp(-0.01)
TWO_OF_THREE = 3 * PUMP**2 - 2 * PUMP**3


@pytest.fixture
def report(load, api):
    """Rates come from totals alone, so that a report leaves them as they are."""
    load("ships", "hull,class\nD1,daring\nD2,daring\nD3,daring")
    units = (("P1", "pump"), ("P2", "pump"), ("P3", "pump"), ("P9", "pump"), ("B", "boiler"), ("F", "fan"))
    load("equipment", "hull,tag,type\n" + "\n".join(f"D{n},{tag},{kind}" for n in "123" for tag, kind in units))
    load("totals", "class,type,failures,unit_hours,source\ndaring,pump,10,10000,x\ndaring,boiler,1,10000,x")
    assert api.post("/api/v1/plant-models/", {"definition": MODEL}).status_code == 201

    def file(hull, tag, **fields):
        sent = api.post(
            "/api/v1/failure-reports/", {"hull": hull, "tag": tag, "date": "2020-01-05", "open": True} | fields
        )
        assert sent.status_code == 201, sent.json()
        return f"/api/v1/failure-reports/{sent.json()['id']}/"

    return file


def now(api, query):
    found = api.get(f"{ROUTE}readiness/?{query}").json()["readiness"]["now"]
    return found["power"], pytest.approx(found["reliability"])


def test_open_significant_failures_take_their_components_out_until_closed(report, api):
    assert now(api, "hull=D1")[0] == 100
    first = report("D1", "P1")
    assert now(api, "hull=D1") == (100, [BOILER * PUMP**2, BOILER * (1 - (1 - PUMP) ** 2)])
    report("D1", "P2")
    assert now(api, "hull=d1") == (50, [0, BOILER * PUMP])
    assert now(api, "hull=D2") == (100, [BOILER * TWO_OF_THREE, BOILER * (1 - (1 - PUMP) ** 3)])

    api.patch(first, {"open": False})

    assert now(api, "hull=D1")[0] == 100


def test_only_a_standing_significant_failure_in_the_plant_counts(report, api, pages_as):
    report("D1", "P1", significant=False)
    report("D1", "P2", status="rejected", rejection="not-a-failure")
    api.delete(report("D1", "P3"))
    report("D1", "F")
    report("D1", "P9")

    found = api.get(f"{ROUTE}readiness/?hull=D1").json()

    assert (found["readiness"]["out"], found["complete"]) == ([], True)
    assert '"In this plant">No<' in pages_as("viewer").get("/plants/feed/readiness/?hull=D1").text


def test_the_only_unit_of_a_type_needs_no_tag_and_its_repair_comes_first(report, api, pages_as):
    report("D1", "P1")
    report("D1", "B")

    page = text_of(pages_as("viewer").get("/plants/feed/readiness/?hull=D1"))

    assert "D1 can make no power now. Repairing boiler would help most." in page


def test_a_failure_that_cannot_be_placed_is_never_passed_over_in_silence(report, api, pages_as):
    api.patch(ROUTE, {"definition": MODEL.partition("tags")[0]})
    report("D1", "P1")
    viewer = pages_as("viewer")

    assert api.get(f"{ROUTE}readiness/?hull=D1").json()["complete"] is False
    assert "could not be placed" in text_of(viewer.get("/plants/feed/readiness/?hull=D1"))
    assert "D1 100 or less" in text_of(viewer.get("/plants/feed/board/"))


def test_a_what_if_adds_to_the_ships_own_failures(report, api):
    report("D1", "P1")

    assert now(api, "out=pump.2&out=pump.3") == (50, [0, BOILER * PUMP])
    assert now(api, "hull=D1&out=pump.2") == (50, [0, BOILER * PUMP])
    assert "no component 'pump.4'" in api.get(f"{ROUTE}readiness/?out=pump.4").json()["out"][0]
    assert api.get(f"{ROUTE}readiness/?hull=D9").status_code == 400


def test_the_board_ranks_the_ships_and_counts_those_chosen(report, api):
    report("D2", "P1")
    report("D3", "B")
    whole, short = BOILER * TWO_OF_THREE, BOILER * PUMP**2

    every, chosen = (api.get(f"{ROUTE}board/{query}").json() for query in ("", "?hull=D2&hull=D3"))

    assert [ship["hull"] for ship in every["ships"]] == ["D3", "D2", "D1"]
    assert every["at_least"] == pytest.approx([1 - (1 - whole) * (1 - short), whole * short, 0])
    assert chosen["at_least"] == pytest.approx([short, 0])


def test_the_ships_page_leads_to_its_readiness(report, pages_as):
    assert "/plants/feed/readiness/?hull=D1" in pages_as("viewer").get("/ships/D1/").text
    assert "/plants/" not in pages_as("crew", "D1").get("/ships/D1/").text


def test_a_saved_design_is_a_proposal_and_no_ship_is_said_to_have_it(report, api, pages_as):
    engineer = pages_as("engineer")
    engineer.post("/plants/feed/redundancy/save/?budget=1&most.pump=0", {"design": "best"})
    design = next(it for it in api.get("/api/v1/plant-models/").json()["results"] if it["slug"] != "feed")
    report("D1", "B")

    found = api.get(f"/api/v1/plant-models/{design['slug']}/readiness/?hull=D1").json()

    assert design["proposed"]
    assert (found["readiness"]["out"], found["unmatched"], found["readiness"]["now"]["power"]) == (["boiler"], [], 100)
    assert "if it were fitted" in found["warnings"][0]
    assert "If this proposal were fitted: 3 of 3" in text_of(engineer.get(f"/plants/{design['slug']}/board/"))
    assert "2 of 3 ships" in text_of(engineer.get("/plants/feed/board/"))
    assert "unit added (proposed)" in text_of(engineer.get("/plants/"))
    for address in ("/", "/ships/D1/", "/classes/daring/report/"):
        page = text_of(engineer.get(address))
        assert ("Feed" in page, "unit added" in page) == (True, False)


@pytest.mark.parametrize("view", ["board/", "readiness/?hull=D1", "states-seen/"])
def test_a_component_that_no_unit_stands_for_leads_to_the_tags(report, load, api, work, pages_as, view):
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2020-01-31,500")
    work()
    engineer, link = pages_as("engineer"), "/plants/feed/edit/#tags-box"
    before = engineer.get(f"/plants/feed/{view}")
    assert (before.status_code, link in before.text) == (200, False)

    api.patch(ROUTE, {"definition": MODEL.replace(", pump.3: P3", "")})

    page = engineer.get(f"/plants/feed/{view}")
    assert (link in page.text, "pump.3" in text_of(page)) == (True, True)


def test_damage_from_outside_keeps_its_unit_out(report, api, pages_as):
    report("D1", "B", status="rejected", rejection="outside-cause")
    report("D2", "B", status="rejected", rejection="duplicate")

    assert [now(api, f"hull={hull}")[0] for hull in ("D1", "D2")] == [0, 100]
    assert "1 open report." in text_of(pages_as("crew", "D1").get("/ships/D1/"))
    assert "0 open reports." in text_of(pages_as("crew", "D2").get("/ships/D2/"))


@pytest.mark.parametrize(
    ("tags", "doubt"),
    [
        ("{pump.1: P2, pump.2: p2, pump.3: P3}", "P2 is given to more than one (pump 1, pump 2)"),
        ("{pump.1: B, pump.2: P2, pump.3: P3, boiler: P1}", "B, given to pump 1, is a unit of another type"),
        ("{pump.1: F, pump.2: P2, pump.3: P3}", "F, given to pump 1, is a unit of another type"),
    ],
)
def test_a_slip_in_the_tags_is_queried_and_leaves_a_failure_in_doubt(report, api, pages_as, tags, doubt):
    engineer, text = pages_as("engineer"), MODEL.partition("tags")[0] + f"tags: {tags}"
    report("D1", "P1")

    preview = engineer.post("/plants/feed/edit/", {"text": text, "do": "preview"})
    saved = engineer.post("/plants/feed/edit/", {"text": text, "do": "save", "revision": 1}, follow=True)

    views = (engineer.get(f"/plants/feed/{view}") for view in ("board/", "readiness/?hull=D2"))
    assert all(doubt in text_of(page) for page in (preview, saved, *views))
    assert [api.get(f"{ROUTE}readiness/?hull={hull}").json()["complete"] for hull in ("D1", "D2")] == [False, True]


def test_parts_of_one_unit_are_not_queried_but_a_tag_of_no_ship_is(report, api, pages_as):
    parts = MODEL.replace("[pumps, boiler]}", "[pumps, drums]}\n  drums: {series: [boiler], copies: 2}").rstrip("}\n")
    api.patch(ROUTE, {"definition": parts + ", boiler.1: B, boiler.2: B}"})
    report("D1", "B")

    found = api.get(f"{ROUTE}readiness/?hull=D1").json()
    preview = pages_as("engineer").post("/new-plant/", {"text": MODEL.replace("P3", "P33"), "do": "preview"})

    assert (found["readiness"]["out"], found["complete"], found["warnings"]) == (["boiler.1", "boiler.2"], True, [])
    assert "Check the tags: no ship has P33." in text_of(preview)


def test_a_tag_given_for_a_component_leads_to_its_name(report, api):
    assert "That is the tag of 'pump.2'." in str(api.get(f"{ROUTE}readiness/?out=P2").json()["out"][0])


def test_units_of_other_blocks_are_not_left_out_of_a_block(report, api):
    blocks = {"top": {"series": ["x", "y"]}, "x": {"series": ["a", "b"]}, "y": {"parallel": ["P2", "P3", "P9"]}}
    components = {name: {"type": "pump"} for name in ("a", "b", "P2", "P3", "P9")}
    model = {"name": "Feed", "class": "daring", "top": "top", "tags": {"a": "P1", "b": "P1"}}
    api.patch(ROUTE, {"definition": model | {"blocks": blocks, "components": components}})
    report("D1", "P2")

    found = api.get(f"{ROUTE}readiness/?hull=D1&block=x").json()

    assert (found["complete"], found["warnings"]) == (True, [])


def test_a_what_if_is_not_told_as_the_ships_present_state(report, pages_as):
    page = text_of(pages_as("viewer").get("/plants/feed/readiness/", {"hull": "D1", "out": ["pump.1", "pump.2"]}))

    assert "Suppose that pump 1, pump 2 were out. D1 could then make 50% power, with" in page
    assert ("In this what-if" in page, "power now" in page) == (True, False)
