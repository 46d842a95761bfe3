"""A type's failure-mode worksheet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django import forms
from django.utils import timezone
from rest_framework import serializers

from apps.analyses.answers import Analysis, analysis_of, left_out
from apps.fleet.ledger import Ledger
from apps.fleet.lookup import NotFoundError, find_class
from apps.fleet.models import EquipmentType, to_code
from apps.fleet.records import Conflict, RecordKind
from apps.indices.history import CAUSES, outages_to_date
from apps.indices.models import ClassSnapshot
from apps.planning.inputs import Amount, RecordsQuestion, mean_known
from apps.planning.models import ModeNote
from apps.plants.assessment import parsed, powers_without
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPlant
from apps.plants.results import answer_plant
from apps.reports.choices import Cause
from apps.reports.models import FailureMode
from reliability_engine._names import did_you_mean
from reliability_engine.planning import Mode, RankedMode, rank_modes
from reliability_engine.systems import ModelError

UNNAMED = "not-given"


def mode_names(by: str) -> dict[str, str]:
    if by == "cause":
        return dict(Cause.choices)
    return {mode.code: str(mode) for mode in FailureMode.objects.all()} | {UNNAMED: "No mode given"}


class ModeNoteKind(RecordKind):
    slug = "mode-notes"
    ships_field = None
    related = ("ship_class", "equipment_type")
    class_ = serializers.CharField(source="ship_class.code")
    type = serializers.CharField(source="equipment_type.code")

    class Meta:
        model = ModeNote
        ref_name = "ModeNote"
        fields = ["id", "class_", "type", "by", "key", "effect", "action"]

    def build(self, record: ModeNote, values: dict[str, Any], ledger: Ledger) -> None:
        record.ship_class = find_class(values.pop("ship_class")["code"])
        record.equipment_type = ledger.listed(EquipmentType, values.pop("equipment_type")["code"], "type")
        if (key := values["key"]) not in (known := mode_names(values["by"])) and key != record.key:
            raise NotFoundError("key", f"There is no {values['by']} '{key}'.{did_you_mean(key, known)}")
        super().build(record, values, ledger)

    def conflicts(self, records: Sequence[ModeNote]) -> Iterator[Conflict]:
        for note in records:
            same = {name: getattr(note, name) for name in ("ship_class", "equipment_type", "by", "key")}
            if self.stored().filter(**same).exclude(pk=note.pk).exists():
                yield Conflict(note, "key", f"There is already a note on {note}.")

    def release(self, record: ModeNote, ledger: Ledger) -> None:
        """No figure depends on a note."""


class ModesQuestion(RecordsQuestion):
    """Each of `rows` takes `down_hours.KEY`."""

    by = forms.ChoiceField(
        required=False,
        choices=[("", ""), ("mode", "Mode"), ("cause", "Cause")],
        help_text="By default by mode, if half of the reports give one.",
    )
    plant = forms.CharField(
        required=False,
        widget=forms.Select,
        help_text="The slug of a plant model. By default, the first with this type.",
    )
    power_lost = Amount("Power lost, %", "When one unit stops, in place of what the plant model says.", most=100)
    rows_are = "Mode"
    per_row = {"down_hours": Amount("Down at a failure, h")}


@dataclass(frozen=True)
class WorksheetRow(RankedMode):
    name: str
    effect: str
    action: str


@dataclass(frozen=True)
class Worksheet:
    """`power_lost` is the most that the plant loses, in per cent, when one such unit stops and all else works."""

    by: str
    plant: str | None
    power_lost: float | None
    rows: list[WorksheetRow]
    notes: list[str]


def answer_modes(snapshot: ClassSnapshot, code: str, question: ModesQuestion) -> Analysis[Worksheet]:
    history, selection = snapshot.records_of(code), question.selection
    failures, notes = question.reports(history, code), left_out(snapshot, code, question, counts_ahead=True)
    modes = history.modes[failures["mode"]]
    by = question.value("by", "mode" if 2 * (modes != "").sum() >= len(modes) > 0 else "cause")
    keys = np.where(modes == "", UNNAMED, modes) if by == "mode" else np.array(CAUSES)[failures["cause"]]
    written = {it.key: it for it in ModeNote.objects.filter(ship_class=snapshot.pk, equipment_type__code=code, by=by)}
    names, down, found = mode_names(by), outages_to_date(history, failures, timezone.now()), []
    for key in sorted({*keys.tolist(), *written}):
        own = keys == key
        hours, stopped = np.nansum(down[own]), np.nansum(down[own & failures["significant"]])
        stopping = stopped / hours if hours else failures["significant"][own].mean() if own.any() else 1.0
        values = question.row(key, names.get(key, key), down_hours=mean_known(down[own]))
        found.append(Mode(key, int(own.sum()), values["down_hours"], float(stopping)))
    plant = _plant(snapshot, code, question)
    try:
        lost = question.value("power_lost", plant and _power_lost(plant, code))
    except ModelError as error:
        lost, notes = question.value("power_lost", None), [*notes, f"The power lost is unknown. {error}"]
    exposure = float(selection.hours(history)[selection.units(history, code)].sum())
    rows = [
        WorksheetRow(
            **vars(row),
            name=names.get(row.key, row.key),
            effect=getattr(written.get(row.key), "effect", ""),
            action=getattr(written.get(row.key), "action", ""),
        )
        for row in rank_modes(found, exposure, lost, question.cleaned_data["confidence"])
    ]
    if untimed := [row.name for row in rows if row.failures and row.down_hours is None]:
        notes.append(f"With no down time on record, and so ranked last whatever they cost: {', '.join(untimed)}.")
    return analysis_of(snapshot, code, question, Worksheet(by, plant.slug if plant else None, lost, rows, notes))


def _plant(snapshot: ClassSnapshot, code: str, question: ModesQuestion) -> StoredPlant | None:
    plants = {
        plant.slug: plant
        for plant in PlantKind.stored().filter(ship_class=snapshot.pk).order_by("proposed", "name", "slug")
        if code in map(to_code, parsed(plant.definition, plant.slug).types)
    }
    question.fields["plant"].widget.choices = [(slug, str(plant)) for slug, plant in plants.items()] or [("", "None")]
    if (slug := question.cleaned_data["plant"]) and slug not in plants:
        question.refuse("plant", f"No plant model '{slug}' of this class has this type.")
    return plants.get(slug or next(iter(plants), ""))


def _power_lost(plant: StoredPlant, code: str) -> float:
    answer = answer_plant(plant)
    units = [(name,) for name, kind in answer.model.components.items() if to_code(kind or "") == code]
    whole, *without = powers_without(answer.case, [(), *units])
    return max(whole - min(without), 0)
