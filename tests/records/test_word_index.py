"""A search must find what reading every report would, whatever the index has been through."""

import random

import pytest
from django.db import connection

from apps.fleet import word_index
from apps.reports import search
from apps.reports.models import FailureReport

pytestmark = pytest.mark.usefixtures("fleet")

REPORTS = "/api/v1/failure-reports/"
REPORT = {"hull": "D1", "tag": "P1", "date": "2020-01-05"}


@pytest.fixture
def found(api):
    return lambda words: {row["id"] for row in api.get(REPORTS, {"q": words}).json()["results"]}


@pytest.mark.parametrize(("most_looked_up", "most_kept", "very_many"), [(3, 1, 3), (1000, 1, 3), (1000, 900, 5000)])
def test_any_piece_of_a_text_is_found_through_changes_and_imports(
    api, load, found, monkeypatch, most_looked_up, most_kept, very_many
):
    monkeypatch.setattr(word_index, "_MOST_LOOKED_UP", most_looked_up)
    monkeypatch.setattr(search, "_MOST_KEPT", most_kept)
    monkeypatch.setattr(search, "_VERY_MANY", very_many)
    rng = random.Random(1)

    def text():
        return "".join(rng.choices("xXqzØø\"%_*\\'", k=12))

    load("failures", "hull,tag,date,reference\n" + "".join(f"D1,P1,2020-01-05,qzx{'q' * n}\n" for n in range(5)))
    texts = {report.pk: report.reference for report in FailureReport.objects.all()}
    for _ in range(12):
        stored = api.post(REPORTS, REPORT | {"remarks": text()}).json()
        texts[stored["id"]] = stored["remarks"]
    earlier = list(texts.values())
    for number in list(texts)[-6:]:
        texts[number] = api.patch(f"{REPORTS}{number}/", {"remarks": text()}).json()["remarks"]
    words = [own[at : at + size] for own in (*earlier, *texts.values()) for at, size in ((0, 3), (1, 5))]
    words = [word for word in words if word == word.strip("\"'")]  # marks around a word are not looked for

    assert {word: found(word) for word in words} == {
        word: {number for number, own in texts.items() if word.casefold() in own.casefold()} for word in words
    }


def test_a_report_is_found_by_its_units_name_plate_as_that_is_now(api, found):
    report = api.post(REPORTS, REPORT).json()["id"]
    [unit] = api.get("/api/v1/equipment/", {"hull": "D1", "tag": "P1"}).json()["results"]
    for maker in ("Weir", "GROSSE Pumpen"):
        api.patch(f"/api/v1/equipment/{unit['id']}/", {"manufacturer": maker})

    assert [found(word) for word in ("weir", "ross", "PUMPEN")] == [set(), {report}, {report}]


def test_the_index_is_used(api):
    api.post(REPORTS, REPORT | {"remarks": "gland"})
    if connection.vendor == "postgresql":  # which would scan so small a table
        connection.cursor().execute("SET LOCAL enable_seqscan = off")

    plan = FailureReport._base_manager.filter(word_index.with_word(FailureReport, "gland")).order_by().explain()

    assert "reports_failurereport_words" in plan


def test_an_index_that_a_migration_cut_off_is_passed_over_until_it_is_made_again(api, found):
    cut = (
        "TRIGGER reports_failurereport_words_insert"
        if connection.vendor == "sqlite"
        else "INDEX reports_failurereport_words"
    )
    with connection.cursor() as cursor:
        cursor.execute(f"DROP {cut}")
    report = api.post(REPORTS, REPORT | {"remarks": "gland"}).json()["id"]
    without = found("gland")
    connection.check_constraints()

    word_index.make_word_indexes()

    assert without == found("gland") == {report}
    with connection.cursor() as cursor:
        cursor.execute(f"DROP {cut}")  # which fails unless it is back


@pytest.mark.parametrize("words", ["won't prime", "won’t", '"gland packing"', "gland, packing.", "FP3 gland", "it’s"])
def test_a_search_forgives_what_a_phone_does_to_typing(api, load, found, words):
    load("equipment", "hull,tag,type\nD1,FP-3,pump")
    report = api.post(REPORTS, REPORT | {"tag": "FP-3", "remarks": "Gland packing blew. Won’t prime; it's dry"}).json()
    api.post(REPORTS, REPORT | {"remarks": "Wonky gland"})

    assert found(words) == {report["id"]}


@pytest.mark.parametrize("words", ["defaut", "DÉFAUT", "de\u0301faut", "étanchéité", "etancheite", "sécheur"])
def test_a_reports_words_are_found_with_or_without_their_accents(api, found, words):
    report = api.post(REPORTS, REPORT | {"remarks": "Défaut d'étanchéité du secheur"}).json()
    api.post(REPORTS, REPORT | {"remarks": "Default"})

    assert found(words) == {report["id"]}


def test_a_report_is_found_by_the_standing_that_its_list_shows(api, found):
    awaiting, accepted = (
        api.post(REPORTS, REPORT | it).json()["id"] for it in ({"open": True}, {"status": "accepted"})
    )

    assert [found(words) for words in ("pump open", "Accepted", "rejected")] == [{awaiting}, {accepted}, set()]
