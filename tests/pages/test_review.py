import csv
import io
import re

import pytest

from apps.reports.models import FailureReport
from apps.reports.report_kind import FailureReportKind
from tests.pages.reading import form_values, send, text_of

pytestmark = pytest.mark.usefixtures("fleet")


@pytest.fixture
def url(load):
    load("failures", "hull,tag,date,cause,reference\nD1,P1,2020-01-05,leak,J1")
    return f"/reports/{FailureReport.objects.get().pk}/"


@pytest.fixture
def review(url, pages_as):
    engineer = pages_as("engineer")
    return lambda **answers: engineer.post(f"{url}review/", form_values(engineer.get(f"{url}review/")) | answers)


def test_a_rejection_needs_its_reason_stops_the_report_counting_and_reaches_the_crew(url, review, indices, pages_as):
    assert "A rejection needs its reason" in review(status="rejected").text
    assert indices()["pump"]["failures"] == 1

    review(status="rejected", rejection="outside-cause", review_note="Struck by a crane.")

    crew = pages_as("crew", "D1")
    assert indices()["pump"]["failures"] == 0
    assert re.search(
        r"Rejected: caused from outside, by engineer\d. It does not count. The reviewer's note: Struck by a crane",
        text_of(crew.get(url)),
    )
    assert "Rejected: caused from outside" in text_of(crew.get("/ships/D1/"))

    review(status="accepted")
    assert (indices()["pump"]["failures"], FailureReport.objects.get().rejection) == (1, "")


def test_a_reclassification_needs_its_reason_and_the_crew_cannot_undo_it(url, review, indices, api_as):
    assert "Say why the report is reclassified" in review(significant="no").text
    assert "Say why the report is reclassified" in review(significant="no", status="submitted").text

    review(significant="no", review_note="It ran on until the next port.")

    crew, route = api_as("crew", "D1"), f"/api/v1/failure-{url[1:]}"
    assert indices()["pump"]["failures"] == 0
    assert "only an engineer" in crew.patch(route, {"significant": True}).json()["significant"][0]
    assert "only an engineer" in crew.delete(route).json()["non_field_errors"][0]
    assert crew.patch(route, {"repair_hours": 2}).status_code == 200
    late_copy = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "cause": "leak", "reference": "J1"}
    assert crew.post("/api/v1/failure-reports/", late_copy).json()["significant"] is False


def test_the_crew_can_still_add_to_a_reviewed_report(url, review, pages_as):
    review()
    crew = pages_as("crew", "D1")

    crew.post(f"{url}edit/", form_values(crew.get(f"{url}edit/")) | {"remarks": "Seal renewed", "significant": "no"})

    assert FailureReport.objects.values_list("remarks", "significant", "status").get() == (
        "Seal renewed",
        True,
        "accepted",
    )


def test_a_corrective_action_is_listed_until_it_is_closed(review, pages_as):
    engineer = pages_as("engineer")
    assert "Say what the action was" in review(action_closed="2020-03-01").text

    review(corrective_action="Fit a harder seal")
    assert "Fit a harder seal" in engineer.get("/review/").text

    review(action_closed="2020-03-01")
    assert "Fit a harder seal" not in engineer.get("/review/").text


def test_likely_duplicates_and_repeats_are_flagged_and_left_out_of_accepting_at_once(load, pages_as):
    load(
        "failures",
        """
        hull,tag,date,cause,reference
        D1,P1,2020-01-05,leak,first
        D1,P1,2020-01-03,unknown,duplicate
        D2,P1,2020-01-05,leak,sister
        D1,P1,2020-02-04,water,soon
        D1,P1,2020-06-01,leak,same-cause
        D1,P1,2020-07-02,unknown,apart
        """,
    )
    engineer = pages_as("engineer")
    first = str(FailureReport.objects.get(reference="first").pk)

    rows = csv.DictReader(io.StringIO(engineer.get("/review/?csv=to-review").text.removeprefix("\ufeff")))
    flags = {
        row["date"]: (row["duplicate_of"], row["repeat_of"]) for row in rows if row["duplicate_of"] or row["repeat_of"]
    }
    engineer.post("/review/", {"report": re.findall(r'name="report" value="(.+?)"', engineer.get("/review/").text)})

    assert flags == {"2020-01-03": (first, ""), "2020-02-04": ("", first), "2020-06-01": ("", first)}
    assert set(FailureReport.objects.filter(status="accepted").values_list("reference", flat=True)) == {
        "first",
        "sister",
        "apart",
    }


def test_a_report_that_changed_after_it_was_shown_is_not_accepted_unseen(url, pages_as, api):
    engineer = pages_as("engineer")
    shown = re.findall(r'name="report" value="(.+?)"', engineer.get("/review/").text)
    api.patch(f"/api/v1/failure-{url[1:]}", {"significant": False})

    assert "left in the queue" in engineer.post("/review/", {"report": shown}, follow=True).text
    assert FailureReport.objects.get().status == "submitted"


