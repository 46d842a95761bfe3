"""Every distribution fitted to one sample of lives, with the figures that an engineer asks of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from apps.presentation.bodies import Internal
from apps.presentation.numbers import counted, figure, joined
from reliability_engine.life import (
    DISTRIBUTIONS,
    Estimate,
    LifeFit,
    LifeSample,
    SurvivalStep,
    best_fit,
    fit_life,
    kaplan_meier,
)
from reliability_engine.life._fits import overrules_aicc

MOST_STEPS = 1000
NAMES = {"exponential": "Exponential", "weibull": "Weibull", "lognormal": "Lognormal", "normal": "Normal"}
_FEW_FAILURES = 5
CLOSE_AICC = 2


@dataclass(frozen=True)
class LifeOptions:
    confidence: float
    reliability: float
    hours: float
    at_age: float
    distribution: str = ""
    """The one to lead with. By default, the best."""


@dataclass(frozen=True)
class FitFigures:
    distribution: str
    reason: str | None
    log_likelihood: float | None
    aicc: float | None
    aicc_difference: float | None
    b10: Estimate
    median: Estimate
    mean: Estimate
    life: Estimate
    design_life_factor: Estimate
    mission_reliability: Estimate
    remaining_life: Estimate
    fit: Internal[LifeFit]


@dataclass(frozen=True)
class ExponentialFigures(FitFigures):
    rate: Estimate


@dataclass(frozen=True)
class WeibullFigures(FitFigures):
    shape: Estimate
    scale: Estimate


@dataclass(frozen=True)
class NormalFigures(FitFigures):
    mu: Estimate
    sigma: Estimate


@dataclass(frozen=True)
class Lifetimes:
    """`life` is at `reliability`. `mission_reliability` is over `hours` from `at_age`, as is `remaining_life`."""

    lives: int
    failures: int
    failed_on_installation: int
    unit_hours: float
    reliability: float
    hours: float
    at_age: float
    best: str | None
    exponential: ExponentialFigures
    weibull: WeibullFigures
    lognormal: NormalFigures
    normal: NormalFigures
    kaplan_meier: tuple[SurvivalStep, ...]
    notes: list[str]
    leading: Internal[FitFigures | None]
    youngest: Internal[float]
    """The earliest age at which any unit was watched."""
    longest: Internal[float]

    @property
    def fits(self) -> list[FitFigures]:
        return [self.exponential, self.weibull, self.lognormal, self.normal]


def analyse_lives(sample: LifeSample, options: LifeOptions, notes: list[str]) -> Lifetimes:
    fits = {name: fit_life(sample, name, options.confidence) for name in DISTRIBUTIONS}
    best = best_fit(list(fits.values()))

    def figures(kind: Any, name: str, *parameters: str) -> Any:
        fit = fits[name]
        difference = fit.aicc - best.aicc if best and best.aicc is not None and fit.aicc is not None else None
        difference = None if name == "exponential" and overrules_aicc(fits["weibull"]) else difference
        median = fit.life(0.5)
        # The life that remains at 0 leaves out the part of a normal distribution that is below 0.
        mean = median if name == "normal" else fit.remaining_life(0)
        return kind(
            *(
                name,
                fit.reason,
                fit.log_likelihood,
                fit.aicc,
                difference if fit.failures >= 3 and fits["weibull"].aicc is not None else None,
            ),
            *(fit.life(0.9), median, mean, fit.life(options.reliability)),
            fit.design_life_factor(options.reliability),
            fit.reliability(options.hours, options.at_age),
            fit.remaining_life(options.at_age),
            fit,
            *map(fit.parameter, parameters),
        )

    found = {
        "exponential": figures(ExponentialFigures, "exponential", "rate"),
        "weibull": figures(WeibullFigures, "weibull", "shape", "scale"),
        **{name: figures(NormalFigures, name, "mu", "sigma") for name in ("lognormal", "normal")},
    }
    asked = found.get(options.distribution)
    leading = asked if asked and not asked.reason else found[best.name] if best else None
    analysed = Lifetimes(
        *(sample.units, sample.failures, sample.failed_on_installation, sample.unit_hours),
        *(options.reliability, options.hours, options.at_age, best.name if best else None),
        **found,
        kaplan_meier=kaplan_meier(sample, options.confidence, MOST_STEPS),
        notes=notes,
        leading=leading,
        youngest=_youngest(sample),
        longest=float(sample.hours.max(initial=0)),
    )
    return replace(analysed, notes=[*notes, *_notes(analysed)])


def _youngest(sample: LifeSample) -> float:
    entries = sample.late_entries()[0]
    return float(entries.min()) if len(entries) == len(sample.hours) > 0 else 0.0


def installation_notes(count: int) -> list[str]:
    note = f"{counted(count, 'failure')} at an age of 0: failed on installation. No fit or test includes such failures."
    return [note] * bool(count)


def _notes(analysed: Lifetimes) -> Iterator[str]:
    found = {fit.distribution: fit for fit in analysed.fits}
    leading, longest, steps = analysed.leading, analysed.longest, analysed.kaplan_meier
    yield from installation_notes(analysed.failed_on_installation)
    for reason in dict.fromkeys(fit.reason for fit in found.values() if fit.reason and leading):
        yield f"No {joined([NAMES[name] for name, fit in found.items() if fit.reason == reason], 'or')} fit. {reason}"
    if 0 < analysed.failures < _FEW_FAILURES:
        yield (
            f"This rests on {'one failure' if analysed.failures == 1 else f'only {analysed.failures} failures'}. Go by "
            "the limits."
        )
    if analysed.failures >= 10 * len(steps) > 0:
        yield (
            "Many failures share each age. If those are times of inspection, the failures came earlier than the "
            "fits take them to."
        )
    close = [
        NAMES[name]
        for name, fit in found.items()
        if fit.aicc_difference is not None and fit.aicc_difference < CLOSE_AICC
    ]
    if len(close) > 1:
        yield f"The data cannot choose between {joined(close)}. Distrust any figure on which they differ."
    if leading and analysed.failures and max(leading.median.value or 0, analysed.at_age + analysed.hours) > longest:
        yield (
            f"No unit was watched beyond an age of {figure(longest)}. Figures for later ages rest on the "
            "distribution alone."
        )
    if leading and analysed.youngest:
        yield (
            f"No unit was watched before an age of {figure(analysed.youngest)}, so the shares surviving are of those "
            "that reached it. Figures for earlier ages rest on the distribution alone."
        )
    if leading and leading.distribution == "normal" and leading.fit.life(0.99).value == 0:
        yield (
            "The normal distribution puts over 1% of lives below 0, so its short lives mean little. Its missions and "
            "remaining lives are of the units that pass 0."
        )
    if steps and steps[-1].at_risk and any(step.reliability == 0 for step in steps[:-1]):
        yield "Every unit at risk at some early age failed, so the Kaplan-Meier curve says nothing of later ones."
