"""A record that a client sends a second time."""

import pytest

from apps.reports.models import FailureReport
from tests.records.samples import RECORDS, REPORT, address

pytestmark = pytest.mark.usefixtures("fleet")


def test_a_report_sent_twice_is_stored_once_and_another_is_not_taken_for_it(api):
    report = REPORT | {"reference": "J1", "cost": 10}
    first, second = (api.post("/api/v1/failure-reports/", report) for _ in range(2))
    other = api.post("/api/v1/failure-reports/", report | {"date": "2020-01-06"})

    assert (first.status_code, second.status_code, other.status_code) == (201, 200, 400)
    assert second.json() == first.json()
    assert FailureReport.objects.count() == 1


def test_a_job_sent_again_with_other_values_is_told_which_record_to_change(fleet, api):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "reference": "J1", "cost": 500}
    number = api.post("/api/v1/failure-reports/", report).json()["id"]

    [message] = api.post("/api/v1/failure-reports/", report | {"cost": 600}).json()["reference"]

    assert message.endswith(f"change that one, which is number {number}.")


def test_a_withdrawn_job_does_not_come_back_by_being_sent_with_other_values(fleet, api):
    route, report = "/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-05", "reference": "J1"}
    number = api.post(route, report).json()["id"]
    api.delete(f"{route}{number}/")

    assert f"number {number}, and is withdrawn" in api.post(route, report | {"cost": 5}).json()["reference"][0]
    assert api.post(route, report | {"tag": "F1"}).status_code == 201


@pytest.mark.parametrize("route", ["steaming-hours", "meter-readings"])
def test_a_log_entry_sent_twice_is_stored_once(api, route):
    record, url = RECORDS[route][0], f"/api/v1/{route}/"
    first = api.post(url, record)
    count = api.get(url).json()["count"]

    again, other = api.post(url, record | {"hull": record["hull"].lower()}), api.post(url, record | {"hours": 8})

    assert (first.status_code, again.status_code, other.status_code) == (201, 200, 400)
    assert again.json() == first.json()
    assert api.get(url).json()["count"] == count
    api.delete(address(route, first.json()))
    assert api.post(url, record).status_code == 201


def test_other_hours_for_a_stored_period_lead_to_that_period(api):
    record, url = RECORDS["steaming-hours"][0], "/api/v1/steaming-hours/"
    number = api.post(url, record).json()["id"]

    assert api.post(url, record | {"hours": 8}).json()["from"][0].endswith(f"which is number {number}.")


@pytest.mark.parametrize("reviewed_first", [False, True])
def test_a_job_that_was_closed_and_reviewed_can_still_be_sent_again(api, api_as, reviewed_first):
    opened = REPORT | {"reference": "V2", "significant": True, "down_at": "2020-01-05T10:00"}
    closing = {"up_at": "2020-01-05T18:00"}
    review = {"significant": False, "status": "accepted", "review_note": "Only a weep"}
    own = f"/api/v1/failure-reports/{api.post('/api/v1/failure-reports/', opened).json()['id']}/"
    for change in (review, closing) if reviewed_first else (closing, review):
        assert api_as("admin").patch(own, change).status_code == 200

    again, other = (api.post("/api/v1/failure-reports/", opened | closing | it) for it in ({}, {"cost": 5}))

    assert (again.status_code, again.json()["significant"], other.status_code) == (200, False, 400)
    assert again.json() == api.get(own).json()


def test_a_job_sent_again_with_a_field_left_out_keeps_it(api):
    job = REPORT | {"reference": "J1"}
    api.post("/api/v1/failure-reports/", job | {"remarks": "Weeping"})

    shorter, emptied = (api.post("/api/v1/failure-reports/", it) for it in (job, job | {"remarks": ""}))

    assert (shorter.status_code, shorter.json()["remarks"], emptied.status_code) == (200, "Weeping", 400)


@pytest.mark.parametrize("correction", [{"date": "2020-01-06"}, {"tag": "F1"}])
def test_a_job_that_was_corrected_and_then_withdrawn_does_not_come_back(api, correction):
    route, report = "/api/v1/failure-reports/", REPORT | {"reference": "J1"}
    own = f"{route}{api.post(route, report).json()['id']}/"
    api.patch(own, correction)
    api.delete(own)

    assert "is withdrawn" in api.post(route, report | {"repair_hours": 3}).json()["reference"][0]
    assert FailureReport.objects.count() == 0


def test_a_total_sent_twice_counts_once_if_it_has_a_source(api):
    total, sources = RECORDS["totals"][0], ("Yard A", "Yard A", "Yard B", "", "")

    answers = [api.post("/api/v1/totals/", total | {"source": source}) for source in sources]

    assert [answer.status_code for answer in answers] == [201, 200, 201, 201, 201]
    assert answers[1].json() == answers[0].json()
    assert api.get("/api/v1/totals/").json()["count"] == 4


def test_a_total_that_is_corrected_at_either_end_is_not_doubled(api):
    route, total = "/api/v1/totals/", RECORDS["totals"][0] | {"source": "Yard A"}
    number = api.post(route, total).json()["id"]

    revised = api.post(route, total | {"failures": 3})
    api.patch(f"{route}{number}/", {"unit_hours": 12})
    again, another_year = api.post(route, total), api.post(route, total | {"unit_hours": 20})

    assert f"number {number}" in revised.json()["source"][0]
    assert (again.status_code, again.json()["unit_hours"], another_year.status_code) == (200, 12, 201)


def test_a_total_that_was_entered_anew_is_not_restored_beside_it(api):
    route, total = "/api/v1/totals/", RECORDS["totals"][0] | {"source": "Yard A"}
    first = api.post(route, total).json()["id"]
    api.delete(f"{route}{first}/")
    second = api.post(route, total).json()["id"]

    assert f"number {second}" in api.post(f"{route}{first}/restore/").json()["source"][0]
    api.delete(f"{route}{second}/")
    assert api.post(f"{route}{first}/restore/").status_code == 204


def test_a_refused_second_sending_names_the_fields_that_differ(api):
    route, report = "/api/v1/failure-reports/", REPORT | {"reference": "J1", "repair_hours": 3}
    api.post(route, report | {"cause": "leak", "cost": 5})

    assert "It differs in repair_hours." in api.post(route, report | {"repair_hours": 4}).json()["reference"][0]
