"""A state model's graph."""

import textwrap
from collections import defaultdict

import numpy as np

from apps.dashboards.figures.base import BAD, MUTED, SERIES, Spec, as_label, axis, figure_of, line, scatter
from apps.planning.states import StateReport
from apps.presentation.numbers import chance, figure, plain

MOST_STATES = 30
_MOST_LABELLED = 24
_KINDS = {"Working": ("circle", SERIES[2]), "Reduced": ("diamond", SERIES[4]), "Down": ("square", BAD)}


def _depths(found: StateReport) -> dict[str, int]:
    depths, waiting = {found.initial: 0}, [found.initial]
    for name in waiting:
        for other in (it.to for it in found.transitions if it.from_ == name and it.to not in depths):
            depths[other] = depths[name] + 1
            waiting.append(other)
    return depths


def _crowded(found: StateReport) -> bool:
    depths = _depths(found)
    return any(depths.get(it.from_) == depths.get(it.to) and it.from_ != it.to for it in found.transitions)


def _places(found: StateReport) -> dict[str, np.ndarray]:
    """In rows by the fewest changes from the initial state, or on a ring where changes would run along a row."""
    names, depths = [state.name for state in found.states], _depths(found)
    if _crowded(found):
        turns = 2 * np.pi * np.arange(len(names)) / len(names)
        return dict(zip(names, np.column_stack([np.sin(turns), 1.2 * np.cos(turns)]), strict=True))
    rows = defaultdict(list)
    for name in dict.fromkeys([*depths, *names]):
        rows[depths.get(name, max(depths.values()) + 1)].append(name)
    return {
        name: np.array([(3 * at + 1.5) / len(row) - 1.5, -depth])
        for depth, row in rows.items()
        for at, name in enumerate(row)
    }


def state_graph(found: StateReport, *, simulated: bool) -> Spec:
    places, stays = _places(found), {state.name: state.mean_hours or 1 for state in found.states}
    on_a_ring = _crowded(found)
    traces, labels, along = [], [], np.linspace(0, 1, 21)[:, None]
    for change in (it for it in found.transitions if it.from_ != it.to):
        start, end = places[change.from_], places[change.to]
        # Each bows to its own right, so that the way there and the way back keep apart.
        bow = 0.3 * np.array([end[1] - start[1], start[0] - end[0]])
        if not on_a_ring and abs(end[1] - start[1]) > 1.5:  # around the row between, on the outer side
            side = start[0] + end[0]
            bow = np.array(
                [2.6 * np.sign(side) if abs(side) > 0.1 else 1.3 * np.sign(end[1] - start[1]), 1.2 * (abs(side) > 0.1)]
            )
        x, y = (start + along * (end - start) + along * (1 - along) * bow * 1.4).T
        text = (
            plain(change.count)
            if change.count
            else figure(change.chance / (stays[change.from_] if found.markov else 1))
        )
        label_at = 12 if end[1] < start[1] else 6  # clear of the upper state's name
        arrow = {
            "symbol": "arrow",
            "angleref": "previous",
            "size": [11 * (at == label_at + 4) for at in range(21)],
            "color": MUTED,
        }
        traces.append(
            line(x, y, MUTED, width=1)
            | {"mode": "lines+markers", "marker": arrow | {"opacity": 1, "line": {"width": 0}}}
        )
        labels.append(
            {
                "x": x[label_at],
                "y": y[label_at],
                "text": text,
                "font": {"size": 10, "color": MUTED},
                "bgcolor": "var(--panel)",
            }
        )
    labels = labels[: _MOST_LABELLED * (len(labels) <= _MOST_LABELLED)]
    most = max(state.capacity or 0 for state in found.states)
    for kind, (symbol, colour) in _KINDS.items():
        own = [
            it
            for it in found.states
            if kind == ("Down" if it.capacity == 0 else "Reduced" if (it.capacity or 0) < most else "Working")
        ]
        traces += [
            scatter(
                x=[places[it.name][0] for it in own],
                y=[places[it.name][1] for it in own],
                mode="markers",
                marker={"symbol": symbol, "size": 20, "color": colour, "opacity": 1},
                hovertext=[as_label(f"{it.name}: {chance(it.probability, 4)}") for it in own],
                **{"name": kind} if most else {},
            )
        ] * bool(own)
    for state in found.states:
        words = [
            *map(as_label, textwrap.wrap(state.name, 14, max_lines=3, placeholder="…")),
            as_label(chance(state.probability, 4)),
        ]
        x, y = places[state.name]
        labels.append(
            {"x": x, "y": y, "text": "<br>".join(words), "yanchor": "top", "yshift": -12, "bgcolor": "var(--panel)"}
        )
    heights = [place[1] for place in places.values()]
    return figure_of(
        traces,
        simulated=simulated,
        height=int(170 + 150 * (max(heights) - min(heights))),
        xaxis=axis(visible=False, range=[-1.75, 1.75]),
        yaxis=axis(visible=False, range=[min(heights) - 0.6, max(heights) + 0.2]),
        annotations=[label | {"showarrow": False} for label in labels],
    )
