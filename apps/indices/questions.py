"""The options of a question about a class, the same in pages, routes and commands."""

from typing import Any

from django import forms

from apps.fleet.lookup import NotFoundError, ShipFinder
from apps.fleet.models import ShipClass
from apps.indices.counting import Selection
from apps.presentation.forms import DayOption, HoursOption, QueryForm

DEFAULT_HOURS = 1000.0
DEFAULT_CONFIDENCE = 0.9


class _Hulls(forms.MultipleChoiceField):
    def valid_value(self, value: str) -> bool:
        return True  # the form finds the ships, in any letter case

    def to_python(self, value: Any) -> list[str]:
        return [hull for hull in super().to_python(value) or [] if hull]


class _ShipSelect(forms.SelectMultiple):
    """A plain drop-down list, unless the URL names several ships."""

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        self.allow_multiple_selected = len(value or ()) > 1
        return super().get_context(name, value, attrs)


class ClassQuestion(QueryForm):
    hull = _Hulls(
        label="Ship",
        required=False,
        widget=_ShipSelect,
        help_text="Only this ship; repeat for several. Leaves totals out.",
    )
    from_ = DayOption("From", "The first day, as 2024-01-31. Leaves totals out.")
    to = DayOption("To", "The last day, inclusive. Leaves totals out.")
    failures = forms.ChoiceField(
        required=False,
        choices=[("significant", "Significant"), ("all", "All")],
        help_text="Which failures count: significant (the default) or all.",
    )
    confidence = forms.FloatField(
        label="Confidence, %",
        required=False,
        widget=forms.NumberInput({"placeholder": 90}),
        help_text="Of the two-sided limits, as 0.9 (the default) or 90.",
    )

    def __init__(self, data: Any, ship_class: ShipClass) -> None:
        super().__init__(data)
        self.ships = list(ship_class.ships.all())
        self._class_code = ship_class.code
        self.fields["hull"].widget.choices = [("", "All"), *((ship.hull, str(ship)) for ship in self.ships)]

    def clean_hull(self) -> tuple[str, ...]:
        finder = ShipFinder(self.ships)
        try:
            return tuple(dict.fromkeys(finder.find(hull).hull for hull in self.cleaned_data["hull"]))
        except NotFoundError as error:
            raise forms.ValidationError(f"In class '{self._class_code}': {error}") from None

    def clean_confidence(self) -> float:
        given = self.cleaned_data["confidence"]
        share = DEFAULT_CONFIDENCE if given is None else given / 100 if given > 1 else given
        if not 0.5 <= share <= 0.999999:
            raise forms.ValidationError(f"Give a confidence from 50% to below 100%, as 0.9 or 90, not {given:g}.")
        return share

    def clean_to(self) -> Any:
        first_day, last_day = self.cleaned_data.get("from_"), self.cleaned_data["to"]
        if first_day and last_day and last_day < first_day:
            raise forms.ValidationError(f"{last_day} is before the first day, {first_day}.")
        return last_day

    @property
    def selection(self) -> Selection:
        asked = self.cleaned_data
        return Selection(asked["hull"], asked["from_"], asked["to"], asked["failures"] != "all")


class IndicesQuestion(ClassQuestion):
    hours = HoursOption("Mission, h", "The mission for which reliability is given. The default is 1000.")

    def __init__(self, data: Any, ship_class: ShipClass) -> None:
        super().__init__(data, ship_class)
        self.fields["hours"].widget.attrs["placeholder"] = f"{DEFAULT_HOURS:g}"


class BathtubQuestion(ClassQuestion):
    width = HoursOption("Interval, h", "Of each age interval. By default it suits the data.")
    age = forms.ChoiceField(
        label="Age since",
        required=False,
        choices=[("new", "New"), ("overhaul", "Last overhaul")],
        help_text="Count age since new (the default) or since the last overhaul.",
    )
