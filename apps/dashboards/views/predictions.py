"""A type's predicted rate."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.accounts.access import fleet_wide, user_of
from apps.audit.trail import Author
from apps.dashboards.links import view_tabs
from apps.dashboards.panels.predictions import prediction_panels, prediction_sentence
from apps.fleet.kinds import EquipmentTypeKind
from apps.fleet.models import EquipmentType, ShipClass, to_code
from apps.fleet.writing import ChangedMeanwhileError, RecordsRefusedError, add_one, withdraw
from apps.planning.predictions import PredictedRate, PredictionQuestion, answer_prediction, parts_text, save_prediction
from apps.plants.kinds import PredictionKind
from apps.plants.models import StoredPrediction
from apps.presentation.forms import revision_in
from apps.presentation.links import with_query
from apps.presentation.tables import render_page


@fleet_wide
def prediction(request: HttpRequest, code: str) -> HttpResponse:
    """Its form is posted, since a parts list is too long for an address."""
    if code != to_code(code)[:100]:
        raise Http404("This is not the code of a type.")
    stored, form = StoredPrediction.objects.filter(code=code).first(), PredictionQuestion(request.POST or request.GET)
    name = " ".join(request.GET.get("name", "").split())[:100]
    kind = EquipmentType.objects.filter(code=code).first() or EquipmentType(
        code=code, name=name * (to_code(name) == code)
    )
    context: dict[str, Any] = {
        "equipment_type": kind,
        "form": form,
        "stored": stored,
        "no_downloads": request.method == "POST",  # a link could not carry what was posted
        "revision": request.POST.get("revision", stored.revision if stored else ""),
    }
    if ship_class := ShipClass.objects.filter(code=to_code(request.GET.get("class", ""))).first():
        context |= {"ship_class": ship_class, "tabs": view_tabs(request, ship_class.code, code)}
    if (action := request.POST.get("do")) and not user_of(request).manages_fleet:
        raise PermissionDenied("This is for engineers and administrators.")
    if action == "withdraw" and stored:
        withdraw(PredictionKind(), stored, Author.of(request))
        messages.success(request, f"The {stored} is withdrawn. The audit trail keeps it.")
        return redirect("planning")
    if form.is_valid():
        found = answer_prediction(code, form)
        if action == "save" and found.parts and _saved(request, found, context):
            moved = {name: request.POST.get(name) for name in ("to_application", "to_operating")}
            return redirect(with_query(request.path, {"class": ship_class and ship_class.code} | moved))
        if found.parts and not form.cleaned_data["parts"]:
            form.data = dict(form.data.items()) | {"parts": parts_text(found.parts)}
        context |= {"sentence": prediction_sentence(found), "panels": prediction_panels(found), "notes": found.notes}
        context |= {"found": found, "simulated": any(it.simulated for it in found.observed)}
    return render_page(request, "dashboards/prediction.html", context)


def _saved(request: HttpRequest, found: PredictedRate, context: dict[str, Any]) -> bool:
    try:
        save_prediction(found, Author.of(request), revision_in(context["revision"]))
        if (kind := context["equipment_type"]).name and kind.pk is None:  # so that it keeps the name that was typed
            add_one(EquipmentTypeKind(), {"code": kind.code, "name": kind.name}, Author.of(request))
    except RecordsRefusedError as refusal:
        messages.error(request, refusal.faults[0].message)
    except ChangedMeanwhileError as error:
        context["revision"] = error.record.revision
        messages.error(request, f"{error} Save again to put yours in its place.")
    else:
        messages.success(request, "Saved. A plant now uses it wherever this type has no hours on record.")
        return True
    return False
