"""A plant model with its class's rates, and the questions that are asked of the two."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from apps.fleet.lookup import NotFoundError, find_class
from apps.fleet.models import Basis, EquipmentType, ShipClass, to_code
from apps.indices.answers import exposure_notes, set_aside_notes, trend_notes, type_names
from apps.indices.counting import Tally
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.indices.selection import Selection
from apps.indices.snapshots import load_snapshot
from apps.indices.wear import wear_notes
from apps.plants.costly import costly
from apps.plants.sources import predicted_rates, state_definitions
from apps.presentation.numbers import counted, figure, joined, listed, per_million
from reliability_engine._estimates import finite
from reliability_engine.states import evaluate_states, parse_states
from reliability_engine.systems import (
    Arrangement,
    Band,
    BlockFigures,
    ModelError,
    Plant,
    PlantModel,
    Readiness,
    TreeNode,
    TypeFigures,
    TypeShare,
    WeakestLinks,
    parse_model,
    with_states,
)
from reliability_engine.systems._components import without_repair_times
from reliability_engine.systems._model import Block, Component, items_within
from reliability_engine.systems._readiness import readiness_of_each

_CURVE_POINTS = 121

parsed = lru_cache(16)(parse_model)


@lru_cache(16)
def _with_states(definition: str, origin: str, states: tuple[tuple[str, str], ...]) -> PlantModel:
    model = parsed(definition, origin)
    results = {name: evaluate_states(parse_states(text, name)) for name, text in states}
    return with_states(model, {name: {it.name: it.probability for it in own.states} for name, own in results.items()})


_LIKELY_DUTY = 8
_FEW_FAILURES, _MUCH_OF_THE_DOUBT = 4, 0.25


@dataclass(frozen=True)
class Case:
    """All that a plant's figures depend on."""

    definition: str
    origin: str
    tallies: tuple[Tally, ...] = ()
    """The evidence behind the rates."""
    block: str = ""
    """A part of the model, in place of the whole."""
    predicted: tuple[tuple[str, float], ...] = ()
    """The code and rate of each type that has no exposure, but a prediction."""
    states: tuple[tuple[str, str], ...] = ()
    """The name and text of each state model that its events need."""

    @property
    def whole(self) -> PlantModel:
        return _with_states(self.definition, self.origin, self.states)

    @property
    def model(self) -> PlantModel:
        return self.whole.part(self.block) if self.block else self.whole

    @property
    def types(self) -> dict[str, TypeFigures]:
        known = {code: TypeFigures(rate) for code, rate in self.predicted} | {
            tally.type: TypeFigures(tally.failures / tally.unit_hours, tally.mttr, tally.failures, tally.unit_hours)
            for tally in self.tallies
            if tally.unit_hours
        }
        return known | {name: known[to_code(name)] for name in self.model.types if to_code(name) in known}

    def plant(self, out: tuple[str, ...] = ()) -> Plant:
        """Raises `ModelError`, naming any type that has no exposure."""
        return Plant(self.model.without(out) if out else self.model, self.types)

    def with_tallies(self, tallies: list[Tally]) -> "Case":
        """Only those that it needs, unless one is missing: then the rest help to name it. Reads its other sources."""
        written = parsed(self.definition, self.origin)
        case = replace(self, states=tuple(state_definitions(written.state_models).items()))
        codes = {to_code(name) for name in case.model.types}
        used = [tally for tally in tallies if tally.type in codes and tally.unit_hours]
        predicted = predicted_rates(codes - {tally.type for tally in used})
        complete = len(used) + len(predicted) == len(codes)
        return replace(case, tallies=tuple(used if complete else tallies), predicted=tuple(predicted.items()))


@dataclass(frozen=True)
class PowerBand(Band):
    """Powers above `above` and up to `up_to` per cent.

    Reliability and MTTF are with no repair, and the figures from `availability` on are with it, where a standby
    always takes over. `failure_frequency` is per hour; `expected_failures`, `down_hours` and the chance of any loss,
    `unreliability_with_repair`, are for the mission. The limits are null unless a rate comes from the records.
    `widened_by` gives each type's share of the variance.
    """

    reliability_low: float | None = None
    reliability_high: float | None = None
    unreliability_low: float | None = None
    unreliability_high: float | None = None
    widened_by: tuple[TypeShare, ...] = ()


