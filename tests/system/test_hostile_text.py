"""Markup in every name, on every page that shows one."""

import pytest
from playwright.sync_api import expect

MARKUP = "<b id=sly>b</b><a href=/sly>a</a></script>"


@pytest.mark.slow
def test_users_text_stays_text_in_pages_charts_and_diagrams(embedded, visit):
    with embedded.serving() as site:
        token = embedded.last_line("create_token", "admin")

        def add(route, body):
            return site.api(token, f"{route}/", body)

        ship = {"hull": "<i id=sly>1"}
        add("classes", {"code": "c", "name": MARKUP})
        add("equipment-types", {"code": "t", "name": MARKUP})
        add("ships", ship | {"class": "c", "name": MARKUP, "commissioned": "2020-01-01"})
        add("steaming-hours", ship | {"from": "2020-01-01", "to": "2020-12-31", "hours": 5000})
        for tag, maker in ((MARKUP, MARKUP), ("other", "<b id=sly>")):
            add("equipment", ship | {"tag": tag, "type": "t", "manufacturer": maker, "name": MARKUP})
            for month in (2, 5, 9):
                texts = {"part": MARKUP, "remarks": MARKUP, "repair_hours": 3, "cost": 5}
                add("failure-reports", ship | {"tag": tag, "date": f"2020-0{month}-01"} | texts)
        blocks = {f"{MARKUP}2": {"series": [MARKUP]}}
        plant = {"name": MARKUP, "source": MARKUP, "class": "c", "hours": 10, "top": f"{MARKUP}2", "blocks": blocks}
        add("plant-models", {"slug": "p", "definition": plant | {"components": {MARKUP: {"type": "t"}}}})
        states = {MARKUP: {"rates": {"b": 1}}, "b": {"capacity": 0, "rates": {MARKUP: 1}}}
        add("state-models", {"slug": "s", "definition": {"name": MARKUP, "states": states}})
        add("predictions", {"type": "t", "parts": [{"name": MARKUP, "minimum": 0, "mean": 0, "maximum": 0}]})
        site.fresh(token, "classes/c/indices/")
        page = visit(site, "admin", site.passwords["admin"])
        urls = [
            *(
                "/",
                "/reports/1/",
                "/units/1/",
                "/planning/",
                "/designs/?a=p&b=p",
                "/state-models/s/",
                "/predictions/t/",
            ),
            *(
                f"/classes/c/{view}"
                for view in ("", "availability/", "pareto/?by=part", "comparisons/", "spares/?by=part", "costs/")
            ),
            *(f"/classes/c/types/t/{view}/" for view in ("costs", "pareto", "availability", "repair-crews")),
            *(f"/plants/p/{view}" for view in ("", "weakest-links/", "fault-tree/", "redundancy/", "edit/")),
        ]

        for url in urls:
            assert page.goto(url).ok
            expect(page.locator(".chart .main-svg:first-child")).to_have_count(page.locator(".chart").count())
            # Plotly shows one hover at a time, and makes a real link of any that it is given unescaped.
            hovers = page.locator(".chart").evaluate_all("all => JSON.stringify(all.map(it => it.data))")
            assert "<a href" not in hovers, url
            assert page.evaluate("document.querySelector(`#sly, a[*|href='/sly']`)") is None, url
            assert "id=sly" in page.locator("main").inner_text(), url
    assert visit.problems == []
