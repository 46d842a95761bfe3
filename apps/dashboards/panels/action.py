"""Where to act: Pareto rankings, comparisons, and the fleet's worst, as sentences, charts and tables."""

from collections.abc import Sequence

from django.urls import reverse

from apps.analyses.answers import Analysis, Comparisons, Pareto
from apps.analyses.attention import Attention, OfAType, Worsening
from apps.analyses.comparisons import Difference
from apps.analyses.pareto import MEASURES
from apps.dashboards.figures.action import MOST_ROWS, differences_figure, funnel_figure, pareto_figure
from apps.dashboards.figures.base import Chart
from apps.dashboards.links import drill_down, reports_url, type_url
from apps.dashboards.panels.life import Panels
from apps.presentation.links import with_query
from apps.presentation.numbers import (
    UNKNOWN,
    counted,
    estimate_text,
    figure,
    marked,
    p_text,
    per_cent,
    per_million,
    plain,
)
from apps.presentation.tables import Column, Table, estimate_column, number_column, text_column

_MOST = 0.8


def _share(share: float | None) -> str:
    return UNKNOWN if share is None else f"{100 * share:.1f}"


def pareto_sentence(answer: Analysis[Pareto]) -> str:
    found, measure = answer.result, MEASURES[answer.result.measure]
    if not found.rows:
        return "No failure matches."
    if not (first := found.rows[0]).share:
        return f"No report gives a {measure}."
    needed = next(count for count, row in enumerate(found.rows, 1) if (row.cumulative or 0) >= _MOST)
    most = f" {plain(needed)} of the {counted(len(found.rows), found.by)} account for 80%." if needed > 1 else ""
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
        number_column("Share", "share", _share, f"% of {MEASURES[found.measure]}"),
        number_column("Cumulative", "cumulative", _share, "%"),
    ]
    panels: Panels = []
    if charted := [row for row in found.rows[:MOST_ROWS] if row.share]:
        panels.append(
            Chart(
                "pareto",
                title,
                pareto_figure(charted, found.measure, simulated=simulated),
                "Beside each bar is its share, and in brackets the share so far.",
            )
        )
    caption = "These are sums, not rates: equipment of which there is more, or that runs more, ranks higher."
    return [*panels, *[Table("pareto", columns, found.rows, None, simulated, title, caption)] * bool(found.rows)]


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
        sentences += [f"More failures than chance explains: {more}."] * bool(more) + [
            f"Fewer than chance explains: {fewer}."
        ] * bool(fewer)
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
            text_column("Ship", "hull", link=lambda row: reverse("ship", args=[row.hull])),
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
            "A ship stands out if it is beyond the outer lines, and not just beside a worse one. It may be "
            "older than its sisters, or report more "
            "fully, and one with few failures may report less."
        )
        panels += [
            Chart("funnel", "Ships against their sisters", funnel_figure(found.ships, simulated=simulated), caption),
            Table("ships", columns, found.ships, None, simulated, "Ships", limits),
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
                Chart(name, title, differences_figure(shown, labels, (own, other), simulated=simulated)),
                Table(name, columns, rows, None, simulated, title, limits),
            ]
    return panels


def _in_class(row: OfAType) -> str:
    return f"{row.name} in {marked(row.class_name, row.simulated)}"


def attention_sentence(found: Attention) -> str:
    sentences = []
    if found.worsening:
        others = f", and {counted(len(found.worsening) - 1, 'other type')}" * (len(found.worsening) > 1)
        sentences.append(f"Getting worse: {_in_class(found.worsening[0])}{others}.")
    elif found.tests:
        sentences.append("Nothing is shown to be getting worse.")
    if found.costly:
        measure = {"cost": "cost of failures", "down_hours": "down time", "reports": "reports"}[found.measure]
        sentences.append(
            f"Costing most: {_in_class(found.costly[0])}, with {100 * found.costly[0].share:.0f}% of the "
            f"fleet's {measure}."
        )
    return " ".join(sentences)


def attention_panels(found: Attention) -> Panels:
    def last_year(row: Worsening) -> str:
        return (
            f"{estimate_text(row.last_year_ratio)} times, {p_text(row.last_year_p)}"
            if row.last_year_p is not None
            else ""
        )

    of_class = Column("Class", lambda row: marked(row.class_name, row.simulated), "class_name simulated", numeric=False)
    worsening = [
        Column(
            "Equipment type",
            lambda row: row.name,
            "type",
            link=lambda row: type_url(row.class_, row.type),
            numeric=False,
        ),
        of_class,
        Column(
            "With age",
            lambda row: "" if row.with_age_p is None else f"Rising, {p_text(row.with_age_p)}",
            "with_age_p",
            numeric=False,
        ),
        Column(
            "Last logged year",
            last_year,
            "last_year_p last_year_ratio.value last_year_ratio.low last_year_ratio.high",
            "beside the years before",
            numeric=False,
        ),
        number_column("Failures", "failures", plain),
    ]
    ranked = {"failures": "all", "measure": found.measure.replace("reports", "failures")}
    costly = [
        Column(
            "Equipment type",
            lambda row: row.name,
            "type",
            link=lambda row: with_query(reverse("pareto", args=[row.class_, row.type]), ranked),
            numeric=False,
        ),
        of_class,
        *[number_column("Cost", "cost", figure)] * (found.measure == "cost"),
        *[number_column("Down time", "down_hours", figure, "h, of outages ended")]
        * any(row.down_hours for row in found.costly),
        number_column("Reports", "reports", plain),
        number_column("Share", "share", _share, "% of the fleet's"),
    ]
    tested = (
        f"Allowing for all {counted(found.tests, 'test')} made, a fleet in which nothing was getting worse would "
        "have any row here one time in 20."
    )
    tables = [
        Table("worsening", worsening, found.worsening, heading="Getting worse", caption=tested),
        Table(
            "costly",
            costly,
            found.costly,
            heading="Costing most",
            caption="Over every report on record, as far as it gives these figures.",
        ),
    ]
    return [table for table in tables if table.rows]
