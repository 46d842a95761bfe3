"""A plant model evaluated with its class's rates."""

import datetime
import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from apps.fleet.lookup import NotFoundError, find_class
from apps.fleet.models import ShipClass, to_code
from apps.indices.answers import ahead_of_logs_notes, trend_notes
from apps.indices.counting import Tally
from apps.presentation.numbers import counted
from reliability_engine.systems import Band, ModelError, Plant, PlantModel, PlantResult, TypeFigures

_CURVE_POINTS = 121


@dataclass(frozen=True)
class Assessment:
    result: PlantResult
    curve_hours: list[float]
    curves: list[list[float | None]]
    """R(t) at `curve_hours`, for each band."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Assessment":
        bands = tuple(Band(**band) for band in stored["result"]["bands"])
        return cls(PlantResult(**stored["result"] | {"bands": bands}), stored["curve_hours"], stored["curves"])


@dataclass(frozen=True)
class PlantAnswer:
    model: PlantModel
    ship_class: ShipClass | None
    tallies: list[Tally]
    """The evidence behind the rates."""
    assessment: Assessment
    computed_at: datetime.datetime | None
    stale: bool

    @property
    def simulated(self) -> bool:
        return bool(self.ship_class and self.ship_class.simulated)

    @property
    def notes(self) -> list[str]:
        """What a reader should know before relying on the figures."""
        notes = list(self.model.warnings)
        if unfailed := [tally.type for tally in self.tallies if not tally.failures]:
            notes.append(
                f"No significant failure is on record for {', '.join(unfailed)}. "
                "A type without one is taken never to fail, which flatters the plant."
            )
        if set_aside := sum(tally.set_aside for tally in self.tallies):
            notes.append(f"The rates leave out {counted(set_aside, 'failure')}, for want of logged hours.")
        if (most := self.assessment.result.bands[0].up_to) < 99:
            notes.append(f"With everything working it delivers {most:g}%. Capacities are in per cent of full power.")
        return notes + trend_notes(self.tallies) + ahead_of_logs_notes(self.tallies)


def class_of(model: PlantModel, origin: str, name: str | None = None) -> ShipClass | None:
    """The class whose rates a model uses: the one named here, or else in the model. Raises `ModelError`."""
    name = name or model.ship_class
    if not name:
        if model.types:
            raise ModelError(f"{origin}: type '{model.types[0]}' takes its rate from a class. Name one under `class`.")
        return None
    try:
        return find_class(name)
    except NotFoundError as error:
        raise ModelError(f"{origin}: {error}") from None


def tallies_used(model: PlantModel, tallies: list[Tally]) -> list[Tally]:
    codes = {to_code(name) for name in model.types}
    return [tally for tally in tallies if tally.type in codes]


def build_plant(model: PlantModel, tallies: list[Tally]) -> Plant:
    """Raises `ModelError`, naming any type that has no exposure."""
    known = {
        tally.type: TypeFigures(tally.failures / tally.unit_hours, tally.mttr) for tally in tallies if tally.unit_hours
    }
    return Plant(model, known | {name: known[to_code(name)] for name in model.types if to_code(name) in known})


def assess(plant: Plant, hours: float | None) -> Assessment:
    result = plant.evaluate(hours)
    # Far enough to show the mission, and most of the fall of the longest-lived band.
    end = max(1.25 * result.hours, *(2 * (band.mttf or 0) for band in result.bands))
    # Closer together at the start, where the highest band falls.
    times = np.union1d(end * np.linspace(0, 1, _CURVE_POINTS) ** 2, [result.hours])
    curves = [[None if math.isnan(value) else value for value in row] for row in plant.reliability(times).tolist()]
    return Assessment(result, times.tolist(), curves)
