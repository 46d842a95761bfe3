"""A type's records as a sample of lives."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from apps.indices.history import ServiceHistory
from apps.indices.selection import Selection
from apps.indices.stints import Stints, in_logged_time
from apps.presentation.numbers import counted
from reliability_engine.life import LifeSample


@dataclass(frozen=True, eq=False)
class Lives:
    sample: LifeSample
    in_service: NDArray[np.int64]
    """The numbers of the units that are fitted now, and are in such a life."""
    present_ages: NDArray[np.float64]
    """Theirs, or their part's, on the scale of the lives."""
    later: int
    """The chosen failures that are left out for not being a first."""
    notes: list[str]


def read_lives(
    history: ServiceHistory, type_code: str, selection: Selection, *, renewed: bool, since_overhaul: bool
) -> Lives:
    """The time to each unit's first failure, or if a failure leaves it `renewed`, the times between failures too.

    Any report that names the chosen part ends that part's life, though only a chosen failure counts as its failure.
    """
    stints, failures = (
        Stints(history, selection.units(history, type_code), since_overhaul=since_overhaul),
        history.failures,
    )
    always = replace(selection, first_day=None, last_day=None)
    ending = replace(always, significant_only=False, cause="") if selection.part else always
    events = np.flatnonzero(ending.failures(history, type_code) & in_logged_time(failures))
    stint, age = stints.place(failures[events])
    born, now = stints.windows(always)

    # One life ends at each event, and one more at the end of each stint.
    stint, age = np.append(stint, np.arange(len(now))), np.append(age, now)
    day = np.append(failures["day"][events], np.full(len(now), np.iinfo(np.int64).max))
    failed = np.append(selection.failures(history, type_code)[events], np.zeros(len(now), dtype=bool))
    stated = np.full(len(failures), np.nan)
    if selection.part:
        stated[selection.parts(history)["failure"]] = selection.parts(history)["hours"]
    stated = np.append(stated[events], np.full(len(now), np.nan))
    order = np.lexsort((~failed, day, stint))
    stint, age, failed, stated, is_last = stint[order], age[order], failed[order], stated[order], order >= len(events)
    is_first = np.append(True, stint[1:] != stint[:-1])[: len(stint)]
    origin = np.where(is_first, 0, np.roll(age, 1))

    entry, end = (np.clip(edge[stint], origin, np.maximum(age, origin)) - origin for edge in stints.windows(selection))
    # A part's own hours, where a report gives them, are its life: of which only the logged hours were watched.
    timed = failed & ~np.isnan(stated)
    entry, end = np.where(timed, np.maximum(stated - (end - entry), 0), entry), np.where(timed, stated, end)
    entry = np.where(failed, np.minimum(entry, end * (1 - 1e-9)), entry)
    again = failed & ~is_first & ~timed & (end == 0)
    used = (~again if renewed else is_first) & (failed | (end > entry))

    notes = []
    if assumed := int((stints.age_assumed[stint] & is_first & used).sum()):
        notes.append(f"{counted(assumed, 'unit')} may have run before the logs begin, so these lives may be too short.")
    if renewed and (unknown := int((is_first & (born[stint] > 0) & ~timed & used).sum())):
        notes.append(f"Begun before the logs, and taken to be as old as the unit: {counted(unknown, 'life', 'lives')}.")
    if renewed and again.any():
        notes.append(
            f"With no hours since the failure before, and taken to be the same: {counted(int(again.sum()), 'report')}."
        )
    fitted = is_last & stints.in_service[stint] & (now[stint] > born[stint]) & (is_first | renewed)
    present = (age - origin)[fitted]
    later = 0 if renewed else int((failed & ~is_first).sum())
    sample = LifeSample.of(end[used], failed[used], entry=entry[used])
    return Lives(sample, stints.units["id"][stint[fitted]], present, later, notes)
