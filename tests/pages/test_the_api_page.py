import math

import pytest

from apps.fleet.records import RecordKind


def test_its_examples_work_in_order_and_give_figures(api, work):
    schema = api.get("/api/v1/schema/?format=json").json()
    for section in schema["tags"]:
        path = f"/api/v1/{section['name']}/"
        if section["name"] != "imports" and (adding := schema["paths"].get(path, {}).get("post")):
            answer = api.post(path, adding["requestBody"]["content"]["application/json"]["example"])
            assert answer.status_code == 201, (path, answer.json())
    work()

    full, _ = api.get("/api/v1/plant-models/feed/reliability/").json()["bands"]
    assert full["reliability"] == pytest.approx(math.exp(-2 * 100 / 2000))


def test_every_route_has_a_summary_and_a_section(api):
    schema = api.get("/api/v1/schema/?format=json").json()
    operations = [it for own in schema["paths"].values() for it in own.values()]

    assert [it["operationId"] for it in operations if not it["summary"]] == []
    assert {it["tags"][0] for it in operations} == {it["name"] for it in schema["tags"]}


@pytest.mark.parametrize("header", ["Bearer abc", "abc"])
def test_a_header_of_another_form_is_told_the_right_one(db, client, header):
    answer = client.get("/api/v1/ships/", headers={"Authorization": header})

    assert (answer.status_code, "Authorization: Token" in answer.json()["detail"]) == (401, True)


def test_an_option_that_would_do_nothing_is_refused(published, api):
    for route in ("changes/?kind=failures", "plant-models/st-laurent/mission-length/?hours=5"):
        assert api.get(f"/api/v1/{route}").status_code == 400


def test_the_schema_says_which_records_may_be_sent_again(api):
    paths = api.get("/api/v1/schema/?format=json").json()["paths"]
    kinds = [kind for kind in RecordKind.every() if f"/api/v1/{getattr(kind, 'slug', '')}/" in paths]

    declared = {kind.slug for kind in kinds if "200" in paths[f"/api/v1/{kind.slug}/"]["post"]["responses"]}

    assert declared == {"steaming-hours", "meter-readings", "failure-reports", "maintenance", "totals"}
