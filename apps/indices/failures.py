"""Reading failure reports, and settling which have exposure behind them."""

import json
from functools import cache
from typing import Any

import numpy as np
from django.db.models import Case, F, FloatField, QuerySet, TextField, Value, When
from django.db.models.functions import Cast, Concat
from numpy.typing import NDArray

from apps.indices.columns import Day, Minute, Names, Raw, fetch
from apps.indices.history import CAUSES, FAILURE, GRACE_DAYS, PART, Reports, Rows, spans
from apps.reports.choices import Status
from apps.reports.models import FailureMode
from reliability_engine.life._exposure import HourClocks

_HOURS = ("repair_hours", "waiting_hours", "down_hours")
_WITH_HOURS = " "
"""Marks a list as JSON. No name begins with it, since names are trimmed."""


def read_reports(
    records: QuerySet[Any], units: Rows, clocks: HourClocks, part_names: Any = (), modes: Any = ()
) -> Reports:
    """Those of `units`. Names that are not among those given are added after them."""
    parts, known_modes = _PartLists(part_names), Names(modes)
    codes = dict(FailureMode._base_manager.values_list("pk", "code"))
    # Few reports give their parts' hours, and reading every list of parts would take as long as all the rest.
    timed = When(listed__contains='"hours"', then=Concat(Value(_WITH_HOURS), "listed", output_field=TextField()))
    rows = fetch(
        records.exclude(status=Status.REJECTED).alias(listed=Cast("parts", TextField())),
        report=("pk", "i8"),
        unit=("equipment", "i8"),
        day=(Day("date"), "i8"),
        significant=(Raw("significant"), "?"),
        open=(Raw("open"), "?"),
        minute=(Minute("down_at"), "f8"),
        cause=("cause", {cause: at for at, cause in enumerate(CAUSES)}.__getitem__),
        mode=("failure_mode", cache(lambda number: known_modes[codes.get(number, "")])),
        parts=(Case(timed, default=F("part"), output_field=TextField()), parts.__getitem__),
        cost=(Cast("cost", FloatField()), "f8"),
        **{name: (name, "f8") for name in _HOURS},
    )
    rows = rows.take(np.lexsort((rows["report"], rows["unit"])))
    failures = np.empty(len(rows), FAILURE)
    for name in ("report", "day", "significant", "cause", "mode", "cost", *_HOURS):
        failures[name] = rows[name]
    failures["unit"], untimed = np.searchsorted(units["id"], rows["unit"]), np.isnan(rows["minute"])
    failures["still_down"] = rows["open"] & (rows["significant"] | ~untimed)
    failures["down_from"] = np.where(untimed, 24.0 * rows["day"], rows["minute"] / 60)
    _settle(failures, units, clocks)
    return Reports(units["id"].copy(), failures, parts.of(rows["parts"]), parts.names.array(), known_modes.array())


def _settle(failures: Rows, units: Rows, clocks: HourClocks) -> None:
    unit, day = failures["unit"].copy(), failures["day"].copy()
    after_last_log = day - units["last_log"][unit]
    day_fitted = np.minimum(day, units["day_removed"][unit] - 1)  # a unit's last failure may be dated at its removal
    in_logged_time = clocks.logged(units["clock"][unit], day_fitted) & (day_fitted >= units["first_day"][unit])
    failures["ahead_of_logs"] = ~in_logged_time & (after_last_log >= 0) & (after_last_log <= GRACE_DAYS)
    failures["counts"] = in_logged_time | failures["ahead_of_logs"]


class _PartLists(dict[str, int]):
    """Numbers each distinct list of parts as it is met."""

    def __init__(self, known: Any) -> None:
        self.names, self._rows, self._starts = Names(known), list[tuple[int, int, float | None]](), [0]

    def __missing__(self, text: str) -> int:
        if text.startswith(_WITH_HOURS):
            self._rows += [(0, self.names[it["name"]], it.get("hours")) for it in json.loads(text[1:])]
        elif text:
            self._rows += [(0, self.names[name], None) for name in text.split("; ")]
        self[text] = len(self._starts) - 1
        self._starts.append(len(self._rows))
        return self[text]

    def of(self, lists: NDArray[Any]) -> Rows:
        starts = np.array(self._starts)
        parts = np.array(self._rows, PART).take(spans(starts[lists], starts[lists + 1]))
        parts["failure"] = np.repeat(np.arange(len(lists)), np.diff(starts)[lists])
        return parts
