import pytest

from apps.fleet.models import Equipment, MeterReading
from apps.reports.models import FailureReport
from tests.pages.reading import text_of
from tests.pages.test_keeping_records import send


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
