import datetime
import html
import re

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.audit.models import Change
from apps.fleet.models import Equipment, MeterReading, SteamingPeriod
from apps.logbook.catalogue import RECORD_PAGES
from apps.reports.models import FailureReport, Maintenance
from tests.pages.reading import charts_of, form_values, send, text_of


def test_an_empty_installation_walks_its_first_user_to_a_chart(pages_as, work):
    admin = pages_as("admin")
    answers = [
        {"code": "Daring"},
        {"hull": "D1", "class": "daring"},
        {"code": "Fire pump"},
        {"tag": "FP1", "type": "fire-pump", "system": "damage-control"},
        {"from": "2020-01-01", "to": "2020-01-31", "hours": "500"},
        {"tag": "FP1", "date": "2020-01-05", "significant": "yes", "cause": "leak"},
    ]
    page = admin.get("/")

    for step in answers:
        page = send(admin, html.unescape(re.search(r'(?s)class="steps".*?href="(.+?)"', page.text)[1]), **step)
        assert page.request["PATH_INFO"] == "/"
    work()

    assert 'id="chart-rates"' in admin.get("/").text
    assert "Costing most: Fire pump" in text_of(admin.get("/"))
    assert charts_of(admin.get("/"))[0].data[0].x == (2000,)


def test_the_hours_form_carries_on_from_the_last_period_and_keeps_a_wrong_answer(fleet, pages_as):
    crew, url = pages_as("crew", "D2"), "/records/steaming-hours/new/"

    refused = send(crew, url, hours="700")
    send(crew, url, hours="0")

    assert "700 hours is more than 29 days can hold" in refused.text
    assert form_values(refused)["hours"] == "700"
    assert str(SteamingPeriod.objects.get(hours=0)) == "2020-02-01 to 2020-02-29 in D2"


def test_maintenance_sent_twice_is_stored_once(fleet, pages_as):
    crew, url = pages_as("crew", "D2"), "/records/maintenance/new/"
    answers = form_values(crew.get(f"{url}?tag=P1")) | {"kind": "overhaul"}

    assert [crew.post(url, answers).status_code for _ in range(2)] == [302, 302]
    assert Maintenance.objects.get().kind == "overhaul"


def test_all_meters_are_read_on_one_page_or_none(fleet, load, pages_as, indices):
    load("equipment", "hull,tag,type\nD1,F2,fan\nD1,F3,fan")
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-01,100\nD1,F2,2020-01-01,900")
    one, two, _ = Equipment.objects.filter(equipment_type__code="fan").values_list("pk", flat=True)
    crew, readings = pages_as("crew", "D1"), {"date": "2020-02-01", f"hours_{one}": "150", f"hours_{two}": "5"}

    refused = send(crew, "/meters/", **readings)
    assert re.search(rf'id_hours_{two}_error"><li>The meter runs backwards', refused.text)
    assert (readings.items() <= form_values(refused).items(), MeterReading.objects.count()) == (True, 2)
    assert (
        'id_date_error"><li>2999-01-01 is in the future'
        in send(crew, "/meters/", **readings | {"date": "2999-01-01"}).text
    )

    send(crew, "/meters/", **readings, **{f"new_{two}": "yes", f"old_{two}": "970"})

    assert indices()["fan"]["unit_hours"] == 50 + 70
    assert Change.objects.filter(kind="meter-readings", action="added", via="form").count() == 3


def test_a_new_ship_is_fitted_out_from_a_sister(fleet, load, pages_as):
    load(
        "equipment",
        "hull,tag,type,system,manufacturer,serial,removed\nD1,V1,valve,Hotel,Acme,S-1,\nD1,V0,valve,,,,2020-01-01",
    )
    engineer = pages_as("engineer")

    assert "Fitted 2 units" in send(engineer, "/fit-out/?hull=D2", sister="D1", installed="2021-01-01").text
    assert "Fitted 0 units" in send(engineer, "/fit-out/?hull=D2", sister="D1").text

    units = Equipment.objects.filter(ship__hull="D2")
    assert [unit.tag for unit in units] == ["F1", "P1", "V1"]
    assert units.values_list("system__code", "manufacturer", "serial", "installed")[2] == (
        "hotel",
        "Acme",
        "",
        datetime.date(2021, 1, 1),
    )


def test_a_withdrawn_record_stops_counting_and_is_restored_only_where_it_fits(fleet, load, pages_as, indices):
    crew, period = pages_as("crew", "D2"), SteamingPeriod.objects.get(ship__hull="D2")
    url = f"/records/steaming-hours/{period.pk}/"

    crew.post(f"{url}standing/", {"withdraw": "", "reason": "Wrong ship"})
    assert indices()["pump"]["unit_hours"] == 1000
    assert re.search(
        r"Withdrawn .* crew\d, by form. Wrong ship.*Loaded .* 3 records from file3.csv", text_of(crew.get(url))
    )

    load("steaming-hours", "hull,from,to,hours\nD2,2020-01-01,2020-01-31,50")
    assert "This overlaps the period" in crew.post(f"{url}standing/", {"restore": ""}, follow=True).text
    assert indices()["pump"]["unit_hours"] == 1050


