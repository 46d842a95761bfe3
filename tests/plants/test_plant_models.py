import math

import pytest
from django.core.management import CommandError

from apps.demo.published_cases import FOLDER
from apps.fleet.models import SteamingPeriod
from apps.plants import results
from apps.plants.models import StoredPlant

MODEL = """\
name: Two pumps
class: daring
hours: 100
top: pumps
components:
  pump: {type: Pump, capacity: 50}
blocks:
  pumps: {parallel: [pump], copies: 2}
"""
ROUTE = "/api/v1/plant-models/two-pumps/"


@pytest.fixture
def stored(fleet, load, api):
    load("failures", "hull,tag,date\nD1,P1,2020-01-05\nD1,P1,2020-01-06\nD1,P1,2020-01-07")
    assert api.post("/api/v1/plant-models/", {"definition": MODEL}).status_code == 201


def full_power(api, query=""):
    body = api.get(f"{ROUTE}reliability/{query}").json()
    return body["bands"][0]["reliability"], body["stale"]


def test_st_laurent_from_its_imported_totals(published, command, api):
    printed = command("evaluate", FOLDER / "st-laurent.yaml", "--json")
    bands = printed["bands"]

    assert [(band["above"], band["up_to"]) for band in bands] == [(80, 100), (50, 80), (40, 50), (20, 40), (0, 20)]
    assert [band["reliability"] for band in bands] == pytest.approx(
        [0.88759124, 0.90332579, 0.98188882, 0.99935586, 0.99937213], abs=5e-9
    )
    assert [band["mttf"] for band in bands] == pytest.approx([837.99, 971.66, 2886.32, 4607.89, 4700.00], abs=5e-3)
    assert "Propeller" in printed["notes"][0]
    assert api.get("/api/v1/plant-models/st-laurent/reliability/").json() | {"computed_at": 0} == printed | {
        "computed_at": 0
    }


def test_evaluate_prints_a_line_for_each_file_or_nothing(command, write):
    boats = [FOLDER / "fishing-boat-one-engine.yaml", FOLDER / "fishing-boat-two-engines.yaml"]

    assert [body["name"].split()[3] for body in command("evaluate", *boats, "--json")] == ["one", "two"]
    assert "0.36626" in command("evaluate", *boats)
    with pytest.raises(CommandError, match=r"file1\.yaml: There is no class 'daring'"):
        command("evaluate", *boats, write(MODEL, ".yaml"))


def test_the_class_can_be_named_on_the_command_line(stored, command, write):
    file = write(MODEL.replace("class: daring\n", ""), ".yaml")

    assert command("evaluate", file, "--class", "daring", "--json")["bands"][0]["mttf"] == pytest.approx(250)
    with pytest.raises(CommandError, match="takes its rate from a class"):
        command("evaluate", file)


def test_a_plant_follows_its_classs_rates(stored, api, load, work):
    assert full_power(api) == (pytest.approx(math.exp(-0.4)), False)

    load("failures", "hull,tag,date\nD2,P1,2020-01-05\nD2,P1,2020-01-06\nD2,P1,2020-01-07")
    assert full_power(api, "?hours=50") == (pytest.approx(math.exp(-0.2)), True)
    work()

    assert full_power(api) == (pytest.approx(math.exp(-0.8)), False)


def test_a_result_for_an_earlier_definition_is_dropped(stored, api, load, work, monkeypatch):
    load("failures", "hull,tag,date\nD2,P1,2020-01-05")
    figures = results.plant_figures

    def edited_meanwhile(case):
        monkeypatch.setattr(results, "plant_figures", figures)
        api.patch(ROUTE, {"definition": "{name: New, top: a, components: {a: {reliability: 0.5}}}"})
        return figures(case)

    monkeypatch.setattr(results, "plant_figures", edited_meanwhile)
    work()

    assert full_power(api) == (0.5, False)


def test_a_plant_whose_type_loses_its_data_says_so_by_name(stored, api, work, pages_as):
    for period in SteamingPeriod.objects.all():
        api.delete(f"/api/v1/steaming-hours/{period.pk}/")
    work()

    response = api.get(f"{ROUTE}reliability/")

    assert response.status_code == 409
    assert "no data for type 'Pump'" in response.json()["detail"]
    for page in ("/plants/two-pumps/", "/plants/two-pumps/mission-length/"):
        assert "no data for type &#x27;Pump&#x27;" in pages_as("viewer").get(page).text
    assert "cannot be evaluated" in pages_as("viewer").get("/").text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("type: Pump", "type: fan", "line 6: there is no data for type 'fan'"),
        ("[pump]", "[pumps]", "line 8: block 'pumps' contains itself"),
        ("class: daring", "class: leander", "There is no class 'leander'"),
    ],
)
def test_a_wrong_model_changes_nothing(stored, api, old, new, message):
    before = list(StoredPlant.objects.values())

    changed = api.patch(ROUTE, {"definition": MODEL.replace(old, new)})
    added = api.post("/api/v1/plant-models/", {"slug": "other", "definition": MODEL.replace(old, new)})

    assert message in changed.json()["definition"][0]
    assert message in added.json()["definition"][0]
    assert list(StoredPlant.objects.values()) == before


def test_a_stored_model_is_replaced_only_on_request(stored, api, command, write):
    file = write(MODEL.replace("copies: 2", "copies: 3"), ".yaml")

    assert "already a plant model" in api.post("/api/v1/plant-models/", {"definition": MODEL}).json()["slug"][0]
    with pytest.raises(CommandError, match="Add --replace"):
        command("import_plant", file, "--slug", "two-pumps")
    command("import_plant", file, "--slug", "two-pumps", "--replace")

    assert (api.get(ROUTE).json()["revision"], api.get(ROUTE).json()["definition"]) == (2, file.read_text())
    assert full_power(api)[0] == pytest.approx(3 * math.exp(-0.4) - 2 * math.exp(-0.6))


def test_a_model_may_be_sent_as_an_object(api):
    definition = {"name": "Two pumps", "top": "a", "hours": 1, "components": {"a": {"rate": 3e-5}}}

    api.post("/api/v1/plant-models/", {"definition": definition})

    assert full_power(api) == (pytest.approx(math.exp(-3e-5)), False)
