import re

import pytest

from apps.audit.models import Change
from apps.fleet.models import Equipment, MeterReading
from apps.reports.models import FailureReport, Maintenance
from tests.pages.reading import download, send, text_of


def test_a_replacement_starts_a_new_card_and_leaves_the_failure_on_the_old(fleet, load, pages_as):
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-01,100")
    load("maintenance", "hull,tag,date,kind,remarks\nD1,F1,2020-01-05,service,Greased")
    load("failures", "hull,tag,date,cause\nD1,F1,2020-01-11,vibration")
    old, crew = Equipment.objects.get(tag="F1"), pages_as("crew", "D1")
    url = f"/units/{old.pk}/replace/"

    assert "to the new unit: 1 failure report" in send(crew, url, date="2020-01-10").text
    assert re.search(
        'id_last_reading_error"><li>The meter runs backwards', send(crew, url, date="2020-01-11", last_reading="9").text
    )
    assert "new meter" not in text_of(send(crew, url, date="2020-01-11", last_reading="9"))
    assert Equipment.objects.get(tag="F1").removed is None
    card = send(crew, url, date="2020-01-11", serial="S-2", last_reading="300")

    assert "S-2" in text_of(card)
    assert [
        (row["date"], row["event"], float(row["hours_in_use"]))
        for row in download(crew, f"/units/{old.pk}/?csv=history-card")
    ] == [
        ("2020-01-11", "Removed", 300),
        ("2020-01-11", "Failure", 300),
        ("2020-01-11", "Meter read", 300),
        ("2020-01-05", "Service", 200),
        ("2020-01-01", "Meter read", 100),
    ]
    assert Equipment.objects.get(serial="S-2").meterreading_set.get().hours == 0


def test_a_replacement_recorded_late_takes_the_later_records_with_it(fleet, load, pages_as, indices):
    load("meter-readings", "hull,tag,date,hours,new_meter\nD1,F1,2020-01-01,100,\nD1,F1,2020-02-01,200,yes")
    load("maintenance", "hull,tag,date,kind\nD1,F1,2020-01-05,service\nD1,F1,2020-01-25,service")
    load("failures", "hull,tag,date,status\nD1,F1,2020-01-11,accepted\nD1,F1,2020-01-21,accepted")
    old, crew = Equipment.objects.get(tag="F1"), pages_as("crew", "D1")
    url, answers = f"/units/{old.pk}/replace/", {"date": "2020-01-11", "last_reading": "250"}

    asked, failed = send(crew, url, **answers), send(crew, url, **answers | {"move": "yes", "last_reading": "9"})
    assert "1 failure report, 1 meter reading and 1 maintenance job" in asked.text
    assert "runs backwards" in failed.text
    assert FailureReport.objects.filter(equipment=old).count() == 2

    send(crew, url, **answers, move="yes")

    new = Equipment.objects.get(tag="F1", removed=None)
    for model, days in ((FailureReport, [11, 21]), (Maintenance, [5, 25])):
        assert [model.objects.get(equipment=unit).date.day for unit in (old, new)] == days
    assert (indices()["fan"]["failures"], indices()["fan"]["unit_hours"]) == (2, 150 + 200)
    assert Change.objects.filter(reason="Moved to the unit that was fitted on 2020-01-11.").count() == 3


def test_a_unit_is_replaced_on_the_day_that_its_meter_was_read(fleet, load, pages_as):
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-11,300")
    old, crew = Equipment.objects.get(tag="F1"), pages_as("crew", "D1")

    other, _ = (send(crew, f"/units/{old.pk}/replace/", date="2020-01-11", last_reading=it) for it in ("305", "300"))

    assert 'id_last_reading_error"><li>It was read that day already, at 300 h' in other.text
    assert sorted(MeterReading.objects.values_list("hours", flat=True)) == [0, 300]


@pytest.fixture
def replaced(fleet, load, pages_as):
    """The fan's two units, and the crew that recorded the change."""
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-01,100")
    old, crew = Equipment.objects.get(tag="F1"), pages_as("crew", "D1")
    send(crew, f"/units/{old.pk}/replace/", date="2020-01-11", last_reading="250")
    return old, Equipment.objects.get(tag="F1", removed=None), crew


def undo(client, unit):
    return client.post(f"/units/{unit.pk}/undo-replacement/", {"revision": unit.revision}, follow=True)


