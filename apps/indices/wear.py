"""Whether the times between failures show wear."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from apps.indices.answers import TypeIndices, ages_of, type_names
from apps.indices.counting import Tally
from apps.indices.lives import Lives, read_lives
from apps.indices.models import ClassSnapshot
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.indices.selection import Selection
from apps.indices.stints import Stints
from apps.presentation.memory import Memory
from reliability_engine.life import LifeSample, Trend, fit_life, laplace_trend

LEAST_FAILURES = 5
_SIGNS = Memory(10_000)


def shows_wear(sample: LifeSample) -> bool:
    """One-sided at 2%, which leaves room for the test of chance and wear beside it.

    Two or three failures can lie close together by a common cause, and would then pass for sharp wear.
    """
    return sample.failures >= LEAST_FAILURES and (fit_life(sample, "weibull", 0.96).parameter("shape").low or 0) > 1


def wear_of(snapshot: ClassSnapshot, code: str, selection: Selection, part: str) -> dict[str, float | None]:
    """The Weibull parameters of a part's life if that shows wear, or else nothing. No part is the whole unit."""
    own = replace(selection, part=part)

    def fitted() -> dict[str, float | None]:
        sample = read_lives(snapshot.records_of(code), code, own, renewed=True, since_overhaul=True).sample
        if not shows_wear(sample):
            return {}
        fit = fit_life(sample, "weibull")
        return {"shape": min(fit.parameter("shape").value or math.inf, 100), "scale": fit.parameter("scale").value}

    return snapshot.remembered(("wear", own), code, fitted)


def wears_since_overhaul(snapshot: ClassSnapshot, code: str, selection: Selection, confidence: float) -> bool:
    return ages_of(snapshot, code, selection, confidence, "overhaul").fit.wear_out.supported


def wears_only_between_failures(snapshot: ClassSnapshot, code: str, selection: Selection, confidence: float) -> bool:
    """And not with age since overhaul, which suggests that each failure left a unit as new."""
    between = wear_of(snapshot, code, selection, selection.part)
    return bool(between) and not wears_since_overhaul(snapshot, code, selection, confidence)


def trend_of(snapshot: ClassSnapshot, code: str, selection: Selection, *, since_overhaul: bool) -> str | None:
    def tested() -> str | None:
        history = snapshot.records_of(code)
        stints = Stints(history, selection.units(history, code), since_overhaul=since_overhaul)
        return laplace_trend(stints.repair_histories(selection, selection.failures(history, code))).direction

    return snapshot.remembered(("direction", selection, since_overhaul), code, tested)


def unconfirmed_wear_notes(
    snapshot: ClassSnapshot, code: str, selection: Selection, confidence: float, first: Lives
) -> list[str]:
    """For wear in first failures. Later ones should show it too: between failures if a repair renews, else with age."""
    if first.later < max(first.sample.failures, LEAST_FAILURES):
        return []
    if wear_of(snapshot, code, selection, selection.part) or wears_since_overhaul(
        snapshot, code, selection, confidence
    ):
        return []
    rising = any(trend_of(snapshot, code, selection, since_overhaul=since) == "rising" for since in (True, False))
    return [
        f"With the {first.later:,} later failures counted too, neither age nor the times between failures show wear. "
        f"The wear in the {first.sample.failures:,} first ones may well be chance."
    ] * (not rising)


def hidden_wear(snapshot: ClassSnapshot, rows: Sequence[Tally | TypeIndices], of: Selection) -> dict[str, str]:
    """The sign of each type's wear, where early failures or renewals hide it from the trend."""

    def sign_of(code: str) -> str:
        if wears_since_overhaul(snapshot, code, of, DEFAULT_CONFIDENCE):
            return "age"
        return "between" * bool(wear_of(snapshot, code, of, of.part))

    signs = {
        row.type: _SIGNS.get(((snapshot.pk, row.type, of), snapshot.version_of(row.type)), partial(sign_of, row.type))
        for row in rows
        if row.units and row.failures >= LEAST_FAILURES and Trend(row.laplace).direction != "rising"
    }
    return {code: sign for code, sign in signs.items() if sign}


def wear_notes(snapshot: ClassSnapshot, rows: Sequence[Tally | TypeIndices], of: Selection) -> list[str]:
    found = hidden_wear(snapshot, rows, of)
    wordings = (
        ("age", "By age since new or overhaul, wear-out is shown", "overhauled"),
        ("between", "The times between failures show wear", "repaired or overhauled"),
    )
    return [
        f"{shown} for {', '.join(type_names(codes))}, so one constant rate is too high for a unit just {renewed}, and "
        "too low for one that has run long since."
        for sign, shown, renewed in wordings
        if (codes := [code for code in found if found[code] == sign])
    ]
