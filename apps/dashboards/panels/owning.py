"""Spares, costs, predictions and failure modes, as sentences, charts and tables."""

from dataclasses import dataclass

from django.urls import reverse

from apps.analyses.answers import Analysis
from apps.dashboards.figures.base import Chart, millions
from apps.dashboards.figures.decisions import cost_figure, paired_bars_figure, ranges_figure
from apps.dashboards.figures.plants import ranking_figure
from apps.dashboards.links import type_url
from apps.dashboards.panels.life import Panels
from apps.dashboards.panels.upkeep import share_text
from apps.planning.costs import Costs, CostsQuestion
from apps.planning.modes import Worksheet
from apps.planning.predictions import PredictedRate
from apps.planning.spares import SparesAdvice
from apps.presentation.links import with_query
from apps.presentation.numbers import chance, counted, estimate_text, figure, listed, per_cent, per_million, plain
from apps.presentation.tables import Column, Table, estimate_column, number_column, text_column
from reliability_engine.life import Estimate

_CHARTED = 25


@dataclass(frozen=True)
class Button:
    """A link for engineers."""

    label: str
    url: str

    template = "parts/button_panel.html"


def spares_sentence(answer: Analysis[SparesAdvice]) -> str:
    found = answer.result
    if not found.items:
        return (
            "There is nothing to list yet. Spares need equipment with hours on record, and parts need reports that "
            "name them."
        )
    own, least = (sum(getattr(it, name) for it in found.items) for name in ("spares", "cheapest"))
    costs = [f", costing {figure(cost)}," * (cost is not None) for cost in (found.cost, found.cheapest_cost)]
    return (
        f"For {counted(found.hours, 'hour')}, {counted(own, 'spare')}{costs[0]} would make each item "
        f"{per_cent(found.enough)} "
        f"sure, with a chance of {chance(found.chance)} of running out of nothing. For a chance of "
        f"{per_cent(found.target)}, the "
        f"{'cheapest' if costs[1] else 'shortest'} list has {counted(least, 'spare')}{costs[1] or ','} and gives "
        f"{chance(found.cheapest_chance)}."
    )


def spares_panels(answer: Analysis[SparesAdvice]) -> Panels:
    found, simulated, code = answer.result, answer.ship_class.simulated, answer.ship_class.code
    if not found.items:
        return []
    shown, each = found.items[:_CHARTED], f"each {per_cent(found.enough)} sure"
    series = {each.capitalize(): [it.spares for it in shown], "Cheapest list": [it.cheapest for it in shown]}
    columns = [
        Column(
            "Item",
            lambda it: it.name,
            "key name",
            link=lambda it: type_url(code, it.key.partition("/")[0]),
            numeric=False,
        ),
        number_column("Fitted", "units", plain),
        Column(
            "Rate",
            lambda it: per_million(it.rate) + f" ({it.rate_from})" * (it.rate_from != "records"),
            "rate rate_from",
            "per million h",
            with_limits=True,
        ),
        number_column("Failures", "failures", plain, "on record"),
        number_column("Expected", "demand", figure, "in the mission"),
        number_column("Spares", "spares", plain, each),
        number_column("Enough", "chance", chance, "chance"),
        number_column("Spares", "spares_high", plain, "at the upper limit"),
        number_column("Cheapest list", "cheapest", plain, f"all {per_cent(found.target)} sure"),
        number_column("Price", "price", figure),
    ]
    caption = (
        "Failures come at a constant rate, and none is mended aboard. The chances take the rates as known: where the "
        "count at the upper limit is far higher, they rest on few failures."
    )
    chart = paired_bars_figure([it.name for it in shown], series, "Spares", simulated=simulated)
    return [
        Chart("spares", "Spares" + " most in demand" * (len(found.items) > _CHARTED), chart),
        Table("spares", columns, found.items, None, simulated, "What to carry", caption),
    ]


def costs_sentence(answer: Analysis[Costs]) -> str:
    rows = [row for row in answer.result.rows if row.total.value is not None]
    if not rows:
        return (
            "No cost can be totalled yet. That needs a rate and the cost of a failure, from the records or entered "
            "below."
        )
    first, *others = rows
    unranked = [row.name for row in answer.result.rows if row.missing]
    partial = any(len({getattr(row, name) is None for row in rows}) > 1 for name in ("purchase", "scheduled"))
    if not others:
        return (
            f"{first.name} costs {estimate_text(first.total)} for each 1,000 hours. There is no other to compare it "
            "with."
        )
    unsure = (first.total.high or first.total.value or 0) >= (others[0].total.low or others[0].total.value or 0)
    return (
        f"{first.name} is the cheapest to own, at {estimate_text(first.total)} for each 1,000 hours, against "
        f"{estimate_text(others[0].total)} for {others[0].name}."
        + " Their limits overlap, so that may be chance." * unsure
        + " Some totals lack a price or planned work that others have, which favours them." * partial
        + f" Not ranked, for want of figures: {listed(unranked, 3)}." * bool(unranked)
    )


