"""When to replace, as a sentence, charts and tables."""

from dataclasses import dataclass

from apps.analyses.answers import Analysis
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.decisions import curves_figure
from apps.dashboards.links import drill_down
from apps.dashboards.panels.life import bathtub_panels
from apps.dashboards.panels.parts import Links, Panels, Prose
from apps.indices.wear import LEAST_FAILURES
from apps.planning.replacement import ReplacementAdvice, ReplacementQuestion
from apps.presentation.numbers import (
    counted,
    estimate_text,
    figure,
    listed,
    per_cent,
    per_million,
    plain,
    share_text,
)
from apps.presentation.tables import Table, number_column, text_column
from reliability_engine.planning import Policy

_WORTH_TELLING = 0.02
_WHERE_PLOTTED = "The Lifetimes tab plots such lives, with “Age since” set to the last overhaul."


@dataclass(frozen=True)
class _Policy:
    policy: str
    interval: float | None
    cost_per_hour: float
    saving: float
    mtbf: float | None


_POLICY_COLUMNS = [
    text_column("Policy", "policy"),
    number_column("Interval", "interval", figure, "h"),
    number_column("Cost", "cost_per_hour", lambda it: figure(1000 * it), "of 1,000 h"),
    number_column("Saving", "saving", share_text, "%"),
    number_column("MTBF", "mtbf", figure, "h"),
]


def _policies(named: dict[str, Policy | None]) -> list[_Policy]:
    return [_Policy(name, **vars(it)) for name, it in named.items() if it]


def replacement_sentence(answer: Analysis[ReplacementAdvice]) -> str:
    found, renewal = answer.result, answer.result.if_only_repaired
    if (parts := found.wearing_parts) and not found.hazard_rises:
        some = "A part wears" if len(parts) == 1 else "Some parts wear"
        return f"{some} out, though the whole unit is not shown to: {listed(parts)}."
    if not renewal:
        cheaper = f" It may be enough to replace a part that wears: {listed(parts)}." * bool(parts)
        own = " Give the part's own cost, not the unit's." * bool(
            answer.selection.part and "planned_cost" in found.missing
        )
        doubt = "Only its first failures show wear, and the later ones do not bear that out. Going by the first: "
        of_part = f"For the part {answer.selection.part}: " * bool(answer.selection.part)
        return of_part + doubt * found.unconfirmed + _if_renewed(found) + cheaper + own
    if renewal.best and renewal.best.saving >= _WORTH_TELLING:
        advice = (
            f"overhaul or replace it every {figure(renewal.best.interval)} hours or so, which by the fitted curve "
            f"saves {share_text(renewal.best.saving)}% against running to {figure(found.oldest)} hours, "
            "the longest run seen"
        )
    else:
        advice = (
            f"overhauling or replacing it before {figure(found.oldest)} hours, the longest run seen, saves next to "
            "nothing at these costs"
        )
    sentence = f"Repaired units wear out, so if failures are only repaired, {advice}."
    if wanted := found.required_mtbf:
        sentence += f" {_for_mtbf(wanted, renewal.for_mtbf)}"
    return sentence + " If a failure means a new unit, go by the second answer, below." * bool(found.plan)


def _for_mtbf(wanted: float, policy: Policy | None) -> str:
    if policy:
        return f"For an MTBF of {plain(wanted)} hours, replace by an age of {figure(policy.interval)}."
    return f"No interval gives an MTBF of {plain(wanted)} hours."


def _labels(names: list[str]) -> str:
    return "; ".join(f"“{ReplacementQuestion.base_fields[name].label}”" for name in names)


def _if_renewed(found: ReplacementAdvice) -> str:
    plan = found.plan
    if found.missing:
        wears = found.hazard_rises or found.repaired_units_wear
        lead = "It wears out, so replacement may pay." if wears else "The records do not give all that this needs."
        too = ", and that for the MTBF wanted" * bool(found.required_mtbf)
        return f"{lead} To find the best interval{too}, enter: {_labels(found.missing)}."
    if not plan and "shape" in found.entered:
        return "Planned replacement will not pay, since this life does not have a hazard that rises with age."
    if not plan and found.failures < LEAST_FAILURES:
        few = counted(found.failures, "first " * (found.life == "first") + "failure")
        return (
            f"With {few} the data cannot show that planned replacement would pay: that "
            f"takes {LEAST_FAILURES}. If you know its life, enter it."
        )
    if not plan:
        shape = f": the Weibull shape is {estimate_text(found.shape)}" * (
            (found.shape.low or 0) <= 1 and found.shape.value is not None
        )
        doubt = " Wear is not ruled out." * (round(found.shape.high or 2, 2) > 1)
        doubt += " To plan on that shape all the same, enter it." * (bool(shape) and (found.shape.value or 0) > 1)
        return (
            f"Planned replacement is not shown to pay, since the {counted(found.failures, 'life', 'lives')} that "
            f"ended in failure do not show a hazard that rises with age{shape}.{doubt}"
        )
    if plan.by_age:
        saving = estimate_text(found.saving, lambda it: f"{share_text(it)}%")
        sentence = (
            f"Replace at an age of {figure(plan.by_age.interval)} hours. That saves {saving} of the cost of running "
            "to failure."
        )
        sentence += " The data are too few to be sure of any saving." * ((found.saving.low or 0) < 0)
    elif (found.planned_cost or 0) >= (found.failure_cost or 0):
        sentence = (
            f"It wears out, but planned replacement will not pay: that costs {figure(found.planned_cost)}, and a "
            f"failure only {figure(found.failure_cost)}."
        )
    else:
        sentence = "It wears out, but too gently for planned replacement to pay at these costs."
    if wanted := found.required_mtbf:
        if wanted <= plan.mean_life:
            return f"{sentence} Running to failure already meets the MTBF, with {figure(plan.mean_life)} hours."
        return f"{sentence} {_for_mtbf(wanted, plan.for_mtbf)}"
    return sentence


