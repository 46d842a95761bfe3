"""State models: the list, one model's figures, and the editor."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from apps.accounts.access import fleet_wide, for_engineers
from apps.accounts.unsent import answers_of
from apps.audit.trail import Author
from apps.dashboards.live import computed, live_page
from apps.dashboards.model_files import problems_context, standing_view, uploaded_text
from apps.dashboards.panels.states import Keep, state_panels
from apps.fleet.writing import ChangedMeanwhileError, RecordsRefusedError, add_one, change_one
from apps.planning.state_logs import LogUpload
from apps.planning.states import StatesQuestion, report_with_curves, states_sentence
from apps.plants.costly import StillComputingError
from apps.plants.downloads import model_download
from apps.plants.examples import FOLDER
from apps.plants.kinds import StateModelKind
from apps.plants.models import StoredStates
from apps.plants.storing import version_of, versions_of
from apps.presentation.forms import revision_in
from apps.presentation.tables import render_page
from reliability_engine.states import parse_states, repair_group, write_states
from reliability_engine.systems import ModelError

_EXAMPLES = {
    "shuttle-tanker": lambda: (FOLDER / "shuttle-tanker-states.yaml").read_text("utf-8"),
    "pair": lambda: write_states(repair_group(2, 1, 0.001, 10)),
}

standing = standing_view(StateModelKind, "state-models")


def _figures(definition: str, *asked: Any) -> dict[str, Any]:
    try:
        found = report_with_curves(definition, *asked)
    except StillComputingError:
        return {"computing": True}
    return {"found": found, "sentence": states_sentence(found), "notes": found.notes, "panels": state_panels(found)}


@fleet_wide
def state_models(request: HttpRequest) -> HttpResponse:
    form = LogUpload(request.POST if request.method == "POST" else None, request.FILES or None, label_suffix="")
    if form.is_valid():
        context = _figures(text := write_states(form.table))
        context |= {"panels": [*context.get("panels", ()), Keep(text)], "name": form.table.name, "no_downloads": True}
        return render(request, "dashboards/states.html", context)
    models = StoredStates.with_withdrawn.defer("definition")
    context = {"form": form, "models": models.filter(withdrawn=False), "withdrawn": models.filter(withdrawn=True)}
    return render(request, "dashboards/state_models.html", context)


def _state(slug: str) -> list[Any]:
    return [*StoredStates.objects.filter(slug=slug).values_list("pk", "revision"), computed()]


@live_page(_state)
def state_model(request: HttpRequest, slug: str) -> HttpResponse:
    model, form = get_object_or_404(StoredStates, slug=slug), StatesQuestion(request.GET)
    shown = version_of(model, request.GET.get("version"))
    if "download" in request.GET:
        return model_download(slug, shown.definition)
    context: dict[str, Any] = {
        "model": model,
        "name": model.name,
        "shown": shown,
        "versions": versions_of(model),
        "form": form,
    }
    try:
        if form.is_valid():
            context |= _figures(shown.definition, form.cleaned_data["hours"], form.cleaned_data["confidence"])
    except ModelError as error:
        context |= {"sentence": "This cannot be evaluated.", "notes": error.problems}
    if found := context.get("found"):
        wanted = {"hours": found.markov, "confidence": found.availability_low is not None}
        form.fields = {name: field for name, field in form.fields.items() if wanted[name]}
        form.fields["version"] = forms.CharField(required=False, widget=forms.HiddenInput)
        context["form"] = form if any(wanted.values()) else None
    return render_page(request, "dashboards/states.html", context)


@never_cache
@for_engineers
def edit(request: HttpRequest, slug: str | None = None) -> HttpResponse:
    model, posted = get_object_or_404(StoredStates, slug=slug) if slug else None, answers_of(request)
    context: dict[str, Any] = {"model": model, "posted": posted, "no_downloads": True}
    if posted:
        context |= {"text": str(posted.get("text", "")).replace("\r\n", "\n"), "revision": posted.get("revision", "")}
    elif model:
        context |= {"text": version_of(model, request.GET.get("version")).definition, "revision": model.revision}
    else:
        context["text"] = _EXAMPLES.get(request.GET.get("example", ""), str)()
    problems: list[str] = []
    try:
        text = context["text"] = uploaded_text(request) or context["text"]
        if (action := request.POST.get("do")) in ("save", "save-new"):
            saved = _save(request, text, model if action == "save" else None)
            messages.success(request, f"Saved as version {saved.revision}.")
            return redirect("state-model", saved.slug)
        context |= _figures(text) if text.strip() else {}
    except ModelError as error:
        problems += error.problems
    except RecordsRefusedError as refusal:
        problems += [fault.message for fault in refusal.faults]
    except ChangedMeanwhileError as error:
        context["revision"] = error.record.revision
        problems.append(f"{error} Save again to put yours in its place, which keeps theirs as a version.")
    return render(request, "dashboards/state_editor.html", context | problems_context(problems))


def _save(request: HttpRequest, text: str, model: StoredStates | None) -> StoredStates:
    if model:
        return change_one(
            StateModelKind(),
            model,
            {"definition": text},
            Author.of(request),
            revision_in(request.POST.get("revision")) or 0,
        )
    values = {"slug": StateModelKind.free_slug(parse_states(text).name), "definition": text}
    return add_one(StateModelKind(), values, Author.of(request))[0]
