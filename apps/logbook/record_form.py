"""A form for any kind of record. It gathers the answers; they are checked where those from a route or a file are."""

import re
import secrets
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django import forms
from django.db import models
from django.http import HttpRequest
from rest_framework import serializers

from apps.accounts.access import user_of
from apps.accounts.unsent import answers_of
from apps.audit.trail import Author, Values
from apps.fleet.fields import Count, Day, Hours, Money, YesNo
from apps.fleet.kinds import EquipmentTypeKind, ShipClassKind, SystemKind
from apps.fleet.records import RecordKind
from apps.fleet.writing import ChangedMeanwhileError, RecordsRefusedError, add_one, change_one
from apps.logbook.catalogue import record_url
from apps.logbook.wording import HINTS, label_of, on_a_page
from apps.presentation.forms import DateInput, EntryForm, as_text, number_input, tick
from apps.presentation.links import path_to
from apps.reports.fields import Moment
from apps.reports.kinds import FailureModeKind

_LISTS = {"class": ShipClassKind, "type": EquipmentTypeKind, "system": SystemKind, "mode": FailureModeKind}


def new_reference() -> str:
    """With one of these, a form that is sent twice stores one record."""
    return f"R-{secrets.token_hex(6).upper()}"


class RecordForm(EntryForm):
    """Asks for the fields in `names`, and stores them along with the `fixed` ones."""

    in_the_way = ""
    """The address of the stored record because of which it was refused."""

    def __init__(
        self,
        request: HttpRequest,
        kind: RecordKind,
        names: Sequence[str],
        record: Any = None,
        *,
        fixed: Mapping[str, Any] | None = None,
        initial: Mapping[str, Any] | None = None,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(request, answers_of(request))
        self.kind, self.record, self.fixed = kind, record, dict(fixed or {})
        self._names = list(names)
        self.fields |= {name: self._field(name, (labels or {}).get(name) or label_of(name)) for name in names}
        self.initial = dict(initial or {})
        if record is not None:
            self.add_revision(record.revision)
            self.initial = self.texts(kind.values_of(record)) | dict(self.initial)

    def texts(self, values: Values) -> dict[str, str]:
        """A record's values as this form's fields hold them."""
        # `outgoing` follows from the unit's dates, which may change while the form is open, so it is only ever asked.
        return {name: "" if name == "outgoing" else as_text(values.get(name)) for name in self._names}

    def as_read(self) -> Iterator[tuple[str, str]]:
        """Each label with its value in words, for one who may not change it."""
        for field in self.visible_fields():
            words = dict(getattr(field.field.widget, "choices", ()))
            if field.name != "outgoing":
                yield str(field.label), words.get(field.initial, field.initial) if field.initial else ""

    def answers(self) -> dict[str, Any]:
        """The fields' texts as a record's values."""
        values: dict[str, Any] = {}
        for name in self._names:
            text, field = self.cleaned_data[name], self.kind.fields[name]
            if text or getattr(field, "allow_blank", False):
                values[name] = text
            elif field.allow_null:
                values[name] = None
        return values | self.fixed

    def save(self) -> Any:
        """The stored record, or `None` with what is wrong beside its fields."""
        if self.sent_and_complete():
            with self.refusals():
                return self.store(Author.of(self.request))
        return None

    def store(self, author: Author) -> Any:
        if self.record is None:
            return add_one(self.kind, self.answers(), author)[0]
        return change_one(self.kind, self.record, self.answers(), author, self.cleaned_data["revision"])

    @contextmanager
    def refusals(self) -> Iterator[None]:
        try:
            yield
        except RecordsRefusedError as refusal:
            if stored := next((fault.stored for fault in refusal.faults if fault.stored), None):
                self.in_the_way = (
                    path_to("report", stored) if self.kind.is_report else record_url(self.kind.slug, stored)
                )
            for field, messages in refusal.by_field().items():
                self.refuse(field, " ".join(messages))
        except ChangedMeanwhileError as error:
            theirs = self.kind.values_of(error.record)
            self.take_changes(str(error), error.record.revision, self.texts(error.base or theirs), self.texts(theirs))
            base, shown = error.base or theirs, {*self._names, "parts", "part", "open", "reviewed_at"}
            self.meanwhile += [
                (label_of(name), base.get(name), value)
                for name, value in theirs.items()
                if name not in shown and value != base.get(name)
            ]

    def refuse(self, field: str, message: str) -> None:
        if (
            field == "reference"
            and self.record is None
            and re.fullmatch("R-[0-9A-F]+", self.cleaned_data.get(field, ""))
        ):
            self.data = {**dict(self.data.items()), "reference": new_reference()}
            field, message = (
                "",
                "This form has already been sent, with other answers. Send it again to store this as well.",
            )
        super().refuse(field, on_a_page(message))

    def _field(self, name: str, label: str) -> forms.Field:
        field = self.kind.fields[name]
        if isinstance(field, YesNo) and not field.allow_null and name != "outgoing":
            return tick(label)
        widget = self._widget(name, field)
        return forms.CharField(label=label, help_text=HINTS.get(name, ""), required=field.required, widget=widget)

    def _widget(self, name: str, field: serializers.Field) -> forms.Widget:
        blank = [("", "Choose one" if field.required else "Not given")]
        if name == "outgoing":
            return forms.Select(
                choices=[
                    ("", "No change" if self.record else "Choose one"),
                    ("yes", "The one removed"),
                    ("no", "The one installed"),
                ]
            )
        if name in _LISTS:
            titles = {entry.code: str(entry) for entry in _LISTS[name].visible(user_of(self.request))}
            uses = Counter(titles.values())
            entries = [(code, title + f" ({code})" * (uses[title] > 1)) for code, title in titles.items()]
            blank *= not field.required or len(entries) != 1
            return forms.Select(choices=[*blank, *sorted(entries, key=lambda pair: pair[1])])
        if isinstance(field, serializers.ChoiceField):
            options = [(value, text[0].upper() + text[1:]) for value, text in field.choices.items()]
            return forms.Select(choices=[*blank * (field.required or field.allow_blank), *options])
        if isinstance(field, YesNo):
            return forms.Select(choices=[*blank, ("yes", "Yes"), ("no", "No")])
        if isinstance(field, Day):
            return DateInput()
        if isinstance(field, Moment):
            return forms.TextInput({"type": "datetime-local"})
        if isinstance(field, Hours | Count | Money):
            return number_input()
        if name == "tag" and "date" in self.kind.fields:
            return forms.TextInput({"list": "units", "autocomplete": "off", "placeholder": "Type a name or a tag"})
        stored = {column.name: column for column in self.kind.record_class()._meta.fields}.get(name)
        limit = {"maxlength": most} if (most := getattr(field, "max_length", None)) else {}
        return forms.Textarea({"rows": 3, **limit}) if isinstance(stored, models.TextField) else forms.TextInput(limit)
