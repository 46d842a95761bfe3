"""Figures from the records that would mislead without a caution."""

import csv
import datetime
from itertools import product

import numpy as np
import pytest
from scipy import stats

from apps.analyses.comparisons import Sister
from apps.analyses.lifetimes import LifeOptions, analyse_lives
from apps.dashboards.figures.action import funnel_figure
from apps.dashboards.panels.life import bathtub_panels, lifetime_panels
from reliability_engine.life import Estimate, LifeSample, bathtub, fit_bathtub
from tests.pages.reading import charts_of, text_of


def test_unlogged_years_before_an_open_outage_are_not_up_time(fleet, api, work):
    day = datetime.datetime.now(datetime.UTC).date() - datetime.timedelta(10)
    api.post("/api/v1/failure-reports/", {"hull": "D2", "tag": "P1", "date": str(day), "open": True})
    work()

    found = api.get("/api/v1/classes/daring/types/pump/availability/?hull=D2").json()["overall"]

    assert 240 <= found["down_hours"] <= 264
    assert found["calendar_hours"] == 31 * 24 + found["down_hours"]


def test_only_logs_that_have_lapsed_are_said_to_have(fleet, api, work):
    today = str(datetime.datetime.now(datetime.UTC).date())
    logged = api.post("/api/v1/steaming-hours/", {"hull": "D1", "from": today, "to": today, "hours": 0})
    for hull in ("D1", "D2"):
        api.post("/api/v1/failure-reports/", {"hull": hull, "tag": "P1", "date": today, "open": True})
    work()

    notes = [api.get(f"/api/v1/classes/daring/availability/?hull={hull}").json()["notes"] for hull in ("D1", "D2")]

    assert logged.status_code == 201
    assert ["logs stop" in " ".join(own) for own in notes] == [False, True]


def test_wear_that_overhauls_hide_is_pointed_out(load, api, pages_as, work):
    years = range(2010, 2020)
    load("ships", "hull,class\nD1,daring")
    load("equipment", "hull,tag,type\nD1,P1,pump")
    load("steaming-hours", "hull,from,to,hours\n" + "\n".join(f"D1,{y}-01-01,{y}-12-31,4000" for y in years))
    load("failures", "hull,tag,date\n" + "\n".join(f"D1,P1,{y}-{m}-05" for y in years for m in (11, 12)))
    viewer, note = pages_as("viewer"), "By age since overhaul, wear-out is shown"
    assert note not in viewer.get("/classes/daring/types/pump/").text

    load("maintenance", "hull,tag,date,kind\n" + "\n".join(f"D1,P1,{y}-12-31,overhaul" for y in years))
    work()

    assert note in viewer.get("/classes/daring/types/pump/").text
    assert "Wear-out is shown" in viewer.get("/classes/daring/types/pump/?age=overhaul").text
    api.post("/api/v1/plant-models/", {"definition": "{name: P, class: daring, top: p, components: {p: {type: pump}}}"})
    assert all(
        '"With age">wear-out<' in viewer.get(url).text
        for url in ("/classes/daring/", "/classes/daring/report/", "/plants/p/")
    )
    assert "wear-out" not in text_of(viewer.get("/classes/daring/?to=2010-10-31"))
    of_the_class = ("", "report/", "spares/", "types/pump/repair-crews/")
    for url in ("/plants/p/", *(f"/classes/daring/{page}" for page in of_the_class)):
        assert "By age since new or overhaul, wear-out is shown for Pump" in text_of(viewer.get(url))

    for year, month in product(years, range(1, 11)):  # now it fails evenly through the year
        api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": f"{year}-{month}-05"})
    work()

    assert "By age since new or overhaul" not in text_of(viewer.get("/classes/daring/"))


def test_a_last_interval_of_a_few_hours_is_not_drawn_as_a_fall():
    intervals = bathtub([0] * 4, [2000, 2000, 2000, 2010], [500, 1500, 1600], width=1000)

    chart, table = bathtub_panels(intervals, fit_bathtub(intervals), 0.9, "pump")

    assert chart.spec["data"][0]["y"] == pytest.approx([250, 250, 500, 500])
    assert len(table.rows) == 3


def test_a_funnel_names_no_two_ships_in_one_place():
    usual = [Sister(f"D{at}", 90 + at, 100, Estimate(), 0.5, 1, None) for at in range(20)]
    apart = [("A", 200, 100, 1e-9), ("B", 199, 101, 1e-8), ("C", 160, 100, 1e-7), ("E", 300, 150, 1e-7)]
    ships = [Sister(hull, seen, due, Estimate(), p, p, "higher") for hull, seen, due, p in apart] + usual

    labels = funnel_figure(ships, simulated=False)["data"][-1]["text"]

    assert [label for label in labels if label] == ["A", "C", "E"]