def test_reports_are_found_by_words_and_by_every_field(api, load, pages_as):
    load("equipment", "hull,tag,type,name,manufacturer,system\nD2,V1,valve,Main stop,Acme,propulsion")
    load("failures", "hull,tag,date,significant\nD1,P1,2019-01-05,no")
    report = {
        **{
            "hull": "D2",
            "tag": "V1",
            "date": "2020-01-05",
            "reference": "J1",
            "cause": "other",
            "cause_detail": "Érosion",
        },
        **{"severity": "critical", "mode": "VIB", "in_operation": True, "power": 50, "cost": 5, "remarks": "Noisy"},
        **{"parts": [{"name": "Seat", "number": "X-77"}], "down_at": "2020-01-05 01:00", "up_at": "2020-01-06 01:00"},
        **{"repair_hours": 2, "waiting_hours": 3, "cid": "C1", "allowance_group": "G1", "serial": "S1"},
        **{"previous_failure": "2019-01-01", "hours_since_failure": 9, "checks_since_failure": 1, "signed_by": "Chief"},
        **{"signed_on": "2020-01-06", "status": "rejected", "rejection": "duplicate", "review_note": "Seen"},
        **{"corrective_action": "Lap it", "action_closed": "2020-02-01"},
    }
    stored = api.post("/api/v1/failure-reports/", report).json()
    queries = {name: f"{name}={report[name]}" for name in report} | {"date": "from=2020-01-01", "parts": "q=x-77"}
    queries |= {name: f"{name}_min=1" for name in ("power", "cost", "repair_hours", "waiting_hours", "down_hours")}
    queries |= {name: f"{name}_max=9" for name in ("hours_since_failure", "checks_since_failure")}
    dates = ("down_at", "up_at", "previous_failure", "signed_on", "action_closed", "reviewed_at")
    queries |= {name: f"{name}_from=2019-01-01" for name in dates}
    queries |= {
        name: f"{name}={stored[name]}" for name in ("type", "part", "significant", "reported_by", "reviewed_by")
    }
    queries |= {"component": "component=main", "manufacturer": "manufacturer=acme", "words": "q=ÉROSION stop noisy"}

    for query in (*queries.values(), "system=propulsion"):
        assert [row["id"] for row in api.get(f"/api/v1/failure-reports/?{query}").json()["results"]] == [
            stored["id"]
        ], query
    assert set(FailureReportKind().fields) - set(queries) == {
        "id",
        "outgoing",
        "revision",
        "withdrawn",
        "open",
        "reported_at",
    }
    assert api.get("/api/v1/failure-reports/?q=noisy absent").json()["count"] == 0
    assert "1 report found" in text_of(
        pages_as("viewer").get("/reports/?q=acme&open=false&reported_at_from=2020-01-01")
    )


def test_a_reviewer_is_told_of_a_change_outside_the_review_form(url, pages_as, api):
    engineer = pages_as("engineer")
    opened = form_values(engineer.get(f"{url}review/"))
    api.patch(f"/api/v1/failure-{url[1:]}", {"tag": "F1"})

    assert "“Equipment” was changed from P1 to F1" in text_of(engineer.post(f"{url}review/", opened))


def test_accepting_an_unfinished_repair_says_that_it_stays_open(url, pages_as, api):
    api.patch(f"/api/v1/failure-{url[1:]}", {"open": True})

    page = text_of(send(pages_as("engineer"), f"{url}review/", status="accepted"))

    assert f"Report {url.split('/')[2]} is accepted. Its repair is not finished, so it stays open." in page


def test_deciding_later_goes_on_down_the_queue(fleet, load, pages_as):
    load("failures", "hull,tag,date\nD1,P1,2020-01-05\nD2,P1,2020-01-09\nD1,P1,2020-01-09")
    engineer, (oldest, second, first) = pages_as("engineer"), FailureReport.objects.order_by("pk")
    url, visited = f"/reports/{first.pk}/review/", []

    for _ in range(3):
        page = send(engineer, url, status="submitted", next="")
        visited.append(url := page.request["PATH_INFO"])

    assert visited == [f"/reports/{second.pk}/review/", f"/reports/{oldest.pk}/review/", "/review/"]
    assert f"Report {oldest.pk} is left for later." in text_of(page)


def test_a_report_whose_dates_disagree_is_not_among_those_accepted_at_once(fleet, api, pages_as):
    slip, sound = (
        api.post("/api/v1/failure-reports/", {"hull": hull, "tag": "P1", "date": day, "down_at": "2020-01-20T10:00"})
        for hull, day in (("D1", "2020-01-05"), ("D2", "2020-01-20"))
    )

    page = pages_as("engineer").get("/review/").text

    assert "Dates disagree" in page
    assert [f'value="{it.json()["id"]}:1"' in page for it in (slip, sound)] == [False, True]
