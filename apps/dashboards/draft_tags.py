"""The editor's tags, which stay with their components while those and their copies are renamed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from apps.fleet.models import Equipment, ShipClass, to_code
from apps.plants.drafts import Draft

_MOST_SHOWN, _MOST_OFFERED = 500, 2000


@dataclass(frozen=True)
class TagField:
    """`place` is the component's item and the positions of its copies, which no renaming changes."""

    name: str
    tag: str
    place: str
    shown: bool
    type: str = ""


def tag_fields(draft: Draft, components: Mapping[str, str | None], posted: Mapping[str, str]) -> list[TagField]:
    """One for each component, and a hidden one for each tag whose component is gone, if only while a name is typed."""
    places = _places(draft, components)
    known = {
        name: TagField(name, posted[key].strip(), posted.get(f"place:{name}", ""), shown=False)
        for key in posted
        if (name := key.removeprefix("tag:")) != key
    }
    gone = [field for name, field in known.items() if name not in places]
    left = {field.place: field.tag for field in gone if field.place}
    fields = [
        TagField(
            name,
            known[name].tag if name in known else left.get(place, draft.tags.get(name, "")),
            place,
            at < _MOST_SHOWN,
            to_code(components[name] or ""),
        )
        for at, (name, place) in enumerate(places.items())
    ]
    in_use = {"", *(field.tag for field in fields)}
    return [field for field in fields if field.shown or field.tag] + [it for it in gone if it.tag not in in_use]


def tags_aboard(ship_class: ShipClass) -> dict[str, list[str]]:
    """The tags of the class's fitted units, to be offered: each type's under its code, and all under none."""
    fitted = Equipment.objects.filter(ship__ship_class=ship_class, removed=None).order_by("tag")
    found = defaultdict(list)
    for tag, code in fitted.values_list("tag", "equipment_type__code").distinct()[:_MOST_OFFERED]:
        found[code].append(tag)
    return {**found, "": sorted({tag for tags in found.values() for tag in tags})}


def _places(draft: Draft, components: Iterable[str]) -> dict[str, str]:
    numbers = {item.name: number for number, item in draft.items.items()}
    seen: dict[tuple[int, int], dict[str, int]] = {}
    places = {}
    for name in components:
        item = max((it for it in numbers if f"{name}.".startswith(f"{it}.")), key=len, default=None)
        if item is None:
            places[name] = name
            continue
        place = [numbers[item]]
        for depth, copy in enumerate(name.removeprefix(item).split(".")[1:]):
            copies = seen.setdefault((numbers[item], depth), {})
            place.append(copies.setdefault(copy, len(copies)))
        places[name] = ".".join(map(str, place))
    return places
