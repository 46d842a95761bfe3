import re

import pytest

from apps.fleet.models import EquipmentType
from tests.pages.reading import text_of
from tests.pages.test_report_form import ANSWERS

pytestmark = pytest.mark.usefixtures("fleet")

REPORTS = "/api/v1/failure-reports/"


def test_a_filter_takes_the_name_that_pages_show(api):
    EquipmentType.objects.filter(code="pump").update(name="Main feed pump")
    api.post(REPORTS, {"hull": "D1", "tag": "P1", "date": "2020-01-05"})

    counts = [api.get(REPORTS, {"type": name}).json()["count"] for name in ("pump", "main  FEED pump")]

    assert counts == [1, 1]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("type", "pumpp", "There is no type 'pumpp'. Did you mean"),
        ("class", "leander", "There is no class 'leander'"),
        ("hull", "D7", "Unknown ship 'D7'"),
        ("cause", "lek", "leak"),
    ],
)
def test_a_name_that_nothing_has_is_refused_and_not_answered_with_no_reports(api, pages_as, name, value, message):
    answer, page = api.get(REPORTS, {name: value}), text_of(pages_as("viewer").get("/reports/", {name: value}))

    assert (answer.status_code, message in answer.json()[name][0]) == (400, True)
    assert ("A filter needs mending" in page, message in page) == (True, True)


def test_crew_cannot_tell_another_ship_from_none(api_as):
    crew = api_as("crew", "D2")

    answers = [crew.get(REPORTS, {"hull": hull}).json()["hull"][0].replace(hull, "?") for hull in ("D1", "D7")]

    assert answers[0] == answers[1]


def test_reports_are_found_by_who_filed_them(pages_as, api):
    crew = pages_as("crew", "D2")
    crew.post("/reports/new/", ANSWERS)
    api.post(REPORTS, {"hull": "D2", "tag": "P1", "date": "2020-01-20"})
    name = crew.get("/reports/").context["user"].username

    assert f'href="?reported_by={name}"' in crew.get("/reports/").text
    for option in ("reported_by", "q"):
        assert "1 report found" in text_of(crew.get("/reports/", {option: name}))


def test_a_search_that_finds_nothing_says_how_to_write_a_date(pages_as, api):
    api.post(REPORTS, {"hull": "D2", "tag": "P1", "date": "2020-01-20"})
    viewer = pages_as("viewer")

    missed, found = (text_of(viewer.get("/reports/", {"q": day})) for day in ("1/20/2020", "2020-01-20"))

    assert re.search(r"0 reports found.*Write a date as \d{4}-\d\d-\d\d", missed)
    assert "1 report found" in found
    assert "Write a date" not in found


def test_hulls_are_listed_by_their_numbers(load, pages_as, api):
    load("ships", "hull,class\nD10,daring\nF1,daring\nD3,daring")
    load("equipment", "hull,tag,type\nD10,P1,pump\nF1,P1,pump\nD3,P1,pump")
    viewer, hulls = pages_as("viewer"), ["D1", "D2", "D3", "D10", "F1"]

    assert [ship.hull for ship in viewer.get("/records/ships/").context["page"]] == hulls
    assert [ship["hull"] for ship in api.get("/api/v1/ships/").json()["results"]] == hulls
    assert list(dict.fromkeys(re.findall(r"\b[DF]\d+\b", text_of(viewer.get("/quality/"))))) == hulls


def test_the_crew_are_told_what_a_review_changed(pages_as, api):
    crew = pages_as("crew", "D2")
    url = crew.post("/reports/new/", ANSWERS).url
    review = {"status": "accepted", "significant": True, "review_note": "It stopped."}

    assert api.patch(f"{REPORTS}{url.split('/')[2]}/", review).status_code == 200

    page = text_of(crew.get(url))
    assert "The review changed what was reported. Significant: no → yes. The reviewer's note: It stopped." in page
    assert "review_note" not in page


def test_a_cause_is_taken_in_the_words_that_a_report_takes(api, work):
    api.post(REPORTS, {"hull": "D1", "tag": "P1", "date": "2020-01-05", "cause": "Lack of lubrication"})
    work()
    asked = {"cause": "lack of Lubrication"}

    types = api.get("/api/v1/classes/daring/indices/", asked).json()["types"]

    assert (api.get(REPORTS, asked).json()["count"], sum(it["failures"] for it in types)) == (1, 1)


def test_days_out_of_order_an_unknown_tag_and_a_missing_record_are_named(api):
    assert "before the first day" in api.get(f"{REPORTS}?from=2021-01-01&to=2020-01-01").json()["to"][0]
    assert "Unknown tag 'P-1'" in api.get(f"{REPORTS}?tag=P-1").json()["tag"][0]
    assert api.get("/api/v1/plant-models/nope/reliability/").json() == {"detail": "Nothing here is known as 'nope'."}
