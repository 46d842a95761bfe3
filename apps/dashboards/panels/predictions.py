"""A predicted rate beside those observed, as a sentence, a chart and tables."""

from apps.dashboards.figures.base import Chart, millions
from apps.dashboards.figures.decisions import ranges_figure
from apps.dashboards.links import type_url
from apps.dashboards.panels.parts import Panels
from apps.planning.predictions import PredictedRate
from apps.presentation.numbers import estimate_text, figure, limits_text, per_million, plain, share_text
from apps.presentation.tables import Column, Table, estimate_column, number_column, text_column
from reliability_engine.life import Estimate


def prediction_sentence(found: PredictedRate) -> str:
    if found.rate.value is None:
        return "Enter its parts and their generic rates, or paste them from a spreadsheet."
    if found.like == found.type:
        return "Nothing is predicted yet. The list below starts from its own service: put generic rates in their place."
    span = f", from {per_million(found.rate.low)} at least to {per_million(found.rate.high)} at most"
    if found.like:
        span = f" ({limits_text(found.rate, per_million)}, from the limits of the type that it is like)"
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
    rows = {"Predicted": found.rate, "Predicted, moved": found.moved} if found.like != found.type else {}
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
            if name == "mean" or found.rate.low != found.rate.high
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
        "A prediction runs from its minimum to its maximum, the sums of its parts' own. They are not confidence "
        "limits, unless those of the parts are. An observed rate has its limits."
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
        Table("parts", parts, found.parts, heading="Rates seen in service" if found.like else "Generic rates"),
    )
    return [*panels, *(table for table in tables if table.rows)]
