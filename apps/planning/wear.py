"""Whether a type, or a part of it, wears out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from apps.analyses.lives import read_lives
from apps.indices.ages import AgeCounts
from apps.indices.answers import ages_of
from apps.indices.history import Rows, ServiceHistory
from apps.indices.models import ClassSnapshot
from apps.indices.selection import Selection
from apps.indices.stints import Stints
from apps.planning.inputs import RecordsQuestion
from apps.presentation.numbers import counted
from reliability_engine.life import BathtubCurve, LifeSample, fit_life

LEAST_FAILURES = 5
_MOST_PARTS = 10


def shows_wear(sample: LifeSample) -> bool:
    """One-sided at 2%, which leaves room for the test of chance and wear beside it.

    Two or three failures can lie close together by a common cause, and would then pass for sharp wear.
    """
    return sample.failures >= LEAST_FAILURES and (fit_life(sample, "weibull", 0.96).parameter("shape").low or 0) > 1


@dataclass(frozen=True)
class WholeUnit:
    """Its failures by age since overhaul, repeated ones included. `wear` is the fitted curve, if that shows wear."""

    bathtub: AgeCounts
    oldest: float
    wear: BathtubCurve | None


def whole_unit(snapshot: ClassSnapshot, code: str, question: RecordsQuestion) -> WholeUnit:
    history, selection = snapshot.records_of(code), question.selection
    counts = ages_of(snapshot, code, selection, question.cleaned_data["confidence"], "overhaul")
    oldest = Stints(history, selection.units(history, code), since_overhaul=True).windows(selection)[1].max(initial=0)
    worn = counts.fit.wear_out.supported and not selection.part
    return WholeUnit(counts, float(oldest), counts.fit.curve if worn else None)


def hidden_wear_notes(overhauls: int) -> list[str]:
    note = (
        f"These records are of units that had {counted(overhauls, 'overhaul')}, which may be what keeps wear from "
        "showing. They say nothing of older units, so they are no reason to stop overhauling."
    )
    return [note] * bool(overhauls)


def commonest_parts(history: ServiceHistory, code: str, selection: Selection) -> tuple[list[int], Rows]:
    """The numbers of the parts that a type's failures name most often, and each naming of one of them."""
    chosen, parts = selection.failures(history, code) & history.failures["counts"], selection.parts(history)
    named = parts[chosen[parts["failure"]]]
    numbers, counts = np.unique(named["name"], return_counts=True)
    numbers = numbers[np.argsort(-counts, kind="stable")[:_MOST_PARTS]]
    return numbers.tolist(), named[np.isin(named["name"], numbers)]


def wear_of(snapshot: ClassSnapshot, code: str, selection: Selection, part: str) -> dict[str, float | None]:
    """The Weibull parameters of a part's life if that shows wear, or else nothing. No part is the whole unit."""
    own = replace(selection, part=part)

    def fitted() -> dict[str, float | None]:
        sample = read_lives(snapshot.records_of(code), code, own, renewed=True, since_overhaul=True).sample
        if not shows_wear(sample):
            return {}
        fit = fit_life(sample, "weibull")
        return {"shape": min(fit.parameter("shape").value or math.inf, 100), "scale": fit.parameter("scale").value}

    return snapshot.remembered(("wear", code, own), fitted)


def wearing_parts(snapshot: ClassSnapshot, code: str, selection: Selection) -> list[str]:
    history = snapshot.records_of(code)
    names = (str(history.part_names[at]) for at in commonest_parts(history, code, selection)[0])
    return [name for name in names if wear_of(snapshot, code, selection, name)]
