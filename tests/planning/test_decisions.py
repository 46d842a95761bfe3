import math

import numpy as np
import pytest
from scipy import stats

from apps.indices.wear import shows_wear
from apps.plants.models import StoredPlant
from reliability_engine.life import LifeSample, fit_chance_and_wear
from tests.pages.reading import charts_of, form_values, text_of

SEAL, PUMP = "/classes/daring/types/seal/", "/classes/daring/types/pump/"
PART = {"name": "Shaft", "minimum": 1e-6, "mean": 2e-6, "maximum": 4e-6}


@pytest.fixture
def ask(api):
    def get(route, **options):
        response = api.get(f"/api/v1{route}/", options)
        assert response.status_code == 200, response.json()
        return response.json()

    return get


def test_replacement_starts_from_the_lives_and_costs_on_record(worn, ask, pages_as):
    shape, _, scale = stats.weibull_min.fit(worn, floc=0)
    ages = range(500, 4000)
    life = stats.weibull_min(shape, scale=scale)
    costs = (500 + 4700 * life.cdf(ages)) / life.sf([age + 0.5 for age in range(3999)]).cumsum()[499:]

    found = ask(f"{SEAL}replacement", planned_cost=500, down_hour_cost=10, distribution="weibull")
    page = pages_as("viewer").get(f"{SEAL}replacement/?planned_cost=500")

    assert ask(f"{SEAL}replacement")["missing"] == ["planned_cost"]
    assert (found["shape"], found["failure_cost"]) == pytest.approx((shape, 5200), rel=1e-3)
    assert found["plan"]["by_age"]["interval"] == pytest.approx(ages[costs.argmin()], abs=3)
    assert found["saving_low"] < found["saving"] < found["saving_high"]
    assert "Replace at an age of" in text_of(page)
    assert "Each policy, if failures are only repaired" in text_of(page)
    assert [trace.name for trace in charts_of(page)[1].data[:3]] == [
        "By age",
        "At fixed intervals",
        "Running to failure",
    ]


def test_wear_that_the_data_do_not_show_is_not_acted_on(pumps, ask, pages_as):
    options = {"planned_cost": 1, "failure_cost": 100}

    assert ask(f"{PUMP}replacement", scale=100, **options)["plan"] is None
    assert "cannot show that planned replacement would pay" in text_of(
        pages_as("viewer").get(f"{PUMP}replacement/", options)
    )


def test_a_life_can_be_entered(pumps, ask):
    life = {"chance_rate": 20, "wear_mean": 8000, "wear_deviation": 1500}

    found = ask(f"{PUMP}replacement", planned_cost=1000, failure_cost=10_000, **life)

    assert (found["fitted"], found["plan"]["by_age"]["interval"]) == (False, pytest.approx(4796.1, abs=0.05))


def test_overhauls_pay_only_where_parts_wear(worn, ask, pages_as):
    found = ask(f"{SEAL}overhauls", major_down_hours=2, interval=500)
    constant = ask(f"{SEAL}overhauls", major_down_hours=2, **{"shape.rest": 1, "scale.rest": 1000})

    assert found["without"]["availability"] == pytest.approx(1 / (1 + 20 / worn.mean()), abs=1e-4)
    assert found["best"]["availability"] > max(found[plan]["availability"] for plan in ("chosen", "without"))
    assert (constant["best"]["interval"], constant["best"]["availability"]) == (None, pytest.approx(1 / 1.02))
    assert "Down for a major, h”" in text_of(pages_as("viewer").get(f"{SEAL}overhauls/"))
    assert len(charts_of(pages_as("viewer").get(f"{SEAL}overhauls/?major_down_hours=2"))) == 1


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
    assert ask("/plant-models/feed/mission-length")["bands"][0]["hours"] == pytest.approx(-math.log(0.9) / 4e-3)


def test_a_plant_uses_a_prediction_only_until_there_are_hours(api, ask, load, work):
    model = "{name: New, class: daring, hours: 1000, top: a, components: {a: {type: New pump}}}"
    load("ships", "hull,class\nD1,daring")
    assert api.post("/api/v1/plant-models/", {"definition": model}).status_code == 400
    api.post("/api/v1/predictions/", {"type": "New pump", "parts": [PART | {"quantity": 2}], "operating": 10})
    api.post("/api/v1/plant-models/", {"definition": model})

    def seen():
        found = ask("/plant-models/new/reliability")
        return -math.log(found["bands"][0]["reliability"]), found["predicted"]

    assert seen() == (pytest.approx(0.04), ["new-pump"])
    api.patch("/api/v1/predictions/new-pump/", {"design": 2})
    assert seen() == (pytest.approx(0.08), ["new-pump"])
    api.delete("/api/v1/predictions/new-pump/")
    assert api.get("/api/v1/plant-models/new/reliability/").status_code == 409
    api.post("/api/v1/predictions/new-pump/restore/")
    load("totals", "class,type,failures,unit_hours\ndaring,new-pump,1,1000")
    work()
    assert seen() == (pytest.approx(1), [])


