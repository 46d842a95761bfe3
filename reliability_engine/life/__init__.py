"""Failure data: exposure and rates, bathtub curves, repaired units, lifetimes, comparisons and down time."""

from reliability_engine._estimates import Estimate
from reliability_engine.life._bathtub import AgeBandTotal, AgeInterval, bathtub
from reliability_engine.life._chance_and_wear import ChanceAndWear, fit_chance_and_wear
from reliability_engine.life._comparisons import RateComparison, compare_rates, funnel_limits
from reliability_engine.life._distributions import Exponential, Life, Lognormal, Normal, Weibull
from reliability_engine.life._downtime import (
    RepairTimes,
    achieved_availability,
    operational_availability,
    repair_times,
)
from reliability_engine.life._fits import DISTRIBUTIONS, LifeFit, best_fit, fit_life
from reliability_engine.life._phases import BathtubCurve, BathtubFit, Phase, fit_bathtub
from reliability_engine.life._rates import RateEstimate, estimate_rate, inherent_availability
from reliability_engine.life._repairable import (
    CumulativeStep,
    RepairHistories,
    Trend,
    fit_power_law,
    laplace_trend,
    mean_cumulative,
)
from reliability_engine.life._samples import LifeSample, SampleError
from reliability_engine.life._survival import SurvivalStep, kaplan_meier

__all__ = [
    "DISTRIBUTIONS",
    "AgeBandTotal",
    "AgeInterval",
    "BathtubCurve",
    "BathtubFit",
    "ChanceAndWear",
    "CumulativeStep",
    "Estimate",
    "Exponential",
    "Life",
    "LifeFit",
    "LifeSample",
    "Lognormal",
    "Normal",
    "Phase",
    "RateComparison",
    "RateEstimate",
    "RepairHistories",
    "RepairTimes",
    "SampleError",
    "SurvivalStep",
    "Trend",
    "Weibull",
    "achieved_availability",
    "bathtub",
    "best_fit",
    "compare_rates",
    "estimate_rate",
    "fit_bathtub",
    "fit_chance_and_wear",
    "fit_life",
    "fit_power_law",
    "funnel_limits",
    "inherent_availability",
    "kaplan_meier",
    "laplace_trend",
    "mean_cumulative",
    "operational_availability",
    "repair_times",
]
