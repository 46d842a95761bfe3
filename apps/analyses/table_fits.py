"""The analyses of a bare table of hours, and their JSON."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from rest_framework import serializers

from apps.analyses.life_files import LifeTable
from apps.analyses.lifetimes import Lifetimes, analyse_lives
from apps.analyses.questions import FitQuestion
from apps.analyses.repairs import Repairs, analyse_repairs
from apps.indices.ages import FINE_INTERVALS
from apps.indices.answers import WidthError
from apps.presentation.bodies import body_of
from reliability_engine.life import AgeInterval, BathtubFit, LifeSample, bathtub, fit_bathtub

_MOST_UNITS = 5_000_000


@dataclass(frozen=True)
class TableFit:
    result: Lifetimes | Repairs
    intervals: tuple[AgeInterval, ...]
    fit: BathtubFit
    confidence: float
    time_unit: str
    oldest: float


class TableBody(serializers.Serializer):
    confidence = serializers.FloatField()
    time_unit = serializers.CharField(
        help_text="Of every time and rate here: `h`, unless the file's heading names another."
    )
    intervals = body_of(AgeInterval)(many=True)
    bathtub = body_of(BathtubFit)(source="fit")


def table_body(fit: TableFit) -> Any:
    kind: type = type(fit.result)
    return body_of(kind, TableBody, "result")(fit).data


def fit_table(table: LifeTable, question: FitQuestion) -> TableFit:
    """Raises `WidthError`."""
    data, confidence = table.data(), question.options.confidence
    result: Lifetimes | Repairs
    if isinstance(data, LifeSample):
        result = analyse_lives(data, question.options, table.notes)
        entry = np.zeros_like(data.hours) if data.entry is None else data.entry
        columns = ((entry, data.count), (data.hours, data.count), (data.hours, data.count * data.failed))
    else:
        result, each = analyse_repairs(data, confidence, table.notes), np.ones_like(data.end)
        columns = ((data.entry, each), (data.end, each), (data.age, data.count * (data.age > 0)))
    few = max(counts.sum() for _, counts in columns) <= _MOST_UNITS
    result.notes.extend([f"A bathtub curve is drawn for up to {_MOST_UNITS:,} units."] * (not few))
    ages = [np.repeat(times, counts.astype(int) * few) for times, counts in columns]
    try:
        intervals = bathtub(*ages, width=question.cleaned_data["width"], confidence=confidence)
    except ValueError as error:
        raise WidthError(f"{str(error).capitalize()}.") from None
    oldest = float(ages[1].max(initial=0))
    fine = bathtub(*ages, width=(oldest or 1) / FINE_INTERVALS)
    return TableFit(result, intervals, fit_bathtub(fine), confidence, table.time_unit, oldest)
