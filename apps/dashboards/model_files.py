"""What the editors of plants and of state models share."""

import re
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from apps.accounts.access import View, for_engineers
from apps.audit.trail import Author
from apps.exchange.reading import upload_name
from apps.fleet.writing import RecordsRefusedError, restore, withdraw
from apps.plants.drafts import SOURCES
from apps.plants.kinds import ModelKind
from reliability_engine.systems._reading import MAX_MODEL_SIZE, decode_content

ORIGIN = "model"
_LABELS = {
    "blocks": {"capacity": "Up to", "switch": "Change-over chance", "at_least": "Needed", "copies": "Copies"},
    "components": {
        "capacity": "Capacity",
        "mttr": "Repair",
        "duty": "Duty",
        "weibull.shape": "Shape",
        "weibull.scale": "Weibull scale",
    }
    | {key: label.partition(",")[0] for key, label in SOURCES.items()},
    "common_cause": {"beta": "Common cause"},
}
_ITEMS_KEY = re.compile(rf"\b({'|'.join(_LABELS)})\.(.+?)\.((?:weibull\.)?\w+)(?= (?:must|is) )")


def _as_labelled(found: re.Match[str]) -> str:
    """A key of the file, as the diagram's form calls it."""
    label = _LABELS[found[1]].get(found[3])
    return f"“{label}” of {found[2]}" if label else found[0]


def uploaded_text(request: HttpRequest) -> str:
    """Raises `ModelError`."""
    file = request.FILES.get("file")
    return decode_content(file.read(MAX_MODEL_SIZE + 1), upload_name(file.name)) if file else ""


def problems_context(problems: list[str], *, as_text: bool = True) -> dict[str, Any]:
    """Lines mean something only beside the text."""
    place = rf"^{ORIGIN}[,:] " if as_text else rf"^{ORIGIN}(, line \d+)?: (components\.|blocks\.)?"
    lines = [found[1] for problem in problems if as_text and (found := re.match(rf"{ORIGIN}, line (\d+)", problem))]
    problems = [problem if as_text else _ITEMS_KEY.sub(_as_labelled, problem) for problem in problems]
    return {"problems": [re.sub(place, "", problem) for problem in problems], "line": "".join(lines[:1])}


def standing_view(kind: type[ModelKind], back: str) -> View:
    """Withdraws a model, or restores the one whose number is posted."""

    @require_POST
    @for_engineers
    def view(request: HttpRequest, slug: str) -> HttpResponse:
        restoring = request.POST.get("restore", "")[:18]
        which = {"pk": restoring} if restoring.isdecimal() else {"withdrawn": False}
        model = get_object_or_404(kind.stored(with_withdrawn=True), slug=slug, **which)
        try:
            (restore if restoring else withdraw)(kind(), model, Author.of(request))
            messages.success(request, f"{model} is {'restored' if restoring else 'withdrawn'}.")
        except RecordsRefusedError as refusal:
            messages.error(request, refusal.faults[0].message)
        return redirect(back)

    return view
