import gzip
import random
import re
import string
import time
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders

from apps.reports.models import FailureReport
from tests.pages.reading import form_values, text_of

pytestmark = pytest.mark.usefixtures("fleet")

ANSWERS = {
    "tag": "P1",
    "date": "2020-01-05",
    "significant": "no",
    "cause": "leak",
    "reference": "R-1",
    "remarks": "Drips",
}


def test_a_crew_member_files_a_report_once(pages_as):
    crew = pages_as("crew", "D2")

    first, again = (crew.post("/reports/new/", ANSWERS | {"repair_hours": "0"}) for _ in range(2))

    report = FailureReport.objects.get()
    assert first.url == again.url == f"/reports/{report.pk}/"
    assert (report.hull, report.significant, report.cause, report.reported_by.role) == ("D2", False, "leak", "crew")
    assert (report.repair_hours, report.down_hours) == (0, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"date": "2999-01-01"}, "2999-01-01 is in the future"),
        ({"repair_hours": "-1"}, "-1 is negative"),
        ({"tag": "F1"}, "Unknown tag"),
        ({"significant": ""}, "This field is required"),
    ],
)
def test_a_wrong_answer_is_named_and_the_rest_are_kept(pages_as, change, message):
    page = pages_as("crew", "D2").post("/reports/new/", ANSWERS | change).text

    assert re.search(rf'id="id_{next(iter(change))}_error"><li>{message}', page)
    assert "Drips" in page
    assert '<option value="leak" selected>' in page
    assert not FailureReport.objects.exists()


def test_a_form_used_again_with_other_answers_loses_neither_report(pages_as):
    crew = pages_as("crew", "D2")
    crew.post("/reports/new/", ANSWERS)

    page = crew.post("/reports/new/", ANSWERS | {"remarks": "Another"}).text
    crew.post(
        "/reports/new/",
        ANSWERS | {"remarks": "Another", "reference": re.search('name="reference" value="(.+?)"', page)[1]},
    )

    assert "already been sent" in page
    assert sorted(FailureReport.objects.values_list("remarks", flat=True)) == ["Another", "Drips"]


def test_only_those_who_keep_a_ships_logs_report_for_it(pages_as, client):
    assert pages_as("crew", "D2").post("/reports/new/?hull=D1", ANSWERS).status_code == 404
    assert pages_as("viewer").post("/reports/new/?hull=D1", ANSWERS).status_code == 403
    assert client.post("/reports/new/?hull=D1", ANSWERS).url.startswith("/sign-in/")
    assert not FailureReport.objects.exists()


@pytest.mark.parametrize("url", ["/ships/D1/", "/reports/", "/reports/new/", "/meters/", "/records/maintenance/new/"])
def test_crew_pages_are_light_on_a_ship_with_2000_units(pages_as, load, url):
    rng = random.Random(1)
    words = ["".join(rng.choices(string.ascii_lowercase, k=7)) for _ in range(300)]
    rows = (
        f"D1,{rng.getrandbits(32):08X},{rng.choice(words) if number % 10 else 'fan'},{' '.join(rng.sample(words, 3))}"
        for number in range(2000)
    )
    load("equipment", "\n".join(["hull,tag,type,name", *rows]))

    page = pages_as("crew", "D1").get(url, headers={"Accept-Encoding": "gzip"})

    text = gzip.decompress(page.content).decode()
    names = {*re.findall(r'"/static/(.+?)"', text), "device.js", "draft.js", "typing.js", "photographs.js"}
    assert "plotly" not in text
    assert (
        len(page.content) + sum(len(gzip.compress(Path(finders.find(name)).read_bytes())) for name in names) < 100_000
    )


def test_every_answer_is_stored_printed_and_kept_through_an_edit(pages_as, api):
    answers = ANSWERS | {
        "cause": "other",
        "cause_detail": "Cavitation",
        "severity": "degraded",
        "mode": "loo",
        "in_operation": "yes",
        "power": "80",
        "down_at": "2020-01-05T23:30",
        "up_at": "2020-01-06T04:00",
        "repair_hours": "2.5",
        "waiting_hours": "1.75",
        "cost": "120.5",
        "part_0_name": "Impeller",
        "part_0_material": "Bronze",
        "part_0_hours": "0",
        "part_0_number": "007",
        "part_3_name": "Wear ring",
        "serial": "S-99",
        "checks_since_failure": "4",
        "signed_by": "Second engineer",
        "signed_on": "2020-01-07",
    }
    crew = pages_as("crew", "D2")

    url = crew.post("/reports/new/", answers).url
    stored = api.get(f"/api/v1/failure-{url[1:]}").json()
    crew.post(f"{url}edit/", form_values(crew.get(f"{url}edit/")))

    assert stored["parts"] == [
        {"name": "Impeller", "material": "Bronze", "hours": 0, "number": "007"},
        {"name": "Wear ring"},
    ]
    assert (stored["part"], stored["down_hours"], stored["open"]) == ("Impeller; Wear ring", 4.5, False)
    for shown in ("Other: Cavitation", "Degraded", "Low output (LOO)", "2020-01-05 23:30", "1.75", "120.50", "S-99"):
        assert shown in text_of(crew.get(url))
    assert "Impeller, Bronze, number 007, after 0 h" in text_of(crew.get(url))
    assert api.get(f"/api/v1/failure-{url[1:]}").json() == stored


