import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.fleet.models import ShipClass
from apps.reports.models import FailureReport
from tests.records.samples import RECORDS, REPORT, address

pytestmark = pytest.mark.usefixtures("fleet")


def version():
    return ShipClass.objects.get(code="daring").data_version


@pytest.mark.parametrize("route", RECORDS)
def test_a_record_is_added_changed_withdrawn_and_restored_with_a_trail(api, route):
    record, change = RECORDS[route]

    added = api.post(f"/api/v1/{route}/", record)
    url = address(route, added.json())

    assert added.status_code == 201
    assert record.items() <= added.json().items()
    assert added.json() in api.get(f"/api/v1/{route}/").json()["results"]
    assert api.put(url, added.json()).status_code == 200
    assert api.patch(url, change).status_code == 200
    assert (record | change).items() <= api.get(url).json().items()
    assert api.delete(url).status_code == 204
    assert api.get(url).status_code == 404
    assert [row["withdrawn"] for row in api.get(f"/api/v1/{route}/?withdrawn=true").json()["results"]] == [True]
    assert api.post(f"{url}restore/").status_code == 204
    assert (record | change).items() <= api.get(url).json().items()
    trail = api.get(f"/api/v1/changes/?kind={route}").json()["results"]
    assert [entry["action"] for entry in trail[:4]] == ["restored", "withdrawn", "changed", "added"]
    assert change.items() <= trail[2]["after"].items()
    assert trail[2]["before"] == trail[3]["after"]


@pytest.mark.parametrize(
    "route", [route for route in RECORDS if route not in ("classes", "equipment-types", "systems", "failure-modes")]
)
def test_each_write_raises_the_data_version(api, route):
    record, change = RECORDS[route]
    versions = [version()]

    url = address(route, api.post(f"/api/v1/{route}/", record).json())
    versions.append(version())
    api.patch(url, change)

    assert versions[0] < versions[1] < version()


def test_a_change_of_basis_or_of_a_classs_name_never_lowers_its_version(api):
    before = version()

    api.patch("/api/v1/equipment-types/pump/", {"basis": "calendar"})
    api.patch("/api/v1/classes/daring/", {"name": "Daring"})

    assert version() == before + 2


def test_crew_cannot_reject_a_report(api_as):
    response = api_as("crew", "D1").post("/api/v1/failure-reports/", REPORT | {"status": "rejected"})

    assert "Only an engineer" in response.json()["status"][0]


@pytest.mark.parametrize(
    ("change", "field", "message"),
    [
        ({"hull": "D9"}, "hull", "Unknown ship"),
        ({"date": "2999-01-01"}, "date", "in the future"),
        ({"repair_hours": -2}, "repair_hours", "negative"),
        ({"repair_hours": True}, "repair_hours", "not a number"),
        ({"signifcant": False}, "signifcant", "no such field"),
        ({"remarks": "a\0b"}, "remarks", "Null characters"),
    ],
)
def test_a_wrong_record_names_its_field_and_changes_nothing(api, change, field, message):
    before = version()

    response = api.post("/api/v1/failure-reports/", REPORT | change)

    assert (response.status_code, version(), FailureReport.objects.count()) == (400, before, 0)
    assert message in response.json()[field][0]


def test_a_body_that_is_not_a_record_is_refused(api):
    assert api.post("/api/v1/failure-reports/", [REPORT]).status_code == 400
    assert api.patch("/api/v1/ships/D1/", [1]).status_code == 400


def test_a_unit_cannot_be_moved_away_from_its_records(api):
    api.post("/api/v1/failure-reports/", REPORT)
    url = address("equipment", api.get("/api/v1/equipment/?hull=d1&tag=p1").json()["results"][0])

    assert "failure reports up to 2020-01-05" in api.patch(url, {"removed": "2020-01-04"}).json()["removed"][0]
    assert "failure reports from 2020-01-05" in api.patch(url, {"installed": "2020-01-06"}).json()["installed"][0]
    assert "failure reports (1)" in api.delete(url).json()["non_field_errors"][0]


def test_a_report_stays_with_the_unit_that_was_replaced_on_its_day(api):
    url = address("failure-reports", api.post("/api/v1/failure-reports/", REPORT).json())
    old = FailureReport.objects.get().equipment
    api.patch(f"/api/v1/equipment/{old.pk}/", {"removed": "2020-01-05"})
    api.post("/api/v1/equipment/", {"hull": "D1", "tag": "P1", "type": "pump", "installed": "2020-01-05"})

    assert api.patch(url, {"repair_hours": 3}).json()["outgoing"] is True
    assert FailureReport.objects.get().equipment == old


