"""Figures of a plant's bands of power."""

from collections.abc import Sequence

from apps.dashboards.figures.base import (
    ACCENT,
    DASHES,
    MUTED,
    SERIES,
    Spec,
    as_label,
    axis,
    figure_of,
    scatter,
)
from apps.plants.assessment import Assessment
from apps.plants.tables import band_name, plant_chance
from apps.presentation.numbers import figure, plain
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
    marks = scatter(
        x=[band.above + 0.5 for band, _, _ in rising],
        y=[value for _, value, _ in rising],
        mode="text",
        text=[as_label(label) if len(bands) <= 8 else "" for _, _, label in rising],
        textposition="top right",
        textfont={"size": 10},
        hovertext=[f"{band_name(band)}% power: {as_label(label)}" for band, _, label in rising],
        hoverinfo="text",
        cliponaxis=False,
    )
    return [steps, marks]


def _power_axis(bands: Sequence[Band]) -> Spec:
    ticks = {"tickvals": [0, *(band.up_to for band in bands)]} if len(bands) <= 8 else {}
    return axis(_POWER_AXIS, range=[0, max(100, bands[0].up_to)], **ticks)


def reliability_figure(bands: Sequence[Band], hours: float, *, simulated: bool) -> Spec:
    values = [band.reliability for band in bands]
    fall = max(1 - min(value for value in values if value is not None), 1e-6)
    return figure_of(
        _against_power(bands, values, [plant_chance(value) for value in values]),
        simulated=simulated,
        xaxis=_power_axis(bands),
        yaxis=axis(f"Reliability over {plain(hours)} h", range=[max(0, 1 - 1.3 * fall), 1 + 0.02 * fall]),
    )


def hours_figure(bands: Sequence[Band], hours: Sequence[float | None], title: str, *, simulated: bool) -> Spec:
    """A number of hours for each band, such as its MTTF."""
    return figure_of(
        _against_power(bands, hours, [figure(value) for value in hours]),
        simulated=simulated,
        xaxis=_power_axis(bands),
        yaxis=axis(title, rangemode="tozero"),
    )


def survival_figure(assessment: Assessment, chosen: Band, *, simulated: bool) -> Spec:
    result = assessment.result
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
            showlegend=len(result.bands) <= 12,
        )
        for index, (band, curve) in enumerate(zip(result.bands, assessment.curves, strict=True))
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
                "x0": result.hours,
                "x1": result.hours,
                "y0": 0,
                "y1": 1,
                "line": {"color": MUTED, "width": 1},
            }
        ],
        annotations=[
            {"x": result.hours, "y": 0.04, "text": f" {plain(result.hours)} h", "showarrow": False, "xanchor": "left"}
        ],
    )