def test_the_old_unit_is_fitted_again_with_what_was_recorded_since(replaced, load, indices):
    old, new, crew = replaced
    load("failures", "hull,tag,date\nD1,F1,2020-01-15")
    assert "Undo the replacement of 2020-01-11" in text_of(crew.get(f"/units/{new.pk}/"))

    told = undo(crew, new)
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-21,400")

    assert "The replacement is undone" in told.text
    assert list(Equipment.objects.filter(tag="F1").values_list("pk", "removed")) == [(old.pk, None)]
    assert FailureReport.objects.get().equipment == old
    assert (indices()["fan"]["failures"], indices()["fan"]["unit_hours"]) == (1, 400 - 100)
    assert "Only the latest replacement" in undo(crew, new).text


def test_its_readings_are_withdrawn_so_that_it_can_be_recorded_again_for_another_day(replaced, load):
    old, new, crew = replaced
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-21,30")

    undo(crew, new)
    assert [it.hours for it in MeterReading.objects.all()] == [100]
    assert MeterReading.with_withdrawn.filter(equipment=old).count() == 4

    assert "F1 is replaced" in send(crew, f"/units/{old.pk}/replace/", date="2020-01-10", last_reading="250").text


def test_a_reading_that_was_there_before_stays(fleet, pages_as):
    old, crew = Equipment.objects.get(tag="F1"), pages_as("crew", "D1")
    send(crew, "/records/meter-readings/new/", tag="F1", date="2020-01-11", hours="300")
    send(crew, f"/units/{old.pk}/replace/", date="2020-01-11", last_reading="300")

    undo(crew, Equipment.objects.get(tag="F1", removed=None))

    assert [it.hours for it in MeterReading.objects.all()] == [300]


def test_imported_history_is_for_an_engineer_to_undo(fleet, load, pages_as):
    load("equipment", "hull,tag,type,installed,removed\nD1,X,pump,,2019-05-01\nD1,X,pump,2019-05-01,")
    new, crew = Equipment.objects.get(tag="X", removed=None), pages_as("crew", "D1")

    assert "Undo the replacement" not in crew.get(f"/units/{new.pk}/").text
    assert "only by an engineer" in undo(crew, new).text
    assert "The replacement is undone" in undo(pages_as("engineer"), new).text


def test_a_withdrawn_report_goes_along_each_way_and_can_be_restored(fleet, load, api, pages_as):
    load("failures", "hull,tag,date\nD1,P1,2020-01-15")
    old, crew = Equipment.objects.get(ship__hull="D1", tag="P1"), pages_as("crew", "D1")
    api.delete(url := f"/api/v1/failure-reports/{FailureReport.objects.get().pk}/")

    send(crew, f"/units/{old.pk}/replace/", date="2020-01-11")
    new = FailureReport.with_withdrawn.get(withdrawn=True).equipment
    undo(crew, new)

    assert new != old
    assert not FailureReport.objects.exists()
    assert api.post(f"{url}restore/").status_code == 204
    assert FailureReport.objects.get().equipment == old


def test_readings_that_a_late_replacement_took_along_go_back(fleet, load, pages_as, indices):
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-01,100\nD1,F1,2020-02-01,400\nD1,F1,2020-03-01,800")
    crew = pages_as("crew", "D1")
    send(crew, f"/units/{Equipment.objects.get(tag='F1').pk}/replace/", date="2020-01-11", move="yes")

    assert "is undone" in undo(crew, Equipment.objects.get(tag="F1", installed="2020-01-11")).text
    assert indices()["fan"]["unit_hours"] == 700


def test_crew_correct_the_name_plate_of_their_replacement_and_nothing_else(fleet, pages_as):
    old, crew = Equipment.objects.get(ship__hull="D1", tag="P1"), pages_as("crew", "D1")
    refused = crew.post(f"/units/{old.pk}/name-plate/", {"serial": "x", "revision": old.revision}, follow=True)
    assert "An engineer corrects other units" in refused.text and not Equipment.objects.filter(serial="x")
    card = send(crew, f"/units/{old.pk}/replace/", date="2020-01-11", serial="S-22")
    url = re.search(r'href="([^"]+)">Correct the name-plate', card.text)[1]

    send(crew, url, serial="S-2", tag="P9", initial_hours="500")

    new = Equipment.objects.get(serial="S-2")
    assert (new.tag, new.initial_hours, str(new.installed)) == ("P1", 0, "2020-01-11")
    assert pages_as("crew", "D2").get(url).status_code == 404
