"""Building and changing a plant model, as a diagram or as text."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from apps.accounts.access import for_engineers
from apps.dashboards.editing import Editing
from apps.dashboards.model_files import problems_context, standing_view
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPlant


@never_cache
@for_engineers
def edit(request: HttpRequest, slug: str | None = None) -> HttpResponse:
    editing = Editing(request, get_object_or_404(PlantKind.stored(), slug=slug) if slug else None)
    action = request.POST.get("do")
    if action in ("save", "save-new") and not editing.problems and (saved := editing.save(as_new=action == "save-new")):
        messages.success(request, f"Saved as version {saved.revision}.")
        if StoredPlant.objects.filter(name=saved.name, proposed=saved.proposed).exclude(pk=saved.pk).exists():
            messages.warning(
                request, f"Another model has this name, so lists add “{saved.slug}” to it. Edit renames it."
            )
        for caution in editing.tag_cautions(saved):
            messages.warning(request, caution)
        return redirect("plant", saved.slug)
    context: dict[str, Any] = {
        "editing": editing,
        "plant": editing.plant,
        "held": editing.draft and editing.draft.model_dump_json(),
    }
    context |= editing.preview() | editing.outline()
    context |= problems_context(editing.problems, as_text=not editing.draft)
    return render(request, "dashboards/editor.html", context)


withdraw_plant = standing_view(PlantKind, "plants")
