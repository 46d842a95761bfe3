"""Filling in the failure report on a phone."""

import re

import pytest
from playwright.sync_api import expect

from tests.pages.reading import picture
from tests.system.at_sea.steps import PHONE, answer, file, today_in


def test_a_report_takes_five_inputs_and_has_the_ships_own_date(open_form, ship, visit):
    # At any moment, one of these has another date than the server's.
    zone = next(z for z in ("Pacific/Kiritimati", "Etc/GMT+12") if today_in(z) != today_in("UTC"))
    page = open_form(timezone_id=zone)

    answer(page, "Bilge pump")
    expect(page.get_by_label("Serial number")).to_have_value("S-0")
    expect(page.get_by_role("button", name="File the report")).to_be_in_viewport()
    file(page)

    expect(page.get_by_text("It is filed, and waits for review")).to_be_visible()
    (report,) = ship.reports("U0")
    assert (report["date"], report["signed_on"]) == (today_in(zone), today_in(zone))
    assert (report["significant"], report["cause"], report["open"], report["serial"]) == (True, "leak", True, "")
    assert visit.problems == []


def test_a_tag_is_offered_when_typed_without_its_hyphen(open_form, ship):
    ship.api(ship.token, "equipment/", {"hull": "D1", "tag": "FP-3", "type": "plant", "name": "Fire main"})
    page = open_form()

    page.get_by_label("Equipment", exact=True).fill("fp3")

    expect(page.get_by_role("button", name="FP-3 Fire main")).to_be_visible()


def test_going_back_after_filing_carries_nothing_into_the_next_report(open_form, ship):
    ship.api(ship.token, "equipment/", {"hull": "D1", "tag": "B1", "type": "plant", "name": "Galley", "serial": "G"})
    page = open_form()
    answer(page, "Galley")
    page.get_by_text("The repair", exact=True).tap()
    page.get_by_label("Active repair").fill("3")
    file(page)
    expect(page.get_by_text("It is filed, and waits for review")).to_be_visible()

    page.go_back()

    expect(page.locator("#report[data-ready]")).to_be_visible()
    assert [page.locator(f"[name={name}]").input_value() for name in ("repair_hours", "serial", "cause")] == [""] * 3


@pytest.mark.slow
def test_going_back_to_hours_that_were_mended_and_stored_shows_no_old_refusal(visit, ship):
    page = visit(ship, "oiler", ship.password, **PHONE)
    form = f"{ship.url}/records/steaming-hours/new/?hull=D1&from=2020-01-01&to=2020-01-10"

    def save(hours):
        page.locator("[name=hours]").fill(hours)
        page.locator(".send button").first.tap()

    page.goto(form)
    save("900")
    expect(page.get_by_text("Nothing is stored yet")).to_be_visible()
    save("90")
    expect(page.get_by_text("Added the")).to_be_visible()
    page.go_back()

    expect(page.locator("[name=hours]")).to_have_value("")
    expect(page.get_by_text("Nothing is stored yet")).to_have_count(0)
    save("95")
    page.get_by_role("link", name="open the one that is stored").tap()
    expect(page.locator("[name=hours]")).to_have_value("90")


@pytest.mark.slow
def test_a_full_report_prints_on_one_page(open_form, ship):
    page = open_form()
    answer(page, "Crane")
    page.evaluate("document.querySelectorAll('details').forEach((each) => { each.open = true; })")
    page.get_by_label("Remarks").fill("The seal let go under load, and the spare was of the wrong size. " * 15)
    for row in range(6):
        page.locator(f"[name=part_{row}_name]").fill(f"Part {row}")
    photographs = [
        {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": picture(size=(400, 300 + n)).read()} for n in range(6)
    ]
    page.get_by_label("Add photographs").set_input_files(photographs)
    file(page)
    expect(page.get_by_role("img", name="Photograph 6")).to_be_attached()

    for paper in ("A4", "Letter"):
        printed = page.pdf(format=paper, margin=dict.fromkeys(("top", "right", "bottom", "left"), "1cm"))
        assert len(re.findall(rb"/Type /Page\b", printed)) == 1


@pytest.mark.slow
def test_a_correction_keeps_its_photographs_while_another_answer_is_mended(open_form, ship):
    page = open_form()
    answer(page, "Gangway")
    file(page)
    expect(page.get_by_text("It is filed, and waits for review")).to_be_visible()
    (report,) = ship.reports("U11")
    page.goto(f"/reports/{report['id']}/edit/")
    page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    page.get_by_label("Add photographs").set_input_files(
        {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": picture().read()}
    )
    page.get_by_label("Hours out of service").fill("5000")

    page.get_by_role("button", name="Save").tap()
    expect(page.get_by_text("more than have passed")).to_be_visible()
    expect(page.get_by_text("a.jpg")).to_be_visible()
    expect(page.get_by_text("Choose the photographs again")).to_have_count(0)
    page.get_by_label("Hours out of service").fill("5")
    page.get_by_role("button", name="Save").tap()

    expect(page.get_by_text("Saved.")).to_be_visible()
    assert len(ship.photographs(report)) == 1


@pytest.mark.slow
def test_which_unit_failed_is_asked_only_for_the_day_of_a_replacement(open_form, ship):
    unit = {"hull": "D1", "tag": "R1", "type": "plant", "name": "Radar"}
    old = ship.api(ship.token, "equipment/", unit | {"removed": "2020-05-01"})
    ship.api(ship.token, "equipment/", unit | {"installed": "2020-05-01", "serial": "new"})
    page = open_form()
    answer(page, "Radar")
    expect(page.get_by_label("which unit is this of")).to_be_hidden()

    page.get_by_label("Date of failure").fill("2020-05-01")
    page.get_by_label("which unit is this of").select_option("The one removed")
    file(page)

    expect(page.get_by_role("link", name="R1", exact=True)).to_have_attribute("href", f"/units/{old['id']}/")


@pytest.mark.slow
def test_hours_that_are_mended_with_no_link_show_no_old_refusal(visit, ship):
    page = visit(ship, "oiler", ship.password, **PHONE)
    page.goto(f"{ship.url}/records/steaming-hours/new/?hull=D1&from=2020-03-01&to=2020-03-10")
    hours, save = page.locator("[name=hours]"), page.locator(".send button").first
    hours.fill("900")
    save.tap()
    expect(page.locator(".errorlist")).to_contain_text("900")

    hours.fill("90")
    page.context.set_offline(True)
    save.tap()

    expect(page.get_by_text("There is no link, so nothing is stored")).to_be_visible()
    expect(page.locator(".errorlist, [role=alert], [aria-invalid]")).to_have_count(0)
    page.context.set_offline(False)
    page.reload()
    expect(hours).to_have_value("90")
    save.tap()
    expect(page.get_by_text("Added the")).to_be_visible()
