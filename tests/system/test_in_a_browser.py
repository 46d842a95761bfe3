import datetime
import math

import pytest
from playwright.sync_api import expect

from tests.running_site import Installation

PHONE = {"width": 360, "height": 740}
PLANT = "{name: Feed, class: daring, hours: 100, top: pump, components: {pump: {type: pump}}}"


def test_a_crew_report_reaches_open_dashboards_and_the_api(installation, visit):
    today = datetime.datetime.now(datetime.UTC).date()
    first, last = today - datetime.timedelta(100), today - datetime.timedelta(10)

    with installation.serving() as site:
        token = installation.last_line("create_token", "admin")
        for route, record in {
            "ships": {"hull": "D1", "class": "daring"},
            "equipment": {"hull": "D1", "tag": "P1", "type": "pump"},
            "steaming-hours": {"hull": "D1", "from": str(first), "to": str(last), "hours": 2000},
            "failure-reports": {"hull": "D1", "tag": "P1", "date": str(first)},
            "plant-models": {"definition": PLANT},
        }.items():
            site.api(token, f"{route}/", record)
        crew_password = installation.last_line("create_user", "oiler", "--role", "crew", "--hull", "D1")
        password = installation.last_line("create_user", "chief", "--role", "engineer")
        rates, plant = (visit(site, "chief", password) for _ in range(2))
        rates.goto("/classes/daring/")
        plant.goto("/plants/feed/")
        expect(rates.locator(".answer")).to_contain_text("500 per million hours")
        expect(plant.locator("#table-bands")).to_contain_text(f"{math.exp(-0.05):.5f}")
        for page in (rates, plant):
            page.evaluate("window.neverReloaded = true")

        crew = visit(site, "oiler", crew_password, viewport=PHONE, java_script_enabled=False)
        crew.get_by_role("main").get_by_role("link", name="Report a failure").click()
        crew.get_by_label("Equipment", exact=True).fill("P1")
        crew.get_by_label("Yes: it stopped").check()
        crew.get_by_label("Cause", exact=True).select_option("vibration")
        crew.get_by_role("button", name="File the report").click()
        expect(crew.get_by_text("Your report is filed")).to_be_visible()

        expect(rates.locator(".answer")).to_contain_text("1,000 per million hours", timeout=30_000)
        expect(plant.locator("#table-bands")).to_contain_text(f"{math.exp(-0.1):.5f}", timeout=30_000)
        expect(plant.locator("#chart-reliability")).to_contain_text(f"{math.exp(-0.1):.5f}")
        assert rates.evaluate("document.getElementById('chart-rates').data[0].x") == [1000]
        assert all(page.evaluate("window.neverReloaded") for page in (rates, plant))
        assert site.api(token, "classes/daring/indices/")["types"][0]["rate"] == 0.001
        assert site.api(token, "plant-models/feed/reliability/")["bands"][0]["reliability"] == pytest.approx(
            math.exp(-0.1)
        )
        assert visit.problems == []

    expect(plant.get_by_text("lost touch with the server")).to_be_visible(timeout=15_000)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("demo") / "home").serving("--demo") as site:
        yield site


@pytest.mark.parametrize("viewport", [{"width": 1280, "height": 800}, PHONE], ids=["desktop", "phone"])
@pytest.mark.slow
def test_every_demo_page_draws_offline_and_fits_the_screen(visit, demo, viewport):
    page = visit(demo, "engineer", demo.passwords["engineer"], viewport=viewport)
    charts = {
        "/": 1,
        "/classes/simulated-1/": 1,
        "/classes/aircraft-carrier/types/fire-pump/": 1,
        "/classes/simulated-1/types/sim-fire-pump/": 2,
        "/classes/simulated-1/types/sim-fire-pump/lifetimes/": 2,
        "/classes/simulated-1/availability/?by=month": 2,
        "/classes/simulated-1/pareto/": 1,
        "/classes/simulated-1/comparisons/": 3,
        "/fits/": 0,
        "/plants/st-laurent/": 3,
        **{f"/plants/simulated-1/{view}/": 1 for view in ("with-repair", "weakest-links", "board", "edit")},
        **{f"/plants/simulated-1/{view}/": 0 for view in ("fault-tree", "model")},
        "/plants/simulated-1/readiness/?hull=SIM1-01&out=gearbox.port": 1,
        "/designs/?a=fishing-boat-one-engine&b=fishing-boat-two-engines": 1,
        **{f"/plants/simulated-1/{view}/": 1 for view in ("mission-length", "redundancy", "states-seen")},
        **{f"/classes/simulated-1/{view}/": 1 for view in ("spares", "costs", "types/sim-fire-pump/failure-modes")},
        "/classes/simulated-1/types/sim-fire-pump/repair-crews/": 3,
        "/classes/simulated-1/report/": 6,
        **dict.fromkeys(["/predictions/fire-pump/", "/state-models/shuttle-tanker/"], 1),
        **dict.fromkeys(["/planning/", "/state-models/"], 0),
        **dict.fromkeys(["/classes/", "/plants/", "/records/ships/", "/ships/SIM1-01/", "/data/", "/methods/"], 0),
        **dict.fromkeys(["/reports/", "/reports/1/", "/reports/new/?hull=SIM1-01"], 0),
        **dict.fromkeys(
            ["/review/", "/reports/1/review/", "/quality/", "/audit/", "/units/1/", "/meters/?hull=SIM1-01"], 0
        ),
    }

    for url, count in charts.items():
        assert page.goto(url).ok
        expect(page.locator(".chart .cartesianlayer")).to_have_count(count)
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"], url
    page.goto("/api/v1/docs/")
    page.get_by_role("link", name="plant-models", exact=True).click()

    expect(page.get_by_text("/api/v1/plant-models/{slug}/reliability/")).to_be_visible()
    assert visit.problems == []


@pytest.mark.slow
def test_the_mission_control_and_the_band_tabs_work(visit, demo):
    page = visit(demo, "engineer", demo.passwords["engineer"])
    page.goto("/plants/st-laurent/")
    expect(page.locator("#table-bands")).to_contain_text("0.88759")

    page.get_by_label("Mission, h").fill("500")
    page.get_by_role("button", name="Show").click()
    page.get_by_role("link", name="40–50%").click()

    expect(page.locator(".answer")).to_contain_text("would fall below 50% power within 500 hours")
    expect(page.locator(".diagram.wide")).to_contain_text("1 of 2 for 50%")
