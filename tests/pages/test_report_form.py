import gzip
import re
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders

from apps.reports.models import FailureReport

pytestmark = pytest.mark.usefixtures("fleet")

ANSWERS = {
    "tag": "P1",
    "date": "2020-01-05",
    "significant": "no",
    "cause": "leak",
    "reference": "R-1",
    "remarks": "Drips",
}


def test_a_crew_member_files_a_report_once(pages_as):
    crew = pages_as("crew", "D2")

    first, again = (crew.post("/reports/new/", ANSWERS | {"repair_hours": "0"}) for _ in range(2))

    report = FailureReport.objects.get()
    assert first.url == again.url == f"/reports/{report.pk}/"
    assert (report.hull, report.significant, report.cause, report.reported_by.role) == ("D2", False, "leak", "crew")
    assert (report.repair_hours, report.down_hours) == (0, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"date": "2999-01-01"}, "2999-01-01 is in the future"),
        ({"repair_hours": "-1"}, "-1 is negative"),
        ({"tag": "F1"}, "Unknown tag"),
        ({"significant": ""}, "This field is required"),
    ],
)
def test_a_wrong_answer_is_named_and_the_rest_are_kept(pages_as, change, message):
    page = pages_as("crew", "D2").post("/reports/new/", ANSWERS | change).text

    assert re.search(rf'id="id_{next(iter(change))}_error"><li>{message}', page)
    assert "Drips" in page
    assert '<option value="leak" selected>' in page
    assert not FailureReport.objects.exists()


def test_a_form_used_again_with_other_answers_loses_neither_report(pages_as):
    crew = pages_as("crew", "D2")
    crew.post("/reports/new/", ANSWERS)

    page = crew.post("/reports/new/", ANSWERS | {"remarks": "Another"}).text
    crew.post(
        "/reports/new/",
        ANSWERS | {"remarks": "Another", "reference": re.search('name="reference" value="(.+?)"', page)[1]},
    )

    assert "already filed a report" in page
    assert sorted(FailureReport.objects.values_list("remarks", flat=True)) == ["Another", "Drips"]


def test_only_those_who_keep_a_ships_logs_report_for_it(pages_as, client):
    assert pages_as("crew", "D2").post("/reports/new/?hull=D1", ANSWERS).status_code == 404
    assert pages_as("viewer").post("/reports/new/?hull=D1", ANSWERS).status_code == 403
    assert client.post("/reports/new/?hull=D1", ANSWERS).url.startswith("/sign-in/")
    assert not FailureReport.objects.exists()


@pytest.mark.parametrize("url", ["/ships/D1/", "/reports/", "/reports/new/"])
def test_crew_pages_are_light(pages_as, url):
    page = pages_as("crew", "D1").get(url)
    files = [Path(finders.find(name)).read_bytes() for name in re.findall(r'"/static/(.+?)"', page.text)]

    assert "plotly" not in page.text
    assert len(gzip.compress(page.content + b"".join(files))) < 100_000
