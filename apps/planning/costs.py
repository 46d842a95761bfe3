"""Types, or one type's makers, compared by what they cost their owner."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django import forms

from apps.analyses.answers import Analysis, analysis_of
from apps.fleet.models import to_code
from apps.indices.answers import class_indices
from apps.indices.history import NEVER, ServiceHistory, stated_outages
from apps.indices.models import ClassSnapshot
from apps.indices.selection import Flags
from apps.planning.inputs import Amount, Rate, RecordsQuestion, mean_known
from apps.plants.sources import predicted_rates
from apps.presentation.bodies import Internal
from apps.presentation.forms import InputError, ManyNames
from apps.presentation.numbers import listed
from reliability_engine.life import Estimate, estimate_rate
from reliability_engine.planning import owners_cost

_Group = tuple[str, str, dict[str, float | None], int, float]
"""A type's or a maker's key, name, figures from the records, failures and hours."""


class CostsQuestion(RecordsQuestion):
    """Each of `rows` takes `price.KEY`, `life_hours.KEY`, `rate.KEY` (per million hours), `failure_cost.KEY`,
    `down_hours.KEY` and `scheduled.KEY`."""

    failures = forms.ChoiceField(
        required=False,
        choices=[("all", "All"), ("significant", "Significant")],
        help_text="Which failures count: all (the default) or significant.",
    )
    down_hour_cost = Amount("Cost of an hour down", "The default is 0.")
    compare = ManyNames(
        label="Compare only",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="The key of a row; repeat for several. The default is all.",
    )
    rows_are = "Design"
    per_row = {
        "price": Amount("Price"),
        "life_hours": Amount("Life, h", least=1),
        "rate": Rate("Failures per million h"),
        "failure_cost": Amount("Cost of a failure"),
        "down_hours": Amount("Down at a failure, h"),
        "scheduled": Amount("Planned work per 1,000 h"),
    }

    def clean_failures(self) -> str:
        self.fields["failures"].widget.choices = [("", "All"), ("significant", "Significant")]
        return str(self.cleaned_data["failures"] or "all")


@dataclass(frozen=True)
class DesignCost:
    """Costs are for 1,000 hours. The limits of `total` are those of the rate alone. It is null if any is `missing`."""

    key: str
    name: str
    failures: int
    rate: Estimate
    predicted: bool
    purchase: float | None
    scheduled: float | None
    unscheduled: float | None
    down_time: float | None
    total: Estimate
    missing: list[str]
    cheapest: bool


@dataclass(frozen=True)
class Costs:
    by: str
    rows: list[DesignCost]
    notes: list[str]
    chosen: Internal[bool]

    @property
    def missing(self) -> bool:
        """Whether nothing can be totalled without more inputs."""
        return all(row.missing for row in self.rows)


def answer_costs(snapshot: ClassSnapshot, code: str | None, question: CostsQuestion) -> Analysis[Costs]:
    selection, asked = question.selection, question.cleaned_data
    groups = list(_makers(snapshot, code, question) if code else _types(snapshot, question))
    question.fields["compare"].widget.choices = [group[:2] for group in groups]
    for key in sorted(set(asked["compare"]) - {group[0] for group in groups}):
        question.refuse("compare", f"There is no '{key}' to compare.")
    predicted = {} if code else predicted_rates(group[0] for group in groups if not group[4])
    rows, unpriced, unplanned = [], [], []
    for key, name, usual, failures, exposure in groups:
        if key in asked["compare"] or not asked["compare"]:
            seen = estimate_rate(failures, exposure, asked["confidence"])
            rate = Estimate(predicted.get(to_code(key), seen.rate), seen.rate_low, seen.rate_high)
            values = question.row(key, name, rate=rate.value and 1e6 * rate.value, price=None, **usual)
            if given := asked.get(f"rate.{key}") is not None:
                rate = Estimate(values["rate"] / 1e6)
            if values["price"] and not values["life_hours"]:
                question.add_error(f"life_hours.{key}", "A price needs the life over which it is spread.")
                continue
            unpriced += [name] * (values["price"] is None)
            unplanned += [name] * (values["scheduled"] is None)
            figures = _figures(rate, values, question.value("down_hour_cost", 0))
            rows.append(DesignCost(key, name, failures, rate, key in predicted and not given, *figures))
    if question.errors:  # only now, so that the form has every row
        raise InputError(question)
    rows.sort(key=lambda row: (row.total.value is None, row.total.value, row.key))
    notes = [f"No purchase is counted where no price is given: {listed(unpriced)}."] * bool(unpriced)
    notes += [f"No planned work is counted where no cost of it is on record: {listed(unplanned)}."] * bool(unplanned)
    notes += ["Lesser failures cost money too, and are left out."] * selection.significant_only
    alike = bool(code or asked["compare"])  # a class's types do different work
    if alike and len(rows) > 1 and rows[1].total.value not in (None, rows[0].total.value):
        rows[0] = replace(rows[0], cheapest=True)
    return analysis_of(
        snapshot, code, question, Costs("manufacturer" if code else "type", rows, notes, bool(asked["compare"]))
    )


def _types(snapshot: ClassSnapshot, question: CostsQuestion) -> Iterator[_Group]:
    selection = question.selection

    def by_type(history: ServiceHistory) -> dict[str, dict[str, float | None]]:
        found = {}
        for at, code in enumerate(history.types.tolist()):
            own = history.within(history.units["type"] == at)
            found[code] = _Records(own, question, code, selection.hours(own)).usual(selection.units(own))
        return found

    usual = snapshot.remembered_by_type(("costs", selection), by_type)
    for row in class_indices(snapshot, selection).types:
        yield row.type, row.name, usual[row.type], row.failures, row.unit_hours


def _makers(snapshot: ClassSnapshot, code: str, question: CostsQuestion) -> list[_Group]:
    asked = ("costs", question.selection)
    return snapshot.remembered(asked, code, lambda: list(_each_maker(snapshot.records_of(code), code, question)))


def _each_maker(history: ServiceHistory, code: str, question: CostsQuestion) -> Iterator[_Group]:
    selection = question.selection
    units, hours, failed = selection.units(history), selection.hours(history), question.reports(history, code)["unit"]
    records = _Records(history, question, code, hours)
    for maker in np.unique(history.units["maker"][units]):
        own, name = units & (history.units["maker"] == maker), str(history.makers[maker])
        yield (
            name or "unnamed",
            name or "Maker unknown",
            records.usual(own),
            int(own[failed].sum()),
            float(hours[own].sum()),
        )


class _Records:
    def __init__(self, history: ServiceHistory, question: CostsQuestion, code: str, hours: np.ndarray) -> None:
        self._failures, self._done = question.reports(history, code), question.maintenance(history, code)
        self._hours, self._removed = hours, history.units["day_removed"] < NEVER
        whole = replace(question.selection, first_day=None, last_day=None).hours(history)
        self._ages = whole + history.units["initial_age"]

    def usual(self, units: Flags) -> dict[str, float | None]:
        """What has no cost is taken to cost the mean of what has: of these units, or else of their type."""
        failures, done = self._failures[units[self._failures["unit"]]], self._done[units[self._done["unit"]]]
        hours = float(self._hours[units].sum())

        def mean(own: np.ndarray, of_the_type: np.ndarray) -> float | None:
            found = mean_known(own)
            return mean_known(of_the_type) if found is None else found

        each = mean(done["cost"], self._done["cost"])
        return {
            "life_hours": mean_known(self._ages[units & self._removed]) or None,
            "failure_cost": mean(failures["cost"], self._failures["cost"]),
            "down_hours": mean(stated_outages(failures), stated_outages(self._failures)),
            "scheduled": 1000 * each * len(done) / hours if each is not None and hours else None,
        }


def _figures(rate: Estimate, values: dict[str, Any], down_hour_cost: float) -> list[Any]:
    needed = ["rate", "failure_cost", *["down_hours"] * bool(down_hour_cost)]
    if missing := [name for name in needed if values[name] is None]:
        return [None, None, None, None, Estimate(), missing, False]
    given = {name: value for name, value in values.items() if value is not None and name != "rate"}
    best, low, high = (
        None if it is None else owners_cost(it, down_hour_cost=down_hour_cost, **given)
        for it in (rate.value, rate.low, rate.high)
    )
    assert best
    total = Estimate(best.total, low.total if low else None, high.total if high else None)
    known = (best.purchase if "price" in given else None, best.scheduled if "scheduled" in given else None)
    return [*known, best.unscheduled, best.down_time, total, [], False]
