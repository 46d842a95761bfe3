"""Every kind of page, in light and dark, against axe-core's rules, and at a phone's width."""

import pytest
from axe_playwright_python.sync_playwright import Axe

CLASS, TYPE, PLANT = "/classes/simulated-1/", "/classes/simulated-1/types/sim-sea-water-pump/", "/plants/simulated-1/"
PAGES = [
    *(
        "/",
        "/classes/",
        "/plants/",
        "/planning/",
        "/data/",
        "/methods/",
        "/quality/",
        "/audit/",
        "/review/",
        "/status/",
    ),
    *("/reports/", "/reports/1/", "/reports/1/review/", "/reports/new/?hull=SIM1-01", "/ships/SIM1-01/", "/units/1/"),
    *(
        "/meters/?hull=SIM1-01",
        "/records/ships/",
        "/records/ships/new/",
        "/imports/",
        "/users/",
        "/users/1/",
        "/password/",
    ),
    *("/fits/", "/designs/?a=st-laurent&b=simulated-1", "/predictions/fire-pump/", "/state-models/"),
    *("/state-models/shuttle-tanker/", "/state-models/shuttle-tanker/edit/", CLASS, TYPE, PLANT),
    *(f"{CLASS}{view}/" for view in ("availability", "pareto", "comparisons", "spares", "costs", "report")),
    *(f"{TYPE}{view}/" for view in ("lifetimes", "replacement", "overhauls", "failure-modes", "repair-crews")),
    *(
        f"{PLANT}{view}/"
        for view in ("with-repair", "weakest-links", "fault-tree", "readiness", "board", "states-seen")
    ),
    *(f"{PLANT}{view}/" for view in ("redundancy", "mission-length", "model", "edit")),
]


@pytest.mark.slow
def test_every_page_passes_and_logs_no_error(embedded, visit):
    axe, found = Axe(), set()
    with embedded.serving("--demo") as site:
        page = visit(site, "admin", site.passwords["admin"])
        for url in PAGES:
            assert page.goto(url).ok
            page.evaluate(
                "document.querySelectorAll('details.ticks, details.filter-box').forEach(it => it.open = true)"
            )
            for scheme, options in (("dark", {"runOnly": ["color-contrast"]}), ("light", {})):
                page.emulate_media(color_scheme=scheme)
                violations = axe.run(page, options=options | {"resultTypes": ["violations"]}).response["violations"]
                found |= {(it["id"], url, scheme, it["nodes"][0]["html"][:150]) for it in violations}
        page.evaluate("document.querySelector('main').append(document.createElement('input'))")
        planted = {it["id"] for it in axe.run(page).response["violations"]}

    assert "label" in planted
    assert not found, "\n".join(map(str, sorted(found)))
    assert visit.problems == []


@pytest.mark.slow
def test_nothing_is_cut_off_at_a_phones_edge(embedded, visit):
    """A number that is cut off reads as another number."""
    too_wide = """() => [document.documentElement, ...document.querySelectorAll("[id^=table-]")]
        .filter((it) => it.scrollWidth > it.clientWidth + 1).map((it) => it.id || "the page")"""
    with embedded.serving("--demo") as site:
        page = visit(site, "admin", site.passwords["admin"])
        page.set_viewport_size({"width": 360, "height": 740})
        found = {}
        for url in (*PAGES, "/records/meter-readings/?hull=SIM1-01", "/records/meter-readings/"):
            page.goto(url)
            page.evaluate("document.querySelectorAll('details.folded').forEach(it => it.open = true)")
            found[url] = page.evaluate(too_wide)
        page.evaluate("document.querySelector('td.number').append('0'.repeat(40))")
        planted = page.evaluate(too_wide)

    assert planted == ["table-meter-readings"]
    assert {url: wide for url, wide in found.items() if wide} == {}
