"""Ships, periods and makers compared, as a sentence, charts and tables."""

from collections.abc import Sequence

from apps.analyses.answers import Analysis, Comparisons
from apps.analyses.comparisons import Difference
from apps.dashboards.figures.action import MOST_ROWS, differences_figure, funnel_figure
from apps.dashboards.figures.base import Chart
from apps.dashboards.links import reports_url, type_url
from apps.dashboards.panels.parts import Panels, only_the_first
from apps.presentation.links import path_to
from apps.presentation.numbers import (
    UNKNOWN,
    figure,
    p_text,
    per_cent,
    per_million,
    plain,
)
from apps.presentation.tables import Column, Table, estimate_column, number_column, text_column


def comparisons_sentence(answer: Analysis[Comparisons]) -> str:
    found, sentences = answer.result, []

    def told(rows: Sequence[Difference], verdict: str) -> str:
        names = [
            row.name if row.group.startswith("from ") else f"{row.group} ({row.name})"
            for row in rows
            if row.verdict == verdict
        ]
        return ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)

    if found.ships:
        more, fewer = (
            ", ".join(ship.hull for ship in found.ships if ship.verdict == verdict) for verdict in ("higher", "lower")
        )
        sentences += [f"More failures than chance explains: {more}."] * bool(more)
        sentences += [f"Fewer failures than chance explains: {fewer}."] * bool(fewer)
        sentences += ["No ship differs from its sisters by more than chance."] * (not more and not fewer)
    if found.before_and_after:
        changes = [
            f"{verdict} for {names}"
            for verdict in ("higher", "lower")
            if (names := told(found.before_and_after, verdict))
        ]
        sentences.append(f"Since {found.split} the rate is {' and '.join(changes) or 'not shown to have changed'}.")
    if found.manufacturers:
        worse, better = told(found.manufacturers, "higher"), told(found.manufacturers, "lower")
        sentences.append(
            f"Worse than other makers: {worse}."
            if worse
            else f"Better than other makers: {better}."
            if better
            else "No maker is shown to differ."
        )
    return (
        " ".join(sentences)
        or "There is nothing to compare: that needs failures, and hours in two ships, periods or makers."
    )


def _tests(ratio_of: str) -> list[Column]:
    def verdict(row: Difference) -> str:
        return (
            UNKNOWN
            if row.adjusted_p is None
            else f"{(row.verdict or 'within chance').capitalize()} ({p_text(row.adjusted_p)})"
        )

    return [
        estimate_column("Ratio", "ratio", unit=ratio_of),
        Column("Verdict", verdict, "verdict adjusted_p p_value", "allowing for all rows", numeric=False),
    ]


def _rates(heading: str, prefix: str) -> Column:
    def shown(row: Difference) -> str:
        return f"{per_million(getattr(row, f'{prefix}rate').value)} ({plain(getattr(row, f'{prefix}failures'))})"

    fields = f"{prefix}rate.value {prefix}rate.low {prefix}rate.high {prefix}failures {prefix}unit_hours"
    return Column(heading, shown, fields, "per million h (failures)")


def comparison_panels(answer: Analysis[Comparisons]) -> Panels:
    found, simulated = answer.result, answer.ship_class.simulated
    limits = (
        f"Beside each ratio, its own {per_cent(answer.confidence)} limits. The verdict is stricter: it allows for "
        "the number of rows."
    )
    panels: Panels = []
    if found.ships:
        columns = [
            text_column("Ship", "hull", link=lambda row: path_to("ship", row.hull)),
            number_column(
                "Failures",
                "failures",
                plain,
                link=lambda row: reports_url(answer.ship_class.code, answer.type, answer.selection, {"hull": row.hull}),
            ),
            number_column("Expected", "expected", figure),
            *_tests("to its sisters"),
        ]
        caption = (
            "A ship stands out if it is beyond the outer lines, and still differs once any that stand out more, either "
            "way, are left out of its sisters. It may be older than they are, or report more fully, and one with few "
            "failures may report less."
        )
        panels += [
            Chart("funnel", "Ships against their sisters", funnel_figure(found.ships, simulated=simulated), caption),
            Table(
                "ships",
                columns,
                found.ships,
                None,
                simulated,
                "Ships",
                f"{limits} It also leaves out ships that stand out more. The ratio is to the other ships alone, so "
                "it lies further from 1 than failures ÷ expected, which the chart has.",
            ),
        ]
    kind = Column(
        "Equipment type",
        lambda row: row.name,
        "type",
        link=lambda row: type_url(answer.ship_class.code, row.type, answer),
        numeric=False,
    )
    for name, rows, title, own, other, extra in (
        ("periods", found.before_and_after, f"Before and after {found.split}", "After", "Before", []),
        ("makers", found.manufacturers, "Manufacturers", "This maker", "Other makers", [text_column("Maker", "group")]),
    ):
        if shown := rows[:MOST_ROWS]:
            labels = [
                (row.group if answer.type else f"{row.name}, {row.group}") if extra else row.name for row in shown
            ]
            columns = [kind, *extra, _rates(own, ""), _rates(other, "other_"), *_tests(f"{own} ÷ {other}".lower())]
            panels += [
                Chart(
                    name,
                    title,
                    differences_figure(shown, labels, (own, other), simulated=simulated),
                    only_the_first(len(shown), len(rows)),
                ),
                Table(name, columns, rows, None, simulated, title, limits),
            ]
    return panels
