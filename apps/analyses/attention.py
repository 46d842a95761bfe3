"""Across the whole fleet: what is getting worse, and what costs most."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from apps.fleet.models import EquipmentType
from apps.indices.answers import stored_tallies
from apps.indices.models import ClassSnapshot
from apps.indices.watch import Watched
from reliability_engine.life import Estimate, Trend, compare_rates
from reliability_engine.life._comparisons import holm
from reliability_engine.life._repairable import SIGNIFICANCE

MOST_COSTLY = 10


@dataclass(frozen=True)
class OfAType:
    class_: str
    class_name: str
    simulated: bool
    type: str
    name: str


@dataclass(frozen=True)
class Worsening(OfAType):
    """Each p is one-sided, allows for every test made, and is null unless it is below 5%."""

    failures: int
    with_age_p: float | None
    last_year_p: float | None
    last_year_ratio: Estimate


@dataclass(frozen=True)
class Costly(OfAType):
    """Over every report on record. `share` is of the fleet's, in the `measure`."""

    reports: int
    cost: float
    down_hours: float
    share: float


@dataclass(frozen=True)
class Attention:
    computed_at: datetime.datetime | None
    stale: bool
    simulated: bool
    tests: int
    worsening: list[Worsening]
    measure: str
    costly: list[Costly]


def fleet_attention(snapshots: Sequence[ClassSnapshot]) -> Attention:
    """Two tests of each type in each class, held together so that a steady fleet raises any alarm one time in 20."""
    names = {kind.code: str(kind) for kind in EquipmentType.objects.all()}
    rows: list[Worsening] = []
    costly, p_values = [], {}
    for snapshot in snapshots:
        ship_class, tallies = snapshot.ship_class, {tally.type: tally for tally in stored_tallies(snapshot)}
        for watched in (Watched(**stored) for stored in snapshot.figures["watched"]):
            about = (
                ship_class.code,
                str(ship_class),
                ship_class.simulated,
                watched.type,
                names.get(watched.type, watched.type),
            )
            trend, recent = Trend(tallies[watched.type].laplace), compare_rates(*watched.last_year, *watched.earlier)
            if trend.laplace is not None and trend.p_value is not None:
                p_values[len(rows), "with_age_p"] = trend.p_value / 2 if trend.laplace > 0 else 1 - trend.p_value / 2
            if recent.p_higher is not None:
                p_values[len(rows), "last_year_p"] = recent.p_higher
            rows.append(Worsening(*about, watched.last_year[0] + watched.earlier[0], None, None, recent.ratio))
            costly += [Costly(*about, watched.reports, watched.cost, watched.down_hours, 0)] * bool(watched.reports)
    for (row, test), adjusted in zip(p_values, holm(list(p_values.values())), strict=True):
        if adjusted < SIGNIFICANCE:
            rows[row] = replace(rows[row], **{test: adjusted})  # type: ignore[arg-type]

    def surest(row: Worsening) -> float:
        return min((p_value for p_value in (row.with_age_p, row.last_year_p) if p_value is not None), default=1)

    measure = next((name for name in ("cost", "down_hours") if any(getattr(row, name) for row in costly)), "reports")
    total = sum(getattr(row, measure) for row in costly)
    costly = sorted((replace(row, share=getattr(row, measure) / total) for row in costly), key=lambda row: -row.share)
    return Attention(
        max((snapshot.computed_at for snapshot in snapshots if snapshot.computed_at), default=None),
        any(snapshot.stale for snapshot in snapshots),
        any(snapshot.ship_class.simulated for snapshot in snapshots),
        len(p_values),
        sorted((row for row in rows if surest(row) < SIGNIFICANCE), key=surest),
        measure,
        [row for row in costly[:MOST_COSTLY] if row.share],
    )
