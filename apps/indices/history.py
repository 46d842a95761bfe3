"""A class's records as arrays: all that its indices are counted from."""

import io
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliability_engine.life import HourClocks

Rows = NDArray[np.void]

GRACE_DAYS = 62
"""A failure counts this long after the latest log, since hours are logged a month or two behind."""

# Days are `date.toordinal()`. `type`, `ship` and `unit` are positions in the history's own arrays.
UNIT = np.dtype(
    [
        ("type", "i4"),
        ("ship", "i4"),
        ("clock", "i8"),
        ("first_day", "i8"),
        ("day_removed", "i8"),
        ("initial_age", "f8"),
        ("age_assumed", "?"),
        ("logs_begin", "i8"),
    ]
)
FAILURE = np.dtype(
    [
        ("report", "i8"),
        ("unit", "i8"),
        ("day", "i8"),
        ("significant", "?"),
        ("counts", "?"),
        ("ahead_of_logs", "?"),
        ("repair_hours", "f8"),
    ]
)
OVERHAUL = np.dtype([("unit", "i8"), ("day", "i8")])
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
    units: Rows
    failures: Rows
    overhauls: Rows
    totals: Rows
    clocks: HourClocks

    def to_bytes(self) -> bytes:
        arrays: dict[str, Any] = vars(self) | vars(self.clocks)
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
