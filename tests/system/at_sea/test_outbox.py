"""Reports wait on the phone while its link is down, and arrive once."""

import io
import re

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.pages.reading import picture
from tests.running_site import wait_for
from tests.system.at_sea.steps import PHONE, answer, file


@pytest.fixture
def installation_of_two(embedded):
    with embedded.serving() as site:
        token = embedded.last_line("create_token", "admin")
        for hull in ("P 1", "P 2"):
            site.api(token, "ships/", {"hull": hull, "class": "patrol"})
            site.api(token, "equipment/", {"hull": hull, "tag": "U1", "type": "pump"})
        yield site, embedded.last_line("create_user", "oiler", "--role", "crew", "--hull", "P 1", "--hull", "P 2")


def test_a_report_filed_offline_waits_through_a_reload_and_arrives_once(open_form, ship):
    page = open_form()
    wait_for(lambda: page.evaluate("async () => (await (await caches.open('fleetrel-form')).keys()).length >= 10"))
    page.context.set_offline(True)

    answer(page, "Ballast pump")
    page.get_by_text("Photographs", exact=True).tap()
    page.get_by_label("Add photographs").set_input_files(
        {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": picture(size=(3000, 2000)).read()}
    )
    page.reload()
    expect(page.get_by_text("This is your unsent draft")).to_be_visible()
    file(page)
    expect(page.get_by_text("is waiting on this device. It will be sent when the link returns")).to_be_visible()
    expect(page.get_by_label("Equipment", exact=True)).to_have_value("")
    page.goto("/")
    expect(page.get_by_text("is waiting on this device")).to_be_visible()
    expect(page.locator("#report[data-ready]")).to_be_visible()
    expect(page.get_by_text("unsent draft")).to_have_count(0)
    assert ship.reports("U1") == []

    page.context.set_offline(False)

    expect(page.get_by_text(re.compile("Your report on U1 .* is filed"))).to_be_visible(timeout=30_000)
    (report,) = ship.reports("U1")
    (photograph,) = ship.photographs(report)
    stored = page.request.get(f"/reports/{report['id']}/photographs/{photograph['id']}/").body()
    assert Image.open(io.BytesIO(stored)).size == (2048, 1365)


def test_a_report_whose_answer_is_lost_is_sent_again_and_stored_once(open_form, ship):
    page = open_form(service_workers="block")  # as on a ship's own plain-HTTP network

    def deliver_but_lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/reports/new/*", deliver_but_lose_the_answer, times=1)
    answer(page, "Windlass")
    file(page)
    expect(page.get_by_text("is waiting on this device")).to_be_visible()
    assert len(ship.reports("U2")) == 1

    page.goto("/reports/")

    expect(page.get_by_text(re.compile("Your report on U2 .* is filed"))).to_be_visible()
    assert len(ship.reports("U2")) == 1


def test_a_wrong_answer_is_shown_at_its_field_now_or_when_the_link_returns(open_form, ship):
    page = open_form()
    answer(page, "Boiler")
    page.get_by_text("The repair", exact=True).tap()
    page.get_by_label("Went down").fill("2001-01-01T10:00")

    file(page)
    expect(page.locator(".field-down_at")).to_contain_text("is before the date of failure")
    page.context.set_offline(True)
    file(page)
    expect(page.get_by_text("is waiting on this device")).to_be_visible()
    page.context.set_offline(False)
    page.get_by_role("link", name="Open it").tap(timeout=30_000)
    expect(page.locator(".field-down_at")).to_contain_text("is before the date of failure")
    page.get_by_label("Went down").fill("")
    file(page)

    expect(page.get_by_text("It is filed, and waits for review")).to_be_visible()
    expect(page.get_by_text("is waiting on this device")).to_have_count(0)
    assert len(ship.reports("U5")) == 1


@pytest.mark.slow
def test_a_report_asks_for_a_sign_in_when_every_cookie_is_gone(open_form):
    page = open_form()
    answer(page, "Incinerator")
    page.context.clear_cookies()

    file(page)

    expect(page.get_by_text("It will be sent when its author signs in")).to_be_visible()


@pytest.mark.slow
def test_waiting_reports_share_a_notice_and_arrive_in_the_order_filed(open_form, ship):
    page = open_form()
    page.context.set_offline(True)
    for count in range(1, 5):
        answer(page, "Laundry")
        page.get_by_text("What happened", exact=True).evaluate("it => it.parentElement.open = true")
        page.get_by_label("Remarks").fill(f"In order {count}")
        file(page)
        expect(page.get_by_text(f"{count} reports are waiting" if count > 1 else "is waiting on")).to_be_visible()

    page.context.set_offline(False)

    expect(page.get_by_text("is filed")).to_have_count(4, timeout=30_000)
    remarks = [it["remarks"] for it in sorted(ship.reports("U14"), key=lambda it: it["id"])]
    assert remarks == [f"In order {count}" for count in range(1, 5)]


@pytest.mark.slow
def test_a_waiting_report_that_is_discarded_while_open_leaves_an_empty_form(open_form):
    page = open_form()
    page.context.set_offline(True)
    answer(page, "Boiler")
    page.get_by_text("The repair", exact=True).tap()
    page.get_by_label("Went down").fill("2001-01-01T10:00")
    file(page)
    expect(page.get_by_text("is waiting on this device")).to_be_visible()
    page.context.set_offline(False)
    page.get_by_role("link", name="Open it").tap(timeout=30_000)
    expect(page.locator(".field-down_at")).to_contain_text("is before the date of failure")
    expect(page.get_by_role("link", name="Open it")).to_have_count(0)

    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Discard it").tap()

    expect(page.get_by_label("Equipment", exact=True)).to_have_value("")
    expect(page.get_by_text("is waiting on this device")).to_have_count(0)


@pytest.mark.slow
def test_a_report_for_a_ship_that_is_no_longer_ones_own_says_why_it_waits(open_form):
    page = open_form()
    answer(page, "Crane")
    page.evaluate("document.getElementById('report').dataset.offlineForm = '/reports/new/?hull=D2'")

    file(page)

    expect(page.get_by_text(re.compile("You no longer have its ship.*tag: U6.*cause: leak"))).to_be_visible()


@pytest.mark.slow
def test_with_no_link_crew_of_two_ships_reach_the_form_of_each(installation_of_two, visit):
    site, password = installation_of_two
    page = visit(site, "oiler", password, **PHONE)
    page.goto("/ships/P 2/")
    wait_for(lambda: page.evaluate("async () => (await (await caches.open('fleetrel-form')).keys()).length >= 11"))
    page.context.set_offline(True)

    page.goto("/ships/P 1/")
    expect(page.get_by_role("heading", name="Report a failure in P 1")).to_be_visible()
    page.get_by_role("link", name="P 2").tap()
    expect(page.get_by_role("heading", name="Report a failure in P 2")).to_be_visible()
    expect(page.locator("#report[data-ready]")).to_be_visible()
    answer(page, "Pump")
    file(page)

    expect(page.get_by_text(re.compile("Your report on U1 in P 2 of .* is waiting"))).to_be_visible()
