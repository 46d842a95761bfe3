import math

import pytest
from scipy import stats

from apps.plants.models import StoredPlant
from tests.pages.reading import charts_of, form_values, text_of

PUMP = "/classes/daring/types/pump/"


def test_st_laurents_extraction_pumps_are_counted_in_its_plant(published, ask):
    found = ask("/classes/st-laurent/spares", hours=3000)
    items = {item["key"]: item for item in found["items"]}

    pump = items["extraction-pump"]
    assert (pump["units"], pump["spares"], pump["chance"]) == (2, 3, pytest.approx(0.98825, abs=5e-6))
    assert (items["propeller"]["rate_from"], items["propeller"]["rate"]) == (
        "upper limit",
        pytest.approx(13.914e-6, rel=1e-4),
    )
    assert found["cheapest_chance"] >= 0.9 > found["chance"]
    assert any("a first failure, which gives a best estimate, can lower" in note for note in found["notes"])


def test_spare_parts_take_any_change_and_download(pumps, ask, pages_as):
    found = ask("/classes/daring/spares", by="part", hours=1000, **{"units.pump/Impeller": 4})
    sheet = pages_as("viewer").get("/classes/daring/spares/?by=part&csv=spares").text

    assert [(it["key"], it["demand"], it["price"]) for it in found["items"]] == [
        ("pump/Seal", pytest.approx(3), 100),
        ("pump/Impeller", pytest.approx(2), 900),
    ]
    assert found["chance"] == pytest.approx(stats.poisson.cdf(6, 3) * stats.poisson.cdf(5, 2))
    assert "pump/Seal,Pump: Seal,2," in sheet


def test_makers_are_compared_by_their_cost(pumps, ask):
    found = ask(f"{PUMP}costs", down_hour_cost=20, **{"price.Best": 3000, "life_hours.Best": 30_000})

    assert [(it["name"], it["total"], it["cheapest"]) for it in found["rows"]] == [
        ("Best", pytest.approx(100 + 900 + 12 * 20), True),
        ("Acme", pytest.approx(300 + 60 * 20), False),
    ]


def test_makers_of_equal_cost_are_told_as_tied(pumps, ask, pages_as):
    same = {f"{name}.{maker}": it for maker in ("Acme", "Best") for name, it in (("rate", 100), ("failure_cost", 500))}

    assert [(it["total"], it["cheapest"]) for it in ask(f"{PUMP}costs", **same)["rows"]] == [(50, False)] * 2
    assert "is shared: Acme" in text_of(pages_as("engineer").get(f"{PUMP}costs/", same))


def test_the_worksheet_is_filled_from_reports_and_the_plant(pumps, ask, pages_as):
    engineer, note = pages_as("engineer"), f"{PUMP}failure-modes/cause/?key=leak"
    stale = form_values(engineer.get(note))
    engineer.post(note, stale | {"effect": "Wet <b>bilge"})
    refused = engineer.post(note, stale | {"action": "New seals"})
    engineer.post(note, form_values(refused))
    engineer.post(note.replace("leak", "fungus"), stale | {"effect": "Foreseen"})

    leak, corrosion, fungus = ask(f"{PUMP}failure-modes")["rows"]

    assert (leak["key"], leak["effect"], leak["action"]) == ("leak", "Wet <b>bilge", "New seals")
    assert [leak[name] for name in ("rate", "share", "criticality", "power_hours")] == pytest.approx(
        [1.5e-3, 0.75, 0.03, 0.015]
    )
    assert (corrosion["down_hours"], fungus["failures"]) == (12, 0)
    assert "Wet &lt;b&gt;bilge" in engineer.get(f"{PUMP}failure-modes/").text


def test_the_best_additions_are_saved_as_a_design(pumps, ask, pages_as):
    one, query = math.exp(-0.2), "?budget=25&cost.pump=10&added=standby&switch=0.9"

    page = pages_as("engineer").post(f"/plants/feed/redundancy/save/{query}", {"design": "best"}, follow=True)

    saved = StoredPlant.objects.exclude(slug="feed").get()
    assert "B is more reliable than A" in text_of(page)
    assert ask(f"/plant-models/{saved.slug}/reliability")["bands"][0]["reliability"] == pytest.approx((one * 1.18) ** 2)
    assert "added" in pages_as("engineer").get(f"/plants/{saved.slug}/edit/").context["editing"].definition()
    assert ask("/plant-models/feed/redundancy", target=90)["cheapest"]["reliability"] == pytest.approx(
        stats.binom.sf(1, 3, one)
    )


def test_a_running_unit_joins_its_group(pumps, ask, pages_as):
    engineer, two_of_three = pages_as("engineer"), stats.binom.sf(1, 3, math.exp(-0.2))

    engineer.post("/plants/feed/redundancy/save/?budget=1", {"design": "best"})

    saved = StoredPlant.objects.exclude(slug="feed").get()
    assert ask(f"/plant-models/{saved.slug}/reliability")["bands"][0]["reliability"] == pytest.approx(two_of_three)
    assert "add 1 × pump in feed" in text_of(engineer.get("/plants/feed/redundancy/?budget=1"))
    assert "only for the one beside it" in text_of(engineer.get("/plants/feed/redundancy/?added=standby"))
    assert "feed" in engineer.get(f"/plants/{saved.slug}/edit/").context["editing"].draft.added


