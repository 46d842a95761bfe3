"""Reading failure reports, and settling which have exposure behind them."""

import json
from typing import Any

import numpy as np
from django.db.models import Case, F, FloatField, IntegerField, QuerySet, TextField, Value, When
from django.db.models.functions import Cast, Coalesce
from numpy.typing import NDArray

from apps.indices.columns import Day, Joined, Minute, Names, fetch
from apps.indices.history import CAUSES, FAILURE, GRACE_DAYS, PART, Reports, Rows, spans
from apps.reports.choices import Status
from apps.reports.models import FailureMode
from reliability_engine.life._exposure import HourClocks

_HOURS = ("repair_hours", "waiting_hours", "down_hours")
_WITH_HOURS = " "
"""Marks a list as JSON. No name begins with it, since names are trimmed."""
_OPEN, _SIGNIFICANT, _DAY, _MODE = 1, 2, 4, 2**24
_AT_ONCE = 8192  # few enough to stay in the processor's cache


def read_reports(
    records: QuerySet[Any], units: Rows, clocks: HourClocks, part_names: Any = (), modes: Any = ()
) -> Reports:
    """Those of `units`. Names that are not among those given are added after them."""
    told, known_modes = _Told(part_names), Names(modes)
    rows = _fetch_reports(records, told)
    codes = dict(FailureMode._base_manager.values_list("pk", "code"))
    used = np.unique(rows["state"] // _MODE)
    mode_of = np.array([known_modes[codes.get(number, "")] for number in used.tolist()], np.int32)
    order = np.argsort(rows["unit"] * (rows["report"].max(initial=0) + 1) + rows["report"])
    failures, causes, unit_ids = np.empty(len(rows), FAILURE), np.array(told.causes, np.int8), units["id"].copy()
    for start in range(0, len(rows), _AT_ONCE):
        some, own = rows.take(order[start : start + _AT_ONCE]), failures[start : start + _AT_ONCE]
        for name in ("report", "cost", *_HOURS):
            own[name] = some[name]
        state, untimed = some["state"], np.isnan(some["minute"])
        own["unit"], own["cause"] = np.searchsorted(unit_ids, some["unit"]), causes[some["told"]]
        own["mode"] = mode_of[np.searchsorted(used, state // _MODE)]
        own["day"], own["significant"] = state % _MODE // _DAY, state & _SIGNIFICANT
        own["open"] = state & _OPEN
        own["still_down"] = own["open"] & (own["significant"] | ~untimed)
        own["down_from"] = np.where(untimed, 24.0 * own["day"], some["minute"] / 60)
        _settle(own, units, clocks)
    return Reports(unit_ids, failures, told.parts(rows["told"][order]), told.names.array(), known_modes.array())


def _fetch_reports(records: QuerySet[Any], told: "_Told") -> Rows:
    """Each column costs a Python object a row, so the small numbers come as one, and so do the texts."""
    # Few reports give their parts' hours, and reading every list of parts would take as long as all the rest.
    timed = When(listed__contains='"hours"', then=Joined(Value(_WITH_HOURS), "listed"))
    significant, is_open = (Cast(name, IntegerField()) for name in ("significant", "open"))
    mode = Coalesce("failure_mode", 0, output_field=IntegerField())
    return fetch(
        records.exclude(status=Status.REJECTED).alias(listed=Cast("parts", TextField())),
        report=("pk", "i8"),
        unit=("equipment", "i8"),
        state=(mode * _MODE + Day("date") * _DAY + significant * _SIGNIFICANT + is_open, "i8"),
        minute=(Minute("down_at"), "f8"),
        told=(Joined("cause", Value(":"), Case(timed, default=F("part"), output_field=TextField())), told.__getitem__),
        cost=(Cast("cost", FloatField()), "f8"),
        **{name: (name, "f8") for name in _HOURS},
    )


def _settle(failures: Rows, units: Rows, clocks: HourClocks) -> None:
    unit, day = failures["unit"].copy(), failures["day"].copy()
    after_last_log = day - units["last_log"][unit]
    day_fitted = np.minimum(day, units["day_removed"][unit] - 1)  # a unit's last failure may be dated at its removal
    in_logged_time = clocks.logged(units["clock"][unit], day_fitted) & (day_fitted >= units["first_day"][unit])
    failures["ahead_of_logs"] = ~in_logged_time & (after_last_log >= 0) & (after_last_log <= GRACE_DAYS)
    failures["counts"] = in_logged_time | failures["ahead_of_logs"]


class _Told(dict[str, int]):
    """Numbers each distinct cause with its list of parts, as it is met."""

    def __init__(self, known: Any) -> None:
        self.names, self._rows, self._starts = Names(known), list[tuple[int, int, float | None]](), [0]
        self.causes: list[int] = []

    def __missing__(self, told: str) -> int:
        cause, _, text = told.partition(":")
        self.causes.append(CAUSES.index(cause))
        if text.startswith(_WITH_HOURS):
            self._rows += [(0, self.names[it["name"]], it.get("hours")) for it in json.loads(text[1:])]
        elif text:
            self._rows += [(0, self.names[name], None) for name in text.split("; ")]
        self[told] = len(self._starts) - 1
        self._starts.append(len(self._rows))
        return self[told]

    def parts(self, lists: NDArray[Any]) -> Rows:
        starts = np.array(self._starts)
        parts = np.array(self._rows, PART).take(spans(starts[lists], starts[lists + 1]))
        parts["failure"] = np.repeat(np.arange(len(lists)), np.diff(starts)[lists])
        return parts
