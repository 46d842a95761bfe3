"""A row for each class and each plant, for the lists of them."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Count

from apps.fleet.models import Ship
from apps.indices.answers import ClassIndices, fleet_indices
from apps.indices.models import ClassSnapshot
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.plants.assessment import PowerBand
from apps.plants.costly import StillComputingError
from apps.plants.kinds import PlantKind
from apps.plants.models import told_apart
from apps.plants.results import answer_plant
from apps.plants.tables import plant_chance
from apps.presentation.links import path_to
from apps.presentation.numbers import estimate_text, figure, marked, per_cent, plain
from apps.presentation.tables import Column, Table, number_column
from reliability_engine.life import Estimate
from reliability_engine.systems import ModelError


@dataclass(frozen=True)
class ClassSummary:
    class_code: str
    name: str
    simulated: bool
    ships: int
    types: int
    failures: int
    set_aside: int
    unit_hours: float
    indices: ClassIndices


@dataclass(frozen=True)
class PlantSummary:
    slug: str
    name: str
    simulated: bool
    computed_at: datetime.datetime | None
    stale: bool
    hours: float | None = None
    band: PowerBand | None = None
    """The highest, unless there is a `lack`."""
    lack: str = ""
    is_tree: bool = False

    @property
    def power(self) -> float | None:
        return self.band.up_to if self.band and not self.is_tree else None

    @property
    def reliability(self) -> Estimate:
        band = self.band
        return Estimate(band.reliability, band.reliability_low, band.reliability_high) if band else Estimate()

    @property
    def availability(self) -> float | None:
        return self.band.availability if self.band else None

    @property
    def mttf(self) -> float | None:
        return self.band.mttf if self.band else None


def class_summaries(snapshots: Sequence[ClassSnapshot]) -> list[ClassSummary]:
    summaries = []
    ships = dict(Ship.objects.order_by().values_list("ship_class").annotate(Count("pk")))
    for indices in fleet_indices(snapshots):
        ship_class = indices.ship_class
        summaries.append(
            ClassSummary(
                class_code=ship_class.code,
                name=str(ship_class),
                simulated=ship_class.simulated,
                ships=ships.get(ship_class.pk, 0),
                types=len(indices.types),
                failures=sum(row.failures for row in indices.types),
                set_aside=sum(row.set_aside for row in indices.types),
                unit_hours=sum(row.unit_hours for row in indices.types),
                indices=indices,
            )
        )
    return summaries


def plant_summaries(*, with_proposed: bool) -> list[PlantSummary]:
    summaries = []
    for plant, name in told_apart(list(PlantKind.stored().filter(proposed__in=[False, with_proposed]))).items():
        about = (plant.slug, name, plant.simulated, plant.snapshot.computed_at, plant.snapshot.stale)
        try:
            answer = answer_plant(plant)
            summaries.append(
                PlantSummary(*about, answer.assessment.hours, answer.band(None), is_tree=answer.model.is_fault_tree)
            )
        except (ModelError, StillComputingError) as error:
            summaries.append(
                PlantSummary(*about, lack="cannot be evaluated" if isinstance(error, ModelError) else "being computed")
            )
    return summaries


def labelled(row: ClassSummary | PlantSummary) -> str:
    return marked(row.name, row.simulated)


def classes_table(summaries: list[ClassSummary]) -> Table:
    columns = [
        Column(
            "Class",
            labelled,
            "class_code name simulated",
            link=lambda row: path_to("class", row.class_code),
            numeric=False,
        ),
        number_column("Ships", "ships", lambda ships: plain(ships or None)),
        number_column("Equipment types", "types", plain),
        number_column("Significant failures", "failures", plain),
        number_column("Set aside", "set_aside", plain),
        number_column("Exposure", "unit_hours", figure, "unit-hours"),
    ]
    return Table("classes", columns, summaries)


def plants_table(summaries: list[PlantSummary]) -> Table:
    columns = [
        Column("Plant", labelled, "slug name simulated", link=lambda row: path_to("plant", row.slug), numeric=False),
        Column("Highest power", lambda row: "fault tree" if row.is_tree else plain(row.power), "power", "%"),
        number_column("Mission", "hours", plain, "h"),
        Column(
            "Reliability",
            lambda row: estimate_text(row.reliability, plant_chance) if row.band else row.lack,
            "reliability.value reliability.low reliability.high",
            f"no repair, {per_cent(DEFAULT_CONFIDENCE)} limits",
            bracketed=True,
        ),
        number_column("MTTF", "mttf", figure, "h"),
        number_column("Availability", "availability", plant_chance, "with repair, no waiting"),
    ]
    return Table("plants", columns, summaries)


def freshness(answers: Sequence[ClassIndices | PlantSummary]) -> dict[str, object]:
    """When the latest of several results was computed, and whether any is behind."""
    times = [answer.computed_at for answer in answers if answer.computed_at]
    return {"computed_at": max(times, default=None), "stale": any(answer.stale for answer in answers)}
