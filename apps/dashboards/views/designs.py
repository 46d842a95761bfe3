"""Two designs, or two versions of one, side by side."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict

from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.plants import designs_figure
from apps.dashboards.live import live_page, plant_state
from apps.dashboards.panels.plants import diagram
from apps.plants import assessment
from apps.plants.assessment import PlantAnswer, PowerBand
from apps.plants.costly import StillComputingError
from apps.plants.models import StoredPlant, told_apart
from apps.plants.results import answer_text
from apps.plants.storing import versions_of
from apps.plants.tables import plant_chance
from apps.presentation.forms import HoursOption, QueryForm
from apps.presentation.numbers import chance, counted, figure, joined, plain
from apps.presentation.tables import Table, number_column, render_page
from reliability_engine.systems import ModelError

_HALF_WIDTHS = {"wide": 480, "narrow": 340}


class _Designs(QueryForm):
    a = forms.ChoiceField(label="A", required=False)
    b = forms.ChoiceField(label="B", required=False)
    hours = HoursOption("Mission, h", "The default is A's.")

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.designs: dict[str, tuple[str, str]] = {}
        named = {str(self.data.get(name, "")).partition("@")[0] for name in "ab"}
        for plant, title in told_apart(list(StoredPlant.objects.all())).items():
            self.designs[plant.slug] = title, plant.definition
            for version in versions_of(plant) if plant.slug in named and plant.revision > 1 else ():
                self.designs[f"{plant.slug}@{version.revision}"] = (
                    f"{title}, version {version.revision}",
                    version.definition,
                )
        for name in "ab":
            self.fields[name] = forms.ChoiceField(
                label=name.upper(),
                required=False,
                choices=[("", "Choose…"), *((key, it[0]) for key, it in self.designs.items())],
            )


@dataclass(frozen=True)
class _Row:
    power: float
    reliability_a: float | None
    reliability_b: float | None
    risk_b_over_a: float | None
    mttf_a: float | None
    mttf_b: float | None
    availability_a: float | None
    availability_b: float | None
    loss_a: float | None
    loss_b: float | None


def _with_its_original(asked: QueryDict) -> QueryDict:
    """A proposal by itself is set beside its class's plant, if that has only one."""
    filled = asked.copy()
    if "a" not in asked and (proposal := StoredPlant.objects.filter(slug=asked.get("b"), proposed=True).first()):
        fitted = StoredPlant.objects.filter(ship_class=proposal.ship_class_id, proposed=False)
        if len(slugs := fitted.values_list("slug", flat=True)) == 1:
            filled["a"] = slugs[0]
    return filled


@live_page(plant_state)
def compare(request: HttpRequest) -> HttpResponse:
    form = _Designs(_with_its_original(request.GET))
    invitation = "Choose two designs. For two versions of one, choose it and press Show: they are then listed."
    context: dict[str, Any] = {"form": form, "sentence": invitation}
    try:
        if form.is_valid() and (asked := form.cleaned_data)["a"] and asked["b"]:
            first = answer_text(form.designs[asked["a"]][1], asked["a"], asked["hours"])
            form.fields["hours"].widget.attrs["placeholder"] = f"{first.assessment.hours:.12g}"
            second = answer_text(form.designs[asked["b"]][1], asked["b"], first.assessment.hours)
            context |= _side_by_side([form.designs[asked[side]][0] for side in "ab"], first, second)
    except StillComputingError:
        context |= {"sentence": "", "computing": True}
    except ModelError as error:
        context |= {"sentence": "One of the two cannot be evaluated.", "notes": error.problems}
    return render_page(request, "dashboards/designs.html", context)


def _row(power: float, a: PowerBand | None, b: PowerBand | None) -> _Row:
    def both(name: str, unable: float = 0.0) -> list[float | None]:
        return [getattr(band, name) if band else unable for band in (a, b)]

    first, second = both("unreliability", 1.0)
    figures = [
        *both("reliability"),
        second / first if first and second is not None else None,
        *both("mttf"),
        *both("availability"),
        *(first, second),
    ]
    return _Row(power, *figures)


def _excess(row: _Row) -> float:
    """Above 0 where B is the riskier. There is no ratio where A cannot fail."""
    return 1 - (row.reliability_b or 0) if row.risk_b_over_a is None else row.risk_b_over_a - 1


def _notes(a: list[str], b: list[str]) -> list[str]:
    """One that holds for both is given once. Any other says whose it is."""
    shared = [note for note in a if note in b]
    return shared + [f"{side}: {note}" for side, own in (("A", a), ("B", b)) for note in own if note not in shared]


def _side_by_side(titles: list[str], *answers: PlantAnswer) -> dict[str, Any]:
    hours, simulated = answers[0].assessment.hours, any(answer.simulated for answer in answers)
    powers = sorted({band.up_to for answer in answers for band in answer.assessment.bands}, reverse=True)
    rows = [
        _row(power, *(it.band(power) if it.band(power).up_to >= power else None for it in answers)) for power in powers
    ]
    columns = [
        number_column("Power", "power", plain, "% or more"),
        *(
            number_column(f"Reliability {side.upper()}", f"reliability_{side}", plant_chance, "no repair")
            for side in "ab"
        ),
        number_column("Ratio of risks", "risk_b_over_a", figure, "chance of loss, B ÷ A"),
        *(number_column(f"MTTF {side.upper()}", f"mttf_{side}", figure, "h") for side in "ab"),
        *(
            number_column(
                f"Availability {side.upper()}", f"availability_{side}", plant_chance, "with repair, no waiting"
            )
            for side in "ab"
            if any(row.availability_a or row.availability_b for row in rows)
        ),
    ]
    known = [row for row in rows if None not in (row.reliability_a, row.reliability_b)]
    better, worse = ([plain(row.power) for row in known if sign * _excess(row) > 1e-9] for sign in (-1, 1))
    trees = all(answer.model.is_fault_tree for answer in answers)
    told = [
        verdict if trees else f"{verdict} at {joined([f'{power}%' for power in powers])} power"
        for verdict, powers in (("more reliable than A", better), ("less reliable" + " than A" * (not better), worse))
        if powers
    ]
    sentence = (
        f"Over {counted(hours, 'hour')}, B is {' and '.join(told) or 'as reliable as A'}."
        if known
        else "Their reliabilities are not both known."
    )
    if told:
        most = max(known, key=lambda row: abs((row.reliability_a or 0) - (row.reliability_b or 0)))
        what = "The chance of the top event" if trees else f"At {plain(most.power)}%, the chance of loss"
        sentence += f" {what} goes from {chance(most.loss_a)} to {chance(most.loss_b)}."
    curves = [
        (
            f"{side}: {title}",
            [band.up_to for band in it.assessment.bands],
            [band.reliability for band in it.assessment.bands],
        )
        for side, title, it in zip("AB", titles, answers, strict=True)
    ]
    panels: list[Any] = (
        [Chart("designs", "Reliability against power", designs_figure(curves, hours, simulated=simulated))]
        if known and not trees
        else []
    )
    diagrams = [
        (side, diagram(it, assessment.arrangement(it.case, it.band(None).up_to, hours, ()), [], _HALF_WIDTHS))
        for side, it in zip("AB", answers, strict=True)
        if not it.model.is_fault_tree
    ]
    table = Table(
        "designs",
        columns[trees:],
        rows,
        None,
        simulated,
        "Side by side" if trees else "Each power",
        "Best estimates, each with today's rates.",
    )
    return {
        "sentence": sentence,
        "panels": [*panels, table],
        "diagrams": diagrams,
        "notes": _notes(*(answer.notes for answer in answers)),
        "simulated": simulated,
    }
