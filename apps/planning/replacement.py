"""When to replace a type, or one of its parts."""

from dataclasses import dataclass
from typing import Any

from django import forms

from apps.analyses.answers import Analysis, analysis_of, left_out
from apps.indices.ages import AgeCounts
from apps.indices.history import MAINTENANCE_KINDS, stated_outages
from apps.indices.lives import Lives, read_lives
from apps.indices.models import ClassSnapshot
from apps.indices.wear import shows_wear, trend_of, unconfirmed_wear_notes, wears_only_between_failures
from apps.planning.inputs import Amount, Rate, RecordsQuestion, mean_known
from apps.planning.wear import hidden_wear_notes, wearing_parts, whole_unit
from apps.presentation.bodies import Internal
from apps.presentation.numbers import counted, listed
from apps.reports.choices import MaintenanceAction
from reliability_engine.life import (
    ChanceAndWear,
    Estimate,
    LifeFit,
    LifeSample,
    Weibull,
    fit_chance_and_wear,
    fit_life,
)
from reliability_engine.planning import Renewal, Replacement, plan_renewal, plan_replacement
from reliability_engine.planning._replacement import saving_by_age

_GIVEN = "In place of the fitted one."
_PARAMETERS = {"weibull": ("shape", "scale"), "chance-and-wear": ("chance_rate", "wear_mean", "wear_deviation")}


class ReplacementQuestion(RecordsQuestion):
    planned_cost = Amount("Cost if planned", "Of a planned replacement. The default is the mean overhaul's.", 1e-6)
    failure_cost = Amount("Cost of a failure", "The default is the mean of the reports.", 1e-6)
    down_hour_cost = Amount("Cost of an hour down", "Added to both, for their mean down times. The default is 0.")
    mtbf = Amount("MTBF wanted, h", "For the longest interval that gives it.", 1e-3)
    life = forms.ChoiceField(
        label="Fitted to",
        required=False,
        choices=[("", ""), ("first", "First failures"), ("between", "All failures")],
        help_text="`first`: each unit's first failure. `between`: a failure renews it. That is the default for a "
        "part, and where the times between failures show wear that age does not explain, as in `lifetimes`.",
    )
    distribution = forms.ChoiceField(
        label="Life",
        required=False,
        choices=[("", ""), ("weibull", "Weibull"), ("chance-and-wear", "Chance + wear")],
        help_text="By default the one whose figures are given, or else that which shows wear best.",
    )
    shape = Amount("Weibull shape", _GIVEN, 0.1, 100)
    scale = Amount("Weibull scale, h", _GIVEN, least=1e-3)
    chance_rate = Rate("Chance, per million h", "They come beside wear.")
    wear_mean = Amount("Wear, mean h", _GIVEN, least=1e-3)
    wear_deviation = Amount("Wear, deviation h", _GIVEN, least=1e-3)


@dataclass(frozen=True)
class ReplacementAdvice:
    """There are two answers. Go by `plan` if a failure means a new unit or part, and by `if_only_repaired` if not.

    `plan` is null while `missing` names inputs, and unless `hazard_rises` in the life to a first failure. `saving` is
    its share saved by age, with the limits of a Weibull fit. `fitted` is false where any of that life is `entered`.

    `if_only_repaired` is null unless `repaired_units_wear`, by the bathtub curve since overhaul, up to the `oldest`
    age seen.

    With neither, replacement is not shown to pay, but it may for one of `wearing_parts`: ask again with it as `part`.
    Those are also named beside a fitted `plan`, since replacing one may be enough.
    """

    life: str
    distribution: str
    fitted: bool
    entered: list[str]
    lives: int
    failures: int
    shape: Estimate
    scale: float | None
    chance_rate: float | None
    wear_mean: float | None
    wear_deviation: float | None
    hazard_rises: bool | None
    planned_cost: float | None
    failure_cost: float | None
    required_mtbf: float | None
    missing: list[str]
    plan: Replacement | None
    saving: Estimate
    oldest: float
    repaired_units_wear: bool
    if_only_repaired: Renewal | None
    wearing_parts: list[str]
    bathtub: Internal[AgeCounts]
    unconfirmed: Internal[bool]
    notes: list[str]


