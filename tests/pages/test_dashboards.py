import csv
import html
import io
import json
import re
from urllib.parse import parse_qsl, urljoin, urlsplit

import pytest

from apps.fleet.models import Ship
from apps.presentation.numbers import chance, figure, figure_at_most, listed
from tests.pages.reading import charts_of, text_of


def charts(response):
    pattern = r'id="chart-(\w+)".*?<script type="application/json">(.*?)</script>'
    return {name: json.loads(spec) for name, spec in re.findall(pattern, response.text, re.DOTALL)}


def crawl(client):
    """Follow every link, each option of each page once, and return the addresses reached."""
    waiting, shapes, reached = ["/"], set(), set()
    while waiting:
        url = waiting.pop()
        response = client.get(url, follow=True)
        assert response.status_code == 200, url
        here = response.request["PATH_INFO"]
        reached.add(response.resolver_match.url_name)
        is_page = response["Content-Type"].startswith("text/html")
        if is_page:
            charts_of(response)
        for link in re.findall(r'<a [^>]*href="([^"#]+)', response.text) if is_page else ():
            target = urlsplit(urljoin(here, html.unescape(link)))
            path = re.sub(r"\d+|(?<=types/)[^/]+|(?<=classes/)[^/]+", "", target.path)
            options = [(name, value * (name in ("csv", "by"))) for name, value in parse_qsl(target.query)]
            if new := {(path, option) for option in (None, *options)} - shapes:
                shapes |= new
                waiting.append(target.geturl())
    return reached


@pytest.mark.slow
def test_every_link_in_the_demo_leads_somewhere(published, command, pages_as):
    command("simulate", "--ships", 2, "--equipment", 10, "--years", 2)

    assert crawl(pages_as("engineer")) >= {
        *(
            "home",
            "records",
            "record",
            "new-record",
            "unit",
            "quality",
            "audit",
            "review",
            "ship",
            "reports",
            "report",
            "new-report",
            "classes",
            "class",
            "equipment-type",
        ),
        *("plants", "plant", "planning", "data", "methods", "api-docs"),
    }
    assert crawl(pages_as("crew", "SIM1-01")) >= {
        "ship",
        "reports",
        "report",
        "new-report",
        "unit",
        "meters",
        "edit-report",
    }


def test_an_empty_installation_says_what_to_do(pages_as):
    admin = pages_as("admin")

    assert {"home", "plants", "planning"} <= crawl(admin)
    assert "Add a class" in text_of(admin.get("/"))
    assert "Build a plant" in text_of(admin.get("/plants/"))


def test_the_plant_page_answers_in_a_sentence_charts_and_a_table(published, pages_as):
    page = pages_as("viewer").get("/plants/st-laurent/")

    assert "About 11 ships in 100 would lose full power within 100 hours" in text_of(page)
    without_limits = re.sub(r" \([^)]* to [^)]*\)", "", text_of(page))
    for row in (
        "80–100 0.88759 838",
        "50–80 0.90333 972",
        "40–50 0.98189 2,886",
        "20–40 0.99936 4,608",
        "0–20 0.99937 4,700",
    ):
        assert row in without_limits
    steps = charts(page)["mttf"]["data"][0]
    assert steps["x"] == [0, 20, 20, 40, 40, 50, 50, 80, 80, 100]
    assert steps["y"][::2] == pytest.approx([4700, 4607.89, 2886.32, 971.66, 837.99], abs=0.01)
    assert len(charts(page)["survival"]["data"]) == 5


def test_the_mission_and_the_band_are_chosen_in_the_url(published, pages_as):
    viewer = pages_as("viewer")

    assert "0.9556" in text_of(viewer.get("/plants/steam-cargo-ship/?hours=100"))
    assert "shafts 2 of 2 for 100%" in text_of(viewer.get("/plants/st-laurent/"))
    assert "shafts 1 of 2 for 50%" in text_of(viewer.get("/plants/st-laurent/?power=50"))
    assert "Give a number of hours above 0" in text_of(viewer.get("/plants/st-laurent/?hours=-1"))


def test_the_bathtub_page_draws_limits_and_hours(published, pages_as):
    _, points, _, bars = charts(pages_as("viewer").get("/classes/aircraft-carrier/types/fire-pump/"))["bathtub"]["data"]

    assert (len(points["y"]), points["y"][0], bars["y"][0]) == (16, pytest.approx(274.6, abs=0.05), 80_109)
    assert points["y"][0] + points["error_y"]["array"][0] == pytest.approx(
        62.830 / 2 / 0.080109, rel=1e-4
    )  # χ²(0.95, 46)