def test_a_report_is_open_until_it_is_closed(pages_as):
    crew = pages_as("crew", "D2")
    url = crew.post("/reports/new/", ANSWERS | {"down_at": "2020-01-05T08:00"}).url
    assert "1 open report" in text_of(crew.get("/ships/D2/"))

    closing = form_values(crew.get(f"{url}close/"))
    assert (
        "cannot come back before it went down"
        in crew.post(f"{url}close/", closing | {"up_at": "2020-01-05T07:00"}).text
    )
    crew.post(f"{url}close/", closing | {"up_at": "2020-01-07T08:00", "repair_hours": "6"})

    report = FailureReport.objects.get()
    assert (report.open, report.down_hours, report.repair_hours, report.remarks) == (False, 48, 6, "Drips")
    assert "0 open reports" in text_of(crew.get("/ships/D2/"))


def test_the_records_fill_in_the_history_until_the_report_corrects_it(load, api, pages_as):
    load("equipment", "hull,tag,type,name,manufacturer,cid,serial\nD1,V1,valve,Main stop,Maker,C-1,S-1")
    load("failures", "hull,tag,date,status,rejection\nD1,V1,2020-01-10,,\nD1,V1,2020-01-15,rejected,duplicate")
    load("maintenance", "hull,tag,date,kind\nD1,V1,2020-01-05,check\nD1,V1,2020-01-12,check\nD1,V1,2020-01-13,service")
    offered = pages_as("crew", "D1").get("/reports/particulars/?hull=D1&tag=v1&date=2020-01-30").json()

    report = api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "V1", "date": "2020-01-30"}).json()
    route = f"/api/v1/failure-reports/{report['id']}/"

    assert api.get(f"{route}particulars/").json() == offered
    assert [offered[name] for name in ("component", "manufacturer", "cid", "serial")] == [
        "Main stop",
        "Maker",
        "C-1",
        "S-1",
    ]
    assert [offered[name] for name in ("previous_failure", "hours_since_failure", "checks_since_failure")] == [
        "2020-01-10",
        400,
        1,
    ]
    api.patch(route, {"hours_since_failure": 0})
    corrected = api.get(f"{route}particulars/").json()
    assert (corrected["hours_since_failure"], corrected["corrected"]) == (0, ["hours_since_failure"])


def test_hours_that_are_not_all_logged_are_given_as_a_least_figure(pages_as):
    crew = pages_as("crew", "D2")

    assert "At least 500 (logged to 2020-01-31)" in text_of(
        crew.post("/reports/new/", ANSWERS | {"date": "2020-02-20"}, follow=True)
    )
    after_a_gap = pages_as("crew", "D1").post("/reports/new/", ANSWERS | {"date": "2020-03-01"}, follow=True)
    assert "Hours since new At least 626" in text_of(after_a_gap)
    assert "Set aside" in text_of(
        crew.post("/reports/new/", ANSWERS | {"date": "2020-09-01", "reference": "2"}, follow=True)
    )


def test_a_form_sent_after_the_sign_in_lapsed_comes_back_filled_in(client, command):
    password = command("create_user", "oiler", "--role", "crew", "--hull", "D2").splitlines()[-1]

    sign_in = client.post("/reports/new/", ANSWERS).url
    page = client.post(sign_in, {"username": "oiler", "password": password}, follow=True)

    assert "this is not stored yet" in page.text
    assert ANSWERS.items() <= form_values(page).items()
    assert not FailureReport.objects.exists()


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "America/Adak"])
def test_dates_and_times_are_the_ships_own(api, zone, monkeypatch):
    report = {"hull": "D2", "tag": "P1", "date": "2020-01-05T23:30:00-11:00", "down_at": "2020-01-05T23:30:00-11:00"}
    with monkeypatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        api.post("/api/v1/failure-reports/", report)
        (stored,) = api.get("/api/v1/failure-reports/").json()["results"]
    time.tzset()

    assert (stored["date"], stored["down_at"], stored["open"]) == ("2020-01-05", "2020-01-05T23:30", True)


def test_a_report_that_waited_is_not_filed_under_another_users_name(pages_as):
    response = pages_as("crew", "D2").post(
        "/reports/new/", ANSWERS | {"author": "0"}, headers={"Accept": "application/json"}
    )

    assert (response.status_code, FailureReport.objects.count()) == (401, 0)


def test_on_the_day_of_a_replacement_the_form_asks_which_unit_failed(load, pages_as):
    load("equipment", "hull,tag,type,installed,removed,serial\nD2,V,valve,,2020-01-05,old\nD2,V,valve,2020-01-05,,new")
    crew = pages_as("crew", "D2")

    assert "Say which unit failed" in crew.post("/reports/new/", ANSWERS | {"tag": "V"}).text
    crew.post("/reports/new/", ANSWERS | {"tag": "V", "outgoing": "yes"})

    assert FailureReport.objects.get().equipment.serial == "old"


def test_a_repair_cannot_outlast_the_outage(pages_as):
    times = {"significant": "yes", "down_at": "2020-01-05T10:00", "up_at": "2020-01-05T12:00", "repair_hours": "30"}

    assert "It was down for only 2 h" in pages_as("crew", "D2").post("/reports/new/", ANSWERS | times).text