def test_a_reading_that_marks_a_new_meter_cannot_be_taken_from_between_its_neighbours(api, load):
    load(
        "meter-readings",
        "hull,tag,date,hours,new_meter\nD1,F1,2020-03-01,90,\nD1,F1,2020-01-01,500,\nD1,F1,2020-02-01,10,y",
    )
    url = address("meter-readings", api.get("/api/v1/meter-readings/").json()["results"][1])

    assert "runs backwards" in api.delete(url).json()["hours"][0]
    assert api.get(url).status_code == 200


def test_lists_are_filtered_and_paged(api, load):
    load("failures", "hull,tag,date,significant\nD1,P1,2020-01-05,y\nD1,F1,2020-01-06,n\nD2,P1,2020-01-07,y")

    def dates(query):
        return [row["date"][-2:] for row in api.get(f"/api/v1/failure-reports/?{query}").json()["results"]]

    assert dates("hull=d1") == ["06", "05"]
    assert dates("type=Pump&class=daring") == ["07", "05"]
    assert dates("from=2020-01-06&to=2020-01-06") == dates("significant=false") == dates("significant=False") == ["06"]
    assert dates("page_size=2&page=2") == ["05"]
    assert api.get("/api/v1/failure-reports/?from=yesterday").status_code == 400


def test_the_schema_is_valid_and_describes_every_route(command, client, tmp_path):
    command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")

    schema = client.get("/api/v1/schema/?format=json").json()

    computed = ["classes/{code}/indices", "classes/{code}/types/{type}/bathtub", "plant-models/{slug}/reliability"]
    assert {f"/api/v1/{route}/" for route in [*RECORDS, "plant-models", *computed]} <= set(schema["paths"])
    assert set(schema["components"]["schemas"]["SteamingHoursRequest"]["required"]) == {"hull", "from", "to", "hours"}


def test_a_slip_in_an_address_gives_no_wrong_answer_and_loses_no_report(api):
    assert "no such option" in api.get("/api/v1/failure-reports/?hul=D1").json()["hul"][0]
    assert api.get("/api/v1/ships/d1/").json()["hull"] == "D1"
    redirect = api.post("/api/v1/failure-reports", REPORT)
    assert (redirect.status_code, redirect.url) == (308, "/api/v1/failure-reports/")


def test_what_would_be_passed_over_is_refused(fleet, api):
    assert "DELETE" in api.patch("/api/v1/ships/D1/", {"withdrawn": True}, format="json").json()["withdrawn"][0]
    assert [api.get(f"/api/v1/ships/?page_size={it}").status_code for it in ("x", "0", "-1", "1")] == [
        400,
        400,
        400,
        200,
    ]


def test_a_download_answers_a_client_that_asks_for_its_type(published, api):
    response = api.get("/api/v1/plant-models/st-laurent/open-psa/", headers={"Accept": "application/xml"})

    assert (response.status_code, response["Content-Type"].split(";")[0]) == (200, "application/xml")
    assert "exports/" in api.get("/api/v1/ships/?format=csv").json()["format"][0]


def test_a_fault_in_a_list_names_its_item_and_field(api):
    part = {"name": "a", "minimum": 1e-6, "mean": 2e-6, "maximum": 3e-6}
    parts = [part, part | {"mean": 1e-9}, {"name": "c", "minimum": 0, "maximum": 0}]

    assert api.post("/api/v1/predictions/", {"type": "z", "parts": parts}).json()["parts"] == [
        "Item 2: The mean must lie between the minimum and the maximum.",
        "Item 3, mean: This field is required.",
    ]


def test_a_reading_that_others_need_is_not_withdrawn_and_says_why(fleet, load, api):
    readings = "D1,F1,2020-01-10,140,\nD1,F1,2020-01-10,5,yes\nD1,F1,2020-01-24,125,"
    load("meter-readings", f"hull,tag,date,hours,new_meter\n{readings}")
    [first] = (it for it in api.get("/api/v1/meter-readings/").json()["results"] if it["new_meter"])

    assert api.delete(f"/api/v1/meter-readings/{first['id']}/").json()["hours"] == [
        "Nothing was changed, since the other readings would not agree without this one. The meter runs backwards, "
        "from 140 on 2020-01-10 to 125 on 2020-01-24. Correct or withdraw the later one first."
    ]


