"""A type's failure modes, as a sentence, a chart and a worksheet."""

from apps.analyses.answers import Analysis
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.plants import ranking_figure
from apps.dashboards.panels.parts import CHARTED, Button, Panels
from apps.planning.modes import Worksheet
from apps.presentation.links import path_to, with_query
from apps.presentation.numbers import figure, per_million, plain, share_text
from apps.presentation.tables import Column, Table, estimate_column, number_column, text_column
from apps.reports.choices import Cause


def modes_sentence(answer: Analysis[Worksheet]) -> str:
    found = answer.result
    if not (found.rows and found.rows[0].failures):
        return "No single report of this type counts yet, so the worksheet has no figures."
    worst = found.rows[0]
    if worst.key in ("", Cause.UNKNOWN) and worst.share == 1:
        return f"No report of this type gives its {found.by}, so there is nothing to rank."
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
    note = path_to("mode-note", answer.ship_class.code, answer.type, found.by)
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
        *[number_column("Output lost", "power_hours", per_million, "full-power h per million")]
        * (found.power_lost is not None),
        text_column("Effect", "effect"),
        text_column("Corrective action", "action"),
    ]
    caption = "A row's name leads to its effect and corrective action."
    panels: Panels = [Table("failure-modes", columns, found.rows, None, simulated, "Worksheet", caption)] * bool(
        found.rows
    )
    if timed := [row for row in found.rows if row.criticality][:CHARTED]:
        values = [1e6 * (row.criticality or 0) for row in timed]
        chart = ranking_figure([row.name for row in timed], values, "Hours down per million", simulated=simulated)
        panels.insert(0, Chart("modes", "Criticality", chart))
    return [*panels, Button(f"Add a {found.by} that has not been seen", note)]