def costs_panels(answer: Analysis[Costs]) -> Panels:
    found, simulated = answer.result, answer.ship_class.simulated
    points = [(it.name, 1e6 * (it.rate.value or 0), it.total, it.cheapest) for it in found.rows if not it.missing]
    columns = [
        Column(
            found.by.capitalize(),
            lambda it: it.name + ": cheapest" * it.cheapest + " (predicted)" * it.predicted,
            "key name cheapest predicted",
            numeric=False,
        ),
        number_column("Failures", "failures", plain),
        estimate_column("Rate", "rate", per_million, "per million h"),
        *(
            number_column(name.replace("_", " ").capitalize(), name, figure)
            for name in ("purchase", "scheduled", "unscheduled", "down_time")
        ),
        estimate_column("Total", "total", unit="for 1,000 h"),
        *[
            Column(
                "Needs",
                lambda it: "; ".join(str(CostsQuestion.per_row[name].label) for name in it.missing),
                numeric=False,
            )
        ]
        * any(it.missing for it in found.rows),
    ]
    caption = f"In brackets, {per_cent(answer.confidence)} limits from the rate alone."
    panels: Panels = (
        [Chart("costs", "Cost against failure rate", cost_figure(points, simulated=simulated))] if points else []
    )
    return panels + [Table("costs", columns, found.rows, None, simulated, "The owner's cost", caption)] * bool(
        found.rows
    )


def modes_sentence(answer: Analysis[Worksheet]) -> str:
    found = answer.result
    if not (found.rows and found.rows[0].failures):
        return "No single report of this type counts yet, so the worksheet has no figures."
    worst = found.rows[0]
    sentence = f"{worst.name} is the most critical {found.by}, with {share_text(worst.share)}% of the failures"
    sentence += (
        f" and {per_million(worst.criticality)} hours down in a million." if worst.criticality is not None else "."
    )
    if found.power_lost is None:
        return sentence
    return (
        f"{sentence} With all else working, one unit stopped costs "
        f"{f'up to {plain(found.power_lost)}% of full' if found.power_lost else 'no'} power."
    )


def modes_panels(answer: Analysis[Worksheet]) -> Panels:
    found, simulated = answer.result, answer.ship_class.simulated
    note = reverse("mode-note", args=[answer.ship_class.code, answer.type, found.by])
    columns = [
        Column(
            found.by.capitalize(),
            lambda it: it.name,
            "key name",
            link=lambda it: with_query(note, {"key": it.key}),
            numeric=False,
        ),
        number_column("Failures", "failures", plain),
        estimate_column("Rate", "rate", per_million, "per million h"),
        number_column("Share", "share", share_text, "%"),
        number_column("Mean down", "down_hours", figure, "h"),
        number_column("Criticality", "criticality", per_million, "h down per million"),
        *[number_column("Full power lost", "power_hours", per_million, "h per million")]
        * (found.power_lost is not None),
        text_column("Effect", "effect"),
        text_column("Corrective action", "action"),
    ]
    caption = "A row's name leads to its effect and corrective action."
    panels: Panels = [Table("failure-modes", columns, found.rows, None, simulated, "Worksheet", caption)] * bool(
        found.rows
    )
    if timed := [row for row in found.rows if row.criticality][:_CHARTED]:
        values = [1e6 * (row.criticality or 0) for row in timed]
        chart = ranking_figure([row.name for row in timed], values, "Hours down per million", simulated=simulated)
        panels.insert(0, Chart("modes", "Criticality", chart))
    return [*panels, Button(f"Add a {found.by} that has not been seen", note)]


def prediction_sentence(found: PredictedRate) -> str:
    if found.rate.value is None:
        return "Enter its parts and their generic rates, or paste them from a spreadsheet."
    if found.like == found.type:
        return "Nothing is predicted yet. The list below starts from its own service: put generic rates in their place."
    span = f", from {per_million(found.rate.low)} at least to {per_million(found.rate.high)} at most"
    sentence = f"The prediction is {per_million(found.rate.value)} failures per million hours"
    sentence += f"{span * (found.rate.low != found.rate.high)}."
    for seen in found.observed[:1]:
        sentence += f" Service in {seen.name} shows {estimate_text(seen.rate, per_million)}."
    if found.moved.value is not None:
        sentence += f" In the other environment the prediction becomes {per_million(found.moved.value)}"
        sentence += (
            "".join(f", and that observed rate {per_million(it.moved.value)}" for it in found.observed[:1]) + "."
        )
    return sentence


def prediction_panels(found: PredictedRate) -> Panels:
    simulated, moved = any(it.simulated for it in found.observed), found.moved.value is not None
    rows = {"Predicted": found.rate, "Predicted, moved": found.moved}
    for seen in found.observed:
        rows |= {f"Seen: {seen.name}": seen.rate, f"Moved: {seen.name}": seen.moved}
    rows = {
        name: Estimate(*map(millions, (it.value, it.low, it.high))) for name, it in rows.items() if it.value is not None
    }
    parts = [
        text_column("Part", "name"),
        number_column("Quantity", "quantity", plain),
        *(
            number_column(name.capitalize(), name, per_million, "each, per million h")
            for name in ("minimum", "mean", "maximum")
        ),
        number_column("Share", "share", share_text, "%"),
    ]
    observed = [
        Column(
            "Class",
            lambda it: it.name,
            "class_ simulated",
            link=lambda it: type_url(it.class_, found.type),
            numeric=False,
        ),
        number_column("Failures", "failures", plain),
        number_column("Exposure", "unit_hours", figure, "unit-hours"),
        estimate_column("Rate", "rate", per_million, "per million h"),
        *[estimate_column("Moved", "moved", per_million, "per million h")] * moved,
    ]
    caption = (
        "A prediction runs from its minimum to its maximum, which are not confidence limits. An observed rate has "
        "its limits."
    )
    panels: Panels = [
        Chart(
            "prediction",
            "Predicted and observed",
            ranges_figure(rows, "Per million hours", simulated=simulated),
            caption,
        )
    ] * bool(rows)
    tables = (
        Table("observed", observed, found.observed, heading="In service"),
        Table("parts", parts, found.parts, heading="Generic rates"),
    )
    return [*panels, *(table for table in tables if table.rows)]
