"""Indices and bathtubs as tables, for pages and commands."""

from collections.abc import Callable
from typing import Any

from apps.indices.answers import Answer, Bathtub, ClassIndices, TypeIndices
from apps.presentation.numbers import UNKNOWN, chance, figure, per_cent, per_million, plain
from apps.presentation.tables import Column, Table, number_column

Link = Callable[[Any], str | None] | None

PER_MILLION = "per million h"


def rate_text(row: Any) -> str:
    """With no failure seen, the upper limit is all that is known."""
    if row.rate is None:
        return "unknown"
    return per_million(row.rate) if row.failures else f"< {per_million(row.rate_high)}"


def rate_columns(confidence: float) -> list[Column]:
    return [
        Column("Failure rate", rate_text, "rate", PER_MILLION),
        Column(
            f"{per_cent(confidence)} limits",
            lambda row: UNKNOWN if row.rate is None else f"{per_million(row.rate_low)}–{per_million(row.rate_high)}",
            "rate_low rate_high",
            PER_MILLION,
        ),
    ]


def evidence_columns(confidence: float, type_link: Link = None, failures_link: Link = None) -> list[Column]:
    return [
        Column("Equipment type", lambda row: row.name, "type", link=type_link, numeric=False),
        *rate_columns(confidence),
        Column("Failures", _failures_text, "failures set_aside", link=failures_link),
        number_column("Exposure", "unit_hours", figure, "unit-hours"),
    ]


def indices_table(indices: ClassIndices, type_link: Link = None, failures_link: Link = None) -> Table:
    """The highest rate first; then those with no failure; then the unknown."""
    columns = [
        *evidence_columns(indices.confidence, type_link, failures_link),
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


def bathtub_table(curve: Bathtub) -> Table:
    columns = [
        Column("Age", lambda row: f"{plain(row.age_from)}–{plain(row.age_to)}", "age_from age_to", "h", numeric=False),
        *rate_columns(curve.confidence),
        number_column("Failures", "failures", plain),
        number_column("Exposure", "unit_hours", figure, "unit-hours"),
    ]
    return Table(f"{curve.equipment_type.code}-bathtub", columns, curve.intervals, simulated=curve.ship_class.simulated)


def scope_text(answer: Answer) -> str:
    """Which records are behind an answer."""
    selection = answer.selection
    parts = [
        "Significant failures" if selection.significant_only else "All failures",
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
