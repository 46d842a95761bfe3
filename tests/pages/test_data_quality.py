import datetime
import html
import re
import sqlite3
from contextlib import ExitStack

import numpy as np
import pytest
from django.db import connection

from apps.fleet.models import Equipment
from apps.logbook.quality import find_weaknesses
from apps.reports.models import FailureReport
from reliability_site import lookups
from tests.pages.reading import download, form_values, send, text_of


def parameters_limited_to(most):
    stack, limit = ExitStack(), sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER
    if connection.vendor == "sqlite":
        stack.callback(connection.connection.setlimit, limit, connection.connection.setlimit(limit, most))
    return stack


def mend_links(page, section):
    table = re.search(rf'(?s)id="table-{section}".*?</table>', page.text)
    return [html.unescape(url) for url in re.findall(r'data-label="Mend"><a href="(.+?)"', table[0] if table else "")]


def test_each_weakness_is_listed_until_its_link_has_mended_it(fleet, load, pages_as, work):
    load(
        "failures",
        "hull,tag,date,open,repair_hours\nD1,P1,2020-02-14,no,1\nD1,P1,2020-01-05,yes,\nD2,P1,2020-01-05,no,",
    )
    engineer = pages_as("engineer")
    work()
    page = engineer.get("/quality/")
    for finding in ("No hours from 2020-02-01 to 2020-02-29", "No hours since 2020-01-31", "1 meter not read"):
        assert finding in text_of(page)
    assert "Failures set aside : 1 Long-open reports : 1 Missing repair times : 1" in text_of(page)

    offered = form_values(engineer.get(mend_links(page, "set-aside")[0]))
    assert (offered["from"], offered["to"]) == ("2020-02-01", "2020-02-29")

    for section, answers in (
        ("gaps", {"hours": "50"}),
        ("long-open", {"repair_hours": "3"}),
        ("untimed", {"repair_hours": "2"}),
    ):
        url = mend_links(page, section)[0]
        assert engineer.post(url, form_values(engineer.get(url)) | answers).status_code == 302
    work()

    page = engineer.get("/quality/")
    assert "Failures set aside: 0 Long-open reports: 0 Missing repair times: 0" in text_of(page)
    assert "No hours from" not in page.text


@pytest.mark.parametrize(("share_reported", "flagged"), [(1, []), (0.15, ["S0"])])
def test_a_ship_is_flagged_for_silence_but_not_for_chance_or_for_steaming_little(load, user, share_reported, flagged):
    rng, hours = np.random.default_rng(5), [8000, 8000, 8000, 8000, 400]
    load("ships", "hull,class\n" + "\n".join(f"S{ship},daring" for ship in range(5)))
    load("equipment", "hull,tag,type\n" + "\n".join(f"S{ship},P,pump" for ship in range(5)))
    load(
        "steaming-hours",
        "hull,from,to,hours\n" + "\n".join(f"S{ship},2020-01-01,2020-12-31,{hours[ship]}" for ship in range(5)),
    )
    counts = rng.poisson(np.array(hours) / 200 * [share_reported, 1, 1, 1, 1])
    first = datetime.date(2020, 1, 1)
    load(
        "failures",
        "hull,tag,date\n"
        + "\n".join(f"S{s},P,{first + datetime.timedelta(day)}" for s in range(5) for day in range(counts[s])),
    )

    assert [finding.hull for finding in find_weaknesses(user("viewer")).quiet_ships] == flagged


def test_adding_a_repair_time_closes_nothing_and_leads_back(fleet, load, pages_as):
    load("failures", "hull,tag,date\nD1,P1,2020-01-05")
    engineer = pages_as("engineer")
    url = re.search(r'href="([^"]+)">Add the time', engineer.get("/quality/").text)[1]
    assert "Close report" not in engineer.get(url).text

    page = send(engineer, url, repair_hours="2")

    assert (page.request["PATH_INFO"], "Add the time" in page.text) == ("/quality/", False)


def test_more_failures_may_be_set_aside_than_sqlite_takes_parameters(fleet, load, pages_as, work, monkeypatch):
    load("failures", "hull,tag,date,reference\n" + "".join(f"D1,P1,2020-02-14,job{n}\n" for n in range(300)))
    engineer = pages_as("engineer")
    work()
    monkeypatch.setattr(lookups, "_MOST_PARAMETERS", 100)

    with parameters_limited_to(200):
        page, report = engineer.get("/quality/"), engineer.get("/classes/daring/report/")
        rows = [download(engineer, f"{it}?csv=set-aside") for it in ("/quality/", "/classes/daring/types/pump/")]
        of_units = FailureReport.objects.filter(
            equipment__in=[*Equipment.objects.values_list("pk", flat=True), *range(-300, 0)]
        ).count()
        by_text = FailureReport.objects.exclude(reference__in=[f"job{n}" for n in range(7, 400)]).count()

    assert "Failures set aside : 300" in text_of(page)
    assert "Failures set aside for want of hours 300" in text_of(report)
    assert (*map(len, rows), of_units, by_text) == (300, 300, 300, 7)


def test_an_outage_that_begins_days_after_its_failure_is_doubted_until_mended(fleet, load, pages_as, user, work):
    load(
        "failures",
        """
        hull,tag,date,significant,down_at,reference
        D1,P1,2020-01-05,yes,2020-01-06 23:59,overnight
        D1,P1,2020-01-10,no,2020-01-20 08:00,ran on
        D2,P1,2020-01-05,yes,2020-01-07 00:00,slip
        """,
    )
    engineer = pages_as("engineer")
    work()
    assert [report.reference for report in find_weaknesses(user("viewer")).late_down] == ["slip"]

    page = send(engineer, mend_links(engineer.get("/quality/"), "late-down")[0], date="2020-01-07")
    work()

    assert page.request["PATH_INFO"] == "/quality/"
    assert "may still be listed" in page.text and 'hx-get="/quality/"' in page.text
    page = engineer.get("/quality/")
    assert ("Dates that disagree: 0" in text_of(page), "hx-get" in page.text) == (True, False)


def test_the_latest_failures_set_aside_are_the_ones_shown(fleet, load, user, work):
    days = np.random.default_rng(2).permutation(28) + 1
    load("failures", "hull,tag,date\n" + "".join(f"D1,{'PF'[day % 2]}1,2020-02-{day:02}\n" for day in days))
    work()

    assert [report.date.day for report in find_weaknesses(user("viewer")).set_aside[:3]] == [28, 27, 26]


@pytest.mark.parametrize(("section", "day"), [("untimed", "2020-01-14"), ("set-aside", "2020-02-14")])
def test_every_finding_can_be_reached(fleet, load, pages_as, work, section, day):
    load("failures", "hull,tag,date,reference\n" + "".join(f"D1,P1,{day},job{n}\n" for n in range(60)))
    engineer = pages_as("engineer")
    work()
    assert f'href="?only={section}"' in engineer.get("/quality/").text

    pages = [engineer.get(f"/quality/?only={section}&page={number}") for number in (1, 2)]

    assert [len(mend_links(page, section)) for page in pages] == [50, 10]
    assert len({number for page in pages for number in re.findall(r'href="/reports/(\d+)/"', page.text)}) == 60
    assert len(download(engineer, f"/quality/?only={section}&csv={section}")) == 60
