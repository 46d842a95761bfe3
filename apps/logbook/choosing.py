"""Which ship a form is for, and which of its units."""

from collections import defaultdict
from itertools import pairwise

from django.db.models import F
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from apps.accounts.access import user_of
from apps.fleet.lookup import NotFoundError, ShipFinder
from apps.fleet.models import Equipment, Ship, by_number


def find_ship(request: HttpRequest, hull: str) -> Ship:
    ships = user_of(request).visible_ships().select_related("ship_class")
    try:
        return ships.filter(hull=hull).first() or ShipFinder(ships).find(hull)
    except NotFoundError as error:
        theirs = f"'{hull:.40}' is not one of your ships."
        raise Http404(str(error) if user_of(request).sees_whole_fleet else theirs) from None


def chosen_ship(request: HttpRequest) -> Ship | None:
    """The ship that the address names, or the user's only one."""
    if hull := request.GET.get("hull"):
        return find_ship(request, hull)
    ships = list(user_of(request).visible_ships().select_related("ship_class")[:2])
    return ships[0] if len(ships) == 1 else None


def ask_for_ship(request: HttpRequest, title: str) -> HttpResponse:
    ships = user_of(request).visible_ships().select_related("ship_class")
    return render(request, "logbook/choose_ship.html", {"title": title, "ships": ships})


def unit_options(ship: Ship) -> list[tuple[str, str, str]]:
    """Each tag once, with the words by which its latest unit may be looked for, and the days of its replacements."""
    units = ship.equipment_set.select_related("equipment_type").order_by(
        *by_number("tag"), F("installed").asc(nulls_first=True)
    )
    by_tag = defaultdict(list)
    for unit in units:
        by_tag[unit.tag].append(unit)
    return [
        (tag, _words(own[-1]), " ".join(str(old.removed) for old, new in pairwise(own) if old.removed == new.installed))
        for tag, own in by_tag.items()
    ]


def _words(unit: Equipment) -> str:
    kind = str(unit.equipment_type)
    words = [unit.name, "" if kind.casefold() in unit.name.casefold() else kind, "removed" if unit.removed else ""]
    return ", ".join(filter(None, words))
