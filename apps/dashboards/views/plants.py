"""Plant models: the list, and each view of one plant."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import View, fleet_wide
from apps.dashboards.links import changed, plant_tabs
from apps.dashboards.live import live_page, plant_state
from apps.dashboards.panels import plants, readiness
from apps.dashboards.summaries import freshness, plant_summaries, plants_table
from apps.indices.questions import DEFAULT_CONFIDENCE, ConfidenceQuestion
from apps.plants import questions
from apps.plants.assessment import PlantAnswer, open_psa
from apps.plants.costly import StillComputingError
from apps.plants.downloads import model_download, tree_download
from apps.plants.examples import examples
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPlant
from apps.plants.results import answer_plant
from apps.plants.storing import version_of, versions_of
from apps.plants.tables import band_name
from apps.plants.tags import CHECK_TAGS, NO_SUCH_TAG
from apps.presentation.forms import InputError
from apps.presentation.links import path_to
from apps.presentation.tables import render_page
from reliability_engine.systems import ModelError


class _Overview(questions.PowerQuestion, ConfidenceQuestion):
    field_order = ["hours", "power"]


@live_page(plant_state)
def plant_list(request: HttpRequest) -> HttpResponse:
    found = plant_summaries(with_proposed=True)
    context = {"plants": plants_table(found), "freshness": freshness(found), "examples": examples()}
    context["withdrawn"] = StoredPlant.with_withdrawn.filter(withdrawn=True).defer("definition")
    return render_page(request, "dashboards/plants.html", context)


def _notes(context: dict[str, Any], answer: PlantAnswer, *, fold: bool) -> dict[str, list[str]]:
    """Those of the plant are the same in every view, and would bury a view's own. One in place of limits stays out."""
    of_the_plant = answer.notes * context.get("uses_rates", True)
    others = [note for note in of_the_plant if note not in answer.few_failures_notes]
    folded = others * (fold and len(others) > 1)
    shown = [note for note in of_the_plant if note not in folded]
    return {"notes": [*context.get("warnings", ()), *shown], "cautions": folded}


def plant_page(
    title: str, question: type[Any], fill: Callable[..., dict[str, Any]], *, fold_notes: bool = True
) -> View:
    @live_page(plant_state)
    def view(request: HttpRequest, slug: str) -> HttpResponse:
        plant = get_object_or_404(PlantKind.stored(), slug=slug)
        form = question(request.GET, plant) if "hull" in question.base_fields else question(request.GET)
        context: dict[str, Any] = {
            "title": title,
            "plant": plant,
            "form": form,
            "simulated": plant.simulated,
            "freshness": plant.snapshot,
        }
        context |= {
            "tabs": plant_tabs(request, plant),
            "whole_url": request.GET.get("block") and changed(request, block="", power=""),
        }
        asked = form.cleaned_data if form.is_valid() else {}
        try:
            answer = answer_plant(
                plant, asked.get("hours"), asked.get("confidence", DEFAULT_CONFIDENCE), block=asked.get("block", "")
            )
            form.fields["hours"].widget.attrs["placeholder"] = f"{answer.assessment.hours:.12g}"
            form.fields["power"].widget.choices = [
                (f"{band.up_to:.12g}", band_name(band)) for band in answer.assessment.bands
            ]
            if asked:
                context |= fill(request, answer, answer.band(asked["power"]), form) | {"answer": answer}
                context |= _notes(context, answer, fold=fold_notes)
            if len(answer.assessment.bands) == 1 or "Power" in dict(context.get("switches", ())):
                form.hide("power")
        except StillComputingError:
            context["computing"] = True
        except InputError:
            pass  # the form shows it
        except ModelError as error:
            context |= {"sentence": "This cannot be evaluated.", "notes": error.problems}
        context["lacks_tags"] = any(note.startswith((NO_SUCH_TAG, CHECK_TAGS)) for note in context.get("notes", ()))
        return render_page(request, "dashboards/plant.html", context)

    return view


plant_detail = plant_page("Without repair", _Overview, plants.without_repair, fold_notes=False)
with_repair = plant_page("With repair", questions.PowerQuestion, plants.with_repair)
weakest_links = plant_page("Weakest links", questions.LinksQuestion, plants.weakest_links)
fault_tree = plant_page("Fault tree", questions.TreeQuestion, plants.fault_tree)
ship_readiness = plant_page("Readiness", questions.ReadinessQuestion, readiness.readiness)
board = plant_page("Fleet board", questions.BoardQuestion, readiness.board)


@fleet_wide
def export_tree(request: HttpRequest, slug: str) -> HttpResponse:
    plant, form = get_object_or_404(PlantKind.stored(), slug=slug), questions.LinksQuestion(request.GET)
    try:
        if form.is_valid():
            answer = answer_plant(plant, form.cleaned_data["hours"], block=form.cleaned_data["block"])
            power = answer.band(form.cleaned_data["power"]).up_to
            return tree_download(slug, open_psa(answer.case, power, answer.assessment.hours, form.repaired)[0])
    except (ModelError, StillComputingError) as error:
        messages.error(request, str(error))
    return redirect(path_to("plant-tree", slug) + changed(request))


@fleet_wide
def model(request: HttpRequest, slug: str) -> HttpResponse:
    plant = get_object_or_404(PlantKind.stored(), slug=slug)
    versions, shown = versions_of(plant), version_of(plant, request.GET.get("version"))
    if "download" in request.GET:
        return model_download(slug, shown.definition)
    context = {
        "plant": plant,
        "simulated": plant.simulated,
        "tabs": plant_tabs(request, plant),
        "versions": versions,
        "shown": shown,
    }
    return render(request, "dashboards/plant_model.html", context)
