"""Where to add units to a stored plant."""

from dataclasses import dataclass
from functools import partial

from django import forms

from apps.audit.trail import Author
from apps.planning.inputs import Amount, Inputs, whole_number
from apps.plants.assessment import Case, PlantAnswer
from apps.plants.costly import costly
from apps.plants.drafts import with_additions
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPlant
from apps.plants.names import words
from apps.plants.questions import PowerQuestion
from apps.plants.storing import save_plant
from apps.presentation.forms import ChanceOption
from apps.presentation.numbers import counted, listed
from reliability_engine.planning import Allocation, Candidate, Design, allocate
from reliability_engine.planning._redundancy import groups_of_like_units, open_components
from reliability_engine.systems import ModelError, PlantModel

_USUAL_UNITS = 3


class RedundancyQuestion(PowerQuestion, Inputs):
    """A component and its copies share a KEY, and take `cost.KEY` (1), `weight.KEY` (0) and `most.KEY` (2). That is
    the most to add for each copy."""

    budget = Amount("Budget", "For the added units. The default buys three at their mean cost.")
    target = ChanceOption("Reliability wanted, %", "For the cheapest design that reaches it.", None)
    weight_limit = Amount("Most weight", "Of the added units together.")
    added = forms.ChoiceField(
        label="Added units",
        required=False,
        choices=[("running", "Run alongside"), ("standby", "Wait in standby")],
        help_text="`running` (the default) or `standby`.",
    )
    switch = Amount(
        "Change-over chance", "That an added unit is brought in: a share, not per cent. The default is 1.", 0.001, 1
    )
    rows_are = "Component"
    per_row = {
        "cost": Amount("Cost of a unit", least=1e-6),
        "weight": Amount("Weight"),
        "most": whole_number("Most to add to each", most=20),
    }


@dataclass(frozen=True)
class Terms:
    budget: float
    target: float | None
    weight_limit: float | None
    standby: bool
    switch: float


@dataclass(frozen=True)
class Addition:
    """The units go beside `component`, or if there is a `group`, join that block of its like."""

    component: str
    units: int
    group: str | None


@dataclass(frozen=True)
class Redesign:
    cost: float
    weight: float
    reliability: float
    unreliability: float
    added: list[Addition]


@dataclass(frozen=True)
class RedundancyAdvice(Terms):
    """`best` is within the budget. `cheapest` reaches the target, and is null if none can or none is asked for."""

    present: Redesign
    best: Redesign
    cheapest: Redesign | None
    curve: list[Redesign]
    warnings: list[str]


@costly
def _allocation(case: Case, candidates: dict[str, Candidate], power: float, hours: float, terms: Terms) -> Allocation:
    return allocate(case.plant(), candidates, power, hours, **vars(terms))


def answer_redundancy(answer: PlantAnswer, question: RedundancyQuestion) -> RedundancyAdvice:
    """Raises `ModelError` or `StillComputingError`."""
    asked, model, candidates = question.cleaned_data, answer.model, {}
    if asked["block"]:
        raise ModelError("Units are added to a whole plant, and not to one of its blocks.")
    names, groups, standby = open_components(model), groups_of_like_units(model), asked["added"] == "standby"
    places = _places(names, {} if standby else groups)
    for name, members in places.items():
        key = model._original(members[0])
        each = question.row(key, key, cost=1, weight=0, most=2)
        candidates[name] = Candidate(each["cost"], each["weight"], each["most"] * len(members))
    costs = [it.cost for it in candidates.values() if it.most]
    budget = question.value("budget", _USUAL_UNITS * sum(costs) / max(len(costs), 1))
    terms = Terms(budget, asked["target"], asked["weight_limit"], standby, question.value("switch", 1))
    found = _allocation(answer.case, candidates, answer.band(asked["power"]).up_to, answer.assessment.hours, terms)
    warnings, redesign = [], partial(_redesign, model=model, groups=groups)
    if standby and groups:
        warnings.append(
            "A waiting unit stands in only for the one beside it. A running one can stand in for any in its group, "
            f"which may do better: {listed([*map(words, groups)], 12)}."
        )
    if closed := list(dict.fromkeys(words(model._original(name)) for name in model.components if name not in names)):
        warnings.append(
            f"Not considered, being in a standby block or a common cause, or having units added: {listed(closed, 12)}. "
            "To add to those, change the model and compare."
        )
    if asked["weight_limit"] is not None and not all(it.weight for it in candidates.values() if it.most):
        warnings.append("A unit with no weight given weighs nothing, so the limit does not hold it back.")
    offered = {model._original(members[0]) for name, members in places.items() if candidates[name].most}
    if uncosted := [key for key in offered if asked.get(f"cost.{key}") is None]:
        warnings.append(f"No cost is given for {counted(len(uncosted), 'component')}, so a unit is taken to cost 1.")
    assert found.best
    return RedundancyAdvice(
        **vars(terms),
        present=redesign(found.present),
        best=redesign(found.best),
        cheapest=redesign(found.cheapest) if found.cheapest else None,
        curve=[*map(redesign, found.curve)],
        warnings=warnings,
    )


def _places(components: tuple[str, ...], groups: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """Each with its components. A unit does at least as well in a group as beside one member, so those are left out."""
    grouped = {name for members in groups.values() for name in members}
    return groups | {name: (name,) for name in components if name not in grouped}


def _redesign(design: Design, model: PlantModel, groups: dict[str, tuple[str, ...]]) -> Redesign:
    added = [
        Addition(model._original(groups[name][0]), units, name) if name in groups else Addition(name, units, None)
        for name, units in design.added.items()
    ]
    return Redesign(design.cost, design.weight, design.reliability, design.unreliability, added)


def save_design(answer: PlantAnswer, advice: RedundancyAdvice, design: Redesign, author: Author) -> StoredPlant:
    how = {"standby": "true"} if advice.standby else {}
    how |= {"switch": repr(advice.switch)} if advice.switch < 1 else {}
    name = f"{answer.model.name[:170]}, with {counted(sum(it.units for it in design.added), 'unit')} added"
    text = with_additions(
        answer.case.definition, name, {it.group or it.component: {"units": str(it.units)} | how for it in design.added}
    )
    return save_plant(text, "design", PlantKind.free_slug(name), None, author)
