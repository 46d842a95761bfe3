import datetime
import re

import numpy as np
import pytest
from django.core.management import CommandError
from scipy import stats

from apps.analyses.comparisons import Sister
from apps.analyses.lifetimes import LifeOptions, analyse_lives
from apps.dashboards.figures.action import funnel_figure
from apps.dashboards.panels.life import bathtub_panels, lifetime_panels
from apps.fleet.models import Equipment
from reliability_engine.life import Estimate, LifeSample, bathtub, fit_bathtub
from tests.pages.reading import form_values, text_of


@pytest.mark.parametrize(("pump", "warned"), [({"type": "pump"}, True), ({"type": "pump", "duty": 2}, False)])
def test_a_standby_whose_waiting_hours_count_is_pointed_out(fleet, api, pump, warned):
    blocks = {"top": {"standby": ["pump"], "copies": 2}}
    model = {"name": "p", "class": "daring", "top": "top", "components": {"pump": pump}, "blocks": blocks}
    api.post("/api/v1/plant-models/", {"definition": model})

    notes = api.get("/api/v1/plant-models/p/reliability/").json()["notes"]

    assert sum("whether a unit runs or waits: Pump" in note for note in notes) == warned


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


@pytest.mark.parametrize(("significant", "status"), [(True, 200), (False, 302)])
def test_a_repair_that_outlasts_its_outage_is_queried(fleet, api, pages_as, significant, status):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "open": True, "significant": significant}
    number, crew = api.post("/api/v1/failure-reports/", report).json()["id"], pages_as("crew", "D1")
    url = f"/reports/{number}/close/"

    answer = crew.post(url, form_values(crew.get(url)) | {"down_hours": "5", "repair_hours": "30"})

    assert (answer.status_code, "down for only 5 h" in answer.text) == (status, significant)
    assert api.get(f"/api/v1/failure-reports/{number}/").json()["open"] == significant


def test_a_replacement_leads_to_the_old_units_open_report(fleet, api, pages_as):
    report = api.post(
        "/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-05", "open": True}
    ).json()
    crew, url = pages_as("crew", "D1"), f"/units/{Equipment.objects.get(ship__hull='D1', tag='P1').pk}/replace/"

    assert crew.post(url, form_values(crew.get(url))).url == f"/reports/{report['id']}/close/"


def test_a_report_is_found_by_its_number_and_its_date(fleet, api):
    first, _ = (
        api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": day}).json()["id"]
        for day in ("2020-01-05", "2020-01-06")
    )

    def found(words):
        return [row["id"] for row in api.get("/api/v1/failure-reports/", {"q": words}).json()["results"]]

    assert found("2020-01-05") == found(f"{first:05}") == [first]


@pytest.mark.parametrize("name", ["down_hours", "waiting_hours"])
def test_an_outage_cannot_be_longer_than_the_time_since_its_failure(fleet, api, name):
    day = datetime.datetime.now(datetime.UTC).date() - datetime.timedelta(10)
    report = {"hull": "D1", "tag": "P1", "date": str(day)}

    answers = [api.post("/api/v1/failure-reports/", report | {name: hours}) for hours in (5000, 250)]

    assert [answer.status_code for answer in answers] == [400, 201]
    assert "more than have passed" in answers[0].json()[name][0]


def test_a_list_refuses_a_filter_given_twice(fleet, api):
    assert api.get("/api/v1/failure-reports/?hull=D1&hull=D2").json() == {"hull": ["A list takes one value of this."]}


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
    for url in ("/plants/p/", "/classes/daring/report/"):
        assert "By age since new or overhaul, wear-out is shown for Pump" in text_of(viewer.get(url))


def test_a_last_interval_of_a_few_hours_is_not_drawn_as_a_fall():
    intervals = bathtub([0] * 4, [2000, 2000, 2000, 2010], [500, 1500, 1600], width=1000)

    chart, table = bathtub_panels(intervals, fit_bathtub(intervals), 0.9, "pump")

    assert chart.spec["data"][0]["y"] == pytest.approx([250, 250, 500, 500])
    assert len(table.rows) == 3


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


def test_a_funnel_names_no_two_ships_in_one_place():
    usual = [Sister(f"D{at}", 90 + at, 100, Estimate(), 0.5, 1, None) for at in range(20)]
    apart = [("A", 200, 100, 1e-9), ("B", 199, 101, 1e-8), ("C", 160, 100, 1e-7), ("E", 300, 150, 1e-7)]
    ships = [Sister(hull, seen, due, Estimate(), p, p, "higher") for hull, seen, due, p in apart] + usual

    labels = funnel_figure(ships, simulated=False)["data"][-1]["text"]

    assert [label for label in labels if label] == ["A", "C", "E"]


