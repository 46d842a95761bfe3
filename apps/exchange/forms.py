"""The forms in which a file is uploaded, and its columns and values are matched."""

from collections.abc import Iterator
from typing import Any

from django import forms
from rest_framework import serializers

from apps.exchange.cells import validator
from apps.exchange.choices import Choices
from apps.exchange.dates import ORDERS
from apps.exchange.kinds import FILE_KINDS, TITLES, columns
from apps.exchange.matches import ANY_OTHER, WHY_REFUSED, Match, find_places, for_new_parents, lacking, matchable
from apps.exchange.models import Import
from apps.exchange.reading import MAX_BYTES
from apps.exchange.survey import Survey
from apps.fleet.lookup import folded
from apps.fleet.models import Ship
from apps.fleet.records import RecordKind
from apps.presentation.numbers import counted
from apps.reports.models import FailureMode
from reliability_engine._names import did_you_mean

_COMMON = (
    "month",
    "reference",
    "significant",
    "cause",
    "part",
    "repair_hours",
    "down_hours",
    "cost",
    "remarks",
    "status",
)
_FEW_COLUMNS = 14
_ABOUT = {
    "hull": "The ship.",
    "tag": "The equipment's place in its ship.",
    "month": "In place of from and to.",
    "class": "Of each new ship.",
    "type": "Of each new unit. The tag's own column will do, where a tag names a type.",
}


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label="What does it hold?", choices=[("", "Choose…"), *TITLES.items()])
    file = forms.FileField(
        help_text=f"CSV, TSV, xlsx, xls or ods, of up to {MAX_BYTES // 10**6} MB. Nothing is stored until you confirm.",
        widget=forms.FileInput({"data-most-bytes": MAX_BYTES}),
    )


class TableForm(forms.Form):
    """Where the table is, if it was not found."""

    sheet = forms.ChoiceField()
    header_line = forms.IntegerField(
        label="Line of the header", min_value=1, max_value=10_000, required=False, help_text="Empty: find it."
    )
    encoding = forms.CharField(
        required=False, max_length=30, help_text="Such as cp1250, if the accents above are wrong."
    )

    def __init__(self, data: Any, job: Import) -> None:
        super().__init__(data, initial=job.choices, label_suffix="")
        if sheets := (job.survey or {}).get("sheets"):
            self.fields["sheet"] = forms.ChoiceField(choices=[(name, name) for name in sheets])
            del self.fields["encoding"]
        else:
            del self.fields["sheet"]

    def chosen(self, choices: Choices) -> Choices:
        """The columns are matched afresh, since they may be others."""
        given = {name: value or None for name, value in self.cleaned_data.items()}
        if given.get("sheet") != choices.sheet and given["header_line"] == choices.header_line:
            given["header_line"] = None
        return Choices(**given)


def options_of(name: str, field: serializers.Field | None) -> list[tuple[str, str]]:
    """What a column's value may be, if that is one of a list."""
    if isinstance(field, serializers.ChoiceField):
        return [(str(value), str(label)) for value, label in field.choices.items() if value]
    if isinstance(field, serializers.BooleanField):
        return [("yes", "Yes"), ("no", "No")]
    return [(mode.code, str(mode)) for mode in FailureMode.objects.all()] if name == "mode" else []


class _MatchForm(forms.Form):
    def __init__(self, data: Any, job: Import) -> None:
        super().__init__(data, label_suffix="")
        assert job.survey
        self.kind: RecordKind = FILE_KINDS[job.kind]()
        self.survey: Survey = job.survey
        self.choices = Choices.model_validate(job.choices)
        self.match, self.headings = self.choices.match, self.survey["headings"]
        self.places = {name: at[0] for name, at in find_places(self.kind, self.headings, self.match).items() if at}

    def place_of(self, heading: str) -> int | None:
        found = find_places(self.kind, self.headings, Match(columns={"": heading}))[""]
        return found[0] if found else None


