"""Indices and bathtubs as tables, for pages and commands."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from apps.indices.ages import YEAR_HOURS
from apps.indices.answers import Answer, ClassIndices, TypeIndices
from apps.presentation.numbers import UNKNOWN, chance, figure, p_text, per_cent, per_million, plain
from apps.presentation.tables import Column, Table, number_column
from apps.reports.choices import Cause
from reliability_engine.life import AgeInterval, BathtubFit, Phase

Link = Callable[[Any], str | None] | None


def rate_text(row: Any) -> str:
    """With no failure seen, the upper limit is all that is known."""
    if row.rate is None:
        return "unknown"
    return per_million(row.rate) if row.failures else f"< {per_million(row.rate_high)}"


def rate_columns(confidence: float, unit: str = "h") -> list[Column]:
    return [
        Column("Failure rate", rate_text, "rate", f"per million {unit}"),
        Column(
            f"{per_cent(confidence)} limits",
            lambda row: UNKNOWN if row.rate is None else f"{per_million(row.rate_low)}–{per_million(row.rate_high)}",
            "rate_low rate_high",
            f"per million {unit}",
        ),
    ]


def evidence_columns(
    confidence: float,
    type_link: Link = None,
    failures_link: Link = None,
    *,
    with_trend: bool,
    worn: Mapping[str, str] | None = None,
) -> list[Column]:
    def with_age(row: TypeIndices) -> str:
        wear = {"age": "wear-out", "between": "wear between failures"}.get((worn or {}).get(row.type, ""))
        return ", ".join(filter(None, [row.trend, wear]))

    ageing = Column("With age", with_age, "trend laplace", numeric=False, text_field="with_age")
    return [
        Column("Equipment type", lambda row: row.name, "type", link=type_link, numeric=False),
        *rate_columns(confidence),
        Column("Failures", _failures_text, "failures set_aside", link=failures_link),
        number_column("Exposure", "unit_hours", figure, "unit-hours"),
        *[ageing] * (with_trend or bool(worn)),
    ]


def indices_table(
    indices: ClassIndices, type_link: Link = None, failures_link: Link = None, worn: Mapping[str, str] | None = None
) -> Table:
    """The highest rate first; then those with no failure; then the unknown."""
    columns = [
        *evidence_columns(
            indices.confidence,
            type_link,
            failures_link,
            with_trend=any(row.trend for row in indices.types),
            worn=worn,
        ),
        Column("MTBF", lambda row: _or_bound(row, row.mtbf, row.mtbf_low, figure), "mtbf mtbf_low mtbf_high", "h"),
        Column(
            "Reliability",
            lambda row: _or_bound(row, row.reliability, row.reliability_low, chance),
            "reliability reliability_low reliability_high",
            f"over {plain(indices.hours)} h",
        ),
        Column("MTTR", _mttr_text, "mttr repairs", "h (repairs timed)"),
        number_column("Availability", "availability", chance, "inherent"),
    ]
    rows = sorted(indices.types, key=lambda row: (row.rate is None, -(row.rate or 0), -(row.rate_high or 0)))
    return Table(f"{indices.ship_class.code}-rates", columns, rows, simulated=indices.ship_class.simulated)


def age_text(hours: float, age: str) -> str:
    return f"{hours / YEAR_HOURS:.4g}" if age == "ship" else plain(hours)


def bathtub_table(
    intervals: Sequence[AgeInterval], confidence: float, name: str = "bathtub", *, age: str = "new", unit: str = "h"
) -> Table:
    columns = [
        Column(
            "Age of ship" if age == "ship" else "Age",
            lambda row: f"{age_text(row.age_from, age)}–{age_text(row.age_to, age)}",
            "age_from age_to",
            "years" if age == "ship" else unit,
            numeric=False,
        ),
        *rate_columns(confidence, unit),
        number_column("Failures", "failures", plain),
        number_column("Exposure", "unit_hours", figure, "unit-hours" if unit == "h" else f"unit-{unit}"),
        *[number_column("Units at risk", "units", plain)] * any(row.units for row in intervals),
    ]
    return Table(name, columns, intervals, heading="Age intervals")


def phases_text(fit: BathtubFit, age: str = "new", unit: str = "hours") -> str:
    """Which phases of the bathtub the data support."""
    if fit.early.p_value is None:
        return "There is too little to test for early failures or wear-out."

    if not (fit.early.supported or fit.wear_out.supported):
        early, late = p_text(fit.early.p_value), p_text(fit.wear_out.p_value)
        return f"These ages give no evidence of early failures ({early}), and no evidence of wear-out ({late})."

    def told(phase: Phase, name: str, verb: str, where: str) -> str:
        if not phase.supported or phase.age is None:
            return f"These ages give no evidence of {name.lower()} ({p_text(phase.p_value)})."
        at = f"{figure(phase.age / YEAR_HOURS)} years" if age == "ship" else f"{figure(phase.age)} {unit}"
        other = "that at other ages" if phase.gradual else "that of middle life"
        times = f"{figure(phase.ratio)} times {other}" if phase.ratio else f"above {other}"
        return f"{name} {verb} shown: {where} {at} the rate is {times} ({p_text(phase.p_value)})."

    return f"{told(fit.early, 'Early failures', 'are', 'up to')} {told(fit.wear_out, 'Wear-out', 'is', 'beyond')}"


def scope_text(answer: Answer) -> str:
    """Which records are behind an answer."""
    selection = answer.selection
    parts = [
        "Significant failures" if selection.significant_only else "All failures",
        f"of the part {selection.part}" if selection.part else "",
        f"with the cause '{Cause(selection.cause).label.lower()}'" if selection.cause else "",
        f"in units by {selection.manufacturer}" if selection.manufacturer else "",
        f"in {', '.join(selection.hulls)}" if selection.hulls else "",
        f"from {selection.first_day}" if selection.first_day else "",
        f"to {selection.last_day}" if selection.last_day else "",
    ]
    return " ".join(filter(None, parts)) + ("; any totals are left out." if selection.filtered else ".")


def title_text(answer: Answer, subject: object = "") -> str:
    label = " (simulated data)" if answer.ship_class.simulated else ""
    return f"{f'{subject}, ' if subject else ''}{answer.ship_class}{label}. {scope_text(answer)}"


def _failures_text(row: TypeIndices) -> str:
    return plain(row.failures) + (f" (+{plain(row.set_aside)} set aside)" if row.set_aside else "")


def _mttr_text(row: TypeIndices) -> str:
    return UNKNOWN if row.mttr is None else f"{figure(row.mttr)} ({plain(row.repairs)})"


def _or_bound(row: TypeIndices, value: float | None, lower_limit: float | None, style: Callable[[Any], str]) -> str:
    return style(value) if row.failures or row.rate is None else f"> {style(lower_limit).removeprefix('> ')}"
