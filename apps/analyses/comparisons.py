"""Ships against their sisters, makers against one another, and rates before and after a date."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apps.indices.history import ServiceHistory
from apps.indices.selection import Selection
from apps.indices.stints import in_logged_time
from apps.indices.watch import Period, periods_by_type
from reliability_engine.life import Estimate, compare_rates, estimate_rate
from reliability_engine.life._comparisons import holm
from reliability_engine.life._repairable import SIGNIFICANCE


@dataclass(frozen=True)
class Sister:
    """`expected` is its share of the class's failures, for its own equipment and hours. `ratio` is to its sisters."""

    hull: str
    failures: int
    expected: float
    ratio: Estimate
    p_value: float | None
    adjusted_p: float | None
    verdict: str | None


@dataclass(frozen=True)
class Difference:
    """One group's rate beside the other's. `verdict` is `higher` or `lower` where `adjusted_p` is below 5%."""

    type: str
    name: str
    group: str
    failures: int
    unit_hours: float
    rate: Estimate
    other_failures: int
    other_unit_hours: float
    other_rate: Estimate
    ratio: Estimate
    p_value: float | None
    adjusted_p: float | None
    verdict: str | None


def _verdict(adjusted_p: float | None, higher: bool) -> str | None:
    return None if adjusted_p is None or adjusted_p >= SIGNIFICANCE else "higher" if higher else "lower"


def _table(
    history: ServiceHistory, selection: Selection, type_code: str | None, across: str, size: int
) -> tuple[np.ndarray, np.ndarray]:
    """Failures and hours, with a row for each type and a column for each ship or maker."""
    cells, shape = history.units["type"].astype(np.int64) * size + history.units[across], (len(history.types), size)
    failed = history.failures["unit"][selection.failures(history, type_code) & in_logged_time(history.failures)]
    hours = selection.hours(history) * selection.units(history, type_code)
    counts = np.bincount(cells[failed], minlength=shape[0] * size)
    return counts.reshape(shape), np.bincount(cells, hours, shape[0] * size).reshape(shape).astype(float)


def sisters(history: ServiceHistory, selection: Selection, type_code: str | None, confidence: float) -> list[Sister]:
    """The worst first.

    Each test is held to 5% over the number of ships (Bonferroni), as the funnel's outer lines are.
    """
    failures, hours = _table(history, selection, type_code, "ship", len(history.hulls))
    shared = (hours > 0).sum(axis=1) > 1  # equipment that one ship alone has says nothing about it
    failures, hours = failures[shared], hours[shared]
    expected, observed = (failures.sum(axis=1) / hours.sum(axis=1)) @ hours, failures.sum(axis=0)
    total, ships, rows = int(observed.sum()), np.flatnonzero(expected > 0).tolist(), []
    for ship in ships:
        own, due = int(observed[ship]), float(expected[ship])
        test = compare_rates(own, due, total - own, max(total - due, 0), confidence)
        adjusted = None if test.p_value is None else min(1.0, test.p_value * (len(ships) if len(ships) > 2 else 1))
        rows.append(
            Sister(
                str(history.hulls[ship]), own, due, test.ratio, test.p_value, adjusted, _verdict(adjusted, own > due)
            )
        )
    return sorted(_without_outliers(rows), key=lambda row: (row.expected - row.failures) / row.expected**0.5)


def _without_outliers(rows: list[Sister]) -> list[Sister]:
    """One very bad ship makes all the rest look good, so each verdict must also hold without those before it."""
    rest, settled = sorted(rows, key=lambda row: 1 if row.p_value is None else row.p_value), list[Sister]()
    while len(rows) > 2 and rest and rest[0].verdict:
        row, others = rest[0], [*rest[1:], *(other for other in settled if not other.verdict)]
        theirs = sum(other.failures for other in others), sum(other.expected for other in others)
        p_value = compare_rates(row.failures, row.expected, *theirs).p_value
        adjusted = max(row.adjusted_p or 0, 1.0 if p_value is None else min(1.0, p_value * len(rows)))
        settled.append(replace(row, adjusted_p=adjusted, verdict=_verdict(adjusted, row.verdict == "higher")))
        rest = rest[1:]
    return [*settled, *rest]


def makers(history: ServiceHistory, selection: Selection, type_code: str | None, confidence: float) -> list[Difference]:
    """Each maker of a type against its other makers. Of two, only the one with the higher rate is listed."""
    failures, hours = _table(history, selection, type_code, "maker", len(history.makers))
    pairs = []
    for code, counts, spent in zip(history.types.tolist(), failures, hours, strict=True):
        known = np.flatnonzero((spent > 0) & (history.makers != ""))
        known = known[np.argsort(-counts[known] / spent[known], kind="stable")]
        for maker in known[: len(known) if len(known) > 2 else len(known) - 1]:
            others = known[known != maker]
            own, theirs = (
                (int(counts[maker]), float(spent[maker])),
                (int(counts[others].sum()), float(spent[others].sum())),
            )
            pairs.append((code, str(history.makers[maker]), own, theirs))
    return _differences(pairs, confidence)


def before_and_after(
    history: ServiceHistory, selection: Selection, type_code: str | None, day: datetime.date, confidence: float
) -> list[Difference]:
    """For each type, the rate from that day on beside the rate before it."""
    eve = day - datetime.timedelta(days=1)
    if (selection.first_day or eve) > eve or (selection.last_day or day) < day:
        return []
    after, before = (
        periods_by_type(history, part) for part in (replace(selection, first_day=day), replace(selection, last_day=eve))
    )
    periods = zip(history.types.tolist(), after, before, strict=True)
    pairs = [
        (code, f"from {day}", late, early)
        for code, late, early in periods
        if type_code in (None, code) and late[1] and early[1]
    ]
    return _differences(pairs, confidence)


def _differences(pairs: Sequence[tuple[str, str, Period, Period]], confidence: float) -> list[Difference]:
    """The surest first."""
    tests = [compare_rates(*own, *other, confidence) for _, _, own, other in pairs]
    adjusted = iter(holm([test.p_value for test in tests if test.p_value is not None]))

    def rate(period: Period) -> Estimate:
        estimate = estimate_rate(*period, confidence)
        return Estimate(estimate.rate, estimate.rate_low, estimate.rate_high)

    rows = []
    for (code, group, own, other), test in zip(pairs, tests, strict=True):
        p_value, higher = None if test.p_value is None else next(adjusted), own[0] / own[1] > other[0] / other[1]
        found = (*own, rate(own), *other, rate(other), test.ratio, test.p_value, p_value, _verdict(p_value, higher))
        rows.append(Difference(code, code, group, *found))
    return sorted(rows, key=lambda row: 2 if row.p_value is None else row.p_value)
