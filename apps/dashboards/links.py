"""Addresses that carry a page's filters with them."""

from contextlib import suppress
from typing import Any

from django.http import HttpRequest

from apps.analyses.answers import Analysis
from apps.indices.answers import Answer
from apps.indices.questions import DEFAULT_CONFIDENCE, ClassQuestion
from apps.indices.selection import Selection
from apps.plants.assessment import parsed
from apps.plants.models import StoredPlant
from apps.presentation.links import path_to, with_query
from reliability_engine.systems import ModelError

_SHARED_VIEWS = {"availability": "Availability", "pareto": "Pareto", "comparisons": "Comparisons"}
_TYPE_DECISIONS = {
    "failure-modes": "Failure modes",
    "replacement": "Replacement",
    "overhauls": "Overhauls",
    "repair-crews": "Repair crews",
    "costs": "Cost",
}
_CLASS_DECISIONS = {"spares": "Spares", "costs": "Cost", "class-report": "Report"}
_PLANT_VIEWS = {
    "plant": "Without repair",
    "plant-repair": "With repair",
    "plant-links": "Weakest links",
    "plant-tree": "Fault tree",
    "plant-readiness": "Readiness",
    "plant-board": "Fleet board",
    "plant-states": "States seen",
    "plant-redundancy": "Redundancy",
    "plant-mission": "Mission length",
    "plant-model": "Model",
}


def _filters(selection: Selection) -> dict[str, Any]:
    named = {name: getattr(selection, name) for name in ("manufacturer", "part", "cause")}
    return {"hull": selection.hulls, "from": selection.first_day, "to": selection.last_day} | named


def _options(answer: Answer) -> dict[str, Any]:
    return _filters(answer.selection) | {
        "failures": "" if answer.selection.significant_only else "all",
        "confidence": answer.confidence != DEFAULT_CONFIDENCE and f"{100 * answer.confidence:.6g}",
    }


def type_url(class_code: str, type_code: str, answer: Answer | None = None, anchor: str = "") -> str:
    return with_query(path_to("equipment-type", class_code, type_code), _options(answer) if answer else {}) + anchor


def reports_url(
    class_code: str, type_code: str | None, selection: Selection, further: dict[str, str] | None = None
) -> str:
    options = {"class": class_code, "type": type_code, "significant": "true" if selection.significant_only else ""}
    return with_query(path_to("reports"), options | _filters(selection) | (further or {}))


def drill_down(answer: Analysis[Any], view: str, by: str, key: str) -> str | None:
    """The same view, of only one of its rows."""
    if not key or by in ("system", "month"):
        return None
    type_code, options = (
        key if by == "type" else answer.type,
        _options(answer) | {"measure": getattr(answer.result, "measure", "")},
    )
    options |= {} if by == "type" else {"hull" if by == "ship" else by: key}
    options["by"] = {
        "ship": "month" if view == "availability" and type_code else "",
        "cause": "part" if type_code else "",
    }.get(by)
    return with_query(path_to(view, answer.ship_class.code, *filter(None, [type_code])), options)


def view_tabs(request: HttpRequest, class_code: str, type_code: str | None = None) -> list[tuple[str, str, bool]]:
    own = {"equipment-type": "Rate and trend", "lifetimes": "Lifetimes"} if type_code else {"class": "Rates"}
    shared = {
        name: [it for it in request.GET.getlist(name) if it]
        for name in (name.removesuffix("_") for name in ClassQuestion.base_fields)
    }
    current = request.resolver_match and request.resolver_match.url_name
    tabs = [
        (label, with_query(path_to(view, class_code, *filter(None, [type_code])), shared), view == current)
        for view, label in (own | _SHARED_VIEWS | (_TYPE_DECISIONS if type_code else _CLASS_DECISIONS)).items()
    ]
    if type_code:
        # A prediction belongs to no class, so its address says which one's tabs to show.
        address = with_query(path_to("prediction", type_code), {"class": class_code})
        tabs.append(("Prediction", address, current == "prediction"))
    return tabs


def changed(request: HttpRequest, **options: str) -> str:
    """This page's query with some options changed. An empty one is dropped."""
    return with_query("", dict(request.GET.lists()) | {"csv": "", "xlsx": ""} | options) or "?"


def plant_tabs(request: HttpRequest, plant: StoredPlant) -> list[tuple[str, str, bool]]:
    shared = {name: request.GET.get(name) for name in ("hours", "power", "block")}
    current = request.resolver_match and request.resolver_match.url_name
    unfit = [] if plant.ship_class else ["plant-board", "plant-states"]
    with suppress(ModelError):  # its text must still open, to be mended
        unfit += ["plant-redundancy"] * parsed(plant.definition, plant.slug).is_fault_tree
    views = {view: label for view, label in _PLANT_VIEWS.items() if view not in unfit}
    return [(label, with_query(path_to(view, plant.slug), shared), view == current) for view, label in views.items()]


def slug_of(request: HttpRequest) -> str:
    """That of the plant whose page this is."""
    assert request.resolver_match
    return str(request.resolver_match.kwargs["slug"])
