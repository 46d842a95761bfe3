"""A plant's bands as a table, for its page and for `evaluate`."""

from apps.indices.tables import Link
from apps.plants.assessment import PlantAnswer
from apps.presentation.numbers import chance, figure, plain
from apps.presentation.tables import Column, Table, number_column
from reliability_engine.systems import Band


def band_name(band: Band) -> str:
    return f"{plain(band.above)}–{plain(band.up_to)}"


def plant_chance(value: float | None) -> str:
    """Bands differ in the fifth place."""
    return chance(value, places=5)


def bands_table(answer: PlantAnswer, band_link: Link = None) -> Table:
    result = answer.assessment.result
    mission = f"over {plain(result.hours)} h"
    columns = [
        Column("Power", band_name, "above up_to", "%", band_link, numeric=False),
        number_column("Reliability", "reliability", plant_chance, f"{mission}, no repair"),
        number_column("MTTF", "mttf", figure, "h, no repair"),
        number_column("Chance of loss", "unreliability", chance, mission),
    ]
    if any(band.availability is not None for band in result.bands):
        columns.append(
            Column(
                "Availability",
                lambda band: plant_chance(band.availability),
                "availability unavailability",
                "with repair",
            )
        )
    return Table("bands", columns, result.bands, simulated=answer.simulated)
