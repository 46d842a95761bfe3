"""The options of a question about a plant."""

from typing import Any

from django import forms

from apps.fleet.lookup import NotFoundError, ShipFinder
from apps.fleet.models import Ship
from apps.indices.questions import ConfidenceQuestion
from apps.plants.models import StoredPlant
from apps.presentation.forms import HoursOption, ManyNames, QueryForm


class MissionQuestion(QueryForm):
    hours = HoursOption("Mission, h", "The mission's length. The default is the model's own, or else 8760.")
    block = forms.CharField(
        required=False,
        max_length=1000,
        widget=forms.HiddenInput,
        help_text="A block or gate to take in place of the whole.",
    )


class ReliabilityQuestion(MissionQuestion, ConfidenceQuestion):
    cut_sets = forms.BooleanField(required=False, help_text="Count each band's minimal cut sets.")


class PowerQuestion(MissionQuestion):
    power = forms.FloatField(
        label="Power, %",
        required=False,
        min_value=0,
        max_value=100,
        widget=forms.Select,
        help_text="The band that holds it. The default is the highest.",
    )


class LinksQuestion(PowerQuestion):
    repair = forms.ChoiceField(
        required=False,
        choices=[("without", "Without repair"), ("with", "With repair")],
        widget=forms.HiddenInput,
        help_text="`without` (the default): a loss within the mission. `with`: the share of time down.",
    )

    @property
    def repaired(self) -> bool:
        return self.cleaned_data["repair"] == "with"


class TreeQuestion(LinksQuestion):
    gate = forms.CharField(
        required=False, max_length=1000, widget=forms.HiddenInput, help_text="Where to begin, in place of the top."
    )


class OfShips(PowerQuestion):
    def __init__(self, data: Any, plant: StoredPlant) -> None:
        super().__init__(data)
        self.ships = list(plant.ship_class.ships.all()) if plant.ship_class else []

    def find(self, hull: str) -> Ship:
        try:
            return ShipFinder(self.ships).find(hull)
        except NotFoundError as error:
            raise forms.ValidationError(f"In this plant's class: {error}") from None


class ReadinessQuestion(OfShips):
    hull = forms.CharField(
        label="Ship", required=False, widget=forms.Select, help_text="The ship whose open failures count."
    )
    out = ManyNames(
        label="What if these are out",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="A component to take as out; repeat for several.",
    )

    def clean_hull(self) -> Ship | None:
        return self.find(hull) if (hull := self.cleaned_data["hull"]) else None


class BoardQuestion(OfShips):
    hull = ManyNames(
        label="Ships on the mission",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="A ship on the mission; repeat for several. The default is all.",
    )

    def clean_hull(self) -> list[str]:
        return [self.find(hull).hull for hull in self.cleaned_data["hull"]]
