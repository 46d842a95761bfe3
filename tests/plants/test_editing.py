import math
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.dashboards.draft_tags import tag_fields
from apps.dashboards.model_files import problems_context
from apps.plants.drafts import Draft
from apps.plants.examples import example_text, examples
from apps.plants.models import StoredPlant
from apps.plants.names import words
from reliability_engine.systems import ModelError, Plant, parse_model
from tests.pages.reading import text_of

ONE = "{name: Feed, hours: 100, top: feed, components: {pump: {rate: 1e-3}}, blocks: {feed: {series: [pump]}}}"
TWO = ONE.replace("series: [pump]", "standby: [pump], copies: 2")
TREE = """\
<opsa-mef><define-fault-tree name="cooling">
<define-gate name="top"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


@pytest.fixture
def engineer(pages_as):
    return pages_as("engineer")


@pytest.mark.parametrize("stem", examples())
def test_an_example_passes_through_the_diagram_editor_unchanged(db, stem):
    text = example_text(stem)

    assert Plant(parse_model(Draft.of(text).text())).evaluate() == Plant(parse_model(text)).evaluate()


def test_an_example_needs_no_records(engineer):
    assert "0.88759" in text_of(engineer.get("/new-plant/?example=st-laurent"))


@pytest.mark.parametrize("name", ["007", "yes", "null", "a: b", "#1", "Kjølepumpe", "1e3"])
def test_a_name_stays_as_it_was_typed(name):
    draft = Draft.of(ONE)
    draft.name = draft.items[1].name = name

    again = Draft.of(draft.text())

    assert (again.name, again.items[1].name) == (name, name)


def test_a_wrong_text_comes_back_whole_with_its_line(engineer):
    page = engineer.post("/new-plant/", {"text": "name: Mine\ntop: a\ncomponents:\n  a: {rat: 1}", "do": "save"})

    assert "Line 4: unknown key 'rat'" in text_of(page)
    assert "a: {rat: 1}</textarea>" in page.text
    assert not StoredPlant.objects.exists()


def test_versions_are_kept_and_compared(engineer, api):
    engineer.post("/new-plant/", {"text": ONE, "do": "save"})
    engineer.post("/plants/feed/edit/", {"text": TWO, "do": "save", "revision": 1})

    page = text_of(engineer.get("/designs/?a=feed@1&b=feed"))

    assert [it["definition"] for it in api.get("/api/v1/plant-models/feed/versions/").json()] == [TWO, ONE]
    assert f"100 {math.exp(-0.1):.5f} {1.1 * math.exp(-0.1):.5f}" in page
    assert "B is more reliable than A" in page
    assert "choose it and press Show" in text_of(engineer.get("/designs/"))
    assert 'value="feed@1"' in engineer.get("/designs/?a=feed&b=").text
    assert engineer.get("/plants/feed/model/?version=1&download").text == ONE


def test_a_save_over_anothers_change_asks_first(engineer, api):
    api.post("/api/v1/plant-models/", {"definition": ONE})
    api.patch("/api/v1/plant-models/feed/", {"definition": TWO})
    mine = ONE.replace("1e-3", "2e-3")

    page = engineer.post("/plants/feed/edit/", {"text": mine, "do": "save", "revision": 1})
    engineer.post("/plants/feed/edit/", {"text": mine, "do": "save-new", "revision": 1})

    assert "Save again" in text_of(page)
    assert dict(StoredPlant.objects.values_list("slug", "definition")) == {"feed": TWO, "feed-2": mine}


def test_an_uploaded_tree_has_every_page_and_comes_back_out(engineer, command, tmp_path):
    saved = engineer.post("/new-plant/", {"file": SimpleUploadedFile("tree.xml", TREE.encode()), "do": "save"})

    for view in ("", "with-repair/", "weakest-links/", "readiness/?out=a", "board/", "model/", "edit/"):
        assert engineer.get(saved.url + view).status_code == 200
    assert "The chance of the top event is 0.0200" in text_of(engineer.get(f"{saved.url}fault-tree/"))
    (tmp_path / "out.xml").write_bytes(engineer.get(f"{saved.url}open-psa/").content)
    command("export_tree", tmp_path / "out.xml", tmp_path / "again.xml")
    [band] = command("evaluate", tmp_path / "again.xml", "--json", "--cut-sets")["bands"]
    assert (band["unreliability"], band["cut_set_count"]) == (pytest.approx(0.02), 1)


def test_a_standby_block_is_no_single_point_of_failure(api):
    api.post("/api/v1/plant-models/", {"definition": TWO})

    assert api.get("/api/v1/plant-models/feed/weakest-links/").json()["single_points"] == []


def test_a_withdrawn_model_can_be_restored(engineer, api):
    api.post("/api/v1/plant-models/", {"definition": ONE})
    number = StoredPlant.objects.get().pk

    engineer.post("/plants/feed/standing/")
    assert engineer.get("/plants/feed/").status_code == 404
    engineer.post("/plants/feed/standing/", {"restore": number})

    assert f"{math.exp(-0.1):.5f}" in text_of(engineer.get("/plants/feed/"))


def test_a_renamed_component_keeps_its_tags_and_a_lost_tag_is_told(engineer):
    draft = Draft.of(TWO.replace("{name: Feed,", "{name: Feed, tags: {pump.1: P1, pump.2: P2},"))
    sent = {"draft": draft.model_dump_json(), "name-1": "feeder", "copies-0": "1, spare", "do": "save"}

    page = engineer.post("/new-plant/", sent, follow=True)

    assert parse_model(StoredPlant.objects.get().definition).tags == {"feeder.1": "P1"}
    assert "their reports do not count: P2." in text_of(page)


def test_a_design_that_cannot_fail_is_compared(engineer):
    for text in (ONE.replace("1e-3", "0"), ONE):
        engineer.post("/new-plant/", {"text": text, "do": "save"})

    assert "B is less reliable than A at 100% power" in text_of(engineer.get("/designs/?a=feed&b=feed-2"))


@pytest.mark.parametrize(
    ("copies", "expected"),
    [("port, starboard", ["P", "S"]), ("stbd, port", ["S", "P"]), ("stbd,", ["S"]), ("3", ["P", "S", ""])],
)
def test_a_tag_goes_by_its_copys_name_or_else_by_its_place(copies, expected):
    draft = Draft.of(ONE)
    draft.items[0].copies = copies
    posted = {"tag:pump.port": "P", "place:pump.port": "1.0", "tag:pump.stbd": "S", "place:pump.stbd": "1.1"}

    fields = tag_fields(draft, parse_model(draft.text()).components, posted)

    assert [it.tag for it in fields if it.shown] == expected
    assert {it.tag for it in fields} >= {"P", "S"}


def test_a_new_component_keeps_the_capitals_of_its_types_abbreviation(load):
    load("totals", "class,type,failures,unit_hours\ndaring,SW pump,1,10\ndaring,Main Engine,1,10")
    draft = Draft()

    added = [draft.add(0, f"type:{code}") for code in ("sw-pump", "main-engine", "not-known")]

    assert [draft.items[number].name for number in added] == ["SW-pump", "main-engine", "not-known"]
    assert [words(it) for it in ("SW-pump.1", "ME-1", "main-boiler.port")] == ["SW pump 1", "ME-1", "main boiler, port"]


def test_the_diagram_names_a_wrong_figure_by_its_label():
    with pytest.raises(ModelError) as refusal:
        parse_model(
            "{name: P, top: oil, components: {p: {weibull: {shape: 0, scale: 1}}}, "
            "blocks: {oil: {standby: [p], switch: 95%}}}",
            "model",
        )

    assert problems_context(list(refusal.value.problems), as_text=False)["problems"] == [
        "“Shape” of p must be at least 0.1, not 0.",
        "“Change-over chance” of oil must be a number from 0 to 1, such as 0.95, not '95%'.",
    ]


def test_a_copy_is_named_as_one_and_a_name_that_is_taken_is_pointed_out(published, pages_as):
    engineer, definition = pages_as("engineer"), StoredPlant.objects.get(slug="st-laurent").definition

    draft = engineer.get("/new-plant/?copy=st-laurent").context["editing"].draft
    assert (draft.name, draft.proposed) == ("St. Laurent class main propulsion (copy)", True)
    page = engineer.post("/new-plant/", {"text": definition, "do": "save"}, follow=True)

    assert "Another model has this name" in text_of(page)


def test_a_proposal_is_compared_with_its_classs_plant_in_one_step(published, api, pages_as):
    definition = StoredPlant.objects.get(slug="st-laurent").definition + "proposed: true\n"
    api.post("/api/v1/plant-models/", {"slug": "idea", "definition": definition})
    viewer = pages_as("viewer")

    assert '"/designs/?b=idea">Compare' in viewer.get("/plants/idea/").text
    assert "B is as reliable as A" in text_of(viewer.get("/designs/?b=idea"))


def test_an_unnamed_block_is_named_after_its_first_equipment(db):
    draft = Draft()
    first, second, named = (draft.add(0, "block") for _ in range(3))
    draft.items[named].name = "feed"
    for block, code in ((first, "pump"), (first, "fan"), (second, "pump"), (named, "pump")):
        draft.add(block, f"type:{code}")

    assert [draft.items[it].name for it in (0, first, second, named)] == ["plant", "pump-group", "pump-group-2", "feed"]


def test_the_editor_offers_the_tags_of_the_class(fleet, load, engineer):
    load("ships", "hull,class\nL1,leander")
    load("equipment", "hull,tag,type,removed\nL1,X1,pump,\nD1,OLD,pump,2020-02-01")

    page = engineer.post("/new-plant/", {"draft": Draft().model_dump_json(), "ship_class": "daring"})

    lists = re.findall('<datalist id="tags-of-(.*?)">(.*?)</datalist>', page.text)
    offered = {code: re.findall('value="(.*?)"', options) for code, options in lists}
    assert offered == {"fan": ["F1"], "pump": ["P1"], "": ["F1", "P1"]}


@pytest.mark.parametrize(
    ("name", "spoken"),
    [
        ("S.W.-pump.1", "S.W. pump 1"),
        ("No.1 engine.port", "No.1 engine, port"),
        ("Aux. boiler", "Aux. boiler"),
        ("pump.port.2", "pump, port 2"),
        ("P.1", "P 1"),
    ],
)
def test_the_full_stop_of_an_abbreviation_marks_no_copy(name, spoken):
    assert words(name) == spoken


def test_names_with_full_stops_are_priced_apart(api):
    components = {name: {"rate": 1e-3} for name in ("No.1 engine", "No.2 generator")}
    model = {"name": "p", "hours": 10, "top": "top", "blocks": {"top": {"series": [*components]}}}
    api.post("/api/v1/plant-models/", {"definition": model | {"components": components}})

    asked = {"cost.No.1 engine": 9, "cost.No.2 generator": 2, "budget": 3}
    best = api.get("/api/v1/plant-models/p/redundancy/", asked).json()["best"]

    assert (best["cost"], [it["component"] for it in best["added"]]) == (2, ["No.2 generator"])