@dataclass(frozen=True)
class Assessment:
    hours: float
    confidence: float
    expected_capacity: float | None
    bands: tuple[PowerBand, ...]
    curve_hours: list[float]
    curves: list[list[float | None]]
    """R(t) at `curve_hours`, for each band."""


@dataclass(frozen=True)
class PlantAnswer:
    case: Case
    ship_class: ShipClass | None
    assessment: Assessment
    computed_at: datetime.datetime | None
    stale: bool

    @property
    def model(self) -> PlantModel:
        return self.case.model

    @property
    def simulated(self) -> bool:
        return bool(self.ship_class and self.ship_class.simulated)

    def band(self, power: float | None) -> PowerBand:
        """That which holds a power, or else the highest."""
        holding = [band for band in self.assessment.bands if power is not None and band.up_to >= power]
        return holding[-1] if holding else self.assessment.bands[0]

    @cached_property
    def components(self) -> dict[str, Component]:
        return {it.name: it for it in items_within(self.model._top) if isinstance(it, Component)}

    @property
    def without_repair_time(self) -> list[str]:
        return without_repair_times(self.model, self.case.types)

    @property
    def notes(self) -> list[str]:
        """What a reader should know before relying on the figures."""
        notes, tallies = list(self.model.warnings), self.case.tallies
        if unfailed := [tally.type for tally in tallies if not tally.failures]:
            notes.append(
                f"No significant failure is on record for {', '.join(type_names(unfailed))}. "
                "The best estimate takes such a type never to fail, which flatters the plant. "
                "Where there are limits, they allow for its failing."
            )
        notes += self.few_failures_notes
        if rates := dict(self.case.predicted):
            named = zip(type_names(list(rates)), rates.values(), strict=True)
            predicted = ", ".join(f"{name} ({per_million(rate)})" for name, rate in named)
            notes.append(
                f"These rates, per million hours, are predicted and not observed: {predicted}. "
                "The limits take them as certain."
            )
        notes += set_aside_notes(sum(tally.set_aside for tally in tallies))
        if (most := self.assessment.bands[0].up_to) < 99 and not self.case.block:
            caps = [it.name for it in items_within(self.model._top) if isinstance(it, Block) and it.capacity == most]
            capped = f", the capacity of {listed(caps, 3)}" * bool(caps)
            notes.append(
                f"With everything working it delivers {most:g}%{capped}. Capacities are in per cent of full power."
            )
        if self.ship_class and tallies:
            notes += wear_notes(load_snapshot(self.ship_class), tallies, Selection())
        return notes + self._duty_notes() + trend_notes(tallies) + exposure_notes(tallies)

    @cached_property
    def few_failures_notes(self) -> list[str]:
        """Most views of a plant give best estimates only, which would hide how little stands behind them."""
        bands, named = self.assessment.bands, []
        for tally in (it for it in self.case.tallies if 0 < it.failures <= _FEW_FAILURES):
            powers = [
                band.up_to
                for band in bands
                if any(to_code(it.type) == tally.type and it.share >= _MUCH_OF_THE_DOUBT for it in band.widened_by)
            ]
            where = f" at {joined([f'{it:g}%' for it in powers])} power" * (len(powers) < len(bands))
            evidence = f"{counted(tally.failures, 'failure')} in {figure(tally.unit_hours)} unit-hours"
            named += [f"{type_names([tally.type])[0]} ({evidence}){where}"] if powers else []
        return [
            f"Much of the doubt is in a rate from few failures: {'; '.join(named)}. A figure that is given without "
            "limits may be far out."
        ] * bool(named)

    def _duty_notes(self) -> list[str]:
        """Where the hours behind a rate may not be those that the model takes a unit to run."""
        kinds = list(EquipmentType.objects.filter(code__in=[tally.type for tally in self.case.tallies if tally.units]))
        waiting, always = ({*map(to_code, it)} for it in (self.model._waiting_types, self.model._full_time_types))
        notes = []
        if names := [str(kind) for kind in kinds if kind.code in waiting and kind.basis != Basis.RUNNING]:
            notes.append(
                f"A standby here is of a type whose hours count whether a unit runs or waits: {', '.join(names)}. Its "
                "rate in use is then higher than that on record, which flatters the plant. Count it by hour meter, "
                "or raise its duty: to 2 if one of a pair runs."
            )
        if names := [str(kind) for kind in kinds if kind.code in always - waiting and kind.basis == Basis.RUNNING]:
            notes.append(
                f"Counted by hour meter, and taken to run for the whole mission: {', '.join(names)}. If one runs "
                "less, lower its duty."
            )
        if names := [name for name, it in self.components.items() if it.spec.duty > _LIKELY_DUTY]:
            notes.append(f"A duty is hours run for each hour of the mission, not per cent. Check {listed(names, 3)}.")
        return notes


