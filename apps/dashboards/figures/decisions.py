"""Figures for decisions: a curve with its best point marked, and bars to compare."""

from collections.abc import Mapping, Sequence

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


def _label_sides(rows: Sequence[tuple[str, float, Estimate, bool]], right: float) -> dict[str, str]:
    """For each of the dearest, the side on which its name would lie on no other point or name, if there is one."""
    top, letter = max(cost.high or cost.value or 0 for _, _, cost, _ in rows), right / 100
    taken = [(name, rate, rate, cost.value or 0) for name, rate, cost, _ in rows]
    sides = {}
    for name, rate, cost, _ in sorted(rows, key=lambda row: -(row[2].value or 0))[:_MOST_NAMED]:
        height, width = cost.value or 0, letter * (min(len(name), _LONGEST_NAME) + 2)
        spans = {"middle right": (rate, rate + width), "middle left": (rate - width, rate)}
        beside = [it[1:3] for it in taken if it[0] != name and abs(it[3] - height) <= top / 20]
        for side, (start, end) in spans.items():
            if start >= 0 and end <= right and all(last < start or end < first for first, last in beside):
                sides[name] = side
                taken.append((name, start, end, height))
                break
    return sides


def cost_figure(rows: Sequence[tuple[str, float, Estimate, bool]], *, simulated: bool) -> Spec:
    """Each row is a name, its failures per million hours, its cost, and whether it is the cheapest."""
    right = 1.25 * max(row[1] for row in rows) or 1
    named = _label_sides(rows, right)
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
    across = axis("Failures per million hours", range=[0, right])
    return figure_of(
        traces, simulated=simulated, height=400, xaxis=across, yaxis=axis("Cost of 1,000 h", rangemode="tozero")
    )
