"""The failure report on a phone whose link comes and goes. Each test reports on a unit of its own."""

import datetime
import io
import re
from zoneinfo import ZoneInfo

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.pages.reading import picture
from tests.running_site import Installation, wait_for

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
NAMES = (
    "Bilge pump",
    "Ballast pump",
    "Windlass",
    "Capstan",
    "Purifier",
    "Boiler",
    "Crane",
    "Davit",
    "Winch",
    "Hoist",
    "Fan",
    "Gangway",
    "Incinerator",
    "Kettle",
)


@pytest.fixture
def installation_of_two(embedded):
    with embedded.serving() as site:
        token = embedded.last_line("create_token", "admin")
        for hull in ("P 1", "P 2"):
            site.api(token, "ships/", {"hull": hull, "class": "patrol"})
            site.api(token, "equipment/", {"hull": hull, "tag": "U1", "type": "pump"})
        yield site, embedded.last_line("create_user", "oiler", "--role", "crew", "--hull", "P 1", "--hull", "P 2")


@pytest.fixture(scope="module")
def ship(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("sea") / "home")
    with installation.serving() as site:
        token = installation.last_line("create_token", "admin")
        site.api(token, "ships/", {"hull": "D1", "class": "daring"})
        for number, name in enumerate(NAMES):
            site.api(
                token,
                "equipment/",
                {"hull": "D1", "tag": f"U{number}", "type": "plant", "name": name, "serial": f"S-{number}"},
            )
        site.password = installation.last_line("create_user", "oiler", "--role", "crew", "--hull", "D1")
        site.reports = lambda tag: site.api(token, f"failure-reports/?tag={tag}")["results"]
        site.token = token
        site.photographs = lambda report: site.api(token, f"failure-reports/{report['id']}/photographs/")
        yield site


@pytest.fixture
def open_form(visit, ship):
    def opened(**options):
        page = visit(ship, "oiler", ship.password, **PHONE, **options)
        page.get_by_role("main").get_by_role("link", name="Report a failure").click()
        expect(page.locator("#report[data-ready]")).to_be_visible()
        return page

    return opened


def answer(page, name):
    """Four inputs."""
    page.get_by_label("Equipment", exact=True).fill(name.lower())
    page.get_by_role("button", name=name).tap()
    page.get_by_label("Yes: it stopped").tap()
    page.get_by_label("Cause", exact=True).select_option("leak")


def file(page):
    page.get_by_role("button", name="File the report").tap()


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


def today_in(zone):
    return datetime.datetime.now(ZoneInfo(zone)).date().isoformat()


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


def sign_in_again(page, ship):
    page.get_by_label("User name").fill("oiler")
    page.get_by_label("Password").fill(ship.password)
    page.get_by_role("button", name="Sign in").tap()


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
        answer(page, "Boiler")
        page.get_by_text("What happened", exact=True).evaluate("it => it.parentElement.open = true")
        page.get_by_label("Remarks").fill(f"In order {count}")
        file(page)
        expect(page.get_by_text(f"{count} reports are waiting" if count > 1 else "is waiting on")).to_be_visible()

    page.context.set_offline(False)

    expect(page.get_by_text("is filed")).to_have_count(4, timeout=30_000)
    remarks = [it["remarks"] for it in sorted(ship.reports("U5"), key=lambda it: it["id"])]
    assert remarks[-4:] == [f"In order {count}" for count in range(1, 5)]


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
