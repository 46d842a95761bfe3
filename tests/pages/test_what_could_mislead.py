import datetime

import pytest

from apps.fleet.models import Equipment
from tests.pages.reading import form_values


@pytest.mark.parametrize(("pump", "warned"), [({"type": "pump"}, True), ({"type": "pump", "duty": 2}, False)])
def test_a_standby_whose_waiting_hours_count_is_pointed_out(fleet, api, pump, warned):
    blocks = {"top": {"standby": ["pump"], "copies": 2}}
    model = {"name": "p", "class": "daring", "top": "top", "components": {"pump": pump}, "blocks": blocks}
    api.post("/api/v1/plant-models/", {"definition": model})

    notes = api.get("/api/v1/plant-models/p/reliability/").json()["notes"]

    assert any("whether a unit runs or waits: Pump" in note for note in notes) == warned


def test_unlogged_years_before_an_open_outage_are_not_up_time(fleet, api, work):
    day = datetime.datetime.now(datetime.UTC).date() - datetime.timedelta(10)
    api.post("/api/v1/failure-reports/", {"hull": "D2", "tag": "P1", "date": str(day), "open": True})
    work()

    found = api.get("/api/v1/classes/daring/types/pump/availability/?hull=D2").json()["overall"]

    assert 240 <= found["down_hours"] <= 264
    assert found["calendar_hours"] == 31 * 24 + found["down_hours"]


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