def answer_replacement(
    snapshot: ClassSnapshot, code: str, question: ReplacementQuestion
) -> Analysis[ReplacementAdvice]:
    history, selection, asked = snapshot.records_of(code), question.selection, question.cleaned_data
    unit = whole_unit(snapshot, code, question)
    renewing = selection.part or wears_only_between_failures(snapshot, code, selection, asked["confidence"])
    kind = question.value("life", "between" if renewing else "first")

    def lives_and_fit() -> tuple[Lives, LifeFit]:
        lives = read_lives(history, code, selection, renewed=kind == "between", since_overhaul=True)
        return lives, fit_chance_and_wear(lives.sample)

    lives, mixed = snapshot.remembered(("chance and wear", selection, kind), code, lives_and_fit)
    name, fit, values = _life(lives.sample, mixed, question)
    entered = [key for key in _PARAMETERS[name] if asked[key] is not None]
    fitted = not entered
    missing = [key for key in _PARAMETERS[name] if values[key] is None and not (fitted and lives.sample.failures)]
    if name == "weibull":
        rises = shows_wear(lives.sample) if asked["shape"] is None else asked["shape"] > 1
    else:
        rises = None not in (values[key] for key in _PARAMETERS[name])

    worn = unit.wear if fitted and kind == "first" else None
    failures, done = question.reports(history, code), question.maintenance(history, code)
    overhauls = done[(done["kind"] == MAINTENANCE_KINDS.index(MaintenanceAction.OVERHAUL)) & (not selection.part)]
    down_cost, costs, notes = question.value("down_hour_cost", 0), {}, left_out(snapshot, code, question) + lives.notes
    for key, records, down, what in (
        ("planned_cost", overhauls, overhauls["down_hours"], "an overhaul"),
        ("failure_cost", failures, stated_outages(failures), "a failure"),
    ):
        own, hours = question.value(key, mean_known(records["cost"]) or None), mean_known(down)
        costs[key] = own and own + down_cost * (hours or 0)
        notes += [f"No record gives the down time of {what}, so include it in that cost."] * bool(
            down_cost and hours is None
        )
    missing += [key for key, cost in costs.items() if cost is None and (rises or missing or worn)]

    plan, saving = None, Estimate()
    if rises and not missing:
        own = [values[key] for key in _PARAMETERS[name]]
        life = Weibull(*own) if name == "weibull" else ChanceAndWear(own[0] / 1e6, *own[1:])
        plan = plan_replacement(life, costs["planned_cost"], costs["failure_cost"], asked["mtbf"])
        if best := plan.by_age:
            limits = fit.estimate(lambda it: saving_by_age(it, best.interval, *costs.values())) if fitted else saving
            saving = Estimate(best.saving, limits.low, limits.high)
            if fitted and best.interval > lives.sample.hours.max():
                notes.append("No unit was watched to the best age, so that rests on the distribution alone.")
    renewal = (
        plan_renewal(worn.rate, costs["planned_cost"], costs["failure_cost"], unit.oldest, asked["mtbf"])
        if worn and not missing
        else None
    )
    notes += [
        "Where failures are only repaired, the advice goes by the bathtub curve, and not by the life shown in grey, "
        "which is to a unit's first failure. Enter a life to use that instead."
    ] * bool(renewal)
    if lives.later and fitted and not worn:
        notes.append(
            f"The life is fitted to first failures, which leaves out {counted(lives.later, 'later one')}. If each "
            "failure meant a new unit, set “Fitted to” to all failures, which is how Overhauls counts."
        )
    if kind == "between" and fitted and not selection.part:
        notes.append("Each failure on record is taken to have left its unit as new. If not, fit to first failures.")
        if direction := trend_of(snapshot, code, selection, since_overhaul=True):
            notes.append(f"The rate is {direction} with age, so a failure does not leave a unit as new.")
    doubts = unconfirmed_wear_notes(snapshot, code, selection, asked["confidence"], lives) if fitted and rises else []
    no_wear = fitted and not rises and not worn
    notes += hidden_wear_notes(len(overhauls)) * no_wear
    if unused := [
        f"“{question.fields[key].label}”" for key in values if key not in _PARAMETERS[name] and asked[key] is not None
    ]:
        notes.append(f"Not used, being for the other kind of life: {listed(unused)}.")
    used = {key: value if key in _PARAMETERS[name] else None for key, value in values.items()}
    advice = ReplacementAdvice(
        life=kind,
        distribution=name,
        fitted=fitted,
        entered=entered,
        lives=lives.sample.units,
        failures=lives.sample.failures,
        shape=fit.parameter("shape") if name == "weibull" and asked["shape"] is None else Estimate(used["shape"]),
        scale=used["scale"],
        chance_rate=used["chance_rate"] and used["chance_rate"] / 1e6,
        wear_mean=used["wear_mean"],
        wear_deviation=used["wear_deviation"],
        hazard_rises=None if set(missing) & set(used) else rises,
        **costs,
        required_mtbf=asked["mtbf"],
        missing=missing,
        plan=plan,
        saving=saving,
        oldest=unit.oldest,
        repaired_units_wear=bool(worn),
        if_only_repaired=renewal,
        wearing_parts=wearing_parts(snapshot, code, selection) if fitted and not worn and not selection.part else [],
        bathtub=unit.bathtub,
        unconfirmed=bool(doubts),
        notes=doubts + notes,
    )
    return analysis_of(snapshot, code, question, advice)


def _life(sample: LifeSample, mixed: LifeFit, question: ReplacementQuestion) -> tuple[str, LifeFit, dict[str, Any]]:
    """The distribution to use, its fit, and every parameter as given or fitted."""
    asked = question.cleaned_data
    weibull = fit_life(sample, "weibull", asked["confidence"])
    given = [name for name, keys in _PARAMETERS.items() if any(asked[key] is not None for key in keys)]
    if len(given) > 1 and not asked["distribution"]:
        question.refuse("distribution", "Figures are given for both lives. Choose one.")
    better = mixed.aicc is not None and (not shows_wear(sample) or mixed.aicc < (weibull.aicc or 0))
    name = question.value("distribution", given[0] if given else "chance-and-wear" if better else "weibull")
    for other in _PARAMETERS.keys() - {name, *given}:
        for key in _PARAMETERS[other]:
            question.fields[key].widget.attrs["class"] = "other-life"  # shown once that life is chosen
    usual = {key: weibull.parameter(key).value for key in _PARAMETERS["weibull"]}
    wear = mixed.distribution
    figures = (1e6 * wear.rate, wear.mean, wear.deviation) if isinstance(wear, ChanceAndWear) else (0.0, None, None)
    usual |= zip(_PARAMETERS["chance-and-wear"], figures, strict=True)
    return name, weibull if name == "weibull" else mixed, {key: question.value(key, it) for key, it in usual.items()}
