"""A class's records as arrays: all that its indices are counted from."""

import datetime
import io
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.reports.choices import Cause, MaintenanceAction
from reliability_engine.life import HourClocks

Rows = NDArray[np.void]

GRACE_DAYS = 62
"""A failure counts this long after the latest log, since hours are logged a month or two behind."""

NEVER = datetime.date.max.toordinal()
CAUSES, MAINTENANCE_KINDS = Cause.values, MaintenanceAction.values

# Days are `date.toordinal()`. `type`, `ship`, `unit` and the like are positions in the history's own arrays.
UNIT = np.dtype(
    [
        *((name, "i8") for name in ("id", "clock", "first_day", "day_removed", "logs_begin", "logs_end")),
        *((name, "i4") for name in ("type", "ship", "maker", "system")),
        ("initial_age", "f8"),
        ("age_assumed", "?"),
    ]
)
# `down_from` is in hours from the start of day 0.
FAILURE = np.dtype(
    [
        *((name, "i8") for name in ("report", "unit", "day")),
        *((name, "?") for name in ("significant", "counts", "ahead_of_logs", "still_down")),
        ("cause", "i1"),
        ("mode", "i4"),
        *((name, "f8") for name in ("repair_hours", "waiting_hours", "down_hours", "down_from", "cost")),
    ]
)
PART = np.dtype([("failure", "i8"), ("name", "i4"), ("hours", "f8")])
MAINTENANCE = np.dtype([("unit", "i8"), ("day", "i8"), ("kind", "i1"), ("down_hours", "f8"), ("cost", "f8")])
TOTAL = np.dtype(
    [
        ("type", "i4"),
        ("failures", "i8"),
        ("significant", "i8"),
        ("unit_hours", "f8"),
        ("age_from", "f8"),
        ("age_to", "f8"),
        ("repair_hours", "f8"),
    ]
)


@dataclass(frozen=True, eq=False)
class ServiceHistory:
    """A missing number is NaN."""

    types: NDArray[np.str_]
    hulls: NDArray[np.str_]
    commissioned: NDArray[np.int64]
    """For each hull, its day, or 0."""
    makers: NDArray[np.str_]
    systems: NDArray[np.str_]
    part_names: NDArray[np.str_]
    modes: NDArray[np.str_]
    units: Rows
    failures: Rows
    parts: Rows
    maintenance: Rows
    totals: Rows
    clocks: HourClocks

    @property
    def overhauls(self) -> Rows:
        return self.maintenance[self.maintenance["kind"] == MAINTENANCE_KINDS.index(MaintenanceAction.OVERHAUL)]

    def to_bytes(self) -> bytes:
        arrays: dict[str, Any] = vars(self) | {
            field.name: getattr(self.clocks, field.name) for field in fields(HourClocks)
        }
        del arrays["clocks"]
        file = io.BytesIO()
        np.savez(file, **arrays)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes | memoryview) -> "ServiceHistory":
        with np.load(io.BytesIO(content)) as file:
            arrays = dict(file)
        clocks = HourClocks(**{field.name: arrays.pop(field.name) for field in fields(HourClocks)})
        return cls(clocks=clocks, **arrays)


def stated_outages(failures: Rows) -> NDArray[np.float64]:
    """Hours out of service: as given, or else repair and waiting. A lesser failure that gives none cost none."""
    otherwise = np.where(
        failures["significant"], failures["repair_hours"] + np.nan_to_num(failures["waiting_hours"]), 0
    )
    return np.where(np.isnan(failures["down_hours"]), otherwise, failures["down_hours"])


def outages_to_date(history: ServiceHistory, failures: Rows, now: datetime.datetime) -> NDArray[np.float64]:
    """With an open one counted up to now, or to its unit's removal."""
    until = np.minimum(24 * now.toordinal() + now.hour, 24 * history.units["day_removed"][failures["unit"]])
    return np.where(failures["still_down"], np.maximum(until - failures["down_from"], 0), stated_outages(failures))
