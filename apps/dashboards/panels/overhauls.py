"""When to overhaul, as a sentence, a chart and tables."""

from dataclasses import dataclass

from apps.analyses.answers import Analysis
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.decisions import curves_figure
from apps.dashboards.panels.parts import Panels
from apps.planning.overhauls import OverhaulAdvice, OverhaulsQuestion
from apps.presentation.numbers import (
    chance,
    counted,
    figure,
    listed,
    per_million,
    plain,
)
from apps.presentation.tables import Table, number_column, text_column
from reliability_engine.planning import OverhaulPlan


@dataclass(frozen=True)
class _Plan(OverhaulPlan):
    plan: str


def overhauls_sentence(answer: Analysis[OverhaulAdvice]) -> str:
    found = answer.result
    if found.best and not found.without:
        asked = "".join(
            f" Every {plain(it.interval)} hours gives {chance(it.availability, 5)}." for it in [found.chosen] if it
        )
        if found.best == found.curve[-1]:
            return (
                f"It wears, but overhauling before {figure(found.best.interval)} hours, the longest run seen, takes "
                f"more time than it saves.{asked}"
            )
        return (
            f"Overhaul about every {figure(found.best.interval)} hours, for an availability of "
            f"{chance(found.best.availability, 5)} against "
            f"{chance(found.curve[-1].availability, 5)} at {figure(found.curve[-1].interval)} hours, "
            f"the longest run seen.{asked}"
        )
    if not (found.best and found.without):
        fields, names = (
            OverhaulsQuestion.base_fields | OverhaulsQuestion.per_row,
            {it.key: it.name for it in found.parts},
        )
        wanted = [
            f"“{fields[column].label}”" + f" in the row “{names.get(key)}”" * bool(key)
            for column, _, key in (name.partition(".") for name in found.missing)
        ]
        return f"The records do not give all that this needs. Enter {listed(wanted)}."
    without = chance(found.without.availability, 5)
    if found.best.interval:
        sentence = (
            f"Overhaul every {figure(found.best.interval)} hours, for an availability of "
            f"{chance(found.best.availability, 5)} against {without} with no overhauls."
        )
    elif any(part.shape > 1 and part.renewed != "never" for part in found.parts):
        sentence = f"Overhauls would take more time than they save. With none, availability is {without}."
    else:
        failures = counted(sum(part.failures for part in found.parts), "failure")
        sentence = (
            f"Overhauls are not shown to pay: on {failures}, no part that is renewed is shown to wear, though "
            f"more records may show it. With no overhauls, availability is {without}."
        )
    if found.chosen:
        sentence += f" Every {plain(found.chosen.interval)} hours gives {chance(found.chosen.availability, 5)}."
    return sentence


def overhaul_panels(answer: Analysis[OverhaulAdvice]) -> Panels:
    found, simulated = answer.result, answer.ship_class.simulated
    columns = [
        text_column("Part", "name"),
        number_column("Failures", "failures", plain),
        number_column("Shape", "shape", figure),
        number_column("Scale", "scale", figure, "h"),
        number_column("Down at a failure", "down_hours", figure, "h"),
        text_column("Renewed at", "renewed"),
    ]
    caption = (
        "A shape of 1 is a constant rate: the times between failures show no wear. "
        * any(it.shape == 1 for it in found.parts)
        + "A part that fails is replaced by a new one. One with no down time on record takes the type's mean."
    )
    parts = Table("parts", columns, found.parts, None, simulated, "Its parts", caption)
    if not found.best:
        return [parts] * (not found.only_repaired)
    plans = {
        "Best": found.best if found.best.interval else None,
        "As asked": found.chosen,
        "No overhauls": found.without,
        "The longest seen": found.curve[-1] if found.only_repaired and found.best != found.curve[-1] else None,
    }
    curves = {
        "With overhauls": [(it.interval or 0, it.availability) for it in found.curve],
    }
    if found.without:
        curves["With none"] = [(at or 0, found.without.availability) for at in (0, found.curve[-1].interval)]
    marks = {name: (it.interval, it.availability) for name, it in plans.items() if it and it.interval}
    lost = 1 - min(
        (found.without or found.best).availability, found.curve[-1].availability, *(it for _, it in marks.values())
    )
    span = (max(1 - 2.5 * lost, 0), 1) if lost else None
    chart = curves_figure(
        curves, marks, ("Interval between overhauls, h", "Availability"), simulated=simulated, span=span
    )
    columns = [
        text_column("Plan", "plan"),
        number_column("Interval", "interval", figure, "h"),
        number_column("Availability", "availability", lambda it: chance(it, 5)),
        number_column("Failures", "failure_rate", per_million, "per million h"),
        number_column("Mean up", "mean_up_hours", figure, "h"),
        number_column("Mean down", "mean_down_hours", figure, "h"),
    ]
    rows = [_Plan(**vars(it), plan=name) for name, it in plans.items() if it]
    caption = "Best estimates, in operating hours. Mean times are over stops of every kind."
    return [
        Chart("overhauls", "Availability against interval", chart),
        Table("plans", columns, rows, None, simulated, "Each plan", caption),
        *[parts] * (not found.only_repaired),
    ]
