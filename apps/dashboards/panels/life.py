"""Trends, bathtubs and lifetimes as charts and tables, whether they are of the records or of an uploaded table."""

from collections.abc import Sequence
from dataclasses import replace

from apps.analyses.lifetimes import NAMES, Lifetimes
from apps.analyses.repairs import Repairs
from apps.analyses.telling import lifetime_tables, repair_tables, unit_words
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.life import mean_cumulative_figure, probability_plot, survival_of_lives
from apps.dashboards.figures.rates import bathtub_figure
from apps.dashboards.panels.parts import Panels
from apps.indices.tables import bathtub_table, phases_text
from reliability_engine.life import AgeInterval, BathtubFit

_SLIVER = 0.05


def trend_panels(
    found: Repairs, confidence: float, age: str = "new", unit: str = "h", *, simulated: bool = False
) -> Panels:
    if not found.mcf or not found.unit_hours:
        return []
    chart = mean_cumulative_figure(found, confidence, age, unit, simulated=simulated)
    caption = (
        "A straight line is a constant rate. One that bends upward is getting worse with age, and one that "
        "flattens is settling down."
    )
    return [
        Chart("mcf", "Failures mounting with age", chart, caption),
        *repair_tables(found, confidence, unit, simulated=simulated),
    ]


def bathtub_panels(
    intervals: Sequence[AgeInterval],
    fit: BathtubFit,
    confidence: float,
    name: str,
    age: str = "new",
    unit: str = "h",
    *,
    simulated: bool = False,
    oldest: float | None = None,
) -> Panels:
    if all(interval.rate is None for interval in intervals):
        return []
    caption = (
        f"{phases_text(fit, age, unit_words(unit))} The curve is flat but for phases with evidence. The bars are the "
        "exposure behind each interval: where they are short, the limits are wide, and may run off the top."
    )
    *earlier, last = intervals
    if oldest and last.age_from < oldest < last.age_to:  # nothing is drawn at ages that no unit reached
        last = replace(last, age_to=oldest)
    # Overhauls at a round age leave a few hours beyond it, whose rate of 0 would read as a fall.
    sliver = earlier and not last.failures and last.unit_hours < _SLIVER * earlier[-1].unit_hours
    caption += " The last interval has too few hours to draw." * bool(sliver)
    chart = bathtub_figure(
        earlier if sliver else [*earlier, last], fit, confidence, age, simulated=simulated, unit=unit
    )
    return [
        Chart("bathtub", "Failure rate by age", chart, caption),
        bathtub_table(intervals, confidence, name, age=age, unit=unit).marked(simulated),
    ]


def lifetime_panels(found: Lifetimes, confidence: float, unit: str = "h", *, simulated: bool = False) -> Panels:
    panels: Panels = []
    if found.kaplan_meier and found.leading:
        panels.append(
            Chart("lives", "Share surviving", survival_of_lives(found, confidence, unit, simulated=simulated))
        )
        if paper := probability_plot(found, found.leading, confidence, unit, simulated=simulated):
            caption = "The failures lie along the line if the distribution suits them."
            caption += " A bend suggests two ways of failing."
            caption += " The share that failed before any was watched is taken from the fit." * bool(found.youngest)
            panels.append(Chart("paper", f"{NAMES[found.leading.distribution]} probability plot", paper, caption))
    return [*panels, *lifetime_tables(found, confidence, unit, simulated=simulated)]
