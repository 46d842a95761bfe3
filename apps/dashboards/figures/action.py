"""Figures of where time and money go, and of what differs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from apps.analyses.availability import Availability
from apps.analyses.comparisons import Difference, Sister
from apps.analyses.pareto import Share
from apps.dashboards.figures.base import (
    ACCENT,
    BAD,
    MUTED,
    SERIES,
    Spec,
    as_label,
    axis,
    bar,
    error_bars,
    figure_of,
    line,
    millions,
    rows_axis,
    scatter,
)
from apps.presentation.numbers import counted, estimate_text, figure, per_million
from reliability_engine.life import RepairTimes, funnel_limits
from reliability_engine.life._repairable import SIGNIFICANCE

MOST_ROWS = 25
_FEW_SHIPS = 5
_KINDS = (
    ("repair_hours", "Repair", ""),
    ("waiting_hours", "Waiting", "/"),
    ("planned_hours", "Planned", "."),
    ("undivided_hours", "Repair or waiting", "x"),
)
_MEASURE_AXES = {"failures": "Failures", "down_hours": "Down time, h", "cost": "Cost"}


def down_time_figure(rows: Sequence[Availability], *, by_month: bool, simulated: bool) -> Spec:
    """Each group's down time as a share of its calendar time, split by what it was spent on."""
    traces = []
    for (field, name, pattern), colour in zip(_KINDS, SERIES, strict=False):
        if any(getattr(row, field) for row in rows):
            shares = [100 * getattr(row, field) / row.calendar_hours for row in rows]
            placed = (
                {"x": [f"{row.key}-15" for row in rows], "y": shares}
                if by_month
                else {"x": shares, "y": list(range(len(rows))), "orientation": "h"}
            )
            hovers = [
                f"{as_label(row.name)}<br>{name}: {figure(getattr(row, field))} h, {figure(share)}%"
                for row, share in zip(rows, shares, strict=True)
            ]
            traces.append(
                bar(
                    name=name,
                    marker={"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay", "size": 5}},
                    hovertext=hovers,
                    **placed,
                )
            )
    down = axis("Down, % of calendar time", rangemode="tozero")
    if by_month:
        return figure_of(traces, simulated=simulated, barmode="stack", xaxis=axis("Month", type="date"), yaxis=down)
    return figure_of(
        traces,
        simulated=simulated,
        barmode="stack",
        height=130 + 24 * len(rows),
        xaxis=down,
        yaxis=rows_axis([row.name for row in rows]),
    )


def repair_times_figure(hours: np.ndarray, times: RepairTimes, *, simulated: bool) -> Spec:
    """The share of repairs done within each time."""
    shares = np.unique(np.linspace(1, len(hours), 300).round().astype(int))
    taken, shares = np.sort(hours)[shares - 1], 100 * shares / len(hours)
    hovers = [
        f"{figure(share)}% within {figure(time)} h" for time, share in zip(taken.tolist(), shares.tolist(), strict=True)
    ]
    marks = scatter(
        x=[times.median.value, times.percentile_95.value],
        y=[50, 95],
        mode="markers+text",
        text=[f"Median {figure(times.median.value)} h", f"95% {figure(times.percentile_95.value)} h"],
        textposition="bottom right",
        marker={"color": SERIES[1], "size": 9, "symbol": "diamond"},
        error_x=error_bars([times.median, times.percentile_95]),
    )
    end = 1.6 * (times.percentile_95.high or times.percentile_95.value or 0) or 1
    return figure_of(
        [line([0, *taken.tolist()], [0, *shares.tolist()], shape="hv", hovertext=["", *hovers]), marks],
        simulated=simulated,
        xaxis=axis("Active repair time, h", range=[0, end]),
        yaxis=axis("Repairs done, %", range=[0, 102]),
    )


def pareto_figure(rows: Sequence[Share], measure: str, *, simulated: bool) -> Spec:
    places, values = list(range(len(rows))), [getattr(row, measure) for row in rows]
    bars = bar(
        x=values,
        y=places,
        orientation="h",
        marker={"color": ACCENT},
        text=[f"{100 * (row.share or 0):.0f}% ({100 * (row.cumulative or 0):.0f}%)" for row in rows],
        textposition="outside",
        cliponaxis=False,
        hovertext=[f"{as_label(row.name)}: {figure(value)}" for row, value in zip(rows, values, strict=True)],
    )
    scale = axis(_MEASURE_AXES[measure], range=[0, 1.4 * max(values)], exponentformat="SI")
    return figure_of(
        [bars],
        simulated=simulated,
        height=90 + 24 * len(rows),
        xaxis=scale,
        yaxis=rows_axis([row.name for row in rows]),
    )


