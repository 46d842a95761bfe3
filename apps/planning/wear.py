"""What replacement and overhauls go by: the wear of the whole unit, and that of its parts."""

from dataclasses import dataclass

import numpy as np

from apps.indices.ages import AgeCounts
from apps.indices.answers import ages_of
from apps.indices.history import Rows, ServiceHistory
from apps.indices.models import ClassSnapshot
from apps.indices.selection import Selection
from apps.indices.stints import Stints
from apps.indices.wear import wear_of
from apps.planning.inputs import RecordsQuestion
from apps.presentation.numbers import counted
from reliability_engine.life import BathtubCurve

_MOST_PARTS = 10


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


def wearing_parts(snapshot: ClassSnapshot, code: str, selection: Selection) -> list[str]:
    history = snapshot.records_of(code)
    names = (str(history.part_names[at]) for at in commonest_parts(history, code, selection)[0])
    return [name for name in names if wear_of(snapshot, code, selection, name)]