def test_a_type_that_never_failed_is_not_shown_as_sure_to_finish_a_mission(fleet, pages_as):
    """With no failure in 1,500 h, the 90% lower limit for 1,000 h is 0.05^(2/3) = 0.136."""
    page = text_of(pages_as("viewer").get("/classes/daring/types/pump/lifetimes/?hours=1000"))

    assert "0.136 or more" in page
    assert "0.999" not in page


def test_lifetimes_say_when_they_pass_over_overhauls(fleet, load, api):
    load("maintenance", "hull,tag,date,kind\nD1,P1,2020-01-15,overhaul\nD1,F1,2020-01-15,overhaul")
    route = "/api/v1/classes/daring/types/pump/lifetimes/"

    notes = [" ".join(api.get(route, {"age": age}).json()["notes"]) for age in ("new", "overhaul")]

    assert ["the records have 1 overhaul." in own for own in notes] == [True, False]


@pytest.fixture
def a_few_failures(fleet, load):
    days = ("D1,P1,2020-01-15", "D1,P1,2020-03-10", "D1,P1,2020-03-20", "D2,P1,2020-01-20")
    load("failures", "\n".join(["hull,tag,date", *days]))
    return "/classes/daring/types/pump"


def test_lifetimes_say_which_failures_they_leave_out(a_few_failures, pages_as):
    viewer, url = pages_as("viewer"), f"{a_few_failures}/lifetimes/"

    whole, late, between = (text_of(viewer.get(url + it)) for it in ("", "?from=2020-03-15", "?life=between"))

    assert "which leaves out 2 later failures" in whole
    assert "No unit has hours here before its first failure" in late
    assert "which leaves out 1 later failure." in late
    assert "later failure" not in between


def test_an_entered_scale_does_not_make_the_fitted_shape_certain(a_few_failures, pages_as):
    viewer, url = pages_as("viewer"), f"{a_few_failures}/replacement/?planned_cost=1&failure_cost=10&scale=300"

    assert "the data cannot show that planned replacement would pay" in text_of(viewer.get(url))
    assert "Planned replacement will not pay" in text_of(viewer.get(f"{url}&shape=0.9"))


def test_costs_keep_every_row_while_one_needs_mending(a_few_failures, pages_as):
    page = pages_as("viewer").get("/classes/daring/costs/?price.fan=5&price.pump=5")

    assert page.text.count("A price needs the life") == 2


def test_a_loss_that_is_all_but_sure_is_not_given_as_certain(a_few_failures, api, pages_as):
    model = {"name": "p", "class": "daring", "top": "pump", "components": {"pump": {"type": "pump"}}}
    api.post("/api/v1/plant-models/", {"definition": model})

    told = text_of(pages_as("viewer").get("/plants/p/?hours=100000"))

    assert f"(over 99.9%, even at the lower limit); on average that takes {1500 // 4} hours" in told


def test_whole_years_of_a_ship_end_with_no_sliver_of_another(fleet, load, api):
    load("steaming-hours", "hull,from,to,hours\nD1,2020-04-01,2020-12-31,1000")

    rows = api.get("/api/v1/classes/daring/types/pump/bathtub/?age=ship").json()["intervals"]

    assert [row["unit_hours"] for row in rows] == [2500]


def test_meter_readings_that_do_not_count_are_pointed_out(a_few_failures, load, api, pages_as, work):
    model = {"name": "p", "class": "daring", "top": "pump", "components": {"pump": {"type": "pump"}}}
    api.post("/api/v1/plant-models/", {"definition": model})
    engineer, urls = pages_as("engineer"), ("/classes/daring/", f"{a_few_failures}/", "/plants/p/")

    def warned():
        work()
        return ["Meters are read, but" in engineer.get(url).text for url in urls]

    assert warned() == [False] * 3
    assert "will not count" in load("meter-readings", "hull,tag,date,hours\nD1,P1,2020-01-01,0\nD1,P1,2020-04-01,90")
    assert warned() == [True] * 3
    assert "Meters that do not count : 1" in text_of(engineer.get("/quality/"))

    api.patch("/api/v1/equipment-types/pump/", {"basis": "running"})

    assert warned() == [False] * 3
    assert "taken to run for the whole mission: Pump" in text_of(engineer.get("/plants/p/"))


