"""The owner's cost, as a sentence, a chart and a table."""

from apps.analyses.answers import Analysis
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.decisions import cost_figure
from apps.dashboards.panels.parts import Panels
from apps.planning.costs import Costs, CostsQuestion, DesignCost
from apps.presentation.numbers import estimate_text, figure, listed, per_cent, per_million, plain
from apps.presentation.tables import Column, Table, estimate_column, number_column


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
    dearest = f"{rows[-1].name} costs most to own, at {estimate_text(rows[-1].total)} for each 1,000 hours."
    dearest += f" Its limits overlap those of {rows[-2].name}, so that may be chance." * _overlap(*rows[-2:])
    cheapest = (
        f"{first.name} is the cheapest to own, at {estimate_text(first.total)} for each 1,000 hours, against "
        f"{estimate_text(others[0].total)} for {others[0].name}."
    ) + " Their limits overlap, so that may be chance." * _overlap(first, others[0])
    dearest, cheapest = _shared(rows, rows[-1], "highest") or dearest, _shared(rows, first, "lowest") or cheapest
    choosing = "To choose between types that do the same work, tick them under “Compare only”."
    unlike = answer.result.by == "type" and not answer.result.chosen
    return (
        (f"{dearest} {choosing}" if unlike else cheapest)
        + " Some totals lack a price or planned work that others have, which favours them." * partial
        + f" Not ranked, for want of figures: {listed(unranked, 3)}." * bool(unranked)
    )


def _overlap(cheaper: DesignCost, dearer: DesignCost) -> bool:
    return (cheaper.total.high or cheaper.total.value or 0) >= (dearer.total.low or dearer.total.value or 0)


def _shared(rows: list[DesignCost], one: DesignCost, which: str) -> str:
    tied = [row.name for row in rows if row.total.value == one.total.value]
    about = f"about {figure(one.total.value)} for each 1,000 hours"
    return f"The {which} cost, {about}, is shared: {listed(tied, 3)}." * (len(tied) > 1)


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
