"""What to carry, as a sentence, a chart and tables."""

from apps.analyses.answers import Analysis
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.decisions import paired_bars_figure
from apps.dashboards.links import type_url
from apps.dashboards.panels.parts import CHARTED, Panels
from apps.planning.spares import SparesAdvice
from apps.presentation.numbers import chance, counted, figure, per_cent, per_million, plain
from apps.presentation.tables import Column, Table, number_column


def _sure(value: float) -> str:
    """As a percentage that is never rounded up to 100."""
    return "over 99.9%" if value > 0.999 else f"{figure(100 * value)}%"


def spares_sentence(answer: Analysis[SparesAdvice]) -> str:
    found = answer.result
    if not found.items:
        return (
            "There is nothing to list yet. Spares need equipment with hours on record, and parts need reports that "
            "name them."
        )
    own, least = (sum(getattr(it, name) for it in found.items) for name in ("spares", "cheapest"))
    costs = [f", costing {figure(cost)}," * (cost is not None) for cost in (found.cost, found.cheapest_cost)]
    each = (
        f"For {counted(found.hours, 'hour')}, {counted(own, 'spare')}{costs[0]} would make each item "
        f"{per_cent(found.enough)} sure to last, and all of them together {_sure(found.chance)}."
    )
    if all(it.spares == it.cheapest for it in found.items):
        return f"{each} That is also the best list to make all {per_cent(found.target)} sure."
    return (
        f"{each} To make all {per_cent(found.target)} sure, the "
        f"{'cheapest' if costs[1] else 'shortest'} list has {counted(least, 'spare')}{costs[1] or ','} and gives "
        f"{_sure(found.cheapest_chance)}."
    )


def spares_panels(answer: Analysis[SparesAdvice]) -> Panels:
    found, simulated, code = answer.result, answer.ship_class.simulated, answer.ship_class.code
    if not found.items:
        return []
    shown, each = found.items[:CHARTED], f"each {per_cent(found.enough)} sure"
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
            bracketed=True,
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
        Chart("spares", "Spares" + " most in demand" * (len(found.items) > CHARTED), chart),
        Table("spares", columns, found.items, None, simulated, "What to carry", caption),
    ]