def test_wear_between_failures_is_pointed_to_and_can_be_planned_for(load, api, pages_as):
    gaps = np.random.default_rng(3).weibull(4, (4, 15)) * 60
    days = np.datetime64("2020-01-01") + np.ceil(gaps).astype(int).cumsum(axis=1)
    load("ships", "hull,class\nD1,daring")
    units = (f"D1,P{at},pump,calendar,2020-01-01,{own[-1] + 1}" for at, own in enumerate(days))
    load("equipment", "\n".join(["hull,tag,type,basis,installed,removed", *units]))
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2023-12-31,100")
    load("failures", "\n".join(["hull,tag,date", *(f"D1,P{at},{day}" for at, own in enumerate(days) for day in own)]))
    url, costs = "/classes/daring/types/pump/", "planned_cost=1&failure_cost=9&distribution=weibull"

    first, between = (api.get(f"/api/v1{url}replacement/?{costs}{it}").json() for it in ("&life=first", ""))

    assert "The times between failures show wear" in text_of(pages_as("viewer").get(url))
    model = {"name": "p", "class": "daring", "top": "pump", "components": {"pump": {"type": "pump", "duty": 42}}}
    api.post("/api/v1/plant-models/", {"definition": model})
    notes = " ".join(api.get("/api/v1/plant-models/p/reliability/").json()["notes"])
    assert "show wear for Pump" in notes
    assert "not per cent. Check pump." in notes
    assert (
        pages_as("viewer").get("/classes/daring/report/").text.count("show wear for Pump") == 3
    )  # rates, bathtub, plant
    assert '"With age">wear between failures<' in pages_as("viewer").get("/classes/daring/").text
    rates = pages_as("viewer").get("/classes/daring/?csv=daring-rates").getvalue().decode("utf-8-sig").splitlines()
    assert {it["type"]: it["with_age"] for it in csv.DictReader(rates)}["pump"] == "wear between failures"
    assert any("leaves out 56 later ones" in note for note in first["notes"])
    assert between["failures"] == api.get(f"/api/v1{url}lifetimes/").json()["failures"] == 60
    assert between["shape"] == pytest.approx(stats.weibull_min.fit(np.ceil(gaps).ravel(), floc=0)[0], rel=0.03)


def test_lives_that_were_watched_late_are_drawn_on_one_footing(db):
    hours = 5000 + 2000 * stats.expon.ppf((np.arange(200) + 0.5) / 200)
    sample = LifeSample.of(hours, entry=np.full(200, 5000))
    found = analyse_lives(sample, LifeOptions(0.9, 0.9, 1000, 0, "exponential"), [])

    surviving, paper = ({it.get("name"): it for it in chart.spec["data"]} for chart in lifetime_panels(found, 0.9)[:2])

    curve, points = surviving["Exponential"], paper["Failures"]
    assert curve["y"] == pytest.approx(np.exp(-(np.array(curve["x"]) - 5000) / 2000), abs=0.01)
    assert points["y"] == pytest.approx(np.log(np.array(points["x"]) / 2000), abs=0.01)
    assert any("No unit was watched before an age of 5,000" in note for note in found.notes)


@pytest.mark.parametrize(("fitted", "scale"), [("2020-01-01", None), ("2020-12-31", "log")])
def test_one_new_type_does_not_flatten_the_chart_of_rates(load, pages_as, work, fitted, scale):
    load("ships", "hull,class\nD1,daring")
    load("equipment", f"hull,tag,type,installed\nD1,P1,pump,2020-01-01\nD1,F1,fan,{fitted}\nD1,S1,shaft,2020-01-01")
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2020-12-31,5000")
    load("failures", "hull,tag,date,cost\nD1,P1,2020-03-01,100\nD1,F1,2020-12-31,100")
    work()

    [chart] = charts_of(pages_as("viewer").get("/classes/daring/"))

    assert (chart.layout.xaxis.type, "log scale" in chart.layout.xaxis.title.text) == (scale, bool(scale))
    assert chart.data[0].marker.symbol[-1] == ("triangle-left-open" if scale else "circle-open")
    assert chart.data[0].x[-1] + chart.data[0].error_x.array[-1] == pytest.approx(-1e6 * np.log(0.05) / 5000)
    costs = pages_as("viewer").get("/classes/daring/costs/?compare=fan&compare=pump")
    assert (charts_of(costs)[0].layout.xaxis.type, charts_of(costs)[0].layout.yaxis.type) == (scale, scale)


@pytest.mark.parametrize(("failures", "unsure"), [(1, True), (100, False)])
def test_the_dearest_type_is_not_named_surely_on_one_failure(load, pages_as, work, failures, unsure):
    load("totals", f"class,type,failures,unit_hours\ndaring,fan,{failures},{100 * failures}\ndaring,pump,100,50000")
    work()

    page = text_of(pages_as("viewer").get("/classes/daring/costs/?failure_cost.fan=10&failure_cost.pump=10"))

    assert ("Fan costs most to own" in page, "overlap those of Pump" in page) == (True, unsure)


def test_spares_for_any_ship_say_what_only_some_ships_have(fleet, api, work):
    work()

    any_ship, one = (api.get(f"/api/v1/classes/daring/spares/?ship={it}").json()["notes"] for it in ("", "D1"))

    assert [sum("only some ships have: Fan." in note for note in notes) for notes in (any_ship, one)] == [1, 0]


def test_a_curve_by_age_of_ship_says_that_it_needs_dates_of_commissioning(load, pages_as, work):
    load("ships", "hull,class\nD1,daring")
    load("equipment", "hull,tag,type\nD1,P1,pump")
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2020-12-31,5000")
    work()

    assert "no date of commissioning" in text_of(pages_as("viewer").get("/classes/daring/types/pump/?age=ship"))