class ColumnsForm(_MatchForm):
    def __init__(self, data: Any, job: Import) -> None:
        super().__init__(data, job)
        theirs = [(str(at), heading) for at, heading in enumerate(self.headings) if not heading.startswith(WHY_REFUSED)]
        for name in matchable(self.kind):
            self.fields[f"column-{name}"] = forms.ChoiceField(
                label=f"Column for {name}", choices=[("", "–"), *theirs], required=False, initial=self.places.get(name)
            )
            options = options_of(name, self.kind.fields.get(name))
            given = self.match.fixed.get(name, "")
            options += [(given, given)] * bool(options and given and given not in dict(options))
            self.fields[f"fixed-{name}"] = forms.CharField(
                label=f"One value for {name}",
                required=False,
                max_length=200,
                initial=given,
                widget=forms.Select(choices=[("", "–"), *options]) if options else None,
            )
        few = [(at, heading) for at, heading in theirs if self.survey["complete"][int(at)]]
        self.fields["keep"] = forms.MultipleChoiceField(
            label="Import only some rows, chosen by",
            choices=few,
            required=False,
            widget=forms.CheckboxSelectMultiple,
            initial=[self.place_of(heading) for heading in self.match.keep],
            help_text="Such as the type of work order. You choose its values next.",
        )
        self.fields["create"] = forms.BooleanField(
            label="Create the ships and equipment that are not known", required=False, initial=self.choices.create
        )
        self.fields["change"] = forms.BooleanField(
            label="Update stored records from rows that differ",
            required=False,
            initial=self.kind.changed_by_import if self.choices.change is None else self.choices.change,
            help_text="Otherwise such a row is refused. You see the changes before they are made.",
        )
        self.fields["force"] = forms.BooleanField(
            label="Force those changes, even back to a value that a record once had",
            required=False,
            initial=self.choices.force,
            help_text="Only if this file is the latest word: it can undo later imports, and people's corrections.",
        )
        settled = ("", "Let the file settle it")
        self.fields["date_order"] = forms.ChoiceField(
            choices=[settled, *((order, order.replace("-", " ").capitalize()) for order in ORDERS)],
            required=False,
            initial=self.match.date_order,
        )
        self.fields["decimal"] = forms.ChoiceField(
            label="Decimal mark",
            choices=[settled, ("point", "Point: 1,250.5"), ("comma", "Comma: 1.250,5")],
            required=False,
            initial=self.match.decimal,
        )

    def unmatched(self) -> list[str]:
        """The file's headings that none of our columns began with."""
        taken = {*self.places.values(), *map(self.place_of, self.match.keep)}
        unnamed = ("(column ", WHY_REFUSED)
        return [it for at, it in enumerate(self.headings) if at not in taken and not it.startswith(unnamed)]

    def groups(self) -> dict[str, list[dict[str, Any]]]:
        """Our columns: those shown at once, those folded away, and those for what is created."""
        required, names = columns(self.kind)[0], matchable(self.kind)
        groups: dict[str, list[dict[str, Any]]] = {"main": [], "more": [], "parents": []}
        for name in names:
            column, fixed = self[f"column-{name}"], self[f"fixed-{name}"]
            parent, said = name in for_new_parents(self.kind), column.value() not in (None, "") or fixed.value()
            shown = said or name in (*required, *_COMMON) or len(names) <= _FEW_COLUMNS
            own = "" if parent else getattr(self.kind.fields.get(name), "help_text", "")
            about = str(own or _ABOUT.get(name) or "").replace("`", "")
            needed = name in required and not (name in ("from", "to") and "month" in self.places)
            row = {"name": name, "about": about, "needed": needed, "column": column, "fixed": fixed}
            groups["parents" if parent else "main" if shown else "more"].append(row)
        return groups

    def clean(self) -> dict[str, Any]:
        given, names = self.cleaned_data, matchable(self.kind)
        taken = {name: self.headings[int(at)] if (at := given.get(f"column-{name}")) else "" for name in names}
        fixed = {name: value for name in names if (value := given.get(f"fixed-{name}"))}
        for name in fixed:
            if taken[name]:
                self.add_error(f"fixed-{name}", "Choose a column or give one value, not both.")
        kept = {self.place_of(heading): values for heading, values in self.match.keep.items()}
        every = {int(at): [value for value, _ in self.survey["values"][int(at)]] for at in given.get("keep", [])}
        same = {name for name, at in self.places.items() if taken.get(name) == self.headings[at]}
        self.match = Match(
            columns={name: heading for name, heading in taken.items() if name not in fixed},
            fixed=fixed,
            values={name: meanings for name, meanings in self.match.values.items() if name in same},
            keep={self.headings[at]: kept.get(at, values) for at, values in every.items()},
            date_order=given.get("date_order") or None,
            decimal=given.get("decimal") or None,
            usual_styles=self.match.usual_styles,
        )
        for name in lacking(self.kind, find_places(self.kind, self.headings, self.match), self.match):
            self.add_error(f"column-{name}", "This is needed. Choose its column, or give one value.")
        parents = for_new_parents(self.kind)
        if given.get("create") and parents and not any(taken[name] or name in fixed for name in parents):
            self.add_error(f"fixed-{parents[-1]}", f"What is created needs a {' or '.join(parents)}.")
        return given

    def chosen(self) -> Choices:
        return self.choices.but(
            match=self.match, **{name: self.cleaned_data[name] for name in ("create", "change", "force")}
        )


