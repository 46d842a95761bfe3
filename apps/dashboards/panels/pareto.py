"""A Pareto ranking, as a sentence, a chart and a table."""

from apps.analyses.answers import Analysis, Pareto
from apps.analyses.pareto import MEASURES
from apps.dashboards.figures.action import MOST_ROWS, pareto_figure
from apps.dashboards.figures.base import Chart
from apps.dashboards.links import drill_down, reports_url
from apps.dashboards.panels.parts import Panels, only_the_first
from apps.presentation.numbers import (
    counted,
    figure,
    plain,
    share_text,
)
from apps.presentation.tables import Column, Table, number_column

_MOST = 0.8


def pareto_sentence(answer: Analysis[Pareto]) -> str:
    found, measure = answer.result, MEASURES[answer.result.measure]
    if not found.rows:
        return "No failure matches."
    if not (first := found.rows[0]).share:
        return f"No report gives a {measure}."
    needed = next(count for count, row in enumerate(found.rows, 1) if (row.cumulative or 0) >= _MOST)
    share = 100 * (found.rows[needed - 1].cumulative or 0)
    most = f" {plain(needed)} of the {counted(len(found.rows), found.by)} account for {share:.0f}%."
    most *= 1 < needed < len(found.rows)
    return f"{first.name} leads, with {100 * first.share:.0f}% of the {measure}.{most}"


def pareto_panels(answer: Analysis[Pareto]) -> Panels:
    found, simulated = answer.result, answer.ship_class.simulated
    title, option = f"{MEASURES[found.measure].capitalize()} by {found.by}", "hull" if found.by == "ship" else found.by
    columns = [
        Column(
            found.by.capitalize(),
            lambda row: row.name,
            "key name",
            link=lambda row: drill_down(answer, "pareto", found.by, row.key),
            numeric=False,
        ),
        number_column(
            "Failures",
            "failures",
            plain,
            link=lambda row: (
                row.key and reports_url(answer.ship_class.code, answer.type, answer.selection, {option: row.key})
            ),
        ),
        number_column("Down time", "down_hours", figure, "h"),
        number_column("Cost", "cost", figure),
        number_column("Share", "share", share_text, f"% of {MEASURES[found.measure]}"),
        number_column("Cumulative", "cumulative", share_text, "%"),
    ]
    panels: Panels = []
    if charted := [row for row in found.rows[:MOST_ROWS] if row.share]:
        panels.append(
            Chart(
                "pareto",
                title,
                pareto_figure(charted, found.measure, simulated=simulated),
                "Beside each bar is its share, and in brackets the share so far."
                + only_the_first(len(charted), len(found.rows)),
            )
        )
    caption = "These are sums, not rates: equipment of which there is more, or that runs more, ranks higher."
    return [*panels, *[Table("pareto", columns, found.rows, None, simulated, title, caption)] * bool(found.rows)]
