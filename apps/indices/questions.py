"""The options of a question about a class, the same in pages, routes and commands."""

from typing import Any

from django import forms

from apps.fleet.lookup import NotFoundError, ShipFinder, folded
from apps.indices.models import ClassSnapshot
from apps.indices.selection import Selection
from apps.presentation.forms import ChanceOption, DayOption, HoursOption, InWords, ManyNames, QueryForm
from apps.reports.choices import Cause
from reliability_engine._names import did_you_mean

DEFAULT_HOURS = 1000.0
DEFAULT_CONFIDENCE = 0.9
_MOST_OFFERED = 500


class _ShipSelect(forms.SelectMultiple):
    """A plain drop-down list, unless the URL names several ships."""

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        self.allow_multiple_selected = len(value or ()) > 1
        return super().get_context(name, value, attrs)


class ConfidenceQuestion(QueryForm):
    confidence = ChanceOption(
        "Confidence, %", "Of the two-sided limits.", DEFAULT_CONFIDENCE, least=0.5, what="a confidence"
    )


class ClassQuestion(ConfidenceQuestion):
    field_order = ["hull", "from_", "to", "manufacturer", "part", "cause", "failures"]

    hull = ManyNames(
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
    manufacturer = forms.CharField(
        required=False, widget=forms.Select, help_text="Only this maker's units. Leaves totals out."
    )
    part = forms.CharField(
        required=False, widget=forms.Select, help_text="Only failures of this part. Leaves totals out."
    )
    cause = InWords(
        required=False,
        choices=[("", "All"), *Cause.choices],
        help_text="Only failures of this cause. Leaves totals out.",
    )

    def __init__(self, data: Any, snapshot: ClassSnapshot, type_code: str | None = None) -> None:
        super().__init__(data)
        self.ships = snapshot.ships
        self._class_code = snapshot.ship_class.code
        self.fields["hull"].widget.choices = [("", "All"), *((ship.hull, str(ship)) for ship in self.ships)]
        by_type = snapshot.figures["names"]
        self._names = {}
        for field in ("manufacturer", "part"):
            self._names[field] = {folded(name): name for names in by_type.values() for name in names[field]}
            offered = by_type[type_code][field] if type_code else list(self._names[field].values())[:_MOST_OFFERED]
            given = self._names[field].get(folded(str(self.data.get(field, ""))))
            names = sorted({*offered, *filter(None, [given])}, key=folded)
            self.fields[field].widget.choices = [("", "All"), *zip(names, names, strict=True)]

    def clean_manufacturer(self) -> str:
        return self._spelling("manufacturer")

    def clean_part(self) -> str:
        return self._spelling("part")

    def _spelling(self, field: str) -> str:
        given, known = self.cleaned_data[field], self._names[field]
        if given and folded(given) not in known:
            hint = did_you_mean(given, known.values())
            raise forms.ValidationError(f"No record of class '{self._class_code}' names the {field} '{given}'.{hint}")
        return known.get(folded(given), "")

    def clean_hull(self) -> tuple[str, ...]:
        finder = ShipFinder(self.ships)
        try:
            return tuple(dict.fromkeys(finder.find(hull).hull for hull in self.cleaned_data["hull"]))
        except NotFoundError as error:
            raise forms.ValidationError(f"In class '{self._class_code}': {error}") from None

    def clean_to(self) -> Any:
        first_day, last_day = self.cleaned_data.get("from_"), self.cleaned_data["to"]
        if first_day and last_day and last_day < first_day:
            raise forms.ValidationError(f"{last_day} is before the first day, {first_day}.")
        return last_day

    @property
    def selection(self) -> Selection:
        asked = self.cleaned_data
        return Selection(
            asked["hull"],
            asked["from_"],
            asked["to"],
            asked["failures"] != "all",
            asked["manufacturer"],
            asked["part"],
            asked["cause"],
        )


class IndicesQuestion(ClassQuestion):
    hours = HoursOption("Mission, h", "The mission for which reliability is given. The default is 1000.", DEFAULT_HOURS)


class BathtubQuestion(ClassQuestion):
    width = HoursOption("Interval, h", "Of each age interval. By default it suits the data.")
    age = forms.ChoiceField(
        label="Age since",
        required=False,
        choices=[("new", "New"), ("overhaul", "Last overhaul"), ("ship", "Ship was new")],
        help_text=(
            "Count age since new (the default) or since the last overhaul, or take the ship's age, in calendar hours."
        ),
    )