def test_a_withdrawn_report_is_not_brought_back_by_a_second_import(fleet, load, api):
    rows = "hull,tag,date\nD1,P1,2020-01-05"
    load("failures", rows)
    report = FailureReport.objects.get()
    api.delete(f"/api/v1/failure-reports/{report.pk}/")
    api.delete(f"/api/v1/equipment/{report.equipment_id}/")
    load("equipment", "hull,tag,type\nD1,P1,pump")

    assert "1 already stored" in load("failures", rows)
    assert (
        "which is withdrawn" in api.post(f"/api/v1/failure-reports/{report.pk}/restore/").json()["non_field_errors"][0]
    )


def test_what_a_command_changes_is_audited_too(fleet, load, command, write):
    model = write("{name: A, top: a, components: {a: {rate: 1}}}", ".yaml")
    load("totals", "class,type,failures,unit_hours\ndaring,valve,1,10")
    load("equipment", "hull,tag,type,basis\nD1,V1,valve,calendar")
    command("import_plant", model)
    command("create_user", "chief", "--role", "viewer")
    command("create_token", "chief")

    entries = [(change.action, change.kind) for change in reversed(Change.objects.filter(via="command")[:6])]

    assert entries == [
        *(("loaded", "totals"), ("changed", "equipment-types"), ("loaded", "equipment")),
        *(("added", "plant-models"), ("added", "users"), ("added", "tokens")),
    ]
    assert Change.objects.filter(action="changed").first().differences == [("basis", "steaming", "calendar")]
    assert Change.objects.get(kind="totals").reason == "Also made: equipment types (1)"


def test_list_pages_make_a_fixed_number_of_queries(command, pages_as, api, load, work, user):
    admin = pages_as("admin")
    slugs = [*RECORD_PAGES]
    urls = [
        *("/", "/reports/", "/review/", "/quality/", "/audit/", "/users/", "/classes/", "/plants/", "/data/"),
        *("/reports/?csv=reports", "/ships/SIM1-01/", "/meters/?hull=SIM1-01", "/classes/simulated-1/"),
        *(f"/records/{slug}/" for slug in slugs),
        *(f"/api/v1/{slug}/" for slug in (*slugs, "failure-reports", "plant-models", "changes")),
    ]

    def grow(seed):
        command("simulate", "--ships", 2 * seed, "--equipment", 15, "--years", 2, "--seed", seed)
        load("totals", f"class,type,failures,unit_hours\nsimulated-{seed},type-{seed},1,10")
        load(
            "equipment",
            f"hull,tag,type,system\nSIM1-01,X{seed},sim-fire-pump,steering\nSIM1-01,Y{seed},unlogged,\nSIM1-01,Z{seed},sim-fire-pump,",
        )
        for report in (
            {"tag": f"X{seed}", "corrective_action": "Do"},
            {"tag": f"Y{seed}", "open": True, "mode": "vib"},
        ):
            api.post("/api/v1/failure-reports/", {"hull": "SIM1-01", "date": "2020-01-01", **report})
        user("crew", "SIM1-01")
        work()

    def queries(url):
        admin.get(url)  # a process reads each class's history once
        with CaptureQueriesContext(connection) as made:
            assert admin.get(url).status_code == 200, url
        return len(made)

    grow(1)
    before = {url: queries(url) for url in urls}
    grow(2)

    assert {url: queries(url) for url in urls} == before


def test_a_reading_like_one_that_was_corrected_is_still_stored(fleet, pages_as):
    crew, reading = pages_as("crew", "D1"), {"date": "2020-02-01", f"hours_{Equipment.objects.get(tag='F1').pk}": "100"}
    send(crew, "/meters/", **reading)
    send(crew, f"/records/meter-readings/{MeterReading.objects.get().pk}/", date="2020-01-01")

    send(crew, "/meters/", **reading)

    assert MeterReading.objects.count() == 2


def test_names_are_found_in_any_case_of_any_alphabet_and_odd_text_is_refused(fleet, load, api):
    load("ships", "hull,class\nØ1,daring")
    load("equipment", "hull,tag,type,name\nØ1,P,pump,Ölpumpe")
    load("failures", "hull,tag,date,remarks\nØ1,P,2020-01-05,Überhitzt")

    assert api.get("/api/v1/failure-reports/?q=ölpumpe&remarks=überhitzt&hull=ø1").json()["count"] == 1
    assert api.get("/api/v1/ships/a%00/").status_code == 400
    assert api.post("/api/v1/ships/", {"hull": "../..", "class": "daring"}).status_code == 400
    assert api.post("/api/v1/ships/", {"hull": "A\nB", "class": "daring"}).json()["hull"] == "A B"
    assert (
        api.post("/api/v1/failure-reports/", '{"cause": "\\ud83d"}', content_type="application/json").status_code == 400
    )


