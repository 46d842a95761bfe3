"""A ship's readiness, and the fleet's, as sentences, charts and tables."""

from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpRequest

from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.plants import at_least_figure, designs_figure
from apps.dashboards.links import slug_of
from apps.dashboards.panels.plants import Context, band_links, diagram
from apps.fleet.lookup import folded
from apps.plants import assessment
from apps.plants.assessment import PlantAnswer, PowerBand
from apps.plants.names import words
from apps.plants.ships import ShipReadiness, chance_of, fleet_board, ship_readiness
from apps.plants.tables import plant_chance
from apps.plants.tags import CHECK_TAGS, NO_SUCH_TAG
from apps.presentation.links import path_to, with_query
from apps.presentation.numbers import counted, listed, plain
from apps.presentation.tables import Column, Table, number_column, text_column
from reliability_engine.systems import Readiness

_MOST_OFFERED = 300
_SURE = 0.9


@dataclass(frozen=True)
class _Holding:
    power: float
    now: float | None
    with_nothing_out: float | None


@dataclass(frozen=True)
class _Repair:
    components: str
    power: float
    reliability: float | None


@dataclass(frozen=True)
class _Ship:
    hull: str | None
    power: float
    reliability: float | None
    out: str
    repair_first: str
    complete: bool


def _named(components: tuple[str, ...]) -> str:
    return " and ".join(map(words, components))


def _out(ship: ShipReadiness) -> str:
    tags = {name: it.tag for it in ship.failures for name in it.components if folded(it.tag) != folded(name)}
    return "; ".join(words(name) + (f" ({tags[name]})" if name in tags else "") for name in ship.readiness.out)


def _best_repair(found: Readiness) -> str:
    return next((_named(repair.components) for repair in found.repairs[:1] if repair.after != found.now), "")


def _supposing(answer: PlantAnswer) -> str:
    return "If this proposal were fitted: " * answer.model.proposed


def _sentence(ship: ShipReadiness, is_tree: bool, supposed: list[str]) -> str:
    found, now = ship.readiness, " now" * bool(ship.hull and not supposed)
    can = "could then" if ship.hull and supposed else "can"
    who = ship.hull or f"With {'that' if found.out else 'nothing'} out, the plant"
    if is_tree:
        sentence = f"The top event has {'not ' * bool(found.now.power)}occurred{f' in {who}' * bool(ship.hull)}."
        if found.now.power and (clear := found.now.reliability[0]) is not None:
            sentence += f" The chance that it does not within {counted(found.hours, 'hour')} is {plant_chance(clear)}."
    elif not found.now.power:
        sentence = f"{who} {can} make no power{now}."
    else:
        at = max(at for at, power in enumerate(found.powers) if power >= found.now.power)
        power = "full power" if found.now.power == 100 else f"{plain(found.now.power)}% power"
        held = found.now.reliability[at] if found.powers[at] == found.now.power else None
        sentence = f"{who} {can} make {power}{now}" + (
            f", with a chance of {plant_chance(held)} of holding it for {counted(found.hours, 'hour')}."
            if held is not None
            else "."
        )
    if ship.hull and supposed:
        sentence = f"Suppose that {listed([*map(words, supposed)], 3)} were out. {sentence}"
    best = _best_repair(found)
    stuck = found.repairs and found.repairs[0].after.power == found.now.power < found.whole.power
    return (
        sentence
        + f" No single repair {'clears it' if is_tree else 'gives power back'}, so plan several together." * bool(stuck)
        + (f" Alone, repairing {best} would help most." if stuck else f" Repairing {best} would help most.")
        * bool(best)
        + " An open failure could not be placed, so it may be less." * (not ship.complete)
    )


def _top_event_column(heading: str) -> Column:
    """A tree's power is all or nothing."""
    return Column(heading, lambda row: "Clear" if row.power else "Occurred", "power", numeric=False)


