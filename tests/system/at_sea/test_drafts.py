"""What is typed outlasts a reload, and does not come back where it is not wanted."""

import re

import pytest
from playwright.sync_api import expect

from tests.pages.reading import picture
from tests.running_site import wait_for
from tests.system.at_sea.steps import answer, file, sign_in_again


def test_a_draft_and_a_waiting_report_outlast_a_lapsed_sign_in(open_form, ship):
    page = open_form()
    answer(page, "Capstan")
    page.context.clear_cookies(name="sessionid")
    file(page)
    expect(page.get_by_text("It will be sent when its author signs in")).to_be_visible()
    answer(page, "Purifier")

    page.reload()
    sign_in_again(page, ship)

    expect(page.get_by_text(re.compile("Your report on U3 .* is filed"))).to_be_visible()
    expect(page.get_by_label("Equipment", exact=True)).to_have_value("U4")
    expect(page.get_by_label("Yes: it stopped")).to_be_checked()
    assert (len(ship.reports("U3")), len(ship.reports("U4"))) == (1, 0)


@pytest.mark.slow
def test_two_tabs_keep_their_own_drafts_and_waiting_reports(open_form, ship):
    first = open_form()
    answer(first, "Davit")
    second = first.context.new_page()
    second.goto(first.url)
    expect(second.get_by_text("You have an unsent draft on U7")).to_be_visible()
    answer(second, "Winch")
    first.reload()
    expect(first.get_by_label("Equipment", exact=True)).to_have_value("U7")

    first.context.set_offline(True)
    for page in (second, first):
        file(page)
        expect(page.get_by_label("Equipment", exact=True)).to_have_value("")
    first.context.set_offline(False)

    wait_for(lambda: ship.reports("U7") and ship.reports("U8"), 30)
    assert (len(ship.reports("U7")), len(ship.reports("U8"))) == (1, 1)


@pytest.mark.slow
def test_photographs_add_up_and_a_later_change_outlasts_a_reload_and_a_dead_link(open_form, ship):
    page = open_form()
    answer(page, "Hoist")
    for colour in ("red", "blue"):
        photograph = {"name": "image.jpg", "mimeType": "image/jpeg", "buffer": picture(colour=colour).read()}
        page.get_by_label("Add photographs").set_input_files(photograph)
    file(page)
    page.get_by_role("link", name="Close it").tap()

    page.get_by_label("Active repair hours").fill("3")
    page.reload()
    page.context.set_offline(True)
    page.get_by_role("button", name="The repair is done").tap()
    expect(page.get_by_text("There is no link, so nothing is stored")).to_be_visible()
    page.context.set_offline(False)
    page.get_by_role("button", name="The repair is done").tap()

    expect(page.get_by_text("The report is closed")).to_be_visible()
    (report,) = ship.reports("U9")
    assert (report["repair_hours"], len(ship.photographs(report))) == (3, 2)
    page.goto(f"/reports/{report['id']}/close/")
    expect(page.get_by_text("what you typed earlier")).to_have_count(0)


@pytest.mark.slow
def test_an_abandoned_correction_does_not_hide_a_later_closing(open_form, ship):
    page = open_form()
    answer(page, "Kettle")
    file(page)
    page.get_by_role("link", name="Add to it or correct it").tap()
    page.get_by_text("What happened").tap()
    page.get_by_label("Remarks and recommendations").fill("half typed")
    page.go_back()
    page.get_by_role("link", name="Close it").tap()
    page.get_by_label("Active repair hours").fill("3")
    page.get_by_role("button", name="The repair is done").tap()

    page.get_by_role("link", name="Add to it or correct it").tap()

    expect(page.get_by_label("Remarks and recommendations")).to_have_value("half typed")
    expect(page.get_by_label("Active repair hours")).to_have_value("3")
    expect(page.get_by_label("The repair is done")).to_be_checked()
    page.get_by_role("button", name="Save").tap()
    expect(page.get_by_text("Saved.")).to_be_visible()


@pytest.mark.slow
def test_an_old_draft_does_not_take_the_place_of_the_unit_chosen(open_form):
    page = open_form()
    answer(page, "Fan")

    page.goto("/reports/new/?hull=D1&tag=U0")

    expect(page.get_by_label("Equipment", exact=True)).to_have_value("U0")
    page.get_by_role("button", name="Go on with it").tap()
    expect(page.get_by_label("Equipment", exact=True)).to_have_value("U10")
