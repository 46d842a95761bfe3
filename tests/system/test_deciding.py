"""Each decision is reached from what it concerns, and follows a changed input."""

import pytest
from playwright.sync_api import expect


@pytest.mark.slow
def test_every_decision_in_a_browser(embedded, visit):
    with embedded.serving("--demo") as site:
        page = visit(site, "engineer", site.passwords["engineer"])
        answer = page.locator(".answer")

        def decide(start, view, inputs, words, button="Show"):
            page.goto(start)
            page.get_by_role("navigation", name="Views").get_by_role("link", name=view, exact=True).click()
            page.wait_for_load_state()
            for rows in page.get_by_text("Change the figures of each").all():
                rows.evaluate("summary => summary.parentElement.open = true")
            for label, value in inputs.items():
                page.get_by_label(label, exact=True).fill(str(value))
            if inputs:
                page.get_by_role("button", name=button).first.click()
            expect(answer).to_contain_text(words)
            expect(page.locator(".chart .main-svg").first).to_be_visible()

        pump, plant = "/classes/simulated-1/types/sim-sea-water-pump/", "/plants/simulated-1/"
        part = {"Cost if planned": 1, "Cost of a failure": 5, "Weibull shape": 2.5, "Weibull scale, h": 1000}
        decide(pump, "Replacement", part, "Replace at an age of 493 hours")
        wear = {"Weibull shape: Impeller": 4, "Scale, h: Impeller": 2000, "Down for a major, h": 1}
        decide(pump, "Overhauls", wear, "Overhaul every")
        pair = {"Units": 2, "Failures per million h": 1000, "Down at a failure, h": 10}
        decide(pump, "Repair crews", pair, "a mean of 51,500 hours")
        page.get_by_role("button", name="Keep it as a state model").click()
        page.get_by_label("The model").fill(
            page.get_by_label("The model").input_value().replace("0.1,", "0.2,").replace("0.1}", "0.2}")
        )
        expect(answer).to_contain_text("a mean of 101,500 hours")
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_text("Saved as version 1")).to_be_visible()
        dear = {"Price: Simulated maker A": 1e9, "Life, h: Simulated maker A": 1000}
        decide(pump, "Cost", dear, "Simulated maker B is the cheapest")
        decide(pump, "Failure modes", {"Power lost, %": 30}, "up to 30% of full power")
        page.locator("#table-failure-modes a").first.click()
        page.get_by_label("Effect").fill("The engines overheat")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#table-failure-modes")).to_contain_text("The engines overheat")
        decide("/classes/aircraft-carrier/types/fire-pump/", "Prediction", {"Operating, elsewhere": 7}, "becomes 173")
        decide("/classes/st-laurent/", "Spares", {"Mission, h": 3000}, "For 3,000 hours")
        assert "hours=3000" in page.url and "price." not in page.url
        with page.expect_download() as download:
            page.get_by_label("Download What to carry as xlsx").click()
        assert download.value.suggested_filename == "spares.xlsx"
        decide("/classes/st-laurent/", "Report", {}, "per million")
        assert page.pdf().startswith(b"%PDF")
        decide(plant, "States seen", {}, "of full power")
        decide(plant, "Mission length", {"Chance wanted, %": 50}, "For a 50% chance")
        decide(plant, "Redundancy", {"Budget": 2, "Cost of a unit: main-engine": 99}, "Within a budget of 2")
        expect(answer).not_to_contain_text("main engine")
        page.get_by_role("button", name="Save the best as a design").click()
        expect(answer).to_contain_text("B is more reliable than A")
        assert visit.problems == []
