"""A plant as it stands in each ship today: from the crews' open reports to the power that the ship can make."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from apps.fleet.lookup import folded
from apps.fleet.models import Ship, to_code
from apps.plants.assessment import PlantAnswer, prospects
from apps.plants.tags import NO_SUCH_TAG, components_by_tag, expected_aboard, slips, slips_warning, units_that_bear
from apps.presentation.numbers import counted, listed
from apps.reports.models import AWAITS_REPAIR, FailureReport
from reliability_engine.systems import Readiness, chances_of_at_least

AS_IF_FITTED = "This plant is only proposed. The figures are those that the ships would have if it were fitted."


@dataclass(frozen=True)
class OpenFailure:
    """`components` is empty where the model does not say which of its own the unit is."""

    report: int
    tag: str
    date: datetime.date
    components: tuple[str, ...]


@dataclass(frozen=True)
class ShipReadiness:
    """`complete` is false where an open failure of one of the plant's types could not be placed in it.

    `unmatched` has the components that no unit aboard stands for.
    """

    hull: str | None
    readiness: Readiness
    failures: list[OpenFailure]
    complete: bool
    unmatched: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class Board:
    """`at_least[k − 1]` is the chance that k or more of the `chosen` ships hold `power` for the mission."""

    power: float
    hours: float
    ships: list[ShipReadiness]
    chosen: list[str]
    at_least: tuple[float, ...]


def ship_readiness(
    answer: PlantAnswer, ships: Sequence[Ship | None], also_out: Sequence[str] = ()
) -> list[ShipReadiness]:
    """`None` stands for a ship with nothing wrong. Raises `ModelError` or `StillComputingError`."""
    model, numbers = answer.model, [ship.pk for ship in ships if ship]
    aboard = units_that_bear(answer.case.whole, numbers)
    reports = FailureReport.objects.filter(AWAITS_REPAIR, ship__in=numbers, significant=True, equipment__removed=None)
    still_open = defaultdict(list)
    for number, *report in reports.order_by("date", "pk").values_list("ship", "pk", "equipment__tag", "date"):
        still_open[number].append(report)

    found, registers = [], {}
    for ship in ships:
        units = aboard[ship.pk] if ship else {}
        if (alike := frozenset(units.items())) not in registers:
            registers[alike] = components_by_tag(model, units), list(slips(answer.case.whole, units, model))
        by_tag, mistaken = registers[alike]
        placed = {name for names in by_tag.values() for name in names}
        unplaced = [name for name in expected_aboard(model) if name not in placed] if ship else []
        lacking = {to_code(model.components[name] or "") for name in unplaced}
        failures = [
            OpenFailure(pk, tag, date, tuple(by_tag.get(folded(tag), ())))
            for pk, tag, date in (still_open[ship.pk] if ship else ())
        ]
        # A component with a rate of its own could be any unit.
        doubtful = [it.tag for it in failures if not it.components and lacking & {units.get(folded(it.tag)), ""}]
        misplaced = any(folded(it.tag) in slip.left_out for it in failures for slip in mistaken)
        warnings = [
            (
                f"An open failure of {', '.join(dict.fromkeys(doubtful))} may be in this plant, but the model gives "
                "no component that tag, so it does not count."
            )
        ] * bool(doubtful)
        if unplaced:
            warnings.append(
                f"{NO_SUCH_TAG} {counted(len(unplaced), 'component')}, so no report can take "
                f"{'them' if len(unplaced) > 1 else 'it'} out: {listed(unplaced, 5)}."
            )
        warnings += slips_warning([slip.text for slip in mistaken]) + [AS_IF_FITTED] * bool(ship and model.proposed)
        found.append((ship, failures, not (doubtful or misplaced), unplaced, warnings))
    outs = [
        (*dict.fromkeys(it.components for it in failures if it.components), *((name,) for name in also_out))
        for _, failures, *_ in found
    ]
    results = prospects(answer.case, answer.assessment.hours, outs)
    return [
        ShipReadiness(ship.hull if ship else None, result, failures, complete, unmatched, warnings)
        for (ship, failures, complete, unmatched, warnings), result in zip(found, results, strict=True)
    ]


def chance_of(ship: ShipReadiness, power: float) -> float | None:
    return ship.readiness.now.reliability[ship.readiness.powers.index(power)]


def fleet_board(answer: PlantAnswer, power: float | None, chosen: Sequence[str]) -> Board:
    """Every ship of the plant's class, the least ready first. With none `chosen`, all are."""
    ships, power = (
        ship_readiness(answer, list(answer.ship_class.ships.all()) if answer.ship_class else []),
        answer.band(power).up_to,
    )
    counting = [ship for ship in ships if ship.hull in chosen or not chosen]
    ships.sort(key=lambda ship: (ship.readiness.now.power, chance_of(ship, power) or 0))
    chances = [chance for ship in counting if (chance := chance_of(ship, power)) is not None]
    at_least = chances_of_at_least(chances) if len(chances) == len(counting) else ()
    return Board(power, answer.assessment.hours, ships, [str(ship.hull) for ship in counting], at_least)
