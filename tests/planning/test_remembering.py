"""An answer that a process keeps must be the one that it would work out afresh."""

import datetime
import json

import numpy as np
import pytest

from apps.indices.models import ClassSnapshot
from apps.presentation.memory import Memory

QUESTIONS = [{}, {"confidence": 0.8}, {"hull": "D1"}, {"part": "seal"}]
BY_AGE = [*QUESTIONS, {"age": "overhaul"}]
ROUTES = {"trend": BY_AGE, "bathtub": [*BY_AGE, {"width": 900}], "replacement": QUESTIONS, "overhauls": QUESTIONS}


@pytest.fixture
def two_ships(load):
    """Their pumps' seals wear out at different ages, and one pump is overhauled."""
    rng, units, reports = np.random.default_rng(1), ["hull,tag,type,basis,installed"], ["hull,tag,date,part"]
    for hull, scale in (("D1", 150), ("D2", 250)):
        for at in range(15):
            units.append(f"{hull},P{at},pump,calendar,2020-01-01")
            days = np.ceil(scale * rng.weibull(4, 9)).cumsum()
            dates = [datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in days[days < 700]]
            reports += [f"{hull},P{at},{date},seal" for date in dates]
    load("ships", "hull,class,commissioned\nD1,daring,2020-01-01\nD2,daring,2020-01-01")
    load("equipment", "\n".join(units))
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2021-12-31,100\nD2,2020-01-01,2021-12-31,100")
    load("maintenance", "hull,tag,date,kind\nD1,P0,2020-09-01,overhaul")
    load("failures", "\n".join(reports))


def test_no_question_gets_the_answer_to_another_or_to_older_records(two_ships, api, load, work, monkeypatch):
    def answers():
        pump = "/api/v1/classes/daring/types/pump"
        responses = [api.get(f"{pump}/{route}/", asked) for route in ROUTES for asked in ROUTES[route]]
        assert [it.json() for it in responses if it.status_code != 200] == []
        return [it.json() for it in responses]

    before = answers()
    load("failures", "hull,tag,date,part\nD1,P1,2021-12-30,seal")
    work()
    after = answers()
    monkeypatch.setattr(Memory, "get", lambda self, key, compute: compute())

    assert after == answers()
    assert after[0]["failures"] == before[0]["failures"] + 1


def test_answers_that_follow_reports_type_by_type_are_those_of_the_class_read_again(command, api, work, pages_as):
    command("simulate", "--ships", 3, "--equipment", 6, "--years", 2)
    work()
    engineer, rng = pages_as("engineer"), np.random.default_rng(2)
    reports = api.get("/api/v1/failure-reports/", {"page_size": 1000}).json()["results"]
    kind, hull = reports[0]["type"], reports[0]["hull"]
    routes = ["indices", "costs", "spares", "availability", "comparisons"]
    routes += [f"types/{kind}/{it}" for it in ("costs", "lifetimes", "replacement", "overhauls", "availability")]

    def answers():
        bodies = [
            api.get(f"/api/v1/classes/simulated-1/{route}/", asked).json()
            for route in routes
            for asked in ({"failures": "all"}, {"hull": hull})
        ]
        assert [it for it in bodies if "computed_at" not in it] == []
        quality = engineer.get("/quality/", {"csv": "set-aside"}).content
        return [quality, *(json.loads(json.dumps(it | {"computed_at": 0}), parse_float=_rounded) for it in bodies)]

    first = answers()
    for at in (0, *rng.choice(range(1, len(reports)), 3, replace=False)):
        own = {name: reports[at][name] for name in ("hull", "tag", "date")}
        assert api.post("/api/v1/failure-reports/", own | {"cost": 9000, "part": f"New {at}"}).status_code == 201
        assert api.delete(f"/api/v1/failure-reports/{reports[at]['id']}/").status_code == 204
        work()
        followed = answers()
    assert ClassSnapshot.objects.get().newer_reports
    ClassSnapshot.objects.update(layout=0)
    work()

    assert followed == answers()
    assert followed != first


def _rounded(number):
    return float(f"{float(number):.9g}")


def test_a_ship_that_is_added_or_renamed_is_known_before_the_figures_follow(two_ships, api, pages_as):
    assert api.get("/api/v1/classes/daring/indices/", {"hull": "D3"}).status_code == 400

    api.post("/api/v1/ships/", {"hull": "D3", "class": "daring"})
    api.patch("/api/v1/ships/D1/", {"name": "Dainty"})

    assert api.get("/api/v1/classes/daring/indices/", {"hull": "D3"}).status_code == 200
    assert "D1 Dainty" in pages_as("viewer").get("/classes/daring/").content.decode()
