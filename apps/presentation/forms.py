"""The two kinds of form: those that read a question's options, and those that store something."""

from collections.abc import Iterable, Mapping
from typing import Any, cast

from django import forms
from django.http import HttpRequest

from apps.presentation.numbers import plain

DATE_ERRORS = {"invalid": "Write the date as year-month-day, such as 2024-03-31."}


class DateInput(forms.DateInput):
    input_type = "date"


class DayOption(forms.DateField):
    def __init__(self, label: str, help_text: str = "") -> None:
        super().__init__(
            label=label,
            help_text=help_text,
            required=False,
            input_formats=["%Y-%m-%d"],
            widget=DateInput,
            error_messages=DATE_ERRORS,
        )


class HoursOption(forms.FloatField):
    MOST = 1e9

    def __init__(self, label: str, help_text: str, usual: float | None = None) -> None:
        super().__init__(label=label, help_text=help_text, required=False)
        self.widget.attrs |= {"min": 0} | ({"placeholder": f"{usual:.12g}"} if usual else {})

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is not None and not 0 < value <= self.MOST:
            raise forms.ValidationError(
                f"Give a number of hours above 0 and at most {plain(self.MOST)}, not {value:g}."
            )


class ChanceOption(forms.FloatField):
    """Given as a share or in per cent."""

    def __init__(
        self, label: str, help_text: str, usual: float | None, least: float = 0.0001, what: str = "a chance"
    ) -> None:
        self._example = f"{usual or 0.9:g}{' (the default)' * bool(usual)} or {100 * (usual or 0.9):g}"
        super().__init__(label=label, help_text=f"{help_text} As {self._example}.", required=False)
        self.widget.attrs |= {"placeholder": f"{100 * usual:g}"} if usual else {}
        self._usual, self._least, self._what = usual, least, what

    def clean(self, value: Any) -> float | None:
        given = super().clean(value)
        share = self._usual if given is None else given / 100 if given > 1 else given
        if share is not None and not self._least <= share <= 0.9999991:
            example = self._example.replace(" (the default)", "")
            raise forms.ValidationError(
                f"Give {self._what} from {100 * self._least:g}% to below 100%, as {example}, not {given:g}."
            )
        return share


class ManyNames(forms.MultipleChoiceField):
    """The form itself finds what they name."""

    def valid_value(self, value: str) -> bool:
        return True

    def to_python(self, value: Any) -> list[str]:
        return list(dict.fromkeys(name for name in super().to_python(value) or [] if name))


class QueryForm(forms.Form):
    """Options that are all optional. A field named `from_` is `from` in URLs and commands."""

    use_required_attribute = False

    def __init__(self, data: Any = None, **options: Any) -> None:
        super().__init__(data or {}, label_suffix="", **options)

    def add_prefix(self, field_name: str) -> str:
        return field_name.removesuffix("_")

    def hide(self, *names: str) -> None:
        """Their values still go with the form."""
        for name in names:
            self.fields[name].widget = self.fields[name].hidden_widget()

    def refuse_unused(self) -> None:
        """Once it is answered: raises `InputError` for an input that names nothing in the answer."""

    def problems(self) -> dict[str, list[str]]:
        return {self.add_prefix(name): [str(error) for error in errors] for name, errors in self.errors.items()}


class InputError(Exception):
    """An input that proved impossible while its question was being answered. The form's errors say why."""

    def __init__(self, form: QueryForm) -> None:
        super().__init__(form.problems())
        self.form = form


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def revision_in(given: object) -> int | None:
    """The revision that a form was opened at, if it says."""
    return int(text) if (text := str(given)).isdecimal() and len(text) < 10 else None


class _Tick(forms.CheckboxInput):
    def __init__(self) -> None:
        super().__init__(check_test=lambda value: value == "yes")

    def format_value(self, value: Any) -> str:
        return "yes"

    def value_from_datadict(self, data: Any, files: Any, name: str) -> str:
        return "yes" if data.get(name) == "yes" else "no"


def tick(label: str) -> forms.CharField:
    return forms.CharField(label=label, required=False, widget=_Tick())


def number_input() -> forms.NumberInput:
    return forms.NumberInput({"min": 0, "step": "any", "inputmode": "decimal"})


class EntryForm(forms.Form):
    """A form that stores something. It may hold answers that were kept through a sign-in, and not yet sent again."""

    def __init__(self, request: HttpRequest, answers: Any) -> None:
        super().__init__(answers, label_suffix="")
        self.request = request
        self.meanwhile: list[tuple[str, Any, Any]] = []
        """What someone else changed while the form was open: each field's label, and its two values."""

    def sent_and_complete(self) -> bool:
        return self.request.method == "POST" and self.is_valid()

    def refuse(self, field: str, message: str) -> None:
        shown = field in self.fields and not self[field].is_hidden
        self.add_error(field if shown else None, message)

    def add_revision(self, revision: int) -> None:
        self.fields["revision"] = forms.IntegerField(
            widget=forms.HiddenInput, initial=revision, min_value=0, max_value=2**31
        )

    def take_changes(self, news: str, revision: int, base: Mapping[str, Any], theirs: Mapping[str, Any]) -> None:
        """Move on to someone else's revision. What was typed stays; each field left as in `base` takes their value."""
        changed = [name for name in theirs if theirs[name] != base[name]]
        data = self.request.POST.copy()
        for name in changed:
            if all(self._typed(other) == base[other] for other in self.merged_with(name)):
                data.setlist(name, theirs[name] if isinstance(theirs[name], list) else [theirs[name]])
        data["revision"] = str(revision)
        self.data = data
        self.meanwhile = [(str(self.fields[name].label), base[name], theirs[name]) for name in changed]
        self.add_error(None, f"{news} What you typed is still here: check it, and save again.")

    def merged_with(self, name: str) -> list[str]:
        """The fields that make sense only together with this one, and so are all one editor's or all the other's."""
        return [name]

    def _typed(self, name: str) -> Any:
        typed = self[name].data
        return sorted(typed) if isinstance(typed, list) else as_text(typed).replace("\r\n", "\n").strip()


class InWords(forms.ChoiceField):
    """Takes a choice's label too, in any letter case, as the fields of records do."""

    def to_python(self, value: Any) -> str:
        text, choices = str(super().to_python(value)), cast(Iterable[tuple[str, str]], self.choices)
        known = {str(name).casefold(): code for code, label in choices if code for name in (label, code)}
        if text and text.casefold() not in known:
            raise forms.ValidationError(f"'{text[:60]}' is not one of: {', '.join(dict.fromkeys(known.values()))}.")
        return known.get(text.casefold(), "")
