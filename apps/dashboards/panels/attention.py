"""What is getting worse in the fleet and what costs most, as a sentence and tables."""

from apps.analyses.attention import Attention, OfAType, Worsening
from apps.dashboards.links import type_url
from apps.dashboards.panels.parts import Panels, Prose
from apps.presentation.links import path_to, with_query
from apps.presentation.numbers import (
    counted,
    estimate_text,
    figure,
    marked,
    p_text,
    plain,
    share_text,
)
from apps.presentation.tables import Column, Table, number_column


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
            else "No clear rise"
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
            "Overall trend",
            lambda row: "No clear rise" if row.with_age_p is None else f"Rising, {p_text(row.with_age_p)}",
            "with_age_p",
            "with age, by the Laplace test",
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
            link=lambda row: with_query(path_to("pareto", row.class_, row.type), ranked),
            numeric=False,
        ),
        of_class,
        *[number_column("Cost", "cost", figure)] * (found.measure == "cost"),
        *[number_column("Down time", "down_hours", figure, "h, of outages ended")]
        * any(row.down_hours for row in found.costly),
        number_column("Reports", "reports", plain),
        number_column("Share", "share", share_text, "% of the fleet's"),
    ]
    tested = (
        f"This allows for the {counted(found.tests, 'test')} made, so the chance of any false alarm is 1 in 20. The "
        "pages of a class or a type make no such allowance, and may show a rise that is not listed here, "
        "or wear-out that early failures, repairs or overhauls hide from an overall trend."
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
    calm = Prose("Getting worse", [f"No type stands out. {tested}"])
    return [*[calm] * bool(found.tests and not found.worsening), *(table for table in tables if table.rows)]
