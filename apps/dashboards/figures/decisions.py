"""Figures for decisions: a curve with its best point marked, and bars to compare."""

from collections.abc import Mapping, Sequence

import numpy as np

from apps.dashboards.figures.base import (
    ACCENT,
    DASHES,
    MUTED,
    SERIES,
    Spec,
    as_label,
    axis,
    bar,
    error_bars,
    figure_of,
    line,
    log_scale,
    one_dwarfs_the_rest,
    rows_axis,
    scatter,
)
from apps.presentation.numbers import estimate_text, figure
from reliability_engine.life import Estimate

Points = Sequence[tuple[float, float | None]]

# Each is larger than the last and hollow, so that two at one place both show.
_MARKS = ({"symbol": "star", "size": 12}, {"symbol": "diamond-open", "size": 17}, {"symbol": "square-open", "size": 20})
_MOST_NAMED, _LONGEST_NAME = 15, 28


def curves_figure(
    curves: Mapping[str, Points],
    marks: Mapping[str, tuple[float, float | None]],
    titles: tuple[str, str],
    *,
    simulated: bool,
    span: tuple[float, float] | None = None,
    steps: bool = False,
) -> Spec:
    def hovers(name: str, points: Points) -> list[str]:
        return [f"{as_label(name)}: {y or 0:.6g} at {figure(x)}" for x, y in points]

    traces = [
        line(
            [x for x, _ in points],
            [y for _, y in points],
            SERIES[at % len(SERIES)],
            dash=DASHES[at % len(DASHES)],
            shape="hv" if steps else "linear",
            name=as_label(name),
            hovertext=hovers(name, points),
        )
        for at, (name, points) in enumerate(curves.items())
    ]
    traces += [
        scatter(
            x=[point[0]],
            y=[point[1]],
            mode="markers",
            marker=_MARKS[at] | {"color": "var(--text)", "line": {"width": 1.5 * bool(at)}},
            name=name,
            hovertext=hovers(name, [point]),
            cliponaxis=False,
        )
        for at, (name, point) in enumerate(marks.items())
    ]
    up = axis(titles[1], **{"range": span} if span else {})
    return figure_of(traces, simulated=simulated, height=380, xaxis=axis(titles[0], rangemode="tozero"), yaxis=up)


def paired_bars_figure(
    labels: Sequence[str], series: Mapping[str, Sequence[float]], title: str, *, simulated: bool
) -> Spec:
    bars = [
        bar(
            x=list(values),
            y=list(range(len(labels))),
            orientation="h",
            marker={"color": SERIES[at], "pattern": {"shape": "/" * at}},
            name=name,
            hovertext=[f"{as_label(label)}: {value:g}" for label, value in zip(labels, values, strict=True)],
        )
        for at, (name, values) in enumerate(series.items())
    ]
    few = max(max(values) for values in series.values()) < 8  # of things that come whole
    across = axis(title, **{"dtick": 1} if few else {})
    return figure_of(bars, simulated=simulated, height=130 + 30 * len(labels), xaxis=across, yaxis=rows_axis(labels))


def ranges_figure(rows: Mapping[str, Estimate], title: str, *, simulated: bool) -> Spec:
    points = scatter(
        x=[it.value for it in rows.values()],
        y=list(range(len(rows))),
        mode="markers",
        marker={"color": ACCENT, "size": 10},
        error_x=error_bars(list(rows.values())),
        hovertext=[f"{as_label(name)}: {estimate_text(it)}" for name, it in rows.items()],
    )
    across = axis(title, rangemode="tozero")
    return figure_of([points], simulated=simulated, height=110 + 36 * len(rows), xaxis=across, yaxis=rows_axis([*rows]))


def _label_sides(points: Sequence[tuple[str, float, float]]) -> dict[str, str]:
    """For each of the highest, the side on which its name would lie on no other point or name, if there is one.

    A point is a name and its place, in shares of the chart's width and height.
    """
    taken, sides = [(name, across, across, height) for name, across, height in points], {}
    for name, across, height in sorted(points, key=lambda point: -point[2])[:_MOST_NAMED]:
        width = (min(len(name), _LONGEST_NAME) + 2) / 100
        spans = {"middle right": (across, across + width), "middle left": (across - width, across)}
        beside = [it[1:3] for it in taken if it[0] != name and abs(it[3] - height) <= 0.05]
        for side, (start, end) in spans.items():
            if start >= 0 and end <= 1 and all(last < start or end < first for first, last in beside):
                sides[name] = side
                taken.append((name, start, end, height))
                break
    return sides


def cost_figure(rows: Sequence[tuple[str, float, Estimate, bool]], *, simulated: bool) -> Spec:
    """Each row is a name, its failures per million hours, its cost, and whether it is the cheapest."""
    rates, costs = np.array([(rate, cost.value or 0) for _, rate, cost, _ in rows]).T
    least = min(cost.low or cost.value or 0 for _, _, cost, _ in rows)
    top, right = max(cost.high or cost.value or 0 for _, _, cost, _ in rows) or 1, 1.25 * rates.max() or 1
    if rates.all() and least and one_dwarfs_the_rest(costs.tolist(), top):
        across = axis("Per million hours, log scale", **log_scale(rates.min() / 2, 2 * right))
        up = axis("Cost of 1,000 h, log scale", **log_scale(least / 1.5, 1.5 * top))
        xs, ys = np.interp(np.log10(rates), across["range"], [0, 1]), np.interp(np.log10(costs), up["range"], [0, 1])
    else:
        across, up = axis("Failures per million hours", range=[0, right]), axis("Cost of 1,000 h", rangemode="tozero")
        xs, ys = rates / right, costs / top
    named = _label_sides([(row[0], x, y) for row, (x, y) in zip(rows, np.column_stack([xs, ys]).tolist(), strict=True)])
    traces = [
        scatter(
            x=[rate for _, rate, _, _ in own],
            y=[cost.value for _, _, cost, _ in own],
            mode="markers+text",
            marker={"symbol": "star", "size": 16, "color": SERIES[1]} if best else {"size": 9, "color": ACCENT},
            text=[as_label(name[:_LONGEST_NAME]) * (name in named) for name, *_ in own],
            textposition=[named.get(name, "middle right") for name, *_ in own],
            textfont={"size": 11, "color": MUTED},
            error_y=error_bars([cost for _, _, cost, _ in own]),
            hovertext=[f"{as_label(name)}: {estimate_text(cost)}" for name, _, cost, _ in own],
            cliponaxis=False,
            **{"name": f"Cheapest: {as_label(own[0][0][:40])}"} if best else {},
        )
        for best in (False, True)
        if (own := [row for row in rows if row[3] == best])
    ]
    return figure_of(traces, simulated=simulated, height=400, xaxis=across, yaxis=up)
