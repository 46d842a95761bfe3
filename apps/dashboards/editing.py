"""A plant model in the course of being edited, as a diagram or as text."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from pydantic import ValidationError

from apps.accounts.unsent import answers_of
from apps.audit.trail import Author
from apps.dashboards.draft_tags import TagField, tag_fields, tags_aboard
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.plants import reliability_figure
from apps.dashboards.model_files import ORIGIN, uploaded_text
from apps.dashboards.panels.plants import diagram
from apps.dashboards.sentences import plant_sentence
from apps.fleet.models import EquipmentType, ShipClass, to_code
from apps.fleet.writing import ChangedMeanwhileError, RecordsRefusedError
from apps.indices.answers import stored_tallies, type_names
from apps.indices.snapshots import load_snapshot
from apps.plants.assessment import Case, PlantAnswer, class_of, measured, parsed
from apps.plants.drafts import BLOCK_KINDS, SOURCES, TYPED, Draft, DraftItem
from apps.plants.examples import example_text
from apps.plants.kinds import PlantKind
from apps.plants.models import StoredPlant, StoredPrediction
from apps.plants.storing import save_plant, version_of
from apps.plants.tables import bands_table
from apps.plants.tags import tag_warnings
from apps.presentation.forms import revision_in
from reliability_engine.systems import ModelError, TimeLimitError, time_limit

_WIDTHS = {"wide": 480, "narrow": 340}

_PREVIEW_SECONDS = 2.5


class Editing:
    """One request's work on a model. It is a `draft`, or else only `text`."""

    def __init__(self, request: HttpRequest, plant: StoredPlant | None) -> None:
        self.request, self.plant, answers = request, plant, answers_of(request)
        self.posted = {name: str(answers[name]) for name in answers} if answers else {}
        self.draft: Draft | None = None
        self.new_item: int | None = None
        self.text, self.problems = "", list[str]()
        self.revision = self.posted.get("revision", "") if self.posted else str(plant.revision if plant else "")
        try:
            self._read()
        except ModelError as error:
            self.problems += error.problems

    def _read(self) -> None:
        posted, action = self.posted, self.posted.get("do", "")
        if not posted:
            self.text = self._starting_text()
            self.draft = None if self.text or "text" in self.request.GET else Draft()
            if self.text and "text" not in self.request.GET:
                with suppress(ModelError):  # it then opens as text
                    self.draft = Draft.of(self.text)
                    if "copy" in self.request.GET:
                        self.draft.name, self.draft.proposed = f"{self.draft.name} (copy)", True
        elif "draft" in posted:
            self.draft = self._typed_draft()
            self._act(self.draft, action)
        else:
            self.text = posted.get("text", "").replace("\r\n", "\n")
            self.text = uploaded_text(self.request) or self.text
            if action == "diagram":
                self.draft = Draft.of(self.text) if self.text.strip() else Draft()

    def _starting_text(self) -> str:
        asked = self.request.GET
        if "example" in asked:
            return example_text(asked["example"])
        source = get_object_or_404(StoredPlant, slug=asked["copy"]) if "copy" in asked else self.plant
        return version_of(source, asked.get("version")).definition if source else ""

    def _typed_draft(self) -> Draft:
        posted = self.posted
        try:
            held = Draft.model_validate_json(posted["draft"]).model_dump()
            held |= {name: posted[name].strip() for name in ("name", "ship_class", "hours", "source") if name in posted}
            held["proposed"] = "proposed" in posted
            held["tags"] |= {
                key.removeprefix("tag:"): value.strip() for key, value in posted.items() if key.startswith("tag:")
            }
            renamed = {}
            for number, item in held["items"].items():
                old = item["name"]
                item |= {name: posted[key].strip() for name in TYPED if (key := f"{name}-{number}") in posted}
                renamed[old] = item["name"]
            draft = Draft.model_validate(held)
            draft.follow_names(renamed)
        except ValidationError:
            raise BadRequest("This is not what the editor sends.") from None
        if draft.top not in draft.items or any(
            at not in draft.items for item in draft.items.values() for at, _ in item.members
        ):
            raise BadRequest("This is not what the editor sends.")
        return draft

    def _act(self, draft: Draft, action: str) -> None:
        if action == "text":
            self.text, self.draft = self.definition() if len(draft.items) > 1 else "", None
        elif (found := re.fullmatch(r"(add|block|remove|raise)-(\d{1,9})(?:-(\d{1,9}))?", action)) and int(
            found[2]
        ) in draft.items:
            verb, block, place = found[1], int(found[2]), int(found[3] or 0)
            if verb in ("add", "block"):
                self.new_item = draft.add(block, "block" if verb == "block" else self.posted.get(f"new-{block}", "own"))
            else:
                (draft.remove if verb == "remove" else draft.raise_member)(block, place)

    def definition(self) -> str:
        """Raises `ModelError`."""
        if (draft := self.draft) is None:
            return self.text
        components = self._components(draft)
        tags = {it.name: it.tag for it in self.tags() if it.tag and it.name in components}
        return draft.model_copy(
            update={"tags": tags if components else {n: it for n, it in draft.tags.items() if it}}
        ).text()

    def _components(self, draft: Draft) -> Mapping[str, Any]:
        try:
            return parsed(draft.text(with_tags=False), ORIGIN).components
        except ModelError:
            return {}

    def tags(self) -> list[TagField]:
        return tag_fields(self.draft, self._components(self.draft), self.posted) if self.draft else []

    def save(self, *, as_new: bool) -> StoredPlant | None:
        try:
            if self.draft and (empty := self.draft.empty_blocks()):
                raise ModelError(
                    f"The block '{self.draft.items[empty[-1]].name}' is empty. Add something to it, or remove it."
                )
            definition, author = self.definition(), Author.of(self.request)
            if self.plant and not as_new:
                return save_plant(definition, ORIGIN, "", self.plant, author, revision_in(self.revision) or 0)
            return save_plant(definition, ORIGIN, PlantKind.free_slug(parsed(definition, ORIGIN).name), None, author)
        except ModelError as error:
            self.problems += error.problems
        except RecordsRefusedError as refusal:
            self.problems += [fault.message for fault in refusal.faults]
        except ChangedMeanwhileError as error:
            self.revision = str(error.record.revision)
            self.problems.append(
                f"{error} Save again to put yours in its place, which keeps theirs as a version, or save yours "
                "as a new design."
            )
        return None

    def tag_cautions(self, saved: StoredPlant) -> list[str]:
        before, model = set(self.draft.tags.values()) if self.draft else set(), parsed(saved.definition, ORIGIN)
        lost = ", ".join(sorted(before - {"", *model.tags.values()}))
        cautions = [f"No component has these tags any more, so their reports do not count: {lost}."] * bool(lost)
        return cautions + tag_warnings(model, saved.ship_class)

    def preview(self) -> dict[str, Any]:
        if not self.text.strip() if self.draft is None else self.draft.top in self.draft.empty_blocks():
            return {}
        try:
            case = Case(self.definition(), ORIGIN)
            ship_class = class_of(parsed(case.definition, ORIGIN), ORIGIN)
            case = case.with_tallies(stored_tallies(load_snapshot(ship_class)) if ship_class else [])
            with time_limit(_PREVIEW_SECONDS):
                plant = case.plant()
                answer = PlantAnswer(case, ship_class, measured(plant), None, stale=False)
                top = None if case.model.is_fault_tree else plant.arrangement()
        except TimeLimitError:
            return {"sentence": "This takes too long to preview. Save it, and a worker will evaluate it."}
        except ModelError as error:
            self.problems = list(dict.fromkeys([*self.problems, *error.problems]))
            return {}
        found, panels = answer.assessment, list[Any]()
        if top and any(band.reliability is not None for band in found.bands):
            panels.append(
                Chart("reliability", "Reliability against power", reliability_figure(found, simulated=answer.simulated))
            )
        sentence = plant_sentence(found.bands[0], found, top, is_tree=top is None)
        panels += [diagram(answer, top, [], _WIDTHS)] if top else []
        return {
            "sentence": sentence,
            "panels": panels,
            "bands": bands_table(answer),
            "notes": tag_warnings(case.model, ship_class) + answer.notes,
        }

    def outline(self) -> dict[str, Any]:
        if not (draft := self.draft):
            return {}
        ship_class = ShipClass.objects.filter(code=to_code(draft.ship_class)).first()
        tallies = stored_tallies(load_snapshot(ship_class)) if ship_class else []
        seen = EquipmentType.objects.filter(code__in=[tally.type for tally in tallies if tally.unit_hours])
        names, shown = {kind.code: str(kind) for kind in seen}, set()
        predicted = list(StoredPrediction.objects.exclude(code__in=names).values_list("code", flat=True))
        types = [
            *names.items(),
            *((code, f"{name} (predicted)") for code, name in zip(predicted, type_names(predicted), strict=True)),
        ]

        def row(number: int, copy: str = "", block: int | None = None, place: int = 0) -> dict[str, Any]:
            item: DraftItem = draft.items[number]
            again = number in shown or bool(copy)
            shown.update([number] * (not again))
            members = [] if again else [row(*member, number, at) for at, member in enumerate(item.members)]
            own_type = [(item.type, item.type)] * bool(item.type and item.type not in dict(types))
            return {
                "number": number,
                "item": item,
                "copy": copy,
                "again": again,
                "block": block,
                "place": place,
                "members": members,
                "types": types + own_type,
            }

        others = [(number, draft.items[number].name) for number, _ in draft.places() if number != draft.top]
        return {
            "top": row(draft.top),
            "types": types,
            "others": others,
            "tags_aboard": tags_aboard(ship_class).items() if ship_class else (),
            "classes": ShipClass.objects.all(),
            "block_kinds": BLOCK_KINDS,
            "sources": SOURCES,
        }
