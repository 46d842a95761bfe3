"""The analyses of a class, or of one of its types."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse

from apps.accounts.access import View
from apps.analyses import answers, questions
from apps.analyses.lifetimes import NAMES
from apps.analyses.telling import lifetimes_sentence
from apps.dashboards.links import changed, reports_url, view_tabs
from apps.dashboards.live import class_state, live_page
from apps.dashboards.panels.availability import availability_panels, availability_sentence
from apps.dashboards.panels.comparisons import comparison_panels, comparisons_sentence
from apps.dashboards.panels.life import lifetime_panels
from apps.dashboards.panels.pareto import pareto_panels, pareto_sentence
from apps.dashboards.panels.parts import Panels
from apps.fleet.lookup import find_class
from apps.indices.answers import type_in
from apps.indices.questions import ClassQuestion
from apps.indices.snapshots import load_snapshot
from apps.indices.tables import scope_text
from apps.plants.costly import StillComputingError
from apps.presentation.forms import InputError
from apps.presentation.links import path_to
from apps.presentation.numbers import chance, figure, plain
from apps.presentation.tables import Table, estimate_column, number_column, render_page, text_column
from reliability_engine.systems import ModelError


def analysis_page(
    title: str,
    question: type[ClassQuestion],
    answer: Callable[..., Any],
    sentence: Callable[[Any], str],
    panels: Callable[[Any], Panels],
    *switches: str,
    state: Callable[..., list[Any]] = class_state,
) -> View:
    """`switches` are the options that stand in view as links."""

    @live_page(state)
    def view(request: HttpRequest, code: str, type_code: str | None = None) -> HttpResponse:
        snapshot = load_snapshot(find_class(code))
        ship_class, kind = snapshot.ship_class, type_in(snapshot, type_code) if type_code else None
        type_code = kind.code if kind else None
        form = question(request.GET, snapshot, type_code)
        context: dict[str, Any] = {
            "title": title,
            "ship_class": ship_class,
            "equipment_type": kind,
            "form": form,
            "simulated": ship_class.simulated,
        }
        context |= {
            "tabs": view_tabs(request, ship_class.code, type_code),
            "unfolded": set(request.GET) - set(switches),
        }
        try:
            found = form.is_valid() and answer(snapshot, type_code, form)
        except (InputError, StillComputingError, ModelError) as error:
            found, context["computing"] = None, isinstance(error, StillComputingError)
            context["notes"] = getattr(error, "problems", ())
        if found:
            context |= {
                "sentence": sentence(found),
                "scope": scope_text(found),
                "notes": found.result.notes,
                "panels": panels(found),
                "freshness": found,
            }
            context["reports_url"] = reports_url(ship_class.code, found.type, found.selection)
            context["switches"] = [_switch(request, form, name, found.result) for name in switches]
        return render_page(request, "dashboards/analysis.html", context)

    return view


def _switch(request: HttpRequest, form: Any, name: str, result: Any) -> tuple[str, list[tuple[str, str, bool]]]:
    current = getattr(result.leading, name, None) if name == "distribution" else getattr(result, name)
    links = [
        (label, changed(request, **{name: value}), value == current)
        for value, label in form.fields[name].choices
        if value
    ]
    return form.fields[name].label, links


def _lifetimes_sentence(answer: answers.Analysis[answers.TypeLifetimes]) -> str:
    doubt = " The later failures do not bear that out." * answer.result.unconfirmed
    return lifetimes_sentence(answer.result, answer.confidence, life=answer.result.life) + doubt


def _lifetime_panels(answer: answers.Analysis[answers.TypeLifetimes]) -> Panels:
    found, simulated = answer.result, answer.ship_class.simulated
    panels = lifetime_panels(found, answer.confidence, simulated=simulated)
    if found.in_service and found.leading:
        columns = [
            text_column("Ship", "hull"),
            text_column("Tag", "tag", link=lambda unit: path_to("unit", unit.id)),
            number_column("Age", "age", figure, "h" if found.life == "first" else "h since renewal"),
            estimate_column("Finishing a mission", "mission_reliability", chance, f"of {plain(found.hours)} h"),
            estimate_column("Mean remaining life", "remaining_life", unit="h"),
        ]
        caption = (
            f"By the {NAMES[found.leading.distribution]} fit, at each unit's last logged age: the least likely "
            "first, and at most 100."
        )
        caption += " Units that have already failed are not listed." * (found.life == "first")
        panels.append(Table("in-service", columns, found.in_service, None, simulated, "Units in service", caption))
    return panels


lifetimes = analysis_page(
    "Lifetimes",
    questions.LifetimesQuestion,
    answers.answer_lifetimes,
    _lifetimes_sentence,
    _lifetime_panels,
    "life",
    "distribution",
)
availability = analysis_page(
    "Availability",
    questions.AvailabilityQuestion,
    answers.answer_availability,
    availability_sentence,
    availability_panels,
    "by",
)
pareto = analysis_page(
    "Pareto",
    questions.ParetoQuestion,
    answers.answer_pareto,
    pareto_sentence,
    pareto_panels,
    "by",
    "measure",
)
comparisons = analysis_page(
    "Comparisons",
    questions.ComparisonQuestion,
    answers.answer_comparisons,
    comparisons_sentence,
    comparison_panels,
)
