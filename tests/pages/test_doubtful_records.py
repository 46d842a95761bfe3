"""Records that are queried or refused, and finding them again."""

import datetime

import pytest
from django.core.management import CommandError
from django.utils import timezone

from apps.fleet.models import Equipment
from tests.pages.reading import form_values, picture, text_of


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

    assert found("2020-01-05") == found(f"{first:05}") == found(f"#{first}") == [first]
    assert found(f"Failure report {first:05}") == found(f"report #{first}") == [first]


@pytest.mark.parametrize("name", ["down_hours", "waiting_hours"])
def test_an_outage_cannot_be_longer_than_the_time_since_its_failure(fleet, api, name):
    day = datetime.datetime.now(datetime.UTC).date() - datetime.timedelta(10)
    report = {"hull": "D1", "tag": "P1", "date": str(day)}

    answers = [api.post("/api/v1/failure-reports/", report | {name: hours}) for hours in (5000, 250)]

    assert [answer.status_code for answer in answers] == [400, 201]
    assert "more than have passed" in answers[0].json()[name][0]


def test_a_list_refuses_a_filter_given_twice(fleet, api):
    assert api.get("/api/v1/failure-reports/?hull=D1&hull=D2").json() == {"hull": ["A list takes one value of this."]}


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


def test_a_unit_that_stopped_at_once_but_went_down_days_later_is_queried(fleet, api, pages_as):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "open": True}
    crew, url = pages_as("crew", "D1"), f"/reports/{api.post('/api/v1/failure-reports/', report).json()['id']}/close/"

    pages = [
        crew.post(url, form_values(crew.get(url)) | {"down_at": f"2020-01-{day}T10:00"}, follow=True).text
        for day in ("06", "15")
    ]

    assert ["Check the dates" in page for page in pages] == [False, True]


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


def test_down_hours_follow_corrected_times_or_are_asked_for_again(fleet, api):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "down_at": "2020-01-05T02:45+02:00"}
    stored = api.post("/api/v1/failure-reports/", report | {"up_at": "2020-01-05T02:15+01:00"}).json()
    url = f"/api/v1/failure-reports/{stored['id']}/"

    assert stored["down_hours"] == 0.5
    assert "both times together" in api.patch(url, {"up_at": "2020-01-05T05:00Z"}).json()["up_at"][0]
    assert api.patch(url, {"up_at": "2020-01-07T02:45"}).json()["down_hours"] == 48
    assert api.patch(url, {"down_hours": 47}).json()["down_hours"] == 47
    assert "still 47, but the times are now 96" in api.patch(url, {"up_at": "2020-01-09T02:45"}).json()["down_hours"][0]


def test_a_file_cannot_set_a_time_with_an_offset_against_a_stored_one(fleet, load):
    load("failures", "hull,tag,date,reference,down_at\nD1,P1,2020-01-05,A,2020-01-05 10:00+02:00")

    with pytest.raises(CommandError, match="both times together"):
        load("failures", "hull,tag,date,reference,up_at\nD1,P1,2020-01-05,A,2020-01-05 12:00Z")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"repair_hours": "500"}, "500 hours is more than have passed"),
        ({"down_hours": "4", "waiting_hours": "40"}, "Give only the waiting within that time"),
    ],
)
def test_a_form_refuses_hours_of_repair_or_waiting_that_cannot_be(fleet, api, pages_as, given, message):
    report = {"hull": "D1", "tag": "P1", "date": timezone.now().date() - datetime.timedelta(2), "open": True}
    url, crew = f"/reports/{api.post('/api/v1/failure-reports/', report).json()['id']}/close/", pages_as("crew", "D1")

    assert message in crew.post(url, form_values(crew.get(url)) | given).text


def test_a_units_name_in_place_of_its_tag_is_answered_with_the_tag(fleet, load, api):
    load("equipment", "hull,tag,type,name\nD1,FP-2,pump,Fire pump 2")

    answer = api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "fire pump 2", "date": "2020-01-05"})

    assert "That is the name of FP-2" in answer.json()["tag"][0]


def test_lost_photographs_are_asked_for_until_the_report_is_stored(fleet, pages_as):
    crew, url = pages_as("crew", "D1"), "/reports/new/?hull=D1"
    answers = {"tag": "P9", "significant": "yes", "cause": "leak"}

    first = crew.post(url, form_values(crew.get(url)) | answers | {"photographs": picture()})
    second = crew.post(url, form_values(first))

    assert ["Choose the photographs again" in page.text for page in (first, second)] == [True, True]


def test_repair_and_waiting_together_must_fit_the_outage(fleet, api, pages_as):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "open": True}
    url, crew = f"/reports/{api.post('/api/v1/failure-reports/', report).json()['id']}/close/", pages_as("crew", "D1")
    answers = form_values(crew.get(url)) | {"down_hours": "24", "repair_hours": "4"}

    too_long, fitting = (crew.post(url, answers | {"waiting_hours": hours}) for hours in ("22", "20"))

    assert ("only 24 h, with 4 h of repair" in too_long.text, fitting.status_code) == (True, 302)
