"""Questions whose inputs default to what the records say."""

from copy import deepcopy
from typing import Any, ClassVar, NoReturn

import numpy as np
from django import forms
from numpy.typing import NDArray

from apps.indices.history import Rows, ServiceHistory
from apps.indices.questions import ClassQuestion
from apps.presentation.forms import InputError, QueryForm
from apps.presentation.numbers import listed
from reliability_engine._names import did_you_mean


class Amount(forms.FloatField):
    def __init__(self, label: str, help_text: str = "", least: float = 0, most: float = 1e12) -> None:
        wrong = f"Give a number from {least:g} to {most:g}."
        errors = dict.fromkeys(("invalid", "min_value", "max_value"), wrong)
        super().__init__(
            label=label, help_text=help_text, required=False, min_value=least, max_value=most, error_messages=errors
        )


class Rate(Amount):
    """Per million hours. Answers give rates per hour, and one of those sent back would be a million times too small."""

    _LEAST = 0.01

    def __init__(self, label: str, help_text: str = "", most: float = 1e6) -> None:
        super().__init__(label, f"Failures per million hours. {help_text}".strip(), most=most)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and 0 < value < self._LEAST:
            raise forms.ValidationError(
                f"This is per million hours: 0, or at least {self._LEAST}. For {value:g} an hour, give {1e6 * value:g}."
            )


def whole_number(label: str, help_text: str = "", least: int = 0, most: int = 10**6) -> forms.IntegerField:
    return forms.IntegerField(label=label, help_text=help_text, required=False, min_value=least, max_value=most)


class Inputs(QueryForm):
    """An input of one row of a table is named `column.row`."""

    per_row: ClassVar[dict[str, forms.Field]] = {}
    rows_are = ""

    def __init__(self, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        self._labels: dict[str, str] = {}
        for name in self.data:
            column, _, key = name.partition(".")
            if key and column in self.per_row:
                self.fields[name] = deepcopy(self.per_row[column])

    def add_prefix(self, field_name: str) -> str:
        return field_name if "." in field_name else super().add_prefix(field_name)

    def value(self, name: str, usual: Any) -> Any:
        """What was given, or else the usual, which the empty field then shows."""
        field = self.fields[name]
        if isinstance(field, forms.ChoiceField):
            choices = dict(field.widget.choices)
            choices[""] = f"{choices.get(usual or '', '')}"
            if usual and usual != self.cleaned_data.get(name):  # the empty choice stands for it
                choices.pop(usual, None)
            field.widget.choices = list(choices.items())
        elif usual is not None:
            shown = round(usual) if usual >= 1000 else round(float(f"{usual:.4g}"), 6)
            field.widget.attrs["placeholder"] = f"{shown:.12g}"
        given = self.cleaned_data.get(name)
        return usual if given in (None, "") else given

    def row(self, key: str, label: str, **usual: Any) -> dict[str, Any]:
        """Each of a row's values, by column."""
        self._labels[key] = label
        for column in usual:
            if f"{column}.{key}" not in self.fields:
                self.fields[f"{column}.{key}"] = deepcopy(self.per_row[column])
        return {column: self.value(f"{column}.{key}", value) for column, value in usual.items()}

    def refuse(self, name: str, message: str) -> NoReturn:
        self.add_error(name, message)
        raise InputError(self)

    def refuse_unused(self) -> None:
        for name in self.fields:
            if (key := name.partition(".")[2]) and key not in self._labels:
                hint = did_you_mean(key, self._labels) or f" The rows are: {listed(list(self._labels), 20) or 'none'}."
                self.refuse(name, f"There is no row '{key}'.{hint}")

    def visible_fields(self) -> list[Any]:
        return [
            self[name]
            for name in self.fields
            if "." not in name and not self[name].is_hidden and name not in self._filters
        ]

    @property
    def _filters(self) -> set[str]:
        return set(ClassQuestion.base_fields) if isinstance(self, ClassQuestion) else set()

    def record_filters(self) -> list[Any]:
        return [self[name] for name in self.fields if name in self._filters]

    def filters_in_use(self) -> bool:
        return any(
            field.value() not in (None, "", [], "significant") or field.errors for field in self.record_filters()
        )

    def grid(self) -> list[tuple[str, list[Any]]]:
        """Each row's label and fields. After an error, rows that were sent stand in for those not reached."""
        sent = {key: key for name in self.fields if (key := name.partition(".")[2])}
        keys = sent | self._labels if self.errors or not self._labels else self._labels
        rows = []
        for number, (key, label) in enumerate(keys.items()):
            for column, field in self.per_row.items():
                own = self.fields.setdefault(f"{column}.{key}", deepcopy(field))
                own.widget.attrs |= {"id": f"{column}-{number}", "aria-label": f"{field.label}: {label}"}
            rows.append((label, [self[f"{column}.{key}"] for column in self.per_row]))
        return rows

    def rows_in_use(self, besides: str = "") -> bool:
        """Whether anything is given in any row, other than in that column."""
        return any(self.data.get(name) for name in self.fields if "." in name and name.partition(".")[0] != besides)


class RecordsQuestion(ClassQuestion, Inputs):
    def reports(self, history: ServiceHistory, code: str | None) -> Rows:
        """The chosen reports of a type that count."""
        return history.failures[self.selection.failures(history, code) & history.failures["counts"]]

    def maintenance(self, history: ServiceHistory, code: str | None) -> Rows:
        done, (first_day, day_after) = history.maintenance, self.selection.days
        return done[
            self.selection.units(history, code)[done["unit"]] & (first_day <= done["day"]) & (done["day"] < day_after)
        ]


def mean_known(values: NDArray[np.float64]) -> float | None:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else None