def test_failures_set_aside_stand_beside_the_rate_and_are_listed(fleet, load, pages_as):
    load("failures", "hull,tag,date\nD1,P1,2020-01-05\nD1,P1,2020-02-14")
    viewer = pages_as("viewer")

    assert "1 (+1 set aside)" in text_of(viewer.get("/classes/daring/"))
    assert "2020-02-14" in text_of(viewer.get("/classes/daring/types/pump/"))
    assert "The rate is unknown: no running hours are logged" in text_of(viewer.get("/classes/daring/types/fan/"))


def test_a_poll_gets_nothing_until_something_changes(fleet, load, pages_as, work, client):
    viewer = pages_as("viewer")
    work()

    def poll(page):
        return viewer.get("/classes/daring/", headers={"X-Seen": re.search(r'"X-Seen": "(\w+)"', page.text)[1]})

    page = viewer.get("/classes/daring/")
    assert poll(page).status_code == 204
    load("failures", "hull,tag,date\nD1,P1,2020-01-05")
    assert "Stale" in (page := poll(page)).text
    work()
    assert "Stale" not in (page := poll(page)).text
    assert "from 1 failure in 1,500 unit-hours" in page.text
    assert client.get("/classes/daring/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_simulated_data_says_so_wherever_it_shows(command, pages_as):
    command("simulate", "--ships", 1, "--equipment", 8, "--years", 3)
    engineer = pages_as("engineer")
    answers = {"tag": "GB-1", "date": str(Ship.objects.get().commissioned), "significant": "no", "cause": "leak"}
    report = engineer.post("/reports/new/", answers).url

    for url in (
        *(
            "/",
            "/records/ships/",
            "/ships/SIM1-01/",
            "/reports/",
            report,
            "/reports/new/",
            "/review/",
            "/records/equipment/",
            "/records/maintenance/",
            "/meters/",
            "/classes/",
            "/classes/simulated-1/",
        ),
        *("/classes/simulated-1/types/sim-gearbox/", "/plants/", "/plants/simulated-1/", "/planning/"),
    ):
        assert re.search(r"\(simulated\)|Simulated data", text_of(engineer.get(url))), url
    assert engineer.get("/classes/simulated-1/?csv=simulated-1-rates").text.splitlines()[1].endswith(",yes")
    assert engineer.get("/api/v1/plant-models/simulated-1/reliability/").json()["simulated"] is True


def test_users_text_stays_text(load, command, write, pages_as):
    load("ships", "hull,class\nD1,<i>x</i>")
    load("equipment", "hull,tag,type\nD1,=1+1,<i>x</i></script>")
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2020-01-31,620")
    load("failures", "hull,tag,date,remarks\nD1,=1+1,2020-01-05,@cmd")
    command("import_plant", write("{name: <i>x, top: <i>y, components: {<i>y: {rate: 1}}}", ".yaml"), "--slug", "x")
    viewer = pages_as("viewer")

    for url in ("/", "/classes/i-x-i/", "/reports/", "/plants/x/", "/ships/D1/"):
        page = viewer.get(url)
        assert "&lt;i&gt;" in page.text
        assert "<i>" not in page.text + json.dumps(charts(page))
    (row,) = csv.DictReader(io.StringIO(viewer.get("/reports/?csv=reports").text))
    assert (row["tag"], row["remarks"]) == ("'=1+1", "'@cmd")


def test_a_download_holds_unrounded_figures(published, pages_as):
    rows = list(csv.DictReader(io.StringIO(pages_as("viewer").get("/plants/st-laurent/?csv=bands").text)))

    assert float(rows[0]["reliability"]) == pytest.approx(0.88759124, abs=5e-9)


def test_health_needs_no_sign_in(client, db):
    assert client.get("/healthz").json()["database"] == "ok"


@pytest.mark.parametrize(
    ("value", "written"),
    [
        (0.88759, "0.888"),
        (0.99935586, "0.99936"),
        (0.9999996, "0.99999960"),
        (1 - 1e-14, "> 0.999999999"),
        (2.5e-7, "2.50e-7"),
    ],
)
def test_a_chance_keeps_enough_nines(value, written):
    assert chance(value) == written


@pytest.mark.parametrize(
    ("value", "written"), [(0.012345, "0.0123"), (9.996, "10.0"), (4607.89, "4,608"), (215308, "215,308")]
)
def test_a_figure_has_three_significant_digits_or_its_whole_part(value, written):
    assert figure(value) == written


@pytest.mark.parametrize(
    ("value", "written"),
    [(100.9, "100"), (9.996, "9.99"), (4607.89, "4,607"), (0.3, "0.300"), (50 - 1e-13, "50.0"), (1.9999e40, "1.99e40")],
)
def test_a_limit_to_keep_within_is_not_rounded_up(value, written):
    assert figure_at_most(value) == written


def test_names_with_commas_can_be_told_apart_in_a_list():
    assert listed(["boiler", "pump", "shaft"], 2) == "boiler, pump and 1 more"
    assert listed(["engine, port", "engine, starboard"]) == "engine, port; engine, starboard"
