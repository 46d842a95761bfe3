"""What a ship should carry for a mission."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from django import forms

from apps.analyses.answers import Analysis, analysis_of
from apps.fleet.lookup import NotFoundError, ShipFinder
from apps.fleet.models import Basis, to_code
from apps.indices.answers import class_indices, trend_notes, type_names
from apps.indices.history import NEVER, ServiceHistory, group_means
from apps.indices.models import ClassSnapshot
from apps.indices.questions import DEFAULT_HOURS
from apps.indices.selection import Selection
from apps.indices.wear import wear_notes
from apps.planning.inputs import Amount, Rate, RecordsQuestion, mean_known, whole_number
from apps.plants.assessment import parsed
from apps.plants.costly import costly
from apps.plants.sources import predicted_rates
from apps.presentation.forms import ChanceOption, HoursOption
from apps.presentation.numbers import listed
from reliability_engine._estimates import finite
from reliability_engine.life import estimate_rate
from reliability_engine.planning import Stock, chance_of_enough, cheapest_stock, spares_for

_MOST_DEMAND = 10_000


class SparesQuestion(RecordsQuestion):
    """Each of `items` takes `units.KEY`, `duty.KEY`, `rate.KEY` (per million hours) and `price.KEY`."""

    ship = forms.CharField(
        label="Outfit of",
        required=False,
        widget=forms.Select,
        help_text="The ship whose units count. By default, the most of each type in any one ship.",
    )
    hours = HoursOption("Mission, h", "With no resupply. The default is 1000.", DEFAULT_HOURS)
    enough = ChanceOption("Each enough, %", "The chance wanted for each item.", 0.95, least=0.01)
    target = ChanceOption("All enough, %", "The chance wanted of running out of nothing.", 0.9, least=0.01)
    by = forms.ChoiceField(
        label="Spares of",
        required=False,
        choices=[("type", "Whole units"), ("part", "Their parts")],
        help_text="The default is type.",
    )
    rows_are = "Item"
    per_row = {
        "units": whole_number("Units fitted"),
        "duty": Amount("Hours run per mission hour", most=1000),
        "rate": Rate("Failures per million h"),
        "price": Amount("Price", least=1e-6),
    }

    def __init__(self, data: object, snapshot: ClassSnapshot, type_code: str | None = None) -> None:
        super().__init__(data, snapshot, type_code)
        self.fields["ship"].widget.choices = [("", "Any ship"), *((ship.hull, str(ship)) for ship in self.ships)]

    def clean_ship(self) -> str:
        try:
            return ShipFinder(self.ships).find(hull).hull if (hull := self.cleaned_data["ship"]) else ""
        except NotFoundError as error:
            raise forms.ValidationError(str(error)) from None


@dataclass(frozen=True)
class _Demand:
    key: str
    name: str
    failures: int
    units: int
    rate: float | None
    rate_high: float | None
    rate_from: str
    price: float | None


@dataclass(frozen=True)
class SpareItem:
    """`rate_from` is `records`, `upper limit` where none has failed, `predicted` or `given`.

    `spares_high` is for the rate's upper limit, and `cheapest` is this item's count in the cheapest list.
    """

    key: str
    name: str
    failures: int
    units: int
    rate: float
    rate_from: str
    price: float | None
    demand: float
    spares: int
    chance: float
    spares_high: int | None
    cheapest: int


@dataclass(frozen=True)
class SparesAdvice:
    """There are two lists. Each item's `spares` last with the chance `enough`; together they have `chance` and `cost`.

    The items' `cheapest` counts reach the `target` together at the least cost, and have `cheapest_chance` and
    `cheapest_cost`. With no prices that list is the shortest. A list's chance is of running out of nothing.
    """

    ship: str | None
    hours: float
    enough: float
    target: float
    items: list[SpareItem]
    chance: float
    cost: float | None
    cheapest_chance: float
    cheapest_cost: float | None
    notes: list[str]


@costly
def _cheapest(demands: list[float], prices: list[float], target: float) -> Stock:
    return cheapest_stock(demands, prices, target)


def answer_spares(snapshot: ClassSnapshot, code: str | None, question: SparesQuestion) -> Analysis[SparesAdvice]:
    asked, notes, items, unknown = question.cleaned_data, list[str](), list[SpareItem](), []
    hours, enough, guessed_prices = asked["hours"] or DEFAULT_HOURS, asked["enough"], False
    for it in _demands(snapshot, question, notes):
        own = question.row(it.key, it.name, units=it.units, duty=1, rate=it.rate and 1e6 * it.rate, price=it.price)
        if own["rate"] is None:
            unknown.append(it.name)
            continue
        given, run = asked.get(f"rate.{it.key}") is not None, own["units"] * own["duty"] * hours
        guessed_prices |= asked.get(f"price.{it.key}") is None
        if (demand := run * own["rate"] / 1e6) > _MOST_DEMAND:
            question.refuse("hours", f"{it.name} would fail over {_MOST_DEMAND:,} times. Shorten the mission.")
        spares = spares_for(demand, enough)
        high = None if given or it.rate_high is None else spares_for(min(run * it.rate_high, 1e6), enough)
        about = (it.key, it.name, it.failures, own["units"], own["rate"] / 1e6, "given" if given else it.rate_from)
        items.append(SpareItem(*about, own["price"], demand, spares, chance_of_enough(demand, spares), high, 0))
    items.sort(key=lambda item: (-item.demand, item.key))
    priced = [item.price for item in items if item.price]
    prices = [item.price or float(np.median(priced or [1])) for item in items]
    stock = _cheapest([item.demand for item in items], prices, asked["target"])
    items = [replace(item, cheapest=count) for item, count in zip(items, stock.spares, strict=True)]
    notes += [f"Left out, having no hours on record and no prediction: {listed(unknown)}."] * bool(unknown)
    if unfailed := [item.name for item in items if item.rate_from == "upper limit"]:
        notes.append(
            f"Taken at the upper limit of their rate, since none has failed: {listed(unfailed)}. That is cautious, so "
            "a first failure, which gives a best estimate, can lower the advice."
        )
    if not priced:
        notes += ["No item has a price, so cheapest means fewest."] * bool(items)
    elif unpriced := [item.name for item in items if not item.price]:
        notes.append(f"With no price, and so given the median of the rest: {listed(unpriced)}.")
    if priced and guessed_prices:
        notes.append("A price that is not given is the mean cost of that item's failures, labour and all.")
    advice = SparesAdvice(
        *(asked["ship"] or None, hours, enough, asked["target"], items, math.prod(item.chance for item in items)),
        sum(price * item.spares for price, item in zip(prices, items, strict=True)) if priced else None,
        *(stock.chance, stock.cost if priced else None, notes),
    )
    return analysis_of(snapshot, None, question, advice)


def _demands(snapshot: ClassSnapshot, question: SparesQuestion, notes: list[str]) -> Iterator[_Demand]:
    selection, confidence = question.selection, question.cleaned_data["confidence"]
    fitted = units_fitted(snapshot, question.cleaned_data["ship"], notes)
    types = [row for row in class_indices(snapshot, selection, confidence=confidence).types if fitted[row.type]]
    notes += wear_notes(snapshot, types, selection) + trend_notes(types)
    if metered := [
        row.name for row in types if row.basis == Basis.RUNNING and not question.cleaned_data.get(f"duty.{row.type}")
    ]:
        notes.append(
            f"Every unit is taken to run all the time, unless you give its hours per mission hour: {listed(metered)}."
        )
    if question.cleaned_data["by"] == "part":
        names = {row.type: row.name for row in types}
        history = snapshot.records_of(None, selection.hulls)
        chosen = selection.failures(history) & history.failures["counts"]
        yield from _part_demands(history, question, chosen, names, fitted, notes)
        return
    predicted = predicted_rates(row.type for row in types if row.rate is None)
    prices = snapshot.remembered_by_type(
        ("prices", selection), lambda own: _mean_costs(own, selection), selection.hulls
    )
    for row in types:
        rate, source = (row.rate, "records") if row.failures else (row.rate_high, "upper limit")
        if row.rate is None:
            rate, source = predicted.get(row.type), "predicted"
        yield _Demand(row.type, row.name, row.failures, fitted[row.type], rate, row.rate_high, source, prices[row.type])


def _mean_costs(history: ServiceHistory, selection: Selection) -> dict[str, float | None]:
    chosen = selection.failures(history) & history.failures["counts"]
    means = group_means(
        history.units["type"][history.failures["unit"][chosen]], history.failures["cost"][chosen], len(history.types)
    )
    return {code: finite(mean) or None for code, mean in zip(history.types.tolist(), means, strict=True)}


def _part_demands(
    history: ServiceHistory,
    question: SparesQuestion,
    chosen: np.ndarray,
    names: dict[str, str],
    fitted: Counter[str],
    notes: list[str],
) -> Iterator[_Demand]:
    selection, failures = question.selection, history.failures
    exposure = np.bincount(history.units["type"], selection.hours(history), len(history.types))
    parts = selection.parts(history)[chosen[selection.parts(history)["failure"]]]
    shared_by = np.bincount(parts["failure"], minlength=len(failures))
    keys = history.units["type"][failures["unit"][parts["failure"]]].astype(np.int64) * len(history.part_names)
    keys += parts["name"]
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    for key, reports in zip(distinct.tolist(), np.split(parts["failure"][order], starts[1:]), strict=False):
        kind, part = divmod(key, len(history.part_names))
        if (code := str(history.types[kind])) in names:
            found = estimate_rate(len(reports), float(exposure[kind]), question.cleaned_data["confidence"])
            price, name = mean_known(failures["cost"][reports] / shared_by[reports]) or None, history.part_names[part]
            about = (f"{code}/{name}", f"{names[code]}: {name}", len(reports), fitted[code])
            yield _Demand(*about, found.rate, found.rate_high, "records", price)
    notes.append("Only parts that have failed are listed, and the chances take no other to fail.")
    if unnamed := int((chosen & (shared_by == 0)).sum()):
        notes.append(f"{unnamed:,} of {int(chosen.sum()):,} reports name no part, so the counts may be too low.")
    if selection.significant_only:
        notes.append("Lesser failures use parts too. To count them, choose all failures under “Which records”.")


def units_fitted(snapshot: ClassSnapshot, hull: str, notes: list[str]) -> Counter[str]:
    """By type. One that is known only from totals is counted in the class's plant models, or else taken as one."""
    history = snapshot.base
    ships, kinds = history.units["ship"], history.units["type"]
    chosen = (history.units["day_removed"] == NEVER) & np.isin(history.hulls, hull or history.hulls)[ships]
    shape = (max(len(history.hulls), 1), len(history.types))
    counts = np.bincount((ships * shape[1] + kinds)[chosen], minlength=shape[0] * shape[1]).reshape(shape)
    fitted = Counter(dict(zip(history.types.tolist(), counts.max(axis=0).tolist(), strict=True)))
    in_service = counts[counts.any(axis=1)]
    if partly := history.types[in_service.any(axis=0) & ~in_service.all(axis=0)].tolist():
        notes.append(
            f"The list covers types that only some ships have: {listed(type_names(partly))}. Choose a ship for its own."
        )
    if unregistered := history.types[np.bincount(kinds, minlength=shape[1]) == 0].tolist():
        modelled = Counter[str]()
        for plant in snapshot.ship_class.plants.filter(proposed=False):
            modelled |= Counter(to_code(it or "") for it in parsed(plant.definition, plant.slug).components.values())
        fitted.update({code: modelled[code] or 1 for code in unregistered})
        notes.append(
            f"No unit is registered of {listed(unregistered)}. Each is counted as in the plant model, or else as one."
        )
    return fitted
