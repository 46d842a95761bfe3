"""The effect and corrective action of one failure mode."""

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import fleet_wide, user_of
from apps.accounts.unsent import answers_of
from apps.audit.trail import Author, history_of
from apps.fleet.models import EquipmentType, ShipClass
from apps.fleet.writing import ChangedMeanwhileError, RecordsRefusedError, add_one, change_one
from apps.planning.models import ModeNote
from apps.planning.modes import ModeNoteKind, mode_names
from apps.presentation.forms import EntryForm
from apps.presentation.links import path_to

_TEXTS = ("effect", "action")


class _NoteForm(EntryForm):
    effect = forms.CharField(required=False, max_length=2000, widget=forms.Textarea({"rows": 4}))
    action = forms.CharField(
        label="Corrective action", required=False, max_length=2000, widget=forms.Textarea({"rows": 4})
    )


@fleet_wide
def mode_note(request: HttpRequest, code: str, type_code: str, by: str) -> HttpResponse:
    ship_class, kind = get_object_or_404(ShipClass, code=code), get_object_or_404(EquipmentType, code=type_code)
    if by not in ("mode", "cause"):
        raise Http404("A worksheet is by mode or by cause.")
    key, names = request.GET.get("key", ""), mode_names(by)
    note = ModeNote.objects.filter(ship_class=ship_class, equipment_type=kind, by=by, key=key).first()
    form, back = _NoteForm(request, answers_of(request)), path_to("failure-modes", code, type_code) + f"?by={by}"
    form.initial = {name: getattr(note, name, "") for name in _TEXTS}
    form.add_revision(note.revision if note else 0)
    for name in _TEXTS:
        form.fields[name].disabled = not user_of(request).manages_fleet
    context = {"ship_class": ship_class, "equipment_type": kind, "by": by, "names": names, "back": back, "form": form}
    context |= {"name": names.get(key, key if note else ""), "history": note and history_of(ModeNoteKind.slug, note)}
    if request.method == "POST" and _store(
        request, form=form, note=note, about={"class": code, "type": type_code, "by": by, "key": key}
    ):
        return redirect(back)
    return render(request, "dashboards/mode_note.html", context)


def _store(request: HttpRequest, form: _NoteForm, note: ModeNote | None, about: dict[str, str]) -> bool:
    if not user_of(request).manages_fleet:
        raise PermissionDenied("This is for engineers and administrators.")
    if not form.is_valid():
        return False
    values = about | {name: form.cleaned_data[name] for name in _TEXTS}
    try:
        if note:
            change_one(ModeNoteKind(), note, values, Author.of(request), form.cleaned_data["revision"])
        else:
            add_one(ModeNoteKind(), values, Author.of(request))
    except RecordsRefusedError as refusal:
        form.refuse(refusal.faults[0].field, refusal.faults[0].message)
    except ChangedMeanwhileError as error:
        base = {name: (error.base or {}).get(name, "") for name in _TEXTS}
        form.take_changes(
            str(error), error.record.revision, base, {name: getattr(error.record, name) for name in _TEXTS}
        )
    return not form.errors
