"""Which unit aboard each of a plant's components is, and which tags look like slips."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from django.db.models import Q, QuerySet
from django.db.models.functions import Lower

from apps.fleet.lookup import folded
from apps.fleet.models import Equipment, ShipClass, to_code
from apps.plants.names import words
from apps.presentation.lists import kept_rows
from apps.presentation.numbers import listed
from reliability_engine.systems import PlantModel
from reliability_engine.systems._added import is_added

NO_SUCH_TAG = "No unit aboard has the tag of"
CHECK_TAGS = "Check the tags:"


@dataclass(frozen=True)
class Slip:
    """`left_out` has the tags of the units for which the components may have been meant."""

    text: str
    left_out: frozenset[str]


def components_by_tag(model: PlantModel, aboard: dict[str, str]) -> dict[str, list[str]]:
    """`aboard` has each tag's type. A component is the unit with its tag, or else the ship's only one of its type."""
    found: dict[str, list[str]] = defaultdict(list)
    untagged, tags_of = defaultdict(list), defaultdict(list)
    for tag, code in aboard.items():
        tags_of[code].append(tag)
    for name, type_name in model.components.items():
        if (tag := folded(model.tags.get(name, name))) in aboard:
            found[tag].append(name)
        elif type_name and name not in model.tags and not is_added(name):
            untagged[to_code(type_name)].append(name)
    for code, names in untagged.items():
        if len(names) == len(tags_of[code]) == 1 and tags_of[code][0] not in found:
            found[tags_of[code][0]] = names
    return dict(found)


def expected_aboard(model: PlantModel) -> list[str]:
    """Every component, but those that a proposal would add."""
    return [name for name in model.components if not (model.proposed and is_added(name))]


def units_that_bear(model: PlantModel, ships: list[int]) -> dict[int, dict[str, str]]:
    """In each ship, the type of each tag that is a component's, or whose unit a component may have been meant for."""
    aboard: dict[int, dict[str, str]] = defaultdict(dict)
    fitted = Equipment.objects.filter(ship__in=ships, removed=None).order_by()
    tag_of = {name: folded(model.tags.get(name, name)) for name in model.components}
    fold = cache(folded)

    def take(units: QuerySet[Equipment]) -> None:
        for ship, tag, code in kept_rows(units.values_list("ship", "tag", "equipment_type__code")):
            aboard[ship][fold(tag)] = code

    take(fitted.alias(lower=Lower("tag")).filter(lower__in=sorted(set(tag_of.values()))))
    if absent := {name: tag for name, tag in tag_of.items() if any(tag not in aboard[ship] for ship in ships)}:
        # The database's index does not fold every alphabet.
        tags = [tag for tag in fitted.values_list("tag", flat=True).distinct() if folded(tag) in absent.values()]
        types = {to_code(model.components[name] or "") for name in absent}
        take(fitted.filter(Q(tag__in=tags) | Q(equipment_type__code__in=types)))
    shared = {tag for tag, count in Counter(tag_of.values()).items() if count > 1}
    codes = {name: to_code(type_name) for name, type_name in model.components.items() if type_name}
    in_doubt = {
        codes.get(name, code)
        for name, tag in tag_of.items()
        for code in {units[tag] for units in aboard.values() if tag in units}
        if tag in shared or codes.get(name, code) != code
    }
    if in_doubt:
        take(fitted.filter(equipment_type__code__in=in_doubt))
    return aboard


def slips(model: PlantModel, aboard: dict[str, str], part: PlantModel) -> Iterator[Slip]:
    """Those in a part of a model. A shared unit, or one of another type, is queried only if a likelier one is left."""

    def type_of(name: str, tag: str) -> str:
        return to_code(model.components[name] or aboard[tag])

    by_tag, left = components_by_tag(model, aboard), defaultdict(set)
    for tag, code in aboard.items():
        if all(type_of(name, tag) != code for name in by_tag.get(tag, ())):
            left[code].add(tag)
    for tag, names in by_tag.items() if left else ():
        shown, alike = model.tags.get(names[0], names[0]), defaultdict(list)
        for name in filter(part.components.__contains__, names):
            if (code := type_of(name, tag)) == aboard[tag]:
                alike[model.components[name] or model._original(name)].append(words(name))
            elif left[code]:
                yield Slip(f"{shown}, given to {words(name)}, is a unit of another type", frozenset(left[code]))
        for twins in alike.values():
            if len(twins) > 1 and left[aboard[tag]]:
                yield Slip(f"{shown} is given to more than one ({listed(twins, 3)})", frozenset(left[aboard[tag]]))


def slips_warning(texts: list[str]) -> list[str]:
    distinct = list(dict.fromkeys(texts))
    return [f"{CHECK_TAGS} {'; '.join(distinct[:4])}{'; and more' * (len(distinct) > 4)}."] * bool(texts)


def tag_warnings(model: PlantModel, ship_class: ShipClass | None) -> list[str]:
    """About the tags that a model gives, in all of its class's ships."""
    ships = list(ship_class.ships.values_list("pk", flat=True)) if ship_class and model.tags else []
    if not ships:
        return []
    registers = {frozenset(units.items()): units for units in units_that_bear(model, ships).values()}.values()
    texts = [slip.text for units in registers for slip in slips(model, units, model)]
    unknown = [tag for tag in model.tags.values() if not any(folded(tag) in units for units in registers)]
    return slips_warning(texts + [f"no ship has {listed(unknown, 3)}"] * bool(unknown and not model.proposed))
