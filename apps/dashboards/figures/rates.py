"""Figures of failure rates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from apps.dashboards.figures.base import (
    ACCENT,
    SERIES,
    WASH,
    Spec,
    as_label,
    axis,
    bar,
    error_bars,
    figure_of,
    line,
    log_scale,
    millions,
    one_dwarfs_the_rest,
    scatter,
)
from apps.indices.ages import YEAR_HOURS
from apps.indices.answers import TypeIndices
from apps.indices.tables import age_text, rate_text
from apps.presentation.numbers import counted, figure, per_cent, per_million
from reliability_engine.life import AgeInterval, BathtubFit, Estimate

_RATE_AXIS = "Failures per million hours"


def _rate_hover(row: Any, confidence: float, unit: str = "h") -> str:
    return (
        f"{as_label(rate_text(row))} per million {as_label(unit)}<br>"
        f"{per_cent(confidence)} limits {per_million(row.rate_low)} to {per_million(row.rate_high)}<br>"
        f"{counted(row.failures, 'failure')} in {figure(row.unit_hours)} {as_label(unit)}"
    )


def _limits(rows: Sequence[Any]) -> Spec:
    return error_bars([Estimate(row.rate, row.rate_low, row.rate_high) for row in rows], 1e6)


def rates_figure(
    rows: Sequence[TypeIndices], labels: Sequence[Sequence[str]], confidence: float, *, simulated: bool
) -> Spec:
    """Rates with their limits, one type a row. Each label is a list of lines. An open mark has no failure behind it."""
    places, highs = list(range(len(rows))), [row.rate_high or 0 for row in rows]
    across, edge, unfailed = axis(_RATE_AXIS, rangemode="tozero"), 0.0, "circle-open"
    if one_dwarfs_the_rest([row.rate or row.rate_high or 0 for row in rows], max(highs)) and all(highs):
        # This scale has no 0, so a rate of 0 points off its edge.
        edge, unfailed = min(row.rate_low or (row.rate_high or 0) / 5 for row in rows) / 1.5, "triangle-left-open"
        across = axis("Per million h, log scale", **log_scale(1e6 * edge, 1.2e6 * max(highs)))
    shown = [Estimate(row.rate or edge, row.rate_low or edge, row.rate_high) for row in rows]
    points = scatter(
        x=[millions(it.value) for it in shown],
        y=places,
        mode="markers",
        marker={"color": ACCENT, "size": 9, "symbol": ["circle" if row.failures else unfailed for row in rows]},
        error_x=error_bars(shown, 1e6),
        hovertext=[f"{as_label(row.name)}<br>{_rate_hover(row, confidence)}" for row in rows],
        hoverinfo="text",
        cliponaxis=False,
    )
    ticks = ["<br>".join(map(as_label, lines)) for lines in labels]
    return figure_of(
        [points],
        simulated=simulated,
        height=90 + sum(8 + 15 * len(lines) for lines in labels),
        xaxis=across,
        yaxis=axis(tickvals=places, ticktext=ticks, range=[len(rows) - 0.5, -0.5], ticklabelstandoff=8),
    )


def bathtub_figure(
    intervals: Sequence[AgeInterval], fit: BathtubFit, confidence: float, age: str, *, simulated: bool, unit: str = "h"
) -> Spec:
    """The rate in each age interval with its limits, and the fitted curve, over the hours that stand behind them."""
    known, scale = [row for row in intervals if row.rate is not None], YEAR_HOURS if age == "ship" else 1
    ages = [hours / scale for row in intervals for hours in (row.age_from, row.age_to)]
    steps = line(ages, [millions(row.rate) for row in intervals for _ in range(2)], width=1.5)
    middles = [(row.age_from + row.age_to) / 2 / scale for row in known]
    age_unit = "years" if age == "ship" else unit
    hovers = [
        (
            f"{age_text(row.age_from, age)} to {age_text(row.age_to, age)} "
            f"{as_label(age_unit)}<br>{_rate_hover(row, confidence, unit)}"
        )
        + (f"<br>{counted(row.units, 'unit')} at risk" if row.units else "")
        for row in known
    ]
    points = scatter(
        x=middles,
        y=[millions(row.rate) for row in known],
        mode="markers",
        name=f"Rate, with {per_cent(confidence)} limits",
        marker={"color": ACCENT, "size": 7},
        error_y=_limits(known),
        hovertext=hovers,
        cliponaxis=False,
    )
    along = np.linspace(known[0].age_from, known[-1].age_to, 200)
    curve = (
        [line(along / scale, 1e6 * fit.curve.rate(along), SERIES[1], dash="dash", name="Fitted curve")]
        if fit.curve
        else []
    )
    exposure = bar(
        x=middles,
        y=[row.unit_hours for row in known],
        width=[0.92 * (row.age_to - row.age_from) / scale for row in known],
        marker={"color": WASH, "line": {"color": ACCENT, "width": 0.5}},
        hovertext=hovers,
        yaxis="y2",
    )
    # A last interval with a few hours has a huge upper limit, which would flatten the rest. It runs off the top.
    uppers = sorted(row.rate_high or 0 for row in known)
    top = min(uppers[-1], max(3 * uppers[len(uppers) // 2], *(1.5 * (row.rate or 0) for row in known)))
    title = {"new": "Age since new", "overhaul": "Age since overhaul", "ship": "Age of ship"}[age]
    return figure_of(
        [steps, points, *curve, exposure],
        simulated=simulated,
        height=480,
        xaxis=axis(f"{title}, {age_unit}", anchor="y2", range=[ages[0], ages[-1]]),
        yaxis=axis(
            _RATE_AXIS if unit == "h" else f"Failures per million {unit}", domain=[0.3, 1], range=[0, 1.05e6 * top]
        ),
        yaxis2=axis("Unit-hours" if unit == "h" else f"Unit-{unit}", domain=[0, 0.22], exponentformat="SI"),
    )