def _named(ships: Sequence[Sister], width: float) -> set[str]:
    """Each of a few, and otherwise those beyond the outer lines, but for any whose label would lie on another's."""
    if len(ships) <= _FEW_SHIPS:
        return {ship.hull for ship in ships}
    places = {ship.hull: (ship.expected, ship.failures / ship.expected) for ship in ships}
    height, named = np.ptp([ratio for _, ratio in places.values()]), set[str]()
    beyond = [ship for ship in ships if ship.p_value is not None and ship.p_value * len(ships) < SIGNIFICANCE]
    for ship in sorted(beyond, key=lambda ship: ship.p_value or 0):
        gaps = (np.abs(np.subtract(places[ship.hull], places[other])) for other in named)
        if all(across > width / 10 or up > height / 15 for across, up in gaps):
            named.add(ship.hull)
    return named


def _sides(ships: Sequence[Sister]) -> list[str]:
    """Like ships lie close together, so each label takes another side of its point."""
    ranks = np.argsort(np.argsort([-ship.failures / ship.expected for ship in ships])).tolist()
    ends = {len(ships) - 1: "bottom center", 0: "top center"}
    return [ends.get(rank, "middle right" if rank % 2 else "middle left") for rank in ranks]


def funnel_figure(ships: Sequence[Sister], *, simulated: bool) -> Spec:
    total, expected = sum(ship.failures for ship in ships), np.array([ship.expected for ship in ships])
    along = np.linspace(0.6 * expected.min(), min(1.15 * expected.max(), 0.999 * total), 60)
    traces = [line([along[0], along[-1]], [1, 1], MUTED, width=1)]
    levels = [
        (1, "dot", "95% of ships by chance"),
        *[(len(ships), "dash", "All ships, in 95% of classes")] * (len(ships) > 2),
    ]
    for tests, dash, name in levels:
        low, high = funnel_limits(total, along / total, SIGNIFICANCE / 2 / tests)
        traces += [
            line(along, low / along, MUTED, dash=dash, width=1.2),
            line(along, high / along, MUTED, dash=dash, width=1.2, name=name),
        ]
    named = _named(ships, along[-1] - along[0])
    points = scatter(
        x=expected,
        y=[ship.failures / ship.expected for ship in ships],
        mode="markers+text",
        text=[as_label(ship.hull) * (ship.hull in named) for ship in ships],
        textposition=_sides(ships) if len(ships) <= _FEW_SHIPS else "top center",
        marker={
            "color": [BAD if ship.verdict == "higher" else ACCENT for ship in ships],
            "size": 9,
            "symbol": ["diamond" if ship.verdict else "circle" for ship in ships],
        },
        hovertext=[
            f"{as_label(ship.hull)}: {counted(ship.failures, 'failure')}, {figure(ship.expected)} expected"
            for ship in ships
        ],
        cliponaxis=False,
    )
    return figure_of(
        [*traces, points],
        simulated=simulated,
        height=400,
        xaxis=axis("Failures expected of the ship"),
        yaxis=axis("Failures seen ÷ expected"),
    )


def differences_figure(
    rows: Sequence[Difference], labels: Sequence[str], names: tuple[str, str], *, simulated: bool
) -> Spec:
    """Each row's two rates with their limits."""

    def points(field: str, name: str, shift: float, marker: dict[str, Any]) -> Spec:
        rates = [getattr(row, field) for row in rows]
        return scatter(
            x=[millions(rate.value) for rate in rates],
            y=[place + shift for place in range(len(rows))],
            mode="markers",
            name=name,
            marker=marker,
            error_x=error_bars(rates, 1e6),
            hovertext=[
                f"{as_label(label)}<br>{name}: {estimate_text(rate, per_million)}"
                for label, rate in zip(labels, rates, strict=True)
            ],
            cliponaxis=False,
        )

    traces = [
        points("rate", names[0], -0.17, {"color": SERIES[1], "size": 9, "symbol": "diamond"}),
        points("other_rate", names[1], 0.17, {"color": ACCENT, "size": 8}),
    ]
    return figure_of(
        traces,
        simulated=simulated,
        height=130 + 34 * len(rows),
        xaxis=axis("Failures per million hours", rangemode="tozero"),
        yaxis=rows_axis(labels),
    )
