"""Lifetimes and trends as sentences and tables, for pages and for `fit`."""

from dataclasses import dataclass

from apps.analyses.lifetimes import CLOSE_AICC, NAMES, FitFigures, Lifetimes
from apps.analyses.repairs import Repairs
from apps.presentation.numbers import chance, counted, estimate_text, figure, limits_text, p_text, per_cent, plain
from apps.presentation.tables import Column, Table, estimate_column, number_column, text_column
from reliability_engine.life import Estimate


def unit_words(unit: str) -> str:
    return "hours" if unit == "h" else unit


def lifetimes_sentence(found: Lifetimes, confidence: float, unit: str = "h", *, life: str = "") -> str:
    """For repaired units, `life` is `first` or `between`."""
    at_once = f"{plain(found.failed_on_installation)} failed on installation, and the figures are of the rest. "
    return at_once * bool(found.failed_on_installation) + _of_lives(found, confidence, unit, life)


def _of_lives(found: Lifetimes, confidence: float, unit: str, life: str) -> str:
    of_first = life == "first"
    units, leading, shape = unit_words(unit), found.leading, found.weibull.shape
    if leading is None:
        return "No unit has hours here before its first failure." if of_first else "No life has any hours behind it."
    if not found.failures:
        least = figure(found.exponential.mean.low)
        return (
            f"None of {counted(found.lives, 'life', 'lives')} has ended in a failure. At a constant rate, the mean "
            f"life is at least {least} {units}."
        )
    if found.weibull.reason and leading is found.exponential:
        mean = estimate_text(leading.mean)
        return (
            "No shape of life can be fitted. If the rate were constant, which nothing here shows, the mean life "
            f"would be {mean} {units}."
        )
    if leading.distribution == "normal" and leading.b10.value == 0:
        return "The Normal fit puts over one life in ten below 0, so it does not suit these lives. Choose another."
    sentence = (
        f"One in ten fails by {figure(leading.b10.value)} {units} ({per_cent(confidence)} limits "
        f"{limits_text(leading.b10)}), "
        f"by the {NAMES[leading.distribution]} fit to {counted(found.failures, 'first ' * of_first + 'failure')} in "
        f"{counted(found.lives, 'life', 'lives')}."
    )
    if shape.value is None:
        return sentence
    sentence += f" The Weibull shape is {estimate_text(shape)}"
    if (shape.low or 0) <= 1 <= (shape.high or 1):
        return f"{sentence}, so neither wear-out nor early failure is shown."
    since = "the time since a failure" if life == "between" else "age"
    falling = f"the risk{' of a first failure' * of_first} falls with {since}"
    verdict = "it wears out" if shape.value > 1 else falling
    if (behind := found.exponential.aicc_difference) is not None and behind < CLOSE_AICC:
        return f"{sentence}, which suggests that {verdict}, but a constant rate fits about as well."
    return f"{sentence}, so {verdict}."


def trend_sentence(found: Repairs) -> str:
    if found.laplace is None:
        return (
            "No unit has failed again, or run on after a failure, so no trend can be tested."
            if found.failures
            else "There is no failure to test for a trend."
        )
    shape = found.power_law.shape
    shape_text = estimate_text(shape)
    verdict = f"The failure rate is {found.trend} with age" if found.trend else "No trend with age is shown"
    if found.trend and shape.value and (shape.value > 1) != (found.trend == "rising"):
        return (
            f"{verdict} overall (Laplace test, {p_text(found.laplace_p)}), but not steadily: the power-law shape is "
            f"{shape_text}. Go by the bathtub curve."
        )
    if not found.trend and shape.value and not (shape.low or 0) <= 1 <= (shape.high or 1):
        hint = f"though the power-law shape, {shape_text}, hints at a {'rise' if shape.value > 1 else 'fall'}"
        return f"{verdict} (Laplace test, {p_text(found.laplace_p)}), {hint}."
    law = f", and the power-law shape is {shape_text}" if shape.value else ""
    return f"{verdict} (Laplace test, {p_text(found.laplace_p)}){law}."


@dataclass(frozen=True)
class _Parameter:
    distribution: str
    parameter: str
    estimate: Estimate


def _with_unit(distribution: str, parameter: str, unit: str) -> str:
    if parameter == "shape":
        return parameter
    return f"{parameter}, {'per ' if parameter == 'rate' else 'of ln ' if distribution == 'lognormal' else ''}{unit}"