def readiness(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> Context:
    asked, model, simulated = form.cleaned_data, answer.model, answer.simulated
    form.fields["hull"].widget.choices = [
        ("", "Choose one"),
        *((ship.hull, str(ship)) for ship in form.ships),
    ]
    form.fields["out"].widget.choices = [
        (name, words(name)) for name in dict.fromkeys([*list(model.components)[:_MOST_OFFERED], *asked["out"]])
    ]
    form.hide("power")  # the diagram has a link to each within reach
    [ship] = ship_readiness(answer, [asked["hull"]], asked["out"])
    case = "Now" if ship.hull and not asked["out"] else "In this what-if"
    found, mission = ship.readiness, f"over {plain(ship.readiness.hours)} h, no repair"
    panels: list[Any] = []
    if found.now.power and not model.is_fault_tree:
        shown = answer.band(min(band.up_to, found.now.power))
        top = assessment.arrangement(answer.case, min(shown.up_to, found.now.power), found.hours, found.out)
        links = [
            link
            for link, it in zip(band_links(request, answer, shown, "#diagram"), answer.assessment.bands, strict=False)
            if it.above < found.now.power
        ]
        panels.append(diagram(answer, top, links))
    if found.out and not model.is_fault_tree and None not in found.whole.reliability:
        curves = [
            (name, found.powers, prospect.reliability)
            for name, prospect in ((case, found.now), ("With nothing out", found.whole))
        ]
        panels.insert(
            0,
            Chart(
                "readiness",
                "The chance of holding each power",
                designs_figure(curves, found.hours, simulated=simulated),
            ),
        )
    holding = [
        number_column("Power", "power", plain, "% or more"),
        number_column(case, "now", plant_chance, mission),
        number_column("With nothing out", "with_nothing_out", plant_chance, mission),
    ]
    rows = [_Holding(*row) for row in zip(found.powers, found.now.reliability, found.whole.reliability, strict=True)]
    within_reach = min(band.up_to, max((it.after.power for it in found.repairs), default=0) or band.up_to)
    at = found.powers.index(answer.band(within_reach).up_to)
    repairs = [
        text_column("Repair", "components"),
        number_column("Power then", "power", plain, "%"),
        number_column(f"Holding {plain(found.powers[at])}% then", "reliability", plant_chance, mission),
    ]
    if model.is_fault_tree:
        holding = holding[1:]
        repairs[1:] = _top_event_column("Top event then"), replace(repairs[2], heading="Staying clear then")
    elsewhere = "No" if ship.complete else "Not placed"
    failures = [
        text_column("Tag", "tag", lambda row: path_to("report", row.report)),
        text_column("Since", "date"),
        Column("In this plant", lambda row: _named(row.components) or elsewhere, "components", numeric=False),
    ]
    found_tables = [
        Table(
            "repairs",
            repairs,
            [_Repair(_named(it.components), it.after.power, it.after.reliability[at]) for it in found.repairs],
            heading="Each repair by itself",
            caption="The first helps most."
            if model.is_fault_tree
            else "The first gives the most power, and then the most to be expected at the mission's end.",
        ),
        Table(
            "holding",
            holding,
            rows,
            heading="Staying clear of the top event" if model.is_fault_tree else "Holding each power",
            caption="Best estimates. What works is taken to be as good as new.",
        ),
        Table("open-failures", failures, ship.failures, heading="Open significant failures"),
    ]
    panels += [table.marked(simulated) for table in found_tables if table.rows]
    sentence = _supposing(answer) * bool(ship.hull) + _sentence(ship, model.is_fault_tree, asked["out"])
    return {"sentence": sentence, "panels": panels, "warnings": ship.warnings}


def board(request: HttpRequest, answer: PlantAnswer, band: PowerBand, form: Any) -> Context:
    form.fields["hull"].widget.choices = [(ship.hull, ship.hull) for ship in form.ships]
    found, slug = fleet_board(answer, band.up_to, form.cleaned_data["hull"]), slug_of(request)
    if not found.ships:
        return {
            "sentence": (
                "A fleet board needs ships: give the model a class that has some. A what-if needs none, and is "
                "under Readiness."
            )
        }
    power, able = plain(found.power), sum(ship.readiness.now.power >= found.power for ship in found.ships)
    is_tree = answer.model.is_fault_tree
    state, hold = ("are clear of the top event", "stay clear") if is_tree else (f"can make {power}% power", "hold it")
    sentence = f"{plain(able)} of {counted(len(found.ships), 'ship')} {state} now."
    sentence += " An open failure could not be placed, so it may be fewer." * any(not it.complete for it in found.ships)
    if sure := sum(chance >= _SURE for chance in found.at_least):
        sentence += (
            f" At least {plain(sure)} of the {plain(len(found.chosen))} on the mission would {hold} for "
            f"{counted(found.hours, 'hour')}, with a chance of {plant_chance(found.at_least[sure - 1])}."
        )
    elif found.at_least:
        sentence += (
            f" The chance that any on the mission would {hold} for {counted(found.hours, 'hour')} is "
            f"{plant_chance(found.at_least[0])}."
        )
    options = {name: request.GET.get(name) for name in ("hours", "block")}
    columns = [
        text_column(
            "Ship",
            "hull",
            lambda row: with_query(path_to("plant-readiness", slug), options | {"hull": row.hull}),
        ),
        Column(
            "Power now",
            lambda row: plain(row.power) + " or less" * bool(row.power and not row.complete),
            "power complete",
            "%",
        ),
        number_column(f"Holding {power}%", "reliability", plant_chance, f"over {plain(found.hours)} h, no repair"),
        text_column("Out", "out"),
        text_column("Repair first", "repair_first"),
    ]
    if is_tree:
        columns[1:3] = _top_event_column("Top event now"), replace(columns[2], heading="Staying clear")
    rows = [
        _Ship(
            it.hull,
            it.readiness.now.power,
            chance_of(it, found.power),
            _out(it),
            _best_repair(it.readiness),
            it.complete,
        )
        for it in found.ships
    ]
    panels: list[Any] = [Table("board", columns, rows, None, answer.simulated, "Ships today")]
    if found.at_least:
        counts = [
            Column("At least", lambda row: counted(row.ships, "ship"), "ships", numeric=False),
            number_column("Chance", "chance", plant_chance),
        ]
        caption = "Ships are taken to fail independently, at the best estimates of the rates."
        panels += [
            Chart(
                "at-least",
                f"How many {hold if is_tree else f'hold {power}% power'} for the mission",
                at_least_figure(found.at_least, simulated=answer.simulated),
                caption,
            ),
            Table(
                "at-least",
                counts,
                [_AtLeast(*pair) for pair in enumerate(found.at_least, 1)],
                None,
                answer.simulated,
                "At least so many ships",
                folded=True,
            ),
        ]
    doubtful = [str(ship.hull) for ship in found.ships if not ship.complete]
    warnings = [
        f"An open failure could not be placed in the plant, so these ships may be less ready: {', '.join(doubtful)}."
    ] * bool(doubtful)
    if unmatched := [f"{ship.hull} ({listed(ship.unmatched, 3)})" for ship in found.ships if ship.unmatched]:
        warnings.append(
            f"{NO_SUCH_TAG} these components: {listed(unmatched, 4)}. They are taken to be fitted and working now, and "
            "may fail in the mission like any other."
        )
    warnings += [it for ship in found.ships for it in ship.warnings if it.startswith(CHECK_TAGS)][:1]
    switches = [("Power", links)] if (links := band_links(request, answer, band)) else []
    return {"sentence": _supposing(answer) + sentence, "panels": panels, "warnings": warnings, "switches": switches}


@dataclass(frozen=True)
class _AtLeast:
    ships: int
    chance: float