def test_the_published_prediction_stands_beside_service(published, ask):
    found = ask("/predictions/fire-pump/comparison", to_operating=7)

    assert [1e6 * found[name] for name in ("rate_low", "rate", "rate_high", "moved")] == pytest.approx(
        [72.8, 346.55, 640.4, 173.28], abs=0.05
    )
    assert found["observed"][0]["moved"] == pytest.approx(found["observed"][0]["rate"] / 2)


def test_a_prediction_reached_from_a_type_keeps_its_tabs_through_saving(pumps, pages_as):
    engineer, address = pages_as("engineer"), "/predictions/pump/?class=daring"

    saved = engineer.post(address, {"parts": "part,mean\nShaft,2", "do": "save"}, follow=True)

    assert f'href="{address}"' in engineer.get(PUMP).text
    assert "This is the stored prediction" in text_of(saved)
    assert f'href="{PUMP}lifetimes/"' in saved.text
    assert f'href="{address}" aria-current="page"' in saved.text
    assert "lifetimes/" not in engineer.get("/predictions/pump/?class=unknown").text


def test_a_prediction_starts_from_a_like_type_or_a_pasted_list(pumps, ask, pages_as):
    engineer = pages_as("engineer")
    pasted = "Part\tQty\tMin\tMean\tMax\r\n=Shaft\t2\t0,15\t0,35\t0,62\r\n"

    borrowed = ask("/predictions/new/comparison", like="pump")
    page = engineer.post("/predictions/new/", {"parts": pasted, "operating": 10, "do": "save"}, follow=True)

    assert {it["name"]: it["mean"] for it in borrowed["parts"]} == {"Seal": 1.5e-3, "Impeller": 5e-4}
    assert (ask("/predictions/new")["mean"], ask("/predictions/new")["parts"][0]["name"]) == (
        pytest.approx(7e-6),
        "=Shaft",
    )
    assert "This is the stored prediction" in text_of(page)
    assert "line 2" in text_of(engineer.post("/predictions/new/", {"parts": "part,min,mean\na,2,1"}))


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


def test_a_constant_rate_seldom_passes_for_wear():
    rng = np.random.default_rng(4)
    samples = [LifeSample.of(rng.exponential(1, size)) for size in (6, 12, 30) for _ in range(50)]

    assert sum(shows_wear(it) or fit_chance_and_wear(it).reason is None for it in samples) <= 11


def test_overhauls_follow_a_whole_unit_that_wears_though_no_part_shows_it(command, ask):
    command("simulate", "--ships", 12, "--equipment", 5, "--years", 10)

    found = ask("/classes/simulated-1/types/sim-sea-water-pump/overhauls", major_down_hours=20)

    # By the true hazard, 0.9 early failures and (T ÷ 11,500)⁴ of wear at 17 h each, the best is 10,500 h.
    assert (found["only_repaired"], found["best"]["interval"]) == (True, pytest.approx(10_500, rel=0.2))


def test_a_whole_unit_that_wears_is_said_to_while_inputs_are_missing(load, ask, pages_as, work):
    years = range(2010, 2020)
    load("ships", "hull,class\nD1,daring")
    load("equipment", "hull,tag,type\nD1,P1,pump")
    load("steaming-hours", "hull,from,to,hours\n" + "\n".join(f"D1,{y}-01-01,{y}-12-31,4000" for y in years))
    days = [f"{y}-06-01" for y in years] + [f"2019-{month}-05" for month in range(1, 13)] * 2
    load("failures", "hull,tag,date,reference\n" + "\n".join(f"D1,P1,{day},{n}" for n, day in enumerate(days)))
    work()

    page, first = text_of(pages_as("viewer").get(f"{PUMP}overhauls/")), ask(f"{PUMP}overhauls")
    given = ask(f"{PUMP}overhauls", **dict.fromkeys(first["missing"], 8))

    assert ("the whole unit does" in page, "constant rate" in page) == (True, False)
    assert (len(first["missing"]), given["only_repaired"], given["best"] is None) == (2, True, False)


def test_a_maker_with_no_failure_takes_its_types_costs(pumps, load, ask, work):
    load("equipment", "hull,tag,type,manufacturer\nD1,P3,pump,Sound")
    work()

    first = ask(f"{PUMP}costs")["rows"][0]

    assert (first["name"], first["total"], first["total_high"]) == ("Sound", 0, pytest.approx(300 * -math.log(0.05)))


