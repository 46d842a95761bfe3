"""An answer that a process keeps must be the one that it would work out afresh."""

import datetime

import numpy as np
import pytest

from apps.indices.models import ClassSnapshot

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
    monkeypatch.setattr(ClassSnapshot, "remembered", lambda self, question, answer: answer())

    assert after == answers()
    assert after[0]["failures"] == before[0]["failures"] + 1
