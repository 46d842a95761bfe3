"""What Plotly figures share. Colours are named by their CSS variables, which the browser resolves for light or dark.

A figure is the plain JSON that plotly.js takes: Plotly's own classes spend longer checking it than a page may take.
The tests check every figure with them instead.
"""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import Any

import numpy as np

from apps.presentation.numbers import plain
from reliability_engine._estimates import finite
from reliability_engine.life import Estimate

Spec = dict[str, Any]

SERIES = [f"var(--series-{number})" for number in range(1, 7)]
DASHES = ["solid", "dash", "dot", "dashdot", "longdash"]
ACCENT, MUTED, WASH, BAD = SERIES[0], "var(--muted)", "var(--wash)", "var(--bad)"
_GRID = "var(--line)"


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    spec: Spec
    caption: str = ""

    template = "parts/chart_panel.html"


def as_label(text: str) -> str:
    """Plotly reads tags in labels."""
    return html.escape(text, quote=False)


def axis(title: str = "", **options: Any) -> Spec:
    style = {"gridcolor": _GRID, "linecolor": MUTED, "zeroline": False, "automargin": True}
    style |= {"exponentformat": "none", "separatethousands": True}
    return {"title": {"text": as_label(title), "standoff": 8}, "fixedrange": True, **style, **options}


def _trace(kind: str, options: Spec) -> Spec:
    arrays = {name: [*map(finite, it.tolist())] for name, it in options.items() if isinstance(it, np.ndarray)}
    hover = {"hoverinfo": "text" if "hovertext" in options else "skip"}
    return {"type": kind, "showlegend": "name" in options} | hover | options | arrays


def scatter(**options: Any) -> Spec:
    return _trace("scatter", options)


def bar(**options: Any) -> Spec:
    return _trace("bar", options)


def line(
    x: Any,
    y: Any,
    colour: str = ACCENT,
    *,
    dash: str = "solid",
    width: float = 2,
    shape: str = "linear",
    **options: Any,
) -> Spec:
    return scatter(
        x=x, y=y, mode="lines", line={"color": colour, "dash": dash, "width": width, "shape": shape}, **options
    )


def band_between(x: Any, low: Any, high: Any, name: str, shape: str = "linear") -> list[Spec]:
    """The area between two limits. It goes first, under the other traces."""
    return [
        line(x, low, WASH, width=0, shape=shape),
        line(x, high, WASH, width=0, shape=shape, fill="tonexty", fillcolor=WASH, name=name),
    ]


def error_bars(estimates: Sequence[Estimate], scale: float = 1) -> Spec:
    def reach(start: float | None, end: float | None) -> float | None:
        return None if start is None or end is None else scale * (end - start)

    above, below = [reach(it.value, it.high) for it in estimates], [reach(it.low, it.value) for it in estimates]
    return {"array": above, "arrayminus": below, "color": MUTED, "thickness": 1.2, "width": 3}


def one_dwarfs_the_rest(values: Sequence[float], highest: float) -> bool:
    """Then a linear scale up to the highest limit would press them against 0, as a type with a few hours does."""
    return highest > 20 * median_low(values) > 0


def log_scale(low: float, high: float) -> Spec:
    """With ticks of its own: Plotly sets those between the powers of ten in smaller type."""
    ends = np.log10([low, high])
    steps = (1, 1.5, 2, 3, 4, 5, 7) if high < 15 * low else (1, 2, 5) if high < 1000 * low else (1,)
    ticks = [step * 10.0**power for power in range(int(np.floor(ends[0])), int(ends[1]) + 1) for step in steps]
    return {"type": "log", "range": ends.tolist(), "tickvals": ticks, "ticktext": [*map(plain, ticks)]}


def rows_axis(labels: Sequence[str]) -> Spec:
    """For traces whose y is a row's number, from the top."""
    ticks = [as_label(text if len(text) <= 28 else f"{text[:27]}…") for text in labels]
    return axis(tickvals=list(range(len(labels))), ticktext=ticks, range=[len(labels) - 0.5, -0.5], ticklabelstandoff=8)


def figure_of(traces: Sequence[Spec], *, simulated: bool, height: int = 340, **layout: Any) -> Spec:
    usual = {
        "height": height,
        "margin": {"l": 8, "r": 16, "t": 28, "b": 8},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "var(--text)"},
        "paper_bgcolor": "var(--panel)",
        "plot_bgcolor": "var(--panel)",
        "hoverlabel": {"bgcolor": "var(--panel)", "bordercolor": MUTED, "font": {"color": "var(--text)"}},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1 + (20 if simulated else 6) / (height - 60),
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "showlegend": any(trace["showlegend"] for trace in traces),
    }
    if simulated:  # in the picture itself, so that the label goes along when it is saved
        above = {"x": 1, "y": 1, "xref": "paper", "yref": "paper", "yanchor": "bottom", "showarrow": False}
        layout["annotations"] = [
            *layout.get("annotations", ()),
            {"text": "Simulated data", "font": {"color": MUTED}} | above,
        ]
    return {"data": list(traces), "layout": usual | layout}


def millions(rate: float | None) -> float | None:
    return None if rate is None else rate * 1e6
