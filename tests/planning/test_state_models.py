import pytest
from django.core.management import CommandError

from apps.demo.published_cases import FOLDER
from tests.pages.reading import charts_of, text_of

UNIT = "{name: Unit, states: {up: {rates: {down: 0.01}}, down: {capacity: 0, rates: {up: 0.09}}}}"
ROUTE = "/api/v1/state-models/unit/"


def test_the_command_prints_the_routes_body(published, command, api):
    found = command("states", FOLDER / "shuttle-tanker-states.yaml", "--json")

    assert found == api.get("/api/v1/state-models/shuttle-tanker/probabilities/").json()
    assert (found["states"][0]["probability"], found["mttf"]) == pytest.approx((0.97945533, 45_000), rel=1e-4)
    assert "0.9795" in command("states", FOLDER / "shuttle-tanker-states.yaml")


@pytest.mark.parametrize(
    "log",
    [
        "date,time,state,capacity\n2020-01-01,0:00,up,100\n2020-01-02,6:00,down,0\n2020-01-02,8:00,up,\n"
        "2020-01-02,8:00 pm,down,\n2020-01-03,0:00,up.,",
        "start,end,state,capacity\n2020-01-01,,up,100\n2020-01-02,,down,0\n2020-01-02 02:00,,up,\n2020-01-02 "
        "14:00,,down,\n2020-01-02 18:00,2020-01-03,up,",
        "date,time,state,capacity\n2020-01-01,0:00-05:00,up,100\n2020-01-02,7:00-04:00,down,0\n2020-01-02,13:00Z,up,\n"
        "2020-01-02,20:00-05:00,down,\n2020-01-03,0:00-05:00,up,",
        "state,hours,capacity\nup,30,100\ndown,2,0\nUp,12,\ndown,4,\nup,0,",
        "Start;State;Power\n13/01/2020 00:00;up;100%\n14/01/2020 06:00;down;0%\n14/01/2020 "
        "08:00;up;\n14/01/2020 20:00;down;\n15/01/2020 00:00;up;",
        "ship,start,state,capacity\nB,2020-01-01 16:00,up,\nB,2020-01-01 "
        "12:00,down,\nB,2020-01-01,up,100\nA,2020-01-01,up,\nA,2020-01-02 06:00,down,0\nA,2020-01-02 08:00,up,",
    ],
)
def test_a_log_is_read_however_it_is_laid_out(log, command, write, api):
    found = command("states", write(log), "--json")

    assert (found["availability"], found["mttf"]) == pytest.approx((42 / 48, 21))
    assert [(it["from"], it["count"]) for it in found["transitions"]] == [("up", 2), ("down", 2)]
    assert api.post("/api/v1/states/", {"text": log}).json()["states"] == found["states"]


@pytest.mark.parametrize(
    ("log", "message"),
    [
        ("state\nup\ndown\nup", "needs each stay's hours"),
        ("state,hours\nup,1\ndown,\nup,1", "line 3, column hours"),
        ("state,hours\nup,1\ndown,-1\nup,1", "line 3, column hours"),
        ("state,hours,capacty\nup,1,1", "Did you mean"),
        ("state,hours,capacity\nup,1,100\ndown,1,0\nup,1,90", "line 4, column capacity"),
        ("state,start\nup,2020-01-01 10:00-05:00\ndown,2020-01-01 12:00", "others have none"),
        ("state,hours\nup,1\nup,1", "no change between"),
        ("state,start\nup,01/02/2020\ndown,02/02/2020", "--date-order"),
    ],
)
def test_a_wrong_log_is_refused_by_its_line(log, message, command, write):
    with pytest.raises(CommandError, match=message):
        command("states", write(log))


def test_a_ships_outages_are_run_through_its_plant(pumps, api, pages_as):
    found = api.get("/api/v1/plant-models/feed/states-seen/?hull=D1").json()["model"]

    assert [(it["name"], it["probability"]) for it in found["states"]] == [
        ("100% power", pytest.approx(2340 / 2400, abs=0.01)),
        ("50% power", pytest.approx(48 / 2400, abs=0.003)),
        ("0% power", pytest.approx(12 / 2400, abs=0.001)),
    ]
    assert [(it["mean_hours"], it["seen"]) for it in found["states"]] == [(780, 3), (12, 4), (12, 1)]
    assert len(charts_of(pages_as("viewer").get("/plants/feed/states-seen/"))) == 1


def test_a_group_starts_from_its_types_rate_and_down_time(pumps, api):
    found = api.get("/api/v1/classes/daring/types/pump/repair-crews/").json()

    assert found["model"]["mttf"] == pytest.approx((3 * 2e-3 + 1 / 18) / (2 * 2e-3**2))
    assert found["by_crews"][1]["unavailability"] == pytest.approx((0.036 / 1.036) ** 2)


def test_a_tree_follows_its_state_model(api):
    tree = {"name": "t", "top": "e", "events": {"e": {"state_model": "unit", "states": ["down"]}}}
    assert "no state model 'unit'" in api.post("/api/v1/plant-models/", {"definition": tree}).json()["definition"][0]
    api.post("/api/v1/state-models/", {"definition": UNIT})
    assert api.post("/api/v1/plant-models/", {"definition": tree}).json()["slug"] == "t"

    def top():
        return api.get("/api/v1/plant-models/t/reliability/").json()["bands"][0]["unavailability"]

    assert top() == pytest.approx(0.1)
    api.patch(ROUTE, {"definition": UNIT.replace("0.09", "0.99")})
    assert top() == pytest.approx(0.01)
    api.delete(ROUTE)
    assert api.get("/api/v1/plant-models/t/reliability/").status_code == 409


def test_the_editor_keeps_versions_and_loses_no_ones_work(pages_as, api):
    engineer, edit = pages_as("engineer"), "/state-models/unit/edit/"
    engineer.post("/new-state-model/", {"text": UNIT, "do": "save"})
    engineer.post(edit, {"text": UNIT.replace("0.09", "0.99"), "revision": 1, "do": "save"})

    late = engineer.post(edit, {"text": UNIT.replace("0.09", "0.04"), "revision": 1, "do": "save"})
    wrong = engineer.post(edit, {"text": UNIT.replace("up: 0.09", "upp: 1"), "revision": 2, "do": "save"})

    assert ("changed by" in text_of(late), "0.04" in late.text) == (True, True)
    assert "Line 1: unknown state 'upp'" in text_of(wrong)
    assert [it["revision"] for it in api.get(f"{ROUTE}versions/").json()] == [2, 1]
    assert "availability is 0.90000" in text_of(engineer.get("/state-models/unit/?version=1"))
    assert len(charts_of(engineer.get("/state-models/unit/"))) == 3
