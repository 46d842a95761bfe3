"""Forms that read a question's options from a URL or a command line."""

from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from apps.presentation.numbers import plain

DATE_ERRORS = {"invalid": "Write the date as year-month-day, such as 2024-03-31."}


class FormRenderer(TemplatesSetting):
    field_template_name = "parts/field.html"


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

    def __init__(self, label: str, help_text: str) -> None:
        super().__init__(label=label, help_text=help_text, required=False)
        self.widget.attrs["min"] = 0

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is not None and not 0 < value <= self.MOST:
            raise forms.ValidationError(
                f"Give a number of hours above 0 and at most {plain(self.MOST)}, not {value:g}."
            )


class QueryForm(forms.Form):
    """Options that are all optional. A field named `from_` is `from` in URLs and commands."""

    use_required_attribute = False

    def __init__(self, data: Any = None, **options: Any) -> None:
        super().__init__(data or {}, label_suffix="", **options)

    def add_prefix(self, field_name: str) -> str:
        return field_name.removesuffix("_")

    def problems(self) -> dict[str, list[str]]:
        return {self.add_prefix(name): [str(error) for error in errors] for name, errors in self.errors.items()}