def _life_text(answer: Analysis[ReplacementAdvice]) -> str:
    found = answer.result
    life = (
        f"Weibull, of shape {estimate_text(found.shape)} and scale {figure(found.scale)} h."
        if found.distribution == "weibull"
        else f"Chance failures at {per_million(found.chance_rate)} per million hours, and wear with a mean of "
        f"{figure(found.wear_mean)} h and a deviation of {figure(found.wear_deviation)} h."
    )
    since = "of that part " * bool(answer.selection.part) + (
        "since new or overhaul" if found.life == "first" else "since new, overhaul or failure"
    )
    origin = (
        f"It is fitted to {counted(found.lives, 'life', 'lives')} {since}, of which "
        f"{plain(found.failures)} "
        "ended in failure. "
        f"{f'In brackets are {per_cent(answer.confidence)} limits.' if found.shape.low else 'This fit has no limits.'}"
        if found.fitted
        else f"Entered: {_labels(found.entered)}. Any other figure is fitted, and all are taken as certain."
    )
    return f"{life} {origin}"


def replacement_panels(answer: Analysis[ReplacementAdvice]) -> Panels:
    found, plan, simulated = answer.result, answer.result.plan, answer.ship_class.simulated
    curve_by_age = found.bathtub
    by_age = bathtub_panels(
        curve_by_age.intervals,
        curve_by_age.fit,
        answer.confidence,
        "bathtub",
        "overhaul",
        simulated=simulated,
        oldest=found.oldest,
    )
    parts = [(part, drill_down(answer, "replacement", "part", part)) for part in found.wearing_parts]
    leading: Panels = [Links("Plan the replacement of a part", parts)] * bool(parts)
    if renewal := found.if_only_repaired:
        costs_by_age = {"Only repaired": [(it.interval, 1000 * it.cost_per_hour) for it in renewal.curve]}
        least = {"Best": (best.interval, 1000 * best.cost_per_hour)} if (best := renewal.best) else {}
        span = (0, 2500 * renewal.curve[-1].cost_per_hour)
        spec = curves_figure(
            costs_by_age, least, ("Age at renewal, h", "Cost of 1,000 h"), simulated=simulated, span=span
        )
        plans = {"Best by age": best, "For the MTBF wanted": renewal.for_mtbf, "The longest seen": renewal.curve[-1]}
        heading = "Each policy, if failures are only repaired"
        leading += [
            Chart("renewal", "Cost if failures are only repaired", spec),
            Table("renewals", _POLICY_COLUMNS, _policies(plans), None, simulated, heading),
        ]
        leading += [Prose("If each failure is mended by a new unit", [_if_renewed(found)])] if plan else []
    if not plan:
        # The bathtub goes by the unit's age and all its failures, so it is no evidence of a part's life or a first one.
        if not renewal and found.hazard_rises:
            return [*leading, Prose("What it rests on", [_life_text(answer), _WHERE_PLOTTED])]
        return leading + by_age * (not answer.selection.part)
    policies: dict[str, Policy | None] = {
        "Best by age": plan.by_age,
        "Best at fixed intervals": plan.at_fixed_intervals,
        "For the MTBF wanted": plan.for_mtbf,
    }
    curves = {
        "By age": [(it.interval, 1000 * it.by_age) for it in plan.curve],
        "At fixed intervals": [(it.interval, 1000 * it.at_fixed_intervals) for it in plan.curve],
        "Running to failure": [(at, 1000 * plan.cost_to_failure) for at in (0, plan.curve[-1].interval)],
    }
    marks = {name: (it.interval, 1000 * it.cost_per_hour) for name, it in policies.items() if it}
    top = 1000 * max(2 * plan.cost_to_failure, 1.5 * plan.curve[-1].at_fixed_intervals)
    chart = curves_figure(curves, marks, ("Interval, h", "Cost of 1,000 h"), simulated=simulated, span=(0, top))
    rows = [*_policies(policies), _Policy("Running to failure", None, plan.cost_to_failure, 0, plan.mean_life)]
    costs = (
        f"A planned replacement costs {figure(found.planned_cost)}, and a failure {figure(found.failure_cost)}. "
        f"Either leaves a new {'part' if answer.selection.part else 'unit'}."
    )
    curve = [
        number_column(*it)
        for it in (
            ("Interval", "interval", figure, "h"),
            ("By age", "by_age", figure, "cost an hour"),
            ("At fixed intervals", "at_fixed_intervals", figure, "cost an hour"),
            ("MTBF by age", "mtbf", figure, "h"),
        )
    ]
    return [
        *leading,
        Chart("replacement", "Cost against interval", chart),
        Table("policies", _POLICY_COLUMNS, rows, None, simulated, "Each policy"),
        Prose("What it rests on", [_life_text(answer), costs]),
        *by_age[:1] * found.repaired_units_wear,
        Table("cost-curve", curve, plan.curve[4::5], plan.curve, simulated, "The curve", folded=True),
    ]
