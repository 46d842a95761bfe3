"""Distributions fitted to lives by maximum likelihood."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from reliability_engine._arrays import Floats
from reliability_engine._estimates import Estimate, tail_of
from reliability_engine.life._distributions import Exponential, Life
from reliability_engine.life._likelihood import Gaussian, Likelihood, NoMaximumError, PowerHazard
from reliability_engine.life._rates import estimate_rate
from reliability_engine.life._samples import LifeSample

DISTRIBUTIONS = ("exponential", "weibull", "lognormal", "normal")


@dataclass(frozen=True, eq=False)
class LifeFit:
    """Where there is no fit, `reason` says why and every estimate is empty."""

    name: str
    failures: int
    distribution: Life | None = None
    region: Life | None = None
    """The distributions, as arrays of parameters, over which a figure's extremes are its limits."""
    log_likelihood: float | None = None
    aicc: float | None = None
    reason: str | None = None

    def estimate(self, figure: Callable[[Life], Floats]) -> Estimate:
        """Any figure of the distribution, with its limits."""
        if self.distribution is None or self.region is None:
            return Estimate()
        value = float(figure(self.distribution))
        around = np.append(figure(self.region), value)
        around = around[~np.isnan(around)]
        return Estimate.of(value, around.min(), around.max()) if len(around) else Estimate()

    def parameter(self, name: str) -> Estimate:
        return self.estimate(attrgetter(name))

    def life(self, reliability: float) -> Estimate:
        """The age that this share of new units reaches. B10 is `life(0.9)`."""
        return self.estimate(lambda it: it.life(reliability))

    def design_life_factor(self, reliability: float) -> Estimate:
        return self.estimate(lambda it: it.design_life_factor(reliability))

    def reliability(self, hours: float, age: float = 0) -> Estimate:
        """The chance that a unit of this age runs so many hours more."""
        return self.estimate(lambda it: it.reliability(hours, age))

    def remaining_life(self, age: float = 0) -> Estimate:
        return self.estimate(lambda it: it.remaining_life(age))


def fit_life(sample: LifeSample, name: str = "weibull", confidence: float = 0.9) -> LifeFit:
    """Fit one of `DISTRIBUTIONS`, allowing for units still running and for late entry.

    >>> fit = fit_life(LifeSample.of([100, 50, 200, 300], failed=[1, 0, 0, 0]))
    >>> round(fit.parameter("shape").value, 4)
    1.3269
    """
    if name not in DISTRIBUTIONS:
        raise ValueError(f"the distribution must be one of {', '.join(DISTRIBUTIONS)}, not {name!r}")
    tail_of(confidence)
    failures = sample.failures
    if not len(sample.hours):
        return LifeFit(name, 0, reason="No life has any hours.")
    if name == "exponential":
        return _exponential(sample, confidence)
    if not failures:
        return LifeFit(name, 0, reason="No unit has failed in service, so there is no life to fit.")
    failed = sample.hours[sample.failed], sample.count[sample.failed]
    if failed[0].min() >= sample.hours.max() * (1 - 1e-12):
        which = "The only failure is" if failures == 1 else "Every failure is at the same age, which is"
        return LifeFit(
            name, failures, reason=f"{which} the longest time, so the fit has no scatter and no finite shape."
        )
    likelihood: Likelihood
    if name == "weibull":
        likelihood = PowerHazard(failed, (sample.hours, sample.count), sample.late_entries())
    else:
        running = sample.hours[~sample.failed], sample.count[~sample.failed]
        likelihood = Gaussian(failed, running, sample.late_entries(), logarithmic=name == "lognormal")
    try:
        best, region, log_likelihood = maximise(likelihood, confidence)
    except NoMaximumError:
        reason = "The likelihood has no maximum: the units were seen too late in life to show this distribution."
        return LifeFit(name, failures, reason=reason)
    return LifeFit(name, failures, best, region, log_likelihood, _aicc(log_likelihood, 2, sample.units))


def maximise(likelihood: Likelihood, confidence: float) -> tuple[Life, Life, float]:
    """The best fit, the edge of its region, and its log-likelihood. Raises `NoMaximumError`."""
    peak = likelihood.peak()
    try:
        region = likelihood.region(peak, confidence)
    except np.linalg.LinAlgError:
        raise NoMaximumError from None
    height = likelihood.at(np.array([peak.a]), np.array([peak.b]))[0] + likelihood.jacobian
    return likelihood.life(peak.a, peak.b), region, float(height)


def _exponential(sample: LifeSample, confidence: float) -> LifeFit:
    failures = sample.failures
    estimate = estimate_rate(failures, sample.unit_hours, confidence)
    log_likelihood = failures * (float(np.log(estimate.rate or 1)) - 1)
    region = Exponential(np.array([estimate.rate_low, estimate.rate_high]))
    aicc = _aicc(log_likelihood, 1, sample.units) if failures else None
    return LifeFit("exponential", failures, Exponential(np.float64(estimate.rate)), region, log_likelihood, aicc)


def _aicc(log_likelihood: float, parameters: int, units: int) -> float | None:
    spare = units - parameters - 1
    return -2 * log_likelihood + 2 * parameters * units / spare if spare > 0 else None


def best_fit(fits: list[LifeFit]) -> LifeFit | None:
    """That with the least AICc, where three failures or more give one.

    Otherwise it is the exponential. Below eight failures that is passed over if the Weibull's limits rule it out.
    """
    fitted = {fit.name: fit for fit in fits if fit.distribution is not None}
    if shaped := "weibull" in fitted and overrules_aicc(fitted["weibull"]):
        fitted.pop("exponential", None)
    compared = [fit for fit in fitted.values() if fit.aicc is not None and fit.failures >= 3]
    if len(compared) > 1:
        return min(compared, key=lambda fit: fit.aicc or 0)
    return fitted.get("weibull" if shaped else "exponential", next(iter(fitted.values()), None))


def overrules_aicc(weibull: LifeFit) -> bool:
    """Whether few failures rule out a constant rate. On so few, AICc favours that however closely they lie."""
    shape = weibull.parameter("shape")
    return weibull.failures < 8 and ((shape.low or 0) > 1 or (shape.high or 1) < 1)
