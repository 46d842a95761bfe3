"""Plotly figures. Colours are named by their CSS variables, which the browser resolves for light or dark."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from apps.indices.answers import Bathtub, TypeIndices
from apps.indices.tables import rate_text
from apps.plants.assessment import Assessment
from apps.plants.tables import band_name, plant_chance
from apps.presentation.numbers import counted, figure, per_cent, per_million, plain
from reliability_engine.systems import Band

_SERIES = [f"var(--series-{number})" for number in range(1, 7)]
_DASHES = ["solid", "dash", "dot", "dashdot", "longdash"]
_ACCENT, _MUTED, _GRID, _WASH = _SERIES[0], "var(--muted)", "var(--line)", "var(--wash)"
_RATE_AXIS = "Failures per million hours"
_POWER_AXIS = "Power, % of full"


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    figure: go.Figure

    @property
    def spec(self) -> dict[str, Any]:
        return self.figure.to_plotly_json()


def _text(text: str) -> str:
    """Plotly reads tags in labels."""
    return html.escape(text, quote=False)


def _axis(title: str = "", **options: Any) -> dict[str, Any]:
    style = {"gridcolor": _GRID, "linecolor": _MUTED, "zeroline": False, "automargin": True, "exponentformat": "none"}
    return {"title": {"text": title, "standoff": 8}, "fixedrange": True, **style, **options}


def _figure(traces: Sequence[Any], *, simulated: bool, height: int = 340, **layout: Any) -> go.Figure:
    chart = go.Figure(traces)
    chart.update_layout(
        template=None,
        height=height,
        margin={"l": 8, "r": 16, "t": 28, "b": 8},
        font={"family": "system-ui, sans-serif", "size": 12, "color": "var(--text)"},
        paper_bgcolor="var(--panel)",
        plot_bgcolor="var(--panel)",
        hoverlabel={"bgcolor": "var(--panel)", "bordercolor": _MUTED, "font": {"color": "var(--text)"}},
        legend={"orientation": "h", "x": 0, "y": 1.07 if simulated else 1.02, "yanchor": "bottom"},
        showlegend=any(trace.showlegend for trace in traces),
    )
    chart.update_layout(layout)
    if simulated:  # in the picture itself, so that the label goes along when it is saved
        above = {"x": 1, "y": 1, "xref": "paper", "yref": "paper", "yanchor": "bottom"}
        chart.add_annotation(text="Simulated data", showarrow=False, font={"color": _MUTED}, **above)
    return chart


def _millions(rate: float | None) -> float | None:
    return None if rate is None else rate * 1e6


def _rate_hover(row: Any, confidence: float) -> str:
    return (
        f"{_text(rate_text(row))} per million h<br>"
        f"{per_cent(confidence)} limits {per_million(row.rate_low)} to {per_million(row.rate_high)}<br>"
        f"{counted(row.failures, 'failure')} in {figure(row.unit_hours)} h"
    )


def _limits(rows: Sequence[Any]) -> dict[str, Any]:
    return {
        "array": [_millions(row.rate_high - row.rate) for row in rows],
        "arrayminus": [_millions(row.rate - row.rate_low) for row in rows],
        "color": _MUTED,
        "thickness": 1.2,
        "width": 3,
    }


def rates_figure(
    rows: Sequence[TypeIndices], labels: Sequence[Sequence[str]], confidence: float, *, simulated: bool
) -> go.Figure:
    """Rates with their limits, one type a row. Each label is a list of lines. An open mark has no failure behind it."""
    places = list(range(len(rows)))
    points = go.Scatter(
        x=[_millions(row.rate) for row in rows],
        y=places,
        mode="markers",
        marker={"color": _ACCENT, "size": 9, "symbol": ["circle" if row.failures else "circle-open" for row in rows]},
        error_x=_limits(rows),
        hovertext=[f"{_text(row.name)}<br>{_rate_hover(row, confidence)}" for row in rows],
        hoverinfo="text",
        cliponaxis=False,
    )
    ticks = ["<br>".join(map(_text, lines)) for lines in labels]
    return _figure(
        [points],
        simulated=simulated,
        height=90 + sum(8 + 15 * len(lines) for lines in labels),
        xaxis=_axis(_RATE_AXIS, rangemode="tozero"),
        yaxis=_axis(tickvals=places, ticktext=ticks, range=[len(rows) - 0.5, -0.5], ticklabelstandoff=8),
    )


def bathtub_figure(curve: Bathtub, overall_rate: float | None) -> go.Figure:
    """The rate in each age interval with its limits, over the hours that stand behind it."""
    known = [row for row in curve.intervals if row.rate is not None]
    ages = [age for row in curve.intervals for age in (row.age_from, row.age_to)]
    steps = go.Scatter(
        x=ages,
        y=[_millions(row.rate) for row in curve.intervals for _ in range(2)],
        mode="lines",
        line={"color": _ACCENT, "width": 2},
        hoverinfo="skip",
        showlegend=False,
    )
    middles = [(row.age_from + row.age_to) / 2 for row in known]
    hovers = [
        f"{plain(row.age_from)} to {plain(row.age_to)} h<br>{_rate_hover(row, curve.confidence)}" for row in known
    ]
    points = go.Scatter(
        x=middles,
        y=[_millions(row.rate) for row in known],
        mode="markers",
        name=f"Rate, with {per_cent(curve.confidence)} limits",
        marker={"color": _ACCENT, "size": 7},
        error_y=_limits(known),
        hovertext=hovers,
        hoverinfo="text",
        showlegend=True,
        cliponaxis=False,
    )
    overall = go.Scatter(
        x=[ages[0], ages[-1]],
        y=[_millions(overall_rate)] * 2,
        mode="lines",
        name="All ages",
        line={"color": _SERIES[1], "dash": "dash", "width": 1.5},
        hoverinfo="skip",
        showlegend=True,
    )
    exposure = go.Bar(
        x=middles,
        y=[row.unit_hours for row in known],
        width=[0.92 * (row.age_to - row.age_from) for row in known],
        marker={"color": _WASH, "line": {"color": _ACCENT, "width": 0.5}},
        hovertext=hovers,
        hoverinfo="text",
        yaxis="y2",
        showlegend=False,
    )
    # A last interval with a few hours has a huge upper limit, which would flatten the rest. It runs off the top.
    uppers = sorted(row.rate_high or 0 for row in known)
    top = min(uppers[-1], max(3 * uppers[len(uppers) // 2], *(1.5 * (row.rate or 0) for row in known)))
    since = "since overhaul" if curve.age == "overhaul" else "since new"
    return _figure(
        [steps, points, overall, exposure],
        simulated=curve.ship_class.simulated,
        height=480,
        xaxis=_axis(f"Age {since}, h", anchor="y2", range=[ages[0], ages[-1]]),
        yaxis=_axis(_RATE_AXIS, domain=[0.3, 1], range=[0, 1.05e6 * top]),
        yaxis2=_axis("Unit-hours", domain=[0, 0.22], exponentformat="SI"),
    )


def _against_power(bands: Sequence[Band], values: Sequence[float | None], labels: Sequence[str]) -> list[go.Scatter]:
    rising = list(zip(bands, values, labels, strict=True))[::-1]
    steps = go.Scatter(
        x=[power for band, _, _ in rising for power in (band.above, band.up_to)],
        y=[value for _, value, _ in rising for _ in range(2)],
        mode="lines",
        line={"color": _ACCENT, "width": 2.5},
        hoverinfo="skip",
    )
    marks = go.Scatter(
        x=[band.above + 0.5 for band, _, _ in rising],
        y=[value for _, value, _ in rising],
        mode="text",
        text=[_text(label) if len(bands) <= 8 else "" for _, _, label in rising],
        textposition="top right",
        textfont={"size": 10},
        hovertext=[f"{band_name(band)}% power: {_text(label)}" for band, _, label in rising],
        hoverinfo="text",
        cliponaxis=False,
    )
    return [steps, marks]


def _power_axis(bands: Sequence[Band]) -> dict[str, Any]:
    ticks = {"tickvals": [0, *(band.up_to for band in bands)]} if len(bands) <= 8 else {}
    return _axis(_POWER_AXIS, range=[0, max(100, bands[0].up_to)], **ticks)


def reliability_figure(bands: Sequence[Band], hours: float, *, simulated: bool) -> go.Figure:
    values = [band.reliability for band in bands]
    fall = max(1 - min(value for value in values if value is not None), 1e-6)
    return _figure(
        _against_power(bands, values, [plant_chance(value) for value in values]),
        simulated=simulated,
        xaxis=_power_axis(bands),
        yaxis=_axis(f"Reliability over {plain(hours)} h", range=[max(0, 1 - 1.3 * fall), 1 + 0.02 * fall]),
    )


def hours_figure(bands: Sequence[Band], hours: Sequence[float | None], title: str, *, simulated: bool) -> go.Figure:
    """A number of hours for each band, such as its MTTF."""
    return _figure(
        _against_power(bands, hours, [figure(value) for value in hours]),
        simulated=simulated,
        xaxis=_power_axis(bands),
        yaxis=_axis(title, rangemode="tozero"),
    )


def survival_figure(assessment: Assessment, chosen: Band, *, simulated: bool) -> go.Figure:
    result = assessment.result
    curves = [
        go.Scatter(
            x=assessment.curve_hours,
            y=curve,
            mode="lines",
            name=f"{band_name(band)}%",
            line={
                "color": _SERIES[index % len(_SERIES)],
                "dash": _DASHES[index % len(_DASHES)],
                "width": 3 if band == chosen else 1.75,
            },
            hovertext=[
                f"{band_name(band)}%: {_text(plant_chance(r))} at {figure(t)} h"
                for t, r in zip(assessment.curve_hours, curve, strict=True)
            ],
            hoverinfo="text",
            showlegend=len(result.bands) <= 12,
        )
        for index, (band, curve) in enumerate(zip(result.bands, assessment.curves, strict=True))
    ]
    chart = _figure(
        curves,
        simulated=simulated,
        height=380,
        xaxis=_axis("Mission, h", range=[0, assessment.curve_hours[-1]]),
        yaxis=_axis("Reliability", range=[0, 1.02]),
    )
    chart.add_shape(type="line", x0=result.hours, x1=result.hours, y0=0, y1=1, line={"color": _MUTED, "width": 1})
    chart.add_annotation(x=result.hours, y=0.04, text=f" {plain(result.hours)} h", showarrow=False, xanchor="left")
    return chart