def test_hours_down_are_held_against_the_clock_when_both_times_are_given(fleet, api, pages_as):
    day = datetime.datetime.now(datetime.UTC).date() - datetime.timedelta(30)
    report, times = {"hull": "D1", "tag": "P1", "date": str(day)}, {"down_at": f"{day}T01:00", "up_at": f"{day}T03:00"}
    number, crew = api.post("/api/v1/failure-reports/", report | {"open": True}).json()["id"], pages_as("crew", "D1")
    url = f"/reports/{number}/close/"

    impossible = api.post("/api/v1/failure-reports/", report | times | {"down_hours": 2000})
    slip, clocks_changed = (crew.post(url, form_values(crew.get(url)) | times | {"down_hours": it}) for it in (200, 3))

    assert "more than have passed" in impossible.json()["down_hours"][0]
    assert "only 2 h apart" in slip.text
    assert clocks_changed.status_code == 302


def test_a_type_that_never_failed_is_not_shown_as_sure_to_finish_a_mission(fleet, pages_as):
    """With no failure in 1,500 h, the 90% lower limit for 1,000 h is 0.05^(2/3) = 0.136."""
    page = text_of(pages_as("viewer").get("/classes/daring/types/pump/lifetimes/?hours=1000"))

    assert "0.136 or more" in page
    assert "0.999" not in page


def test_the_component_with_no_repair_time_is_named(fleet, api, pages_as, work):
    api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-05", "open": True})
    work()
    components = {"GB": {"type": "pump"}, "shaft": {"rate": 1e-5, "mttr": 5}}
    model = {"name": "p", "class": "daring", "top": "top", "blocks": {"top": {"series": [*components]}}}
    api.post("/api/v1/plant-models/", {"definition": model | {"components": components}})

    assert api.get("/api/v1/plant-models/p/reliability/").json()["without_repair_time"] == ["GB"]
    for view in ("with-repair/", "weakest-links/?repair=with", "fault-tree/?repair=with"):
        assert "There is no repair time for GB:" in text_of(pages_as("viewer").get(f"/plants/p/{view}"))


def test_a_mistaken_replacement_leads_back_to_the_old_unit(fleet, pages_as):
    old, crew, admin = Equipment.objects.get(ship__hull="D1", tag="P1"), pages_as("crew", "D1"), pages_as("admin")
    crew.post(url := f"/units/{old.pk}/replace/", form_values(crew.get(url)))
    page = f"/records/equipment/{Equipment.objects.latest('pk').pk}/"
    assert "ask an engineer to correct it" in crew.get(page).text

    withdrawn = admin.post(f"{page}standing/", follow=True)

    assert f'<a href="/records/equipment/{old.pk}/">a unit that is still recorded as removed' in withdrawn.text


def test_types_of_one_name_are_told_apart(fleet, api, pages_as):
    api.post("/api/v1/equipment-types/", {"code": "old-pump", "name": "Pump"})

    page = pages_as("admin").get("/records/equipment/new/?hull=D1").text

    assert all(f">{label}</option>" in page for label in ("Pump (pump)", "Pump (old-pump)", "Fan"))


def test_the_trail_says_what_a_new_report_holds_and_where_it_cuts_a_text(fleet, api, pages_as):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "cause": "leak", "remarks": "x" * 100}
    api.post("/api/v1/failure-reports/", report)

    assert f"Cause: leak; Remarks: {'x' * 59}…" in text_of(pages_as("admin").get("/audit/"))


def test_lifetimes_say_when_they_pass_over_overhauls(fleet, load, api):
    load("maintenance", "hull,tag,date,kind\nD1,P1,2020-01-15,overhaul\nD1,F1,2020-01-15,overhaul")
    route = "/api/v1/classes/daring/types/pump/lifetimes/"

    notes = [" ".join(api.get(route, {"age": age}).json()["notes"]) for age in ("new", "overhaul")]

    assert ["the records have 1 overhaul." in own for own in notes] == [True, False]


def test_a_unit_that_stopped_at_once_but_went_down_days_later_is_queried(fleet, api, pages_as):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "open": True}
    crew, url = pages_as("crew", "D1"), f"/reports/{api.post('/api/v1/failure-reports/', report).json()['id']}/close/"

    pages = [
        crew.post(url, form_values(crew.get(url)) | {"down_at": f"2020-01-{day}T10:00"}, follow=True).text
        for day in ("06", "15")
    ]

    assert ["Check the dates" in page for page in pages] == [False, True]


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