def test_the_cost_of_owning_counts_lesser_failures(pumps, load, ask, work):
    load("failures", "hull,tag,date,significant,cost\nD1,P2,2020-03-05,no,300")
    work()

    every, significant = ask(f"{PUMP}costs"), ask(f"{PUMP}costs", failures="significant")

    assert [it["total"] for it in every["rows"]] == pytest.approx([300, 1200])
    assert [it["total"] for it in significant["rows"]] == pytest.approx([300, 900])
    assert ["Lesser" in " ".join(it["notes"]) for it in (every, significant)] == [False, True]


def test_the_longest_mission(pumps, ask, pages_as):
    page = pages_as("viewer").get("/plants/feed/mission-length/?reliability=80")  # 55.786 hours

    assert "keep a mission within 55.7 hours" in text_of(page)
    assert "55.7" in charts_of(page)[0].data[1].text
    assert ask("/plant-models/feed/mission-length")["bands"][0]["hours"] == pytest.approx(-math.log(0.9) / 4e-3)


@pytest.mark.parametrize(
    ("route", "query", "field"),
    [
        (f"{PUMP}replacement", "planned_cost=-1", "planned_cost"),
        (f"{PUMP}replacement", "shape=2&wear_mean=5", "distribution"),
        (f"{PUMP}overhauls", "scale.part:Seal=nan", "scale.part:Seal"),
        (f"{PUMP}repair-crews", "units=2&needed=3", "needed"),
        (f"{PUMP}costs", "price.Acme=5", "life_hours.Acme"),
        (f"{PUMP}failure-modes", "plant=other", "plant"),
        ("/classes/daring/spares", "hours=1e9", "hours"),
        ("/classes/daring/spares", "target=100", "target"),
        ("/plants/feed/redundancy", "cost.pump=0", "cost.pump"),
    ],
)
def test_an_impossible_input_gets_a_message_at_its_field(pumps, api, pages_as, route, query, field):
    response = api.get(f"/api/v1{route.replace('/plants/', '/plant-models/')}/?{query}")
    page = pages_as("viewer").get(f"{route}/?{query}")

    assert (response.status_code, list(response.json())) == (400, [field])
    assert response.json()[field][0] in text_of(page)
    assert f'name="{field}"' in page.text


def test_an_input_for_no_row_is_refused(pumps, api):
    assert "Did you mean" in api.get("/api/v1/classes/daring/spares/?price.pumps=5").json()["price.pumps"][0]


def test_the_class_report_has_every_part(pumps, pages_as):
    page = pages_as("viewer").get("/classes/daring/report/")

    for words in (
        "Equipment rates",
        "rate by age",
        "Feed, version 1",
        "Weakest links",
        "Data quality",
        "Assumptions",
        "data version",
    ):
        assert words in text_of(page)
    assert f"{math.exp(-0.4):.5f}" in text_of(page)
    assert len(charts_of(page)) == 3


def test_a_maker_with_no_failure_takes_its_types_costs(pumps, load, ask, work):
    load("equipment", "hull,tag,type,manufacturer\nD1,P3,pump,Sound")
    work()

    first = ask(f"{PUMP}costs")["rows"][0]

    assert (first["name"], first["total"], first["total_high"]) == ("Sound", 0, pytest.approx(300 * -math.log(0.05)))


@pytest.mark.parametrize(
    ("route", "option"),
    [(f"{PUMP}repair-crews", "rate"), (f"{PUMP}replacement", "chance_rate"), ("/classes/daring/spares", "rate.pump")],
)
def test_a_rate_per_hour_does_not_pass_for_one_per_million_hours(pumps, api, route, option):
    refused, *taken = (api.get(f"/api/v1{route}/", {option: rate}) for rate in (0.000494, 494, 0))

    assert "For 0.000494 an hour, give 494." in refused.json()[option][0]
    assert [it.status_code for it in (refused, *taken)] == [400, 200, 200]


@pytest.mark.parametrize(("route", "option"), [("readiness", "out"), ("reliability", "block"), ("fault-tree", "gate")])
def test_a_name_that_the_plant_lacks_is_a_wrong_option(pumps, api, route, option):
    answer = api.get(f"/api/v1/plant-models/feed/{route}/", {option: "XX"})

    assert answer.status_code == 400
    assert "'XX'" in answer.json()[option][0]


def test_states_seen_says_first_that_untagged_components_are_left_out(pumps, api, pages_as):
    model = """{name: Part, class: daring, top: feed, components: {pump: {type: pump, capacity: 50}},
        blocks: {feed: {parallel: [pump], copies: 2}}, tags: {pump.1: P1}}"""
    api.post("/api/v1/plant-models/", {"definition": model})

    pages = [text_of(pages_as("viewer").get(f"/plants/{slug}/states-seen/")) for slug in ("part", "feed")]

    assert ["This leaves out every component that has no tag" in page for page in pages] == [True, False]
