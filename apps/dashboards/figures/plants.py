"""Figures of a plant's bands of power."""

from collections.abc import Callable, Sequence
from typing import Any

from apps.dashboards.figures.base import (
    ACCENT,
    DASHES,
    MUTED,
    SERIES,
    Spec,
    as_label,
    axis,
    band_between,
    bar,
    figure_of,
    line,
    rows_axis,
    scatter,
)
from apps.plants.assessment import Assessment
from apps.plants.tables import band_name, plant_chance
from apps.presentation.numbers import chance, figure, per_cent, plain
from reliability_engine.systems import Band

_POWER_AXIS = "Power, % of full"


def _against_power(bands: Sequence[Band], values: Sequence[float | None], labels: Sequence[str]) -> list[Spec]:
    rising = list(zip(bands, values, labels, strict=True))[::-1]
    steps = scatter(
        x=[power for band, _, _ in rising for power in (band.above, band.up_to)],
        y=[value for _, value, _ in rising for _ in range(2)],
        mode="lines",
        line={"color": ACCENT, "width": 2.5},
        hoverinfo="skip",
    )
    climbs = (values[0] or 0) > (values[-1] or 0)  # a label runs out over the lower step beside its own
    marks = scatter(
        x=[band.up_to - 0.5 if climbs else band.above + 0.5 for band, _, _ in rising],
        y=[value for _, value, _ in rising],
        mode="text",
        text=[as_label(label) if len(bands) <= 8 else "" for _, _, label in rising],
        textposition="top left" if climbs else "top right",
        textfont={"size": 10},
        hovertext=[f"{band_name(band)}% power: {as_label(label)}" for band, _, label in rising],
        hoverinfo="text",
        cliponaxis=False,
    )
    return [steps, marks]


def _power_axis(bands: Sequence[Band]) -> Spec:
    ticks = {"tickvals": [0, *(band.up_to for band in bands)]} if len(bands) <= 8 else {}
    return axis(_POWER_AXIS, range=[0, max(100, bands[0].up_to)], **ticks)


def _reliability_axis(values: Sequence[float | None], hours: float) -> Spec:
    fall = max(1 - min(value for value in values if value is not None), 1e-6)
    return axis(f"Reliability over {plain(hours)} h", range=[max(-0.02, 1 - 1.3 * fall), 1 + 0.06 * fall])


def reliability_figure(found: Assessment, *, simulated: bool) -> Spec:
    bands, values = found.bands, [it.reliability for it in found.bands]
    traces, lows = (
        _against_power(bands, values, [plant_chance(value) for value in values]),
        [it.reliability_low for it in bands],
    )
    if any(low is not None for low in lows):
        ends = (
            [getattr(it, end) for it in bands[::-1] for _ in range(2)]
            for end in ("reliability_low", "reliability_high")
        )
        traces = [
            *band_between(traces[0]["x"], next(ends), next(ends), f"{per_cent(found.confidence)} limits"),
            *traces,
        ]
    return figure_of(
        traces, simulated=simulated, xaxis=_power_axis(bands), yaxis=_reliability_axis([*values, *lows], found.hours)
    )


def steps_figure(
    bands: Sequence[Band],
    values: Sequence[float | None],
    title: str,
    *,
    simulated: bool,
    style: Callable[[Any], str] = figure,
) -> Spec:
    """A figure for each band, such as its MTTF."""
    traces = _against_power(bands, values, [style(value) for value in values])
    return figure_of(traces, simulated=simulated, xaxis=_power_axis(bands), yaxis=axis(title, rangemode="tozero"))