@pytest.mark.parametrize("opened_first", [False, True])
def test_an_outage_across_a_change_of_the_clock_lasts_its_true_hours(fleet, load, api, opened_first):
    heading, start = "hull,tag,date,reference,down_at,up_at\n", "D1,P1,2020-03-29,J1,2020-03-29T00:30:00+00:00,"
    if opened_first:
        load("failures", heading + start)
    load("failures", f"{heading}{start}2020-03-29T06:30:00+01:00")
    times = {"down_at": "2020-01-05T10:00:00Z", "up_at": "2020-01-05T12:00:00-08:00"}
    api.post("/api/v1/failure-reports/", {"hull": "D2", "tag": "P1", "date": "2020-01-05"} | times)

    stored = {it["up_at"]: it["down_hours"] for it in api.get("/api/v1/failure-reports/").json()["results"]}

    assert stored == {"2020-03-29T05:30": 5, "2020-01-05T20:00": 10}


def test_a_write_that_would_be_passed_over_is_refused(fleet, api):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "down_at": "2020-01-05T10:00"}
    report |= {"up_at": "2020-01-05T12:00"}

    assert "not the address: dry_run" in api.post("/api/v1/failure-reports/?dry_run=true", report).json()["detail"]
    assert api.get("/api/v1/failure-reports/").json()["count"] == 0

    url = f"/api/v1/failure-reports/{api.post('/api/v1/failure-reports/', report).json()['id']}/"
    assert api.patch(url, {"open": True}).json() == {"up_at": ["Clear this to open the report again."]}
    assert api.patch(url, {"up_at": None}).json()["open"] is True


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
    assert pages_as("viewer").get("/classes/daring/report/").text.count("show wear for Pump") == 2
    assert any("leaves out 56 later ones" in note for note in first["notes"])
    assert between["failures"] == api.get(f"/api/v1{url}lifetimes/").json()["failures"] == 60
    assert between["shape"] == pytest.approx(stats.weibull_min.fit(np.ceil(gaps).ravel(), floc=0)[0], rel=0.03)


def test_a_predicted_type_keeps_its_name_and_is_offered_in_the_editor(fleet, pages_as):
    engineer = pages_as("engineer")
    url = engineer.get("/planning/?predict=Ballast UV unit").url

    engineer.post(url, {"parts": "name,quantity,minimum,mean,maximum\nLamp,1,1,2,3", "do": "save"})

    assert ">Ballast UV unit (predicted)<" in engineer.get("/new-plant/").text


def test_down_hours_follow_corrected_times_or_are_asked_for_again(fleet, api):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "down_at": "2020-01-05T02:45+02:00"}
    stored = api.post("/api/v1/failure-reports/", report | {"up_at": "2020-01-05T02:15+01:00"}).json()
    url = f"/api/v1/failure-reports/{stored['id']}/"

    assert stored["down_hours"] == 0.5
    assert "both times together" in api.patch(url, {"up_at": "2020-01-05T05:00Z"}).json()["up_at"][0]
    assert api.patch(url, {"up_at": "2020-01-07T02:45"}).json()["down_hours"] == 48
    assert api.patch(url, {"down_hours": 47}).json()["down_hours"] == 47
    assert "still 47, but the times are now 96" in api.patch(url, {"up_at": "2020-01-09T02:45"}).json()["down_hours"][0]


def test_lives_that_were_watched_late_are_drawn_on_one_footing(db):
    hours = 5000 + 2000 * stats.expon.ppf((np.arange(200) + 0.5) / 200)
    sample = LifeSample.of(hours, entry=np.full(200, 5000))
    found = analyse_lives(sample, LifeOptions(0.9, 0.9, 1000, 0, "exponential"), [])

    surviving, paper = ({it.get("name"): it for it in chart.spec["data"]} for chart in lifetime_panels(found, 0.9)[:2])

    curve, points = surviving["Exponential"], paper["Failures"]
    assert curve["y"] == pytest.approx(np.exp(-(np.array(curve["x"]) - 5000) / 2000), abs=0.01)
    assert points["y"] == pytest.approx(np.log(np.array(points["x"]) / 2000), abs=0.01)
    assert any("No unit was watched before an age of 5,000" in note for note in found.notes)


def test_a_file_cannot_set_a_time_with_an_offset_against_a_stored_one(fleet, load):
    load("failures", "hull,tag,date,reference,down_at\nD1,P1,2020-01-05,A,2020-01-05 10:00+02:00")

    with pytest.raises(CommandError, match="both times together"):
        load("failures", "hull,tag,date,reference,up_at\nD1,P1,2020-01-05,A,2020-01-05 12:00Z")