def load_worn_seals(load, pumps, deviation):
    days = np.random.default_rng(3).normal(100, deviation, (pumps, 12)).cumsum(axis=1)
    dates = np.datetime64("2020-01-01") + days.astype(int)
    load("ships", "hull,class,commissioned\nD1,daring,2020-01-01")
    units = (f"D1,P{at},pump,calendar,2020-01-01,{own[-1] + 1}" for at, own in enumerate(dates))
    load("equipment", "\n".join(["hull,tag,type,basis,installed,removed", *units]))
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2023-12-31,100")
    reports = (f"D1,P{at},{date},Seal,5000" for at, own in enumerate(dates) for date in own)
    load("failures", "\n".join(["hull,tag,date,part,cost", *reports]))


def test_a_part_that_wears_is_named_where_the_whole_unit_shows_no_wear(load, ask, pages_as):
    """Each pump's seal lasts 100 ± 10 days, and is renewed. Three pumps give too few first lives to show anything."""
    load_worn_seals(load, pumps=3, deviation=10)
    viewer, url = pages_as("viewer"), f"{PUMP}replacement/?planned_cost=500&life=first"

    assert ask(f"{PUMP}replacement", planned_cost=500, life="first")["wearing_parts"] == ["Seal"]
    assert "A part wears out, though the whole unit is not shown to: Seal." in text_of(viewer.get(url))
    assert '/replacement/?part=Seal">Seal</a>' in viewer.get(url).text
    assert "For the part Seal: Replace at an age of" in text_of(viewer.get(url.replace("life=first", "part=Seal")))


def test_replacement_starts_from_the_same_lives_as_lifetimes_and_offers_the_part(load, ask, pages_as):
    """As above, but with enough pumps for their first lives to show the wear."""
    load_worn_seals(load, pumps=8, deviation=20)

    page = pages_as("viewer").get(f"{PUMP}replacement/?planned_cost=500")

    assert [ask(f"{PUMP}{view}")["failures"] for view in ("lifetimes", "replacement")] == [96, 96]
    assert "Replace at an age of" in text_of(page)
    assert "It may be enough to replace a part that wears: Seal." in text_of(page)
    assert '/replacement/?part=Seal">Seal</a>' in page.text


def test_a_figure_of_the_other_life_is_not_ignored_in_silence(worn, ask):
    found = ask(f"{SEAL}replacement", planned_cost=500, distribution="weibull", wear_mean=3000)

    assert "Not used, being for the other kind of life: “Wear, mean h”." in found["notes"]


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


def test_what_was_entered_of_a_life_is_told_from_what_was_fitted(worn, pages_as):
    page = text_of(pages_as("viewer").get(f"{SEAL}replacement/?planned_cost=500&shape=2"))

    assert "Entered: “Weibull shape”. Any other figure is fitted" in page


def test_saving_a_prediction_keeps_the_environment_that_it_was_moved_to(pumps, pages_as):
    saved = pages_as("engineer").post(
        "/predictions/pump/", {"parts": "part,mean\nShaft,2", "to_application": 3, "do": "save"}
    )

    assert saved.url == "/predictions/pump/?to_application=3"


def test_states_seen_says_first_that_untagged_components_are_left_out(pumps, api, pages_as):
    model = """{name: Part, class: daring, top: feed, components: {pump: {type: pump, capacity: 50}},
        blocks: {feed: {parallel: [pump], copies: 2}}, tags: {pump.1: P1}}"""
    api.post("/api/v1/plant-models/", {"definition": model})

    pages = [text_of(pages_as("viewer").get(f"/plants/{slug}/states-seen/")) for slug in ("part", "feed")]

    assert ["This leaves out every component that has no tag" in page for page in pages] == [True, False]


def test_overhauls_follow_the_whole_unit_where_a_repaired_part_only_seems_to_be_renewed(load, ask):
    """Failures come as a power law of shape 3 and scale 300 days, so the best interval is 300·(0.5 ÷ 2)^⅓ days."""
    rng, units, reports = np.random.default_rng(3), ["hull,tag,type,basis,installed"], ["hull,tag,date,part,down_hours"]
    for at in range(150):
        units.append(f"D1,P{at},pump,calendar,2020-01-01")
        days = 300 * rng.exponential(1, 20).cumsum() ** (1 / 3)
        reports += [f"D1,P{at},{np.datetime64('2020-01-01') + int(day)},seal,20" for day in days[days < 300]]
    load("ships", "hull,class,commissioned\nD1,daring,2020-01-01")
    load("equipment", "\n".join(units))
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2020-10-26,100")
    load("failures", "\n".join(reports))

    found = ask(f"{PUMP}overhauls", major_down_hours=10)

    assert found["parts"][0]["shape"] > 1
    assert (found["only_repaired"], found["best"]["interval"]) == (True, pytest.approx(7200 / 4 ** (1 / 3), rel=0.15))
