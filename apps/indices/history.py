"""A class's records as arrays: all that its indices are counted from."""

import datetime
import io
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.reports.choices import Cause, MaintenanceAction
from reliability_engine.life._exposure import HourClocks

Rows = NDArray[np.void]

GRACE_DAYS = 62
"""A failure counts this long after the latest log, since hours are logged a month or two behind."""

NEVER = datetime.date.max.toordinal()
CAUSES, MAINTENANCE_KINDS = Cause.values, MaintenanceAction.values

# Days are `date.toordinal()`. `type`, `ship`, `unit` and the like are positions in the history's own arrays.
UNIT = np.dtype(
    [
        *((name, "i8") for name in ("id", "clock", "first_day", "day_removed", "logs_begin", "logs_end", "last_log")),
        *((name, "i4") for name in ("type", "ship", "maker", "system")),
        ("initial_age", "f8"),
        ("age_assumed", "?"),
        ("meter_unused", "?"),
    ]
)
# `down_from` is in hours from the start of day 0.
FAILURE = np.dtype(
    [
        *((name, "i8") for name in ("report", "unit", "day")),
        *((name, "?") for name in ("significant", "counts", "ahead_of_logs", "open", "still_down")),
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


def spans(starts: NDArray[Any], ends: NDArray[Any]) -> NDArray[np.int64]:
    """Every position from each start up to its end."""
    lengths = ends - starts
    return np.arange(lengths.sum()) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)


def _pack(arrays: dict[str, Any]) -> Iterator[bytes | memoryview]:
    """In NumPy's own format, one after another, and not copied."""
    for array in map(np.ascontiguousarray, (np.array(list(arrays)), *arrays.values())):
        np.lib.format.write_array_header_1_0(header := io.BytesIO(), np.lib.format.header_data_from_array_1_0(array))
        yield header.getvalue()
        yield array.view(np.uint8).data


def _unpack(content: bytes | memoryview) -> dict[str, Any]:
    """The arrays lie in the content itself, so they cannot be changed, and threads can share them."""
    file, arrays = io.BytesIO(content := bytes(content)), []
    while file.tell() < len(content):
        np.lib.format.read_magic(file)
        (length,), _, dtype = np.lib.format.read_array_header_1_0(file)
        arrays.append(np.frombuffer(content, dtype, length, file.tell()))
        file.seek(arrays[-1].nbytes, io.SEEK_CUR)
    return dict(zip(arrays[0].tolist(), arrays[1:], strict=True))


@dataclass(frozen=True, eq=False)
class Reports:
    """All the failures of some units, whose numbers are `unit_ids`."""

    unit_ids: NDArray[np.int64]
    failures: Rows
    parts: Rows
    part_names: NDArray[np.str_]
    modes: NDArray[np.str_]

    def to_bytes(self) -> bytes:
        return b"".join(_pack(vars(self)))

    @classmethod
    def from_bytes(cls, content: bytes | memoryview) -> "Reports":
        return cls(**_unpack(content))


@dataclass(frozen=True, eq=False)
class ServiceHistory:
    """A missing number is NaN. Units are in the order of their numbers, and the rest in that of what they are of."""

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

    @cached_property
    def _starts(self) -> list[NDArray[np.int64]]:
        """Where each unit's failures, each failure's parts and each unit's maintenance begin."""
        groups = (
            (self.failures["unit"], self.units),
            (self.parts["failure"], self.failures),
            (self.maintenance["unit"], self.units),
        )
        return [np.append(0, np.cumsum(np.bincount(owner, minlength=len(owners)))) for owner, owners in groups]

    def within(self, chosen: NDArray[np.bool_]) -> "ServiceHistory":
        """Of only these units, in a time that does not grow with the rest."""

        def owned(rows: Rows, owner: str, starts: NDArray[np.int64], owners: NDArray[np.int64]) -> tuple[Rows, Any]:
            places = spans(starts[owners], starts[owners + 1])
            taken = rows.take(places)
            taken[owner] = np.repeat(np.arange(len(owners)), starts[owners + 1] - starts[owners])
            return taken, places

        units, (of_units, of_failures, of_maintenance) = np.flatnonzero(chosen), self._starts
        failures, places = owned(self.failures, "unit", of_units, units)
        return replace(
            self,
            units=self.units.take(units),
            failures=failures,
            parts=owned(self.parts, "failure", of_failures, places)[0],
            maintenance=owned(self.maintenance, "unit", of_maintenance, units)[0],
        )

    def with_reports(self, newer: Reports) -> "ServiceHistory":
        """With those in place of its own, for such of their units as it has. Their names must extend its own."""
        names: dict[str, Any] = {"part_names": newer.part_names, "modes": newer.modes}
        if not (here := np.isin(newer.unit_ids, self.units["id"])).any():
            return replace(self, **names)
        places = np.searchsorted(self.units["id"], newer.unit_ids)
        old = np.flatnonzero(~np.isin(self.units["id"], newer.unit_ids)[self.failures["unit"]])
        new = np.flatnonzero(here[newer.failures["unit"]])
        units = np.append(self.failures["unit"][old], places[newer.failures["unit"][new]])
        order = np.argsort(units, kind="stable")
        sources = np.append(old, len(self.failures) + new)[order]
        failures = _joined(self.failures, newer.failures).take(sources)
        failures["unit"] = units[order]
        moved = np.full(len(self.failures) + len(newer.failures), -1)
        moved[sources] = np.arange(len(sources))
        owners = moved[np.append(self.parts["failure"], len(self.failures) + newer.parts["failure"])]
        kept = np.argsort(owners, kind="stable")[np.count_nonzero(owners < 0) :]
        parts = _joined(self.parts, newer.parts).take(kept)
        parts["failure"] = owners[kept]
        return replace(self, failures=failures, parts=parts, **names)

    def packed(self) -> Iterator[bytes | memoryview]:
        own = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "clocks"}
        return _pack(own | {field.name: getattr(self.clocks, field.name) for field in fields(HourClocks)})

    @classmethod
    def from_bytes(cls, content: bytes | memoryview) -> "ServiceHistory":
        arrays = _unpack(content)
        clocks = HourClocks(**{field.name: arrays.pop(field.name).copy() for field in fields(HourClocks)})
        return cls(clocks=clocks, **arrays)


def _joined(first: Rows, second: Rows) -> Rows:
    """As bytes, since NumPy would copy them field by field."""
    return np.append(first.view(np.uint8), second.view(np.uint8)).view(first.dtype)


def finished_repairs(failures: Rows) -> NDArray[np.float64]:
    """Each repair's hours, or NaN. An open report has only those so far, which would shorten the mean."""
    return np.where(failures["open"], np.nan, failures["repair_hours"])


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


def group_means(groups: NDArray[np.integer], values: NDArray[np.float64], size: int) -> NDArray[np.float64]:
    """Of each group's known values, or NaN."""
    known = ~np.isnan(values)
    counts = np.bincount(groups[known], minlength=size)
    return np.where(counts > 0, np.bincount(groups[known], values[known], size) / np.maximum(counts, 1), np.nan)
