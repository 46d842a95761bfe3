"""The options of each analysis, the same in pages, routes and commands."""

from typing import Any

from django import forms

from apps.analyses.availability import GROUPINGS
from apps.analyses.lifetimes import NAMES, LifeOptions
from apps.analyses.pareto import MEASURES, SUBJECTS
from apps.indices.questions import DEFAULT_HOURS, ClassQuestion, ConfidenceQuestion
from apps.presentation.forms import ChanceOption, DayOption, HoursOption


def _one_of(label: str, choices: Any, help_text: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=list(choices), help_text=help_text)


class LifeQuestion(ConfidenceQuestion):
    distribution = _one_of(
        "Distribution", [("", "The best"), *NAMES.items()], "The one to lead with. By default, the best by AICc."
    )
    reliability = ChanceOption("Life at reliability, %", "For `life` and the design life factor.", 0.99)
    hours = HoursOption("Mission, h", "For the chance of finishing one. The default is 1000.", DEFAULT_HOURS)
    at_age = forms.FloatField(
        label="From age, h",
        required=False,
        min_value=0,
        max_value=HoursOption.MOST,
        widget=forms.NumberInput({"placeholder": 0}),
        help_text="For the mission and the mean remaining life. The default is 0.",
    )

    @property
    def options(self) -> LifeOptions:
        asked = self.cleaned_data
        return LifeOptions(
            asked["confidence"],
            asked["reliability"],
            asked["hours"] or DEFAULT_HOURS,
            asked["at_age"] or 0,
            asked["distribution"],
        )


class FitQuestion(LifeQuestion):
    width = HoursOption("Interval", "Of each age interval of the bathtub. By default it suits the data.")


class TrendQuestion(ClassQuestion):
    age = _one_of(
        "Age since",
        [("new", "New"), ("overhaul", "Last overhaul")],
        "Count age since new (the default) or since the last overhaul.",
    )


class LifetimesQuestion(TrendQuestion, LifeQuestion):
    life = _one_of(
        "Lives",
        [("", "As suits"), ("first", "To first failure"), ("between", "Between failures")],
        "`first`: to each unit's first failure. `between`: a failure renews it, which is the default for a part, "
        "and where only the times between failures show wear.",
    )


class AvailabilityQuestion(ClassQuestion):
    by = _one_of(
        "By",
        [("", "As suits"), *((name, name.capitalize()) for name in GROUPINGS)],
        "By default by type, or for one type by ship.",
    )


class ParetoQuestion(ClassQuestion):
    by = _one_of(
        "By",
        [("", "As suits"), *((name, name.capitalize()) for name in SUBJECTS)],
        "By default by type, or for one type by cause.",
    )
    measure = _one_of(
        "Ranked in", ((name, text.capitalize()) for name, text in MEASURES.items()), "The default is failures."
    )


class ComparisonQuestion(ClassQuestion):
    split = DayOption(
        "Before and after", "The first day of the later period. By default, that of the last logged year."
    )

    def clean_split(self) -> Any:
        if (day := self.cleaned_data["split"]) and day.year < 1850:
            raise forms.ValidationError(f"{day} is before any record. Check the year.")
        return day
