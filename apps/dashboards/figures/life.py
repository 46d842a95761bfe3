"""Figures of lifetimes and of repaired units."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtri

from apps.analyses.lifetimes import NAMES, FitFigures, Lifetimes
from apps.analyses.repairs import Repairs
from apps.dashboards.figures.base import (
    ACCENT,
    DASHES,
    SERIES,
    WASH,
    Spec,
    as_label,
    axis,
    band_between,
    figure_of,
    line,
    log_scale,
    scatter,
)
from apps.presentation.numbers import chance, counted, estimate_text, figure, per_cent, plain
from reliability_engine.life import Estimate

_LEAST_REACHING = 1e-3
_TICKS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.8, 0.95, 0.99, 0.999])


def mean_cumulative_figure(found: Repairs, confidence: float, age: str, unit: str, *, simulated: bool) -> Spec:
    (youngest, oldest), steps = found.ages, found.mcf
    ages = [min(youngest, steps[0].hours), *(step.hours for step in steps), oldest]
    mean, low, high = ([0, *(getattr(step, name) for step in (*steps, steps[-1]))] for name in ("mean", "low", "high"))
    hovers = [
        (
            f"{estimate_text(Estimate(step.mean, step.low, step.high))} by {figure(step.hours)} "
            f"{as_label(unit)}<br>{counted(step.at_risk, 'unit')} at risk"
        )
        for step in steps
    ]
    traces = [
        *band_between(ages, low, high, f"{per_cent(confidence)} limits", "hv"),
        line(ages, mean, shape="hv", name="Seen", hovertext=["", *hovers, ""]),
    ]
    if law := found.power_law.fit.distribution:
        along = np.linspace(youngest, oldest, 150)
        traces.append(
            line(along, law.log_survival(youngest) - law.log_survival(along), SERIES[1], dash="dash", name="Power law")
        )
    return figure_of(
        traces,
        simulated=simulated,
        height=380,
        xaxis=axis(f"Age since {'overhaul' if age == 'overhaul' else 'new'}, {unit}", range=[0, oldest]),
        yaxis=axis("Failures of the mean unit", rangemode="tozero"),
    )


def _reaching(fit: FitFigures, youngest: float) -> float:
    """The share that a fit has left when the first unit was watched."""
    return float(np.exp(fit.fit.distribution.log_survival(youngest))) if youngest and fit.fit.distribution else 1.0


def survival_of_lives(found: Lifetimes, confidence: float, unit: str, *, simulated: bool) -> Spec:
    steps = found.kaplan_meier
    ages = [found.youngest, *(step.hours for step in steps), found.longest]
    left, low, high = (
        [1, *(getattr(step, name) for step in (*steps, steps[-1]))] for name in ("reliability", "low", "high")
    )
    hovers = [
        (
            f"{estimate_text(Estimate(s.reliability, s.low, s.high), chance)} at {figure(s.hours)} "
            f"{as_label(unit)}<br>{plain(s.at_risk)} at risk"
        )
        for s in steps
    ]
    along = np.linspace(found.youngest, found.longest, 150)
    curves = [
        line(
            along,
            np.exp(life.log_survival(along)) / _reaching(fit, found.youngest),
            SERIES[1 + index],
            dash=DASHES[1 + index],
            width=1.5,
            name=NAMES[fit.distribution],
        )
        for index, fit in enumerate(found.fits)
        if (life := fit.fit.distribution) and _reaching(fit, found.youngest)
    ]
    return figure_of(
        [
            *band_between(ages, low, high, f"{per_cent(confidence)} limits", "hv"),
            line(ages, left, shape="hv", name="Kaplan-Meier", hovertext=["", *hovers, ""]),
            *curves,
        ],
        simulated=simulated,
        height=420,
        xaxis=axis(f"Age, {unit}", range=[found.youngest, found.longest + 0.02 * (found.longest - found.youngest)]),
        yaxis=axis("Share surviving", range=[max(0, 1 - 1.15 * (1 - low[-1])), 1 + 0.02 * (1 - low[-1])]),
    )


def probability_plot(
    found: Lifetimes, leading: FitFigures, confidence: float, unit: str, *, simulated: bool
) -> Spec | None:
    """On scales that make the leading distribution a straight line. Failures before any watch come from the fit."""
    paper: Callable[[Any], Any] = (
        ndtri if "normal" in leading.distribution else lambda failed: np.log(-np.log1p(-failed))
    )
    if (reaching := _reaching(leading, found.youngest)) < _LEAST_REACHING:
        return None
    steps = [step for step in found.kaplan_meier if step.plotting_position < 1]
    failed = 1 - reaching + reaching * np.array([step.plotting_position for step in steps])
    shares = np.unique(
        np.concatenate([np.geomspace(failed[0] / 2, 0.5, 30), 1 - np.geomspace((1 - failed[-1]) / 2, 0.5, 30)])
    )
    shares = shares[(shares >= failed[0] / 2) & (shares <= min((1 + failed[-1]) / 2, 3 * failed[-1]))]
    lives, logarithmic = [leading.fit.life(1 - share) for share in shares], leading.distribution != "normal"
    ages = np.array([steps[0].hours, steps[-1].hours])
    span = ages * [0.5, 2] if logarithmic else np.array([0, 1.2 * ages[1]])

    def within(values: list[float | None]) -> np.ndarray:
        return np.clip([np.inf if value is None else value for value in values], span[0] / 100, span[1] * 100)

    style = 1 + list(NAMES).index(leading.distribution)
    heights, ticks = paper(shares), _TICKS[(shares[0] <= _TICKS) & (shares[-1] >= _TICKS)]
    traces = [
        line(within([life.low for life in lives]), heights, WASH, width=0),
        line(
            within([life.high for life in lives]),
            heights,
            WASH,
            width=0,
            fill="tonextx",
            fillcolor=WASH,
            name=f"{per_cent(confidence)} limits",
        ),
        line(
            within([life.value for life in lives]),
            heights,
            SERIES[style],
            dash=DASHES[style],
            name=NAMES[leading.distribution],
        ),
        scatter(
            x=[step.hours for step in steps],
            y=paper(failed),
            mode="markers",
            name="Failures",
            marker={"color": ACCENT, "size": 6},
            hovertext=[
                f"{figure(100 * share)}% failed by {figure(step.hours)} {as_label(unit)}"
                for step, share in zip(steps, failed.tolist(), strict=True)
            ],
        ),
    ]
    scale = log_scale(*span) if logarithmic else {"range": span.tolist()}
    return figure_of(
        traces,
        simulated=simulated,
        height=420,
        xaxis=axis(f"Age, {unit}", **scale),
        yaxis=axis(
            "Failed, %",
            tickvals=paper(ticks).tolist(),
            ticktext=[f"{100 * tick:g}" for tick in ticks],
            range=[float(heights[0]), float(heights[-1])],
        ),
    )
