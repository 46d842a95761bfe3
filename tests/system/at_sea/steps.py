"""What a crew member does on the report form."""

import datetime
from zoneinfo import ZoneInfo

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


def answer(page, name):
    """Four inputs."""
    page.get_by_label("Equipment", exact=True).fill(name.lower())
    page.get_by_role("button", name=name).tap()
    page.get_by_label("Yes: it stopped").tap()
    page.get_by_label("Cause", exact=True).select_option("leak")


def file(page):
    page.get_by_role("button", name="File the report").tap()


def today_in(zone):
    return datetime.datetime.now(ZoneInfo(zone)).date().isoformat()


def sign_in_again(page, ship):
    page.get_by_label("User name").fill("oiler")
    page.get_by_label("Password").fill(ship.password)
    page.get_by_role("button", name="Sign in").tap()
