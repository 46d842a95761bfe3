"""A plant's results as tables, for its pages and for `evaluate`."""

from collections.abc import Sequence
from typing import Any

from apps.indices.tables import Link
from apps.plants.assessment import PlantAnswer
from apps.plants.names import words
from apps.presentation.numbers import UNKNOWN, chance, estimate_text, figure, per_cent, per_million, plain
from apps.presentation.tables import Column, Table, number_column
from reliability_engine.life import Estimate
from reliability_engine.systems import Band, Importance, WeakestLinks


def band_name(band: Band) -> str:
    return f"{plain(band.above)}–{plain(band.up_to)}"


def plant_chance(value: float | None) -> str:
    """Bands differ in the fifth place."""
    return chance(value, places=5)


def _with_limits(heading: str, field: str, style: Any, unit: str) -> Column:
    fields = (field, f"{field}_low", f"{field}_high")
    return Column(
        heading,
        lambda band: estimate_text(Estimate(*(getattr(band, it) for it in fields)), style),
        " ".join(fields),
        unit,
        bracketed=True,
    )


def bands_table(answer: PlantAnswer, band_link: Link = None) -> Table:
    found, mission = answer.assessment, f"over {plain(answer.assessment.hours)} h"
    columns = [
        Column("Power", band_name, "above up_to", "%", band_link, numeric=False),
        _with_limits("Reliability", "reliability", plant_chance, f"{mission}, no repair"),
        number_column("MTTF", "mttf", figure, "h, no repair"),
        _with_limits("Top event" if answer.model.is_fault_tree else "Chance of loss", "unreliability", chance, mission),
        *[number_column("Minimal cut sets", "cut_set_count", count_text)]
        * any(band.cut_set_count is not None for band in found.bands),
    ]
    limits = f"In brackets, {per_cent(found.confidence)} limits, from the evidence behind the rates."
    caption = limits * any(band.reliability_low is not None for band in found.bands)
    return Table(
        "bands", columns[answer.model.is_fault_tree :], found.bands, None, answer.simulated, "Without repair", caption
    )


def count_text(count: int | None) -> str:
    return (
        UNKNOWN
        if count is None
        else f"{count:,}"
        if count < 10**15
        else f"{count:,}".split(",")[0] + f"e{3 * f'{count:,}'.count(',')}"
    )


def repair_columns(hours: float) -> list[Column]:
    mission = f"in {plain(hours)} h"
    return [
        Column(
            "Availability",
            lambda row: "1 (taken never to fail)" if row.unavailability == 0 else plant_chance(row.availability),
            "availability unavailability",
            bracketed=True,
        ),
        number_column("Losses", "failure_frequency", per_million, "per million h"),
        number_column("Expected losses", "expected_failures", figure, mission),
        number_column("Down time", "down_hours", figure, f"h {mission}"),
        number_column("Mean up", "mean_up_hours", figure, "h"),
        number_column("Mean down", "mean_down_hours", figure, "h"),
        number_column("Chance of any loss", "unreliability_with_repair", chance, mission),
    ]


def repair_table(answer: PlantAnswer, band_link: Link = None) -> Table:
    columns = [
        Column("Power", band_name, "above up_to", "%", band_link, numeric=False),
        *repair_columns(answer.assessment.hours),
    ]
    bands = [band for band in answer.assessment.bands if band.availability is not None]
    return Table(
        "with-repair",
        columns[answer.model.is_fault_tree :],
        bands,
        None,
        answer.simulated,
        "With repair",
        "Best estimates, with each component repaired independently. A type's repair time is active repair, "
        "with no waiting."
        + " Here a standby always takes over, whatever its switch, so these figures flatter one that may not."
        * answer.model.has_standby,
    )


def cut_sets_table(links: WeakestLinks) -> Table:
    columns = [
        Column(
            "Together these lose it",
            lambda row: " + ".join(map(words, row.events)) or "Nothing: it is always lost",
            "events",
            numeric=False,
        ),
        number_column("Probability", "probability", chance),
    ]
    return Table(
        "cut-sets",
        columns,
        links.cut_sets,
        heading="Likeliest minimal cut sets",
        caption=f"Of {count_text(links.cut_set_count)} in all.",
    )


def importance_table(rows: Sequence[Importance], shown: int, answer: PlantAnswer) -> Table:
    def named(row: Importance) -> str:
        label = (
            answer.components[row.event].label if answer.model.is_fault_tree and row.event in answer.components else ""
        )
        return words(row.event) + f" ({label})" * bool(label)

    columns = [
        Column("Event", named, "event", numeric=False, bracketed=True),
        number_column("Probability", "probability", chance),
        number_column("Criticality", "criticality", figure),
        number_column("Birnbaum", "birnbaum", figure),
        number_column("Fussell-Vesely", "fussell_vesely", figure),
        number_column("Achievement worth", "achievement_worth", figure),
        Column(
            "Reduction worth",
            lambda row: "unbounded" if row.reduction_unbounded else figure(row.reduction_worth),
            "reduction_worth reduction_unbounded",
        ),
    ]
    caption = (
        "Criticality is the share of the risk that would go if the event never occurred. The risk would then "
        "be divided by "
        "its reduction worth; with the event certain, it would be multiplied by its achievement worth."
    )
    caption += " Fussell-Vesely needs cut sets, and few enough to join exactly." * any(
        row.fussell_vesely is None for row in rows
    )
    return Table(
        "importance",
        columns,
        rows[:shown],
        rows,
        heading="Importance",
        caption=caption + " The download has every event." * (len(rows) > shown),
    )