class ValuesForm(_MatchForm):
    """Asks about each value that is not one of ours as it stands, and which rows to keep."""

    def __init__(self, data: Any, job: Import) -> None:
        super().__init__(data, job)
        self._meanings: dict[str, tuple[str, str]] = {}
        self._keeps: dict[str, str] = {}
        self.sections: list[dict[str, Any]] = []
        for heading, kept in self.match.keep.items():
            if (at := self.place_of(heading)) is not None and self.survey["complete"][at]:
                self._ask_which(at, heading, kept)
        for name, at in self.places.items():
            ships = (
                [(ship.hull, str(ship)) for ship in Ship.objects.all()]
                if name == "hull" and name in self._to_find()
                else []
            )
            if name not in self.match.fixed and (options := ships or options_of(name, self.kind.fields.get(name))):
                rows = list(self._ask_about(name, at, options))
                self.sections += [{"name": name, "heading": self.headings[at], "rows": rows}] * bool(rows)

    def _to_find(self) -> list[str]:
        return [] if self.choices.create or "class" not in for_new_parents(self.kind) else ["hull"]

    def _ask_which(self, at: int, heading: str, kept: list[str]) -> None:
        values, wanted = self.survey["values"][at], set(map(folded, kept))
        self._keeps[f"keep-{at}"] = heading
        self.fields[f"keep-{at}"] = forms.MultipleChoiceField(
            label=f"Import the rows whose {heading} is",
            choices=[
                (str(n), f"{value or '(empty)'}: {counted(rows, 'row')}") for n, (value, rows) in enumerate(values)
            ],
            initial=[n for n, (value, _) in enumerate(values) if folded(value) in wanted],
            widget=forms.CheckboxSelectMultiple,
            error_messages={"required": "Tick at least one."},
        )

    def _ask_about(self, name: str, at: int, options: list[tuple[str, str]]) -> Iterator[dict[str, Any]]:
        field, values = self.kind.fields[name], self.survey["values"][at]
        meanings = {folded(value): meaning for value, meaning in self.match.values.get(name, {}).items()}
        validate, codes = validator(name, field), {folded(code) for code, _ in options}
        only_crosses = {folded(value) for value, _ in values} <= {"x", ""}

        def understood(value: str) -> bool:
            if value == "":
                return not field.required and (name != "significant" or only_crosses)
            try:
                validate(value)
            except serializers.ValidationError:
                return False
            return name != "hull" or folded(value) in codes

        asked: dict[str, tuple[str, int | None]] = {}
        for value, rows in values:
            if folded(value) in meanings or not understood(value):
                shown, earlier = asked.get(folded(value), (value, 0))
                asked[folded(value)] = shown, (earlier or 0) + rows
        if name != "hull" and (asked or not self.survey["complete"][at]):
            asked[ANY_OTHER] = ANY_OTHER, None
        for number, (key, (value, count)) in enumerate(asked.items()):
            field_name, own = f"value-{name}-{number}", meanings.get(key)
            self._meanings[field_name] = name, value
            blank = [("(empty)", "Leave it empty")] * (not field.required and name != "significant")
            first = "Refuse the row" if key == ANY_OTHER or name == "hull" or not value else "As any other, below"
            label = "Any other" if key == ANY_OTHER else value or "(empty)"
            self.fields[field_name] = forms.ChoiceField(
                label=label,
                choices=[("", first), *blank, *options, *[(own, own)] * bool(own and own not in dict(options))],
                required=False,
                initial="(empty)" if own == "" else own,
            )
            yield {"field": self[field_name], "rows": count, "hint": did_you_mean(value, (text for _, text in options))}

    @property
    def keeps(self) -> list[forms.BoundField]:
        return [self[name] for name in self._keeps]

    def chosen(self) -> Choices:
        """What a saved match says of values that this file lacks is kept."""
        given, keep = self.cleaned_data, dict(self.match.keep)
        values = {name: {folded(value): it for value, it in own.items()} for name, own in self.match.values.items()}
        for field_name, (name, value) in self._meanings.items():
            values.setdefault(name, {}).pop(folded(value), None)
            if given[field_name]:
                values[name][folded(value)] = given[field_name].replace("(empty)", "")
        for field_name, heading in self._keeps.items():
            offered = [value for value, _ in self.survey["values"][int(field_name.removeprefix("keep-"))]]
            absent = [value for value in keep[heading] if folded(value) not in map(folded, offered)]
            keep[heading] = [*(offered[int(number)] for number in given[field_name]), *absent]
        changes = {"values": {name: own for name, own in values.items() if own}, "keep": keep}
        return self.choices.but(match=self.match.model_dump() | changes)


def is_worth_saving(job: Import) -> bool:
    """Whether the match says more than the file's own headings do."""
    kind, match, headings = (
        FILE_KINDS[job.kind](),
        Choices.model_validate(job.choices).match,
        (job.survey or {})["headings"],
    )
    said = match.fixed or match.values or match.keep or match.date_order or match.decimal
    return bool(said) or find_places(kind, headings, match) != find_places(kind, headings, Match())