def test_saving_a_form_leaves_an_untouched_number_exactly_as_it_was(fleet, load, pages_as):
    load("failures", "hull,tag,date,repair_hours\nD1,P1,2020-01-05,2:20")

    send(pages_as("crew", "D1"), f"/reports/{FailureReport.objects.get().pk}/edit/", remarks="Seized")

    assert FailureReport.objects.values_list("remarks", "repair_hours").get() == ("Seized", 140 / 60)


def test_hours_from_long_before_the_ship_are_stored_and_queried(fleet, load, pages_as):
    load("ships", "hull,class,commissioned\nD9,daring,2015-06-01")
    crew, url = pages_as("crew", "D9"), "/records/steaming-hours/new/"

    slip, trials = (send(crew, url, **{"from": day, "to": day, "hours": "5"}) for day in ("2005-01-01", "2015-01-01"))

    assert "over two years before the ship was commissioned, on 2015-06-01" in text_of(slip)
    assert "Check the dates" not in trials.text
    assert SteamingPeriod.objects.filter(ship__hull="D9").count() == 2


def test_a_history_names_a_type_as_the_pages_do_and_keeps_dates_whole(fleet, api, pages_as):
    api.post("/api/v1/equipment-types/", {"code": "mfp", "name": "Main feed <pump>"})
    unit = api.post("/api/v1/equipment/", {"hull": "D1", "tag": "X", "type": "mfp", "installed": "2020-02-03"}).json()

    page = pages_as("engineer").get(f"/records/equipment/{unit['id']}/").text

    assert "<li>Type: Main feed &lt;pump&gt;</li>" in page
    assert '<li>Installed: <span class="day">2020-02-03</span></li>' in page


def test_a_record_that_may_not_be_changed_is_shown_as_text(fleet, pages_as):
    page = pages_as("crew", "D1").get(f"/records/equipment/{Equipment.objects.get(tag='F1').pk}/")

    assert "Tag F1 Type Fan System –" in text_of(page)
    assert "<input" not in page.text.partition("<main")[2]


def test_a_log_that_is_up_to_date_leads_to_its_last_period(fleet, load, pages_as):
    today = datetime.datetime.now(datetime.UTC).date()
    crew, url = pages_as("crew", "D1"), "/records/steaming-hours/new/"
    assert "up to today" not in crew.get(url).text

    load("steaming-hours", f"hull,from,to,hours\nD1,{today},{today},3")

    assert f'/steaming-hours/{SteamingPeriod.objects.get(first_day=today).pk}/">change the last' in crew.get(url).text


def test_a_reports_history_tells_each_change_once(fleet, api, pages_as):
    number = api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-05"}).json()["id"]
    api.patch(f"/api/v1/failure-reports/{number}/", {"part": "Seal", "serial": "77"})

    told = text_of(pages_as("viewer").get(f"/reports/{number}/"))

    assert told.count("empty → Seal") == 1
    assert "Serial number: from the records → 77" in told


def test_a_second_overhaul_in_a_day_is_stored_and_queried(fleet, pages_as):
    crew, job = pages_as("crew", "D1"), {"tag": "P1", "date": "2020-01-05", "kind": "overhaul"}

    told = [text_of(send(crew, "/records/maintenance/new/", **job)) for _ in range(2)]

    assert ["P1 has another overhaul on that day" in it for it in told] == [False, True]
    assert "Added the overhaul" in told[1]


def test_maintenance_that_would_last_long_beyond_today_is_queried(fleet, pages_as):
    crew, job = pages_as("crew", "D1"), {"tag": "P1", "date": str(timezone.now().date()), "kind": "check"}

    told = [text_of(send(crew, "/records/maintenance/new/", **job, down_hours=hours)) for hours in ("50", "5000")]

    assert ["Check the hours" in it for it in told] == [False, True]


def test_the_hours_form_offers_a_gap_in_the_log(fleet, pages_as):
    crew = pages_as("crew", "D1", "D2")

    gap, none = (crew.get("/records/steaming-hours/new/", {"hull": hull}) for hull in ("D1", "D2"))

    assert "No hours from 2020-02-01 to 2020-02-29" in text_of(gap)
    assert "No hours from" not in text_of(none)


def test_crew_of_two_ships_choose_one_on_arriving(fleet, pages_as):
    crew = pages_as("crew", "D1", "D2")

    assert "In which ship?" in text_of(crew.get("/"))
    assert crew.get("/?hull=D2")["Location"] == "/ships/D2/"
