import math

import pytest

from apps.plants import costly
from apps.plants.models import Computation
from tests.pages.reading import text_of

MODEL = """\
name: Pumps
hours: 100
top: pumps
components: {pump: {rate: 1e-3, mttr: 10, capacity: 50}}
blocks: {pumps: {parallel: [pump], copies: 3}}
"""
ROUTE = "/api/v1/plant-models/pumps/"
VIEWS = ("reliability", "blocks", "weakest-links", "fault-tree", "open-psa", "readiness")


@pytest.fixture
def slow(monkeypatch, api):
    monkeypatch.setattr(costly, "QUICK_SECONDS", -1)
    assert api.post("/api/v1/plant-models/", {"definition": MODEL}).status_code == 201


def test_a_worker_gives_what_the_request_would_have(slow, api, work, pages_as, monkeypatch):
    viewer = pages_as("viewer")
    assert api.get(f"{ROUTE}reliability/").status_code == 202
    assert "worker" in text_of(viewer.get("/plants/pumps/"))
    for _ in range(2):
        assert {api.get(f"{ROUTE}{view}/").status_code for view in VIEWS} <= {200, 202}
        work()
    by_worker = [api.get(f"{ROUTE}{view}/") for view in VIEWS]

    Computation.objects.all().delete()
    monkeypatch.setattr(costly, "QUICK_SECONDS", 60)

    assert [it.content for it in by_worker] == [api.get(f"{ROUTE}{view}/").content for view in VIEWS]
    assert by_worker[0].json()["bands"][0]["reliability"] == pytest.approx(3 * math.exp(-0.2) - 2 * math.exp(-0.3))


def test_a_model_past_its_time_ends_with_a_message_and_the_worker_carries_on(slow, api, work, monkeypatch):
    assert api.get(f"{ROUTE}reliability/").status_code == 202
    with monkeypatch.context() as patch:
        patch.setattr(costly, "LONG_SECONDS", -1)
        work()
    api.get(f"{ROUTE}reliability/?hours=5")
    work()

    assert "seconds allowed" in api.get(f"{ROUTE}reliability/").json()["detail"]
    assert api.get(f"{ROUTE}reliability/?hours=5").status_code == 200


def test_a_question_that_kills_its_workers_is_given_up(slow, api, work):
    assert api.get(f"{ROUTE}reliability/").status_code == 202
    Computation.objects.update(attempts=2)
    work()

    assert "stopped twice" in api.get(f"{ROUTE}reliability/").json()["detail"]