def class_of(model: PlantModel, origin: str, name: str | None = None) -> ShipClass | None:
    """The class whose rates a model uses: the one named here, or else in the model. Raises `ModelError`."""
    name = name or model.ship_class
    if not name:
        predicted = predicted_rates(model.types)
        for unknown in (it for it in model.types if to_code(it) not in predicted):
            raise ModelError(f"{origin}: type '{unknown}' takes its rate from a class. Name one under `class`.")
        return None
    try:
        return find_class(name)
    except NotFoundError as error:
        raise ModelError(f"{origin}: {error}") from None


@costly
def assess(case: Case, hours: float | None, confidence: float, cut_sets: bool, curves: bool) -> Assessment:
    return measured(case.plant(), hours, confidence, cut_sets=cut_sets, curves=curves)


def measured(
    plant: Plant,
    hours: float | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    *,
    cut_sets: bool = False,
    curves: bool = False,
) -> Assessment:
    result, limits = plant.evaluate(hours, cut_sets=cut_sets), plant.limits(hours, confidence)
    bands = tuple(
        PowerBand(**vars(band) | (vars(limits[at]) if limits else {})) for at, band in enumerate(result.bands)
    )
    times, values = np.empty(0), []
    if curves and plant.varies_with_time:
        # Far enough to show the mission, and most of the fall of the longest-lived band.
        end = max(1.25 * result.hours, *(2 * (band.mttf or 0) for band in bands))
        # Closer together at the start, where the highest band falls.
        times = np.union1d(end * np.linspace(0, 1, _CURVE_POINTS) ** 2, [result.hours])
        values = [list(map(finite, row)) for row in plant.reliability(times).tolist()]
    return Assessment(result.hours, confidence, result.expected_capacity, bands, times.tolist(), values)


@costly
def arrangement(case: Case, power: float, hours: float, out: tuple[str, ...]) -> Arrangement:
    return case.plant(out).arrangement(power, hours)


@costly
def blocks(case: Case, power: float, hours: float) -> tuple[BlockFigures, ...]:
    return case.plant().blocks(power, hours)


@costly
def weakest_links(case: Case, power: float, hours: float, repaired: bool) -> WeakestLinks:
    return case.plant().weakest_links(power, hours, repaired=repaired)


@costly
def fault_tree(case: Case, power: float, hours: float, repaired: bool, gate: str | None) -> TreeNode:
    return case.plant().fault_tree(power, hours, repaired=repaired, gate=gate)


@costly
def open_psa(case: Case, power: float, hours: float, repaired: bool) -> tuple[str, tuple[str, ...]]:
    return case.plant().to_mef(power, hours, repaired=repaired)


@costly
def longest_missions(case: Case, reliability: float) -> tuple[float | None, ...]:
    return case.plant().longest_missions(reliability)


@costly
def prospects(case: Case, hours: float, outs: list[tuple[tuple[str, ...], ...]]) -> list[Readiness]:
    """For each ship, a group of components for each repair that is due."""
    return readiness_of_each(case.model, case.types, outs, hours)


@costly
def powers_without(case: Case, outs: list[tuple[str, ...]]) -> list[float]:
    return case.plant().powers_without([set(out) for out in outs]).tolist() if outs else []
