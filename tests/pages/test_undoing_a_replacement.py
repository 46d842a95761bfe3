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


def test_a_new_meter_that_has_been_read_since_stops_it_and_nothing_changes(replaced, load):
    _, new, crew = replaced
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-21,30")

    assert "The reading of 2020-01-21 does not follow" in text_of(undo(crew, new))
    assert Equipment.objects.get(tag="F1", removed=None) == new
    assert [it.hours for it in MeterReading.objects.filter(equipment=new)] == [0, 30]


def test_imported_history_is_for_an_engineer_to_undo(fleet, load, pages_as):
    load("equipment", "hull,tag,type,installed,removed\nD1,X,pump,,2019-05-01\nD1,X,pump,2019-05-01,")
    new, crew = Equipment.objects.get(tag="X", removed=None), pages_as("crew", "D1")

    assert "Undo the replacement" not in crew.get(f"/units/{new.pk}/").text
    assert "only by an engineer" in undo(crew, new).text
    assert "The replacement is undone" in undo(pages_as("engineer"), new).text
