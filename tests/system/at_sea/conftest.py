"""A ship, and its crew's phone. The tests share the ship, so each stores reports of a unit of its own."""

import pytest
from playwright.sync_api import expect

from tests.running_site import Installation
from tests.system.at_sea.steps import PHONE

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
    "Laundry",
)


@pytest.fixture(scope="package")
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