def lifetime_tables(found: Lifetimes, confidence: float, unit: str = "h", *, simulated: bool = False) -> list[Table]:
    """The fits, their figures, their parameters, and the Kaplan-Meier estimate."""
    fits = sorted(
        (fit for fit in found.fits if not fit.reason),
        key=lambda fit: (fit is not found.leading, fit.aicc_difference is None, fit.aicc_difference or 0),
    )
    limits, share = f"In brackets, {per_cent(confidence)} limits.", per_cent(found.reliability)

    def named(fit: FitFigures) -> str:
        return NAMES[fit.distribution] + " (best)" * (
            fit.distribution == found.best and fit.aicc_difference is not None
        )

    name = Column("Distribution", named, "distribution", numeric=False)
    lives = [
        name,
        Column(
            "AICc",
            lambda fit: "–" if fit.aicc_difference is None else f"{fit.aicc_difference:.1f}",
            "aicc_difference aicc log_likelihood",
            "above the best",
        ),
        *(
            estimate_column(heading, field, unit=unit)
            for heading, field in (("B10", "b10"), ("Median", "median"), ("Mean", "mean"))
        ),
    ]
    asked = [
        name,
        estimate_column(f"Life at {share}", "life", unit=unit),
        estimate_column("Design life factor", "design_life_factor", unit=f"life at {share} ÷ median"),
        estimate_column(
            "Mission", "mission_reliability", chance, f"{plain(found.hours)} {unit} from age {plain(found.at_age)}"
        ),
        estimate_column("Mean remaining life", "remaining_life", unit=f"{unit}, at age {plain(found.at_age)}"),
    ]
    parameters = [
        _Parameter(NAMES[fit.distribution], _with_unit(fit.distribution, parameter, unit), getattr(fit, parameter))
        for fit in fits
        for parameter in ("rate", "shape", "scale", "mu", "sigma")
        if hasattr(fit, parameter)
    ]
    steps = [
        number_column("Age", "hours", figure, unit),
        number_column("At risk", "at_risk", plain),
        number_column("Failures", "failures", plain),
        Column(
            "Share surviving",
            lambda step: estimate_text(Estimate(step.reliability, step.low, step.high), chance),
            "reliability low high",
            bracketed=True,
        ),
    ]
    tables = [
        Table(
            "lives",
            lives,
            fits,
            heading="Lives by each distribution",
            caption=f"{limits} An AICc within 2 of the best fits about as well.",
        ),
        Table("missions", asked, fits, heading="Design life and missions", caption=limits),
        _parameters_table(parameters, "Parameters", limits),
        Table("kaplan-meier", steps, found.kaplan_meier, heading="Kaplan-Meier estimate", caption=limits, folded=True),
    ]
    return [table.marked(simulated) for table in tables if table.rows]


def _parameters_table(rows: list[_Parameter], heading: str, caption: str) -> Table:
    def five_figures(value: float | None) -> str:
        return "–" if value is None else f"{value:,.5g}" if abs(value) < 1e4 else figure(value)

    columns = [
        text_column("Model", "distribution"),
        text_column("Parameter", "parameter"),
        estimate_column("Value", "estimate", five_figures),
    ]
    return Table("parameters", columns, rows, heading=heading, caption=caption)


def repair_tables(found: Repairs, confidence: float, unit: str = "h", *, simulated: bool = False) -> list[Table]:
    limits, law = f"In brackets, {per_cent(confidence)} limits.", found.power_law
    rows = [_Parameter("Laplace test", "statistic", Estimate(found.laplace))] * (found.laplace is not None)
    rows += [_Parameter("Power law", "shape", law.shape), _Parameter("Power law", f"scale, {unit}", law.scale)] * (
        not law.reason
    )
    steps = [
        number_column("Age", "hours", figure, unit),
        number_column("Units at risk", "at_risk", plain),
        Column(
            "Mean failures of a unit",
            lambda step: estimate_text(Estimate(step.mean, step.low, step.high)),
            "mean low high",
            bracketed=True,
        ),
    ]
    tables = [
        _parameters_table(
            rows,
            "Trend",
            (
                f"{limits} By the age t, in {unit_words(unit)}, a unit has (t ÷ scale)^shape failures. A shape of 1 "
                "is a constant rate."
            ),
        ),
        Table("mcf", steps, found.mcf, heading="Mean cumulative function", caption=limits, folded=True),
    ]
    return [table.marked(simulated) for table in tables if table.rows]
