"""State models estimated from a log: one that is uploaded, or a ship's own outages run through its plant."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from django import forms

from apps.analyses.uploads import TableUpload
from apps.exchange.dates import ORDERS, read_moment
from apps.exchange.quantities import read_hours, read_per_cent
from apps.exchange.reading import FileError, ReadingOptions
from apps.exchange.small_tables import Wanted, read_small_table
from apps.exchange.styles import Style
from apps.exchange.whole_sheets import faults_text
from apps.fleet.lookup import folded
from apps.fleet.models import Equipment
from apps.indices.history import NEVER, ServiceHistory, group_means, stated_outages
from apps.indices.models import ClassSnapshot
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.indices.snapshots import load_snapshot
from apps.planning.states import StateReport, report_states
from apps.plants.assessment import PlantAnswer, powers_without
from apps.plants.ships import AS_IF_FITTED
from apps.plants.tags import NO_SUCH_TAG, components_by_tag, expected_aboard, slips, slips_warning
from apps.presentation.numbers import counted, listed, marked, plain
from reliability_engine.states import StateModel, Stay, estimate_states, write_states
from reliability_engine.systems import ModelError

_WITH_OFFSET = re.compile(r":\d\d(?:Z|[+-][\d:]+)$").search
_MOST_ROWS = 200_000


def read_state_log(
    path: Path, name: str, reading: ReadingOptions, decimal: str | None, order: str | None
) -> StateModel:
    """Raises `FileError`."""
    columns = {
        "state": Wanted(("state", "status", "condition"), required=True),
        "hours": Wanted(("hours", "hrs", "duration"), Style(read_hours, "a number", decimal)),
        "start": Wanted(("start", "from", "since", "date", "timestamp"), Style(read_moment, "a date", order)),
        "time": Wanted(("time", "start_time"), Style(_read_time_of_day, "a time of day", "year-first")),
        "end": Wanted(("end", "to", "until"), Style(read_moment, "a date", order)),
        "capacity": Wanted(("capacity", "power"), Style(read_per_cent, "a number", decimal)),
        "unit": Wanted(("unit", "hull", "ship", "plant")),
    }
    table = read_small_table(path, name, reading, columns, _MOST_ROWS)
    given = {column for row in table.rows.values() for column in row}
    if "start" not in given and ("hours" not in given or given & {"time", "end"}):
        raise FileError(f"{name}: the log needs each stay's hours, or its start.")
    timed = ("time" if "time" in given else "start", "end")
    clocks = (row[column] for row in table.rows.values() for column in timed if column in row)
    if len({bool(_WITH_OFFSET(clock)) for clock in clocks}) > 1:
        raise FileError(f"{name}: some times have an offset from UTC, and others have none. Give it with all, or none.")
    logs: dict[str, list[tuple[float, str, float | None]]] = defaultdict(list)
    spellings, capacities, faults = dict[str, str](), dict[str, float](), []
    for line, row in table.rows.items():
        state = spellings.setdefault(folded(row["state"]).strip(" .,;*`"), row["state"][:200])
        if lacking := (given & {"hours", "start", "time", "unit"}) - row.keys():
            faults += [(line, column, "A value is needed here.") for column in lacking]
            continue
        capacity = float(row.get("capacity", capacities.get(state, 0)))
        if "capacity" in row and not (0 <= capacity <= 1000 and capacities.setdefault(state, capacity) == capacity):
            faults.append((line, "capacity", f"The state '{state}' needs one capacity, from 0 to 1000 per cent."))
        try:
            start = _hour_of(row["start"][: 10 if "time" in row else None], row.get("time")) if "start" in row else line
            hours = float(row["hours"]) if "hours" in row else _hour_of(row["end"]) - start if "end" in row else None
        except ValueError:
            faults.append((line, "", "This has a time of day that does not exist."))
            continue
        if not 0 <= (hours or 0) <= 1e9:
            faults.append((line, "hours" if "hours" in row else "end", "A stay lasts from 0 to 1e9 hours."))
        logs[folded(row.get("unit", ""))].append((start, state, hours))
    if faults:
        raise FileError(faults_text(name, faults))
    try:
        model = estimate_states(map(_stays, logs.values()), capacities, f"States in {name}"[:200])
    except ValueError as error:
        raise FileError(f"{name}: {error}.") from None
    return replace(model, warning=" ".join(filter(None, [model.warning, *table.notes])) or None)


def _read_time_of_day(cell: Any, style: str) -> str | None:
    moment = read_moment(f"2000-01-01 {cell}", style)
    return moment[11:] or None if moment else None


def _hour_of(moment: str, time: str | None = None) -> float:
    at = datetime.datetime.fromisoformat(f"{moment} {time}" if time else moment)
    offset = (at.utcoffset() or datetime.timedelta()).total_seconds() / 3600
    return 24 * at.toordinal() + at.hour + at.minute / 60 - offset


def _stays(rows: list[tuple[float, str, float | None]]) -> list[Stay]:
    """A log may have the latest first. A stay of no given length lasts until the next."""
    rows = sorted(rows[:: -1 if rows[0][0] > rows[-1][0] else 1], key=lambda row: row[0])
    ends = [*(row[0] for row in rows[1:]), rows[-1][0]]
    return [
        Stay(state, end - at if hours is None else hours) for (at, state, hours), end in zip(rows, ends, strict=True)
    ]


class LogUpload(TableUpload):
    date_order = forms.ChoiceField(
        required=False, choices=[("", "Let the file settle it"), *((order, order.capitalize()) for order in ORDERS)]
    )

    def __init__(self, *given: Any, **options: Any) -> None:
        super().__init__(*given, **options)
        self.fields["text"].widget.attrs["placeholder"] = (
            "state,hours,capacity\nworking,900,100\ndown,6,0\nworking,450,100"
        )

    def read(self, path: Path, reading: ReadingOptions, decimal: str | None) -> StateModel:
        return read_state_log(path, self.name, reading, decimal, self.cleaned_data["date_order"] or None)


@dataclass(frozen=True)
class SeenStates:
    model: StateReport
    warnings: list[str]


def report_seen(answer: PlantAnswer, hulls: list[str]) -> SeenStates:
    """The powers that these ships, or all, could make over their logged time. Raises `ModelError`."""
    if not answer.ship_class:
        raise ModelError("This needs ships' records. Give the model a class that has some.")
    snapshot = load_snapshot(answer.ship_class)
    return snapshot.remembered(("states seen", answer.case, *hulls), None, lambda: _estimated(answer, snapshot, hulls))


def _estimated(answer: PlantAnswer, snapshot: ClassSnapshot, hulls: list[str]) -> SeenStates:
    warnings = [AS_IF_FITTED] * answer.model.proposed
    timelines = list(_timelines(answer, snapshot.records_of(None, hulls), warnings))
    outs = sorted({out for timeline in timelines for out, _ in timeline})
    powers = dict(zip(outs, powers_without(answer.case, outs), strict=True))
    names = {power: f"{plain(power)}% power" for power in powers.values()}
    names = {100.0: "Clear", 0.0: "Top event"} if answer.model.is_fault_tree else names
    logs = [[Stay(names[powers[out]], hours) for out, hours in timeline] for timeline in timelines]
    title = marked(f"{answer.model.name[:100]}, as seen in {listed(hulls, 1) or 'the class'}", answer.simulated)
    try:
        model = estimate_states(logs, {name: power for power, name in names.items()}, title)
    except ValueError:
        cause = "No outage on record has changed the plant's power and ended, so there are no states to estimate."
        if answer.model.is_fault_tree:
            cause = "No outage on record has brought about the top event and ended, so there are no states to estimate."
        if not timelines and any(warning.startswith(NO_SUCH_TAG) for warning in warnings):
            cause = "No states can be estimated until the model's components are given the tags of the units aboard."
        raise ModelError(cause, *warnings) from None
    model = replace(model, states=tuple(sorted(model.states, key=lambda it: -(it.capacity or 0))))
    return SeenStates(report_states(write_states(model), "model", None, DEFAULT_CONFIDENCE), warnings)


def _timelines(
    answer: PlantAnswer, history: ServiceHistory, warnings: list[str]
) -> Iterator[list[tuple[tuple[str, ...], float]]]:
    """For each ship, which components were out, and for how long, in turn."""
    units, failures = history.units, history.failures.compress(history.failures["significant"])
    fitted = Equipment.objects.filter(ship__ship_class=answer.ship_class).order_by()
    named, fold = dict(fitted.values_list("pk", "tag")), cache(folded)
    tags = np.array([fold(named.get(number, "")) for number in units["id"].tolist()], dtype=object)
    stated, kinds, guessed, unplaced = stated_outages(failures), units["type"][failures["unit"]], 0, list[str]()
    usual, mistaken = group_means(kinds, stated, len(history.types)), list[str]()
    starts, ships = failures["down_from"], units["ship"][failures["unit"]]
    ends = np.where(
        failures["still_down"], np.inf, starts + np.nan_to_num(np.where(np.isnan(stated), usual[kinds], stated))
    )
    ends = np.clip(ends, starts, np.maximum(24.0 * units["day_removed"][failures["unit"]] + 24, starts))
    for ship in np.unique(units["ship"][units["logs_begin"] < NEVER]).tolist():
        own = units["ship"] == ship
        logged, hull = units[own & (units["logs_begin"] < NEVER)], history.hulls[ship]
        begin, end = 24.0 * logged["logs_begin"].min(), 24.0 * logged["logs_end"].max()
        aboard = dict(zip(tags[own], history.types[units["type"][own]].tolist(), strict=True))
        by_tag = components_by_tag(answer.model, aboard)
        mistaken += [slip.text for slip in slips(answer.case.whole, aboard, answer.model)]
        if lacking := set(expected_aboard(answer.model)) - {name for names in by_tag.values() for name in names}:
            unplaced.append(f"{hull} ({listed(sorted(lacking), 3) if by_tag else 'all, so it is left out'})")
        if not by_tag:
            continue
        own[own] = [tag in by_tag for tag in tags[own]]
        rows = np.flatnonzero(ships == ship)
        rows = rows[own[failures["unit"][rows]]]
        guessed += int((np.isnan(stated[rows]) & ~failures["still_down"][rows]).sum())
        changes: dict[float, Counter[str]] = defaultdict(Counter, {begin: Counter(), end: Counter()})
        for tag, start, until in zip(
            tags[failures["unit"][rows]], *np.clip([starts[rows], ends[rows]], begin, end).tolist(), strict=True
        ):
            changes[start].update(by_tag[tag])
            changes[until].subtract(by_tag[tag])
        out, timeline = Counter[str](), []
        for start, until in pairwise(sorted(changes)):
            out.update(changes[start])
            timeline.append((tuple(sorted(+out)), float(until - start)))
        yield timeline
    if unplaced:
        warnings.append(f"{NO_SUCH_TAG} these components, so they are taken never to fail: {listed(unplaced)}.")
    warnings += slips_warning(mistaken)
    if guessed:
        warnings.append(f"With no down time, and given their type's mean or else none: {counted(guessed, 'failure')}.")