def designs_figure(
    curves: Sequence[tuple[str, Sequence[float], Sequence[float | None]]], hours: float, *, simulated: bool
) -> Spec:
    """Each curve is a name, its powers from the highest down, and the reliability at each."""
    traces = [
        line(
            [0, *powers[::-1]],
            [values[-1], *values[::-1]],
            SERIES[index],
            dash=DASHES[index],
            width=2.5,
            shape="vh",
            name=as_label(name),
            hovertext=[
                "",
                *(
                    f"{as_label(name)}: {as_label(plant_chance(value))} at {plain(power)}%"
                    for power, value in zip(powers[::-1], values[::-1], strict=True)
                ),
            ],
        )
        for index, (name, powers, values) in enumerate(curves)
    ]
    every = [value for *_, values in curves for value in values]
    return figure_of(
        traces, simulated=simulated, xaxis=axis(_POWER_AXIS, rangemode="tozero"), yaxis=_reliability_axis(every, hours)
    )


def ranking_figure(labels: Sequence[str], values: Sequence[float], title: str, *, simulated: bool) -> Spec:
    hovers = [f"{as_label(label)}: {figure(value)}" for label, value in zip(labels, values, strict=True)]
    bars = bar(x=list(values), y=list(range(len(labels))), orientation="h", marker={"color": ACCENT}, hovertext=hovers)
    return figure_of(
        [bars], simulated=simulated, height=90 + 24 * len(labels), xaxis=axis(title), yaxis=rows_axis(labels)
    )


def at_least_figure(chances: Sequence[float], *, simulated: bool) -> Spec:
    counts = list(range(1, len(chances) + 1))
    hovers = [f"At least {count}: {as_label(plant_chance(it))}" for count, it in zip(counts, chances, strict=True)]
    across = axis("At least this many ships", **{"dtick": 1} if len(counts) <= 20 else {})
    return figure_of(
        [bar(x=counts, y=list(chances), marker={"color": ACCENT}, hovertext=hovers)],
        simulated=simulated,
        xaxis=across,
        yaxis=axis("Chance", range=[0, 1.02]),
    )


def top_event_figure(assessment: Assessment, *, simulated: bool) -> Spec:
    hours, chances = assessment.curve_hours, [1 - (reliability or 0) for reliability in assessment.curves[0]]
    hovers = [f"{as_label(chance(it))} at {figure(at)} h" for at, it in zip(hours, chances, strict=True)]
    across = axis("Mission, h", range=[0, hours[-1]])
    up = axis("Probability", rangemode="tozero", exponentformat="e" if max(chances) < 1e-4 else "none")
    return figure_of([line(hours, chances, hovertext=hovers)], simulated=simulated, height=380, xaxis=across, yaxis=up)


def survival_figure(assessment: Assessment, chosen: Band, *, simulated: bool) -> Spec:
    curves = [
        scatter(
            x=assessment.curve_hours,
            y=curve,
            mode="lines",
            name=f"{band_name(band)}%",
            line={
                "color": SERIES[index % len(SERIES)],
                "dash": DASHES[index % len(DASHES)],
                "width": 3 if band == chosen else 1.75,
            },
            hovertext=[
                f"{band_name(band)}%: {as_label(plant_chance(r))} at {figure(t)} h"
                for t, r in zip(assessment.curve_hours, curve, strict=True)
            ],
            hoverinfo="text",
            showlegend=len(assessment.bands) <= 12,
        )
        for index, (band, curve) in enumerate(zip(assessment.bands, assessment.curves, strict=True))
    ]
    return figure_of(
        curves,
        simulated=simulated,
        height=380,
        xaxis=axis("Mission, h", range=[0, assessment.curve_hours[-1]]),
        yaxis=axis("Reliability", range=[0, 1.02]),
        shapes=[
            {
                "type": "line",
                "x0": assessment.hours,
                "x1": assessment.hours,
                "y0": 0,
                "y1": 1,
                "line": {"color": MUTED, "width": 1},
            }
        ],
        annotations=[
            {
                "x": assessment.hours,
                "y": 0.04,
                "text": f" {plain(assessment.hours)} h",
                "showarrow": False,
                "xanchor": "left",
            }
        ],
    )
