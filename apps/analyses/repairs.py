"""The trend, power law and mean cumulative function of units that are repaired."""

from dataclasses import dataclass

from apps.analyses.lifetimes import MOST_STEPS, installation_notes
from apps.presentation.bodies import Internal
from apps.presentation.numbers import figure
from reliability_engine.life import (
    CumulativeStep,
    Estimate,
    LifeFit,
    RepairHistories,
    fit_power_law,
    laplace_trend,
    mean_cumulative,
)

_FEW_FAILURES = 5


@dataclass(frozen=True)
class PowerLaw:
    """A unit's expected failures by the age t are (t ÷ scale)^shape."""

    shape: Estimate
    scale: Estimate
    reason: str | None
    fit: Internal[LifeFit]


@dataclass(frozen=True)
class Repairs:
    """`trend` is `rising` or `falling` where the Laplace test shows it at 5%. `laplace_p` is two-sided."""

    units: int
    failures: int
    failed_on_installation: int
    unit_hours: float
    laplace: float | None
    laplace_p: float | None
    trend: str | None
    power_law: PowerLaw
    mcf: tuple[CumulativeStep, ...]
    notes: list[str]
    ages: Internal[tuple[float, float]]
    """The least and the greatest at which any unit was watched."""


def analyse_repairs(histories: RepairHistories, confidence: float, notes: list[str]) -> Repairs:
    trend, fit, watched = (
        laplace_trend(histories),
        fit_power_law(histories, confidence),
        histories.end > histories.entry,
    )
    ages = (float(histories.entry[watched].min()), float(histories.end.max())) if watched.any() else (0.0, 0.0)
    notes = notes + installation_notes(histories.failed_on_installation)
    if trend.direction:
        notes.append(
            f"The rate is {trend.direction} with age, so a constant rate, or a lifetime fitted to the times between "
            "failures, misleads."
        )
    if 0 < histories.failures < _FEW_FAILURES:
        notes.append("With so few failures only a very strong trend can show.")
    if ages[0] and histories.failures:
        notes.append(f"No unit was watched before the age of {figure(ages[0])}, so the mean counts from there.")
    notes += [f"No power law. {fit.reason}"] * bool(fit.reason and histories.failures)
    return Repairs(
        *(int(watched.sum()), histories.failures, histories.failed_on_installation, histories.unit_hours),
        *(trend.laplace, trend.p_value, trend.direction),
        PowerLaw(fit.parameter("shape"), fit.parameter("scale"), fit.reason, fit),
        mean_cumulative(histories, confidence, MOST_STEPS),
        notes,
        ages,
    )
