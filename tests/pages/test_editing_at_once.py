import re

from apps.fleet.models import Equipment, Ship
from apps.reports.models import FailureReport
from tests.pages.reading import form_values, send, text_of


def test_the_second_of_two_editors_is_told_and_loses_nothing(fleet, pages_as):
    first, second = pages_as("engineer"), pages_as("engineer")
    url = f"/records/equipment/{Equipment.objects.get(tag='F1').pk}/"
    opened = form_values(second.get(url))

    send(first, url, manufacturer="Acme", model="A")
    told = second.post(url, opened | {"serial": "S-1", "model": "B"})

    assert re.search(r"changed by engineer\d since you read it.*“Model” was changed from empty to A", text_of(told))
    assert Equipment.objects.get(tag="F1").serial == ""
    second.post(url, form_values(told))
    assert Equipment.objects.values_list("manufacturer", "model", "serial").get(tag="F1") == ("Acme", "B", "S-1")


def test_two_editors_of_a_reports_parts_and_remarks_keep_both(fleet, load, pages_as):
    load("failures", "hull,tag,date,part,open\nD1,P1,2020-01-05,Seal,yes")
    first, second = pages_as("crew", "D1"), pages_as("crew", "D1")
    url = f"/reports/{FailureReport.objects.get().pk}/edit/"
    opened = form_values(second.get(url))

    send(first, url, part_1_name="Shaft", repaired="yes")
    second.post(url, form_values(second.post(url, opened | {"remarks": "One\r\nTwo"})))

    assert FailureReport.objects.values_list("part", "open", "remarks").get() == ("Seal; Shaft", False, "One\nTwo")


def test_a_route_refuses_a_change_made_from_an_old_revision(fleet, api):
    api.patch("/api/v1/ships/D1/", {"name": "One", "revision": 1})

    response = api.patch("/api/v1/ships/D1/", {"name": "Two", "revision": 1})

    assert (response.status_code, Ship.objects.get(hull="D1").name) == (409, "One")


def test_an_edit_leaves_a_report_on_its_unit_though_that_was_replaced_meanwhile(fleet, load, pages_as):
    load("failures", "hull,tag,date\nD1,P1,2020-01-20")
    report, crew = FailureReport.objects.get(), pages_as("crew", "D1")
    opened = form_values(crew.get(f"/reports/{report.pk}/edit/"))
    send(crew, f"/units/{report.equipment_id}/replace/", date="2020-01-20")

    crew.post(f"/reports/{report.pk}/edit/", opened | {"remarks": "Seized", "tag": "p1"})
    assert FailureReport.objects.values_list("equipment", "remarks").get() == (report.equipment_id, "Seized")

    send(crew, f"/reports/{report.pk}/edit/", outgoing="no")
    assert FailureReport.objects.get().equipment.removed is None


def test_two_editors_parts_are_never_mixed_row_by_row(fleet, load, pages_as):
    load("failures", "hull,tag,date,part\nD1,P1,2020-01-05,Seal; Bearing; Shaft")
    crew, url = pages_as("crew", "D1"), f"/reports/{FailureReport.objects.get().pk}/edit/"
    opened = form_values(crew.get(url))

    send(crew, url, part_0_name="")
    crew.post(url, form_values(crew.post(url, opened | {"part_1_number": "B-1"})))

    assert {"name": "Bearing", "number": "B-1"} in FailureReport.objects.get().parts


def test_what_was_typed_before_a_review_is_still_in_the_form(fleet, load, pages_as, api):
    load("failures", "hull,tag,date\nD1,P1,2020-01-05")
    crew, number = pages_as("crew", "D1"), FailureReport.objects.get().pk
    opened = form_values(crew.get(f"/reports/{number}/edit/"))
    api.patch(f"/api/v1/failure-reports/{number}/", {"status": "accepted"})

    told = crew.post(f"/reports/{number}/edit/", opened | {"cause": "leak"})

    assert form_values(told)["cause"] == "leak"
    assert "only an engineer can change this" in crew.post(f"/reports/{number}/edit/", form_values(told)).text
    assert api.delete(f"/api/v1/failure-reports/{number}/", {"revision": 1}).status_code == 409