def test_only_an_address_that_lacks_its_last_slash_is_redirected(api):
    assert [api.get(f"/api/v1/{it}").status_code for it in ("ships", "shops", "exports/a b.csv")] == [308, 404, 404]


def test_null_empties_a_text_or_a_list(api):
    report = RECORDS["failure-reports"][0] | {"remarks": "x", "parts": [{"name": "Seal"}], "severity": None}
    url = address("failure-reports", api.post("/api/v1/failure-reports/", report).json())

    emptied = api.patch(url, {"remarks": None, "parts": None}).json()

    assert (emptied["remarks"], emptied["parts"], emptied["severity"]) == ("", [], "")
    assert list(api.patch(url, {"significant": None, "date": None}).json()) == ["date", "significant"]


def test_a_field_that_is_only_read_may_be_sent_back_but_not_changed(api):
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05"}
    model = "{name: Mine, top: a, components: {a: {rate: 0.001}}}"
    stored = api.post("/api/v1/failure-reports/", report | {"type": "Pump"}).json()
    plant = api.post("/api/v1/plant-models/", {"definition": model}).json()

    assert "which gives 'pump'" in api.post("/api/v1/failure-reports/", report | {"type": "fan"}).json()["type"][0]
    assert api.put(address("failure-reports", stored), stored | {"tag": "F1"}).json()["type"] == "fan"
    for name, value in (("name", "New"), ("proposed", True), ("class", "daring")):
        assert "Change the definition" in api.patch("/api/v1/plant-models/mine/", {name: value}).json()[name][0]
    renamed = plant | {"definition": model.replace("Mine", "New")}
    assert api.put("/api/v1/plant-models/mine/", renamed).json()["name"] == "New"


def test_a_sister_ship_is_not_offered_for_an_unknown_one(api, load):
    load("ships", "hull,class\nHULL-01,daring\nHULL-12,daring")

    refusals = [
        api.post("/api/v1/failure-reports/", {"hull": it, "tag": "P1", "date": "2020-01-05"})
        for it in ("hull-1", "HULL-02")
    ]

    assert [it.json()["hull"] for it in refusals] == [
        ["Unknown ship 'hull-1'. Did you mean 'HULL-01'?"],
        ["Unknown ship 'HULL-02'."],
    ]


def test_a_body_of_no_type_is_told_which_to_give(api):
    assert (
        "Content-Type: application/json" in api.post("/api/v1/ships/", "{}", content_type="text/plain").json()["detail"]
    )


def test_a_record_sent_as_withdrawn_is_not_stored_as_standing(api):
    answer = api.post("/api/v1/failure-reports/", REPORT | {"withdrawn": True})

    assert (list(answer.json()), FailureReport.objects.count()) == (["withdrawn"], 0)


def test_a_job_is_found_by_its_number_as_pandas_wrote_it(api):
    api.post("/api/v1/failure-reports/", REPORT | {"reference": 7001.0})

    assert api.get("/api/v1/failure-reports/", {"reference": 7001.0}).json()["count"] == 1


def test_a_model_sent_as_a_file_is_told_where_its_text_goes(api):
    answer = api.post("/api/v1/plant-models/", {"definition": "name: x"}, format="multipart")

    assert answer.json()["detail"].endswith("application/json`. A model file's text goes in `definition`.")


def test_the_tag_of_a_withdrawn_unit_is_said_to_be(api):
    [unit] = api.get("/api/v1/equipment/?hull=D1&tag=P1").json()["results"]
    api.delete(f"/api/v1/equipment/{unit['id']}/")

    assert "is withdrawn" in api.post("/api/v1/failure-reports/", REPORT).json()["tag"][0]


def test_an_import_of_only_refused_rows_says_that_there_is_nothing_to_undo(api, work):
    file = SimpleUploadedFile("f.csv", b"hull,tag,date\nD1,P9,2020-01-05\n")
    job = api.post("/api/v1/imports/", {"kind": "failures", "partial": True, "file": file}, format="multipart").json()
    work()

    answer = api.post(f"/api/v1/imports/{job['id']}/undo/")

    assert (answer.status_code, "nothing to undo" in answer.json()["detail"]) == (409, True)
