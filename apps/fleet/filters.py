"""Filters for lists of records, under the names that the record files use."""

from functools import partial
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import QuerySet
from django_filters.utils import get_model_field
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.fleet.fields import YesNo
from apps.fleet.lookup import folded
from apps.fleet.models import Basis, Equipment, Ship, to_code
from apps.presentation.forms import DATE_ERRORS, DateInput
from reliability_engine._names import did_you_mean

_MOST_COMPARED = 2000


class _NameFilter(filters.CharFilter):
    """It refuses a name that nothing has, since an empty list would say that there are no such records."""

    def check(self, user: Any, value: str) -> None:
        raise NotImplementedError


class CodeFilter(_NameFilter):
    """Takes a code, or the name that pages show."""

    @property
    def _entries(self) -> QuerySet[Any]:
        return get_model_field(self.model, self.field_name).model.with_withdrawn.all()

    def _codes(self, value: str) -> list[str]:
        if self._entries.filter(code=to_code(value)).exists():
            return [to_code(value)]
        return [entry.code for entry in self._entries if folded(value) in (folded(entry.name), folded(str(entry)))]

    def check(self, user: Any, value: str) -> None:
        if not self._codes(value):
            known = [name for entry in self._entries for name in (entry.code, str(entry))]
            hint = did_you_mean(value, known) * user.sees_whole_fleet
            raise forms.ValidationError(f"There is no {self.label.lower()} '{value}'.{hint}")

    def filter(self, records: QuerySet[Any], value: str) -> QuerySet[Any]:
        return records.filter(**{f"{self.field_name}__in": self._codes(value)}) if value else records


def _ships_of(user: Any) -> QuerySet[Any]:
    return Ship.with_withdrawn.all() if user.sees_whole_fleet else user.visible_ships()


class _TagFilter(_NameFilter):
    def check(self, user: Any, value: str) -> None:
        units = Equipment.with_withdrawn.filter(ship__in=_ships_of(user)).order_by()
        if not units.filter(tag__iexact=value).exists():
            hint = did_you_mean(value, units.values_list("tag", flat=True).distinct()[:_MOST_COMPARED])
            raise forms.ValidationError(f"Unknown tag '{value}'.{hint}")


class _HullFilter(_NameFilter):
    def check(self, user: Any, value: str) -> None:
        ships = _ships_of(user)
        if not ships.filter(hull__iexact=value).exists():
            hint = did_you_mean(value, ships.values_list("hull", flat=True))
            raise forms.ValidationError(f"Unknown ship '{value}'.{hint}")


class _YesNoField(forms.Field):
    widget = forms.Select(choices=[("", "All"), ("true", "Yes"), ("false", "No")])

    def to_python(self, value: Any) -> bool | None:
        try:
            return YesNo().to_internal_value(value) if value else None
        except serializers.ValidationError:
            raise forms.ValidationError("Give true or false.") from None


@extend_schema_field(bool)
class YesNoFilter(filters.Filter):
    field_class = _YesNoField


def day_filter(field: str, lookup: str, label: str) -> filters.DateFilter:
    return filters.DateFilter(
        field, lookup, label=label, input_formats=["%Y-%m-%d"], widget=DateInput, error_messages=DATE_ERRORS
    )


class _FiltersForm(forms.Form):
    def clean(self) -> None:
        if (first := self.cleaned_data.get("from")) and (last := self.cleaned_data.get("to")) and last < first:
            self.add_error("to", f"{last} is before the first day, {first}.")


class KeywordFilters(filters.FilterSet):
    """A filter declared as `class_` or `from_` is `class` or `from` in a URL."""

    class Meta:
        form = _FiltersForm

    @classmethod
    def get_filters(cls) -> dict[str, filters.Filter]:
        return {name.removesuffix("_"): declared for name, declared in super().get_filters().items()}


class RecordFilters(KeywordFilters):
    withdrawn = YesNoFilter(
        label="Withdrawn",
        help_text="List the withdrawn records, which are otherwise left out.",
        widget=forms.Select(choices=[("", "No"), ("true", "Yes")]),
    )

    def get_form_class(self) -> Any:
        for own in self.filters.values():
            if isinstance(own, _NameFilter):
                own.field.validators.append(partial(own.check, self.request.user))
        return super().get_form_class()

    def filter_queryset(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return super().filter_queryset(records.filter(withdrawn=bool(self.form.cleaned_data.get("withdrawn"))))


class TypeFilters(RecordFilters):
    basis = filters.ChoiceFilter(choices=Basis.choices, empty_label="All", label="Basis")


class ShipFilters(RecordFilters):
    class_ = CodeFilter("ship_class__code", label="Class")
    hull = filters.CharFilter(lookup_expr="iexact", label="Hull")


class ShipRecordFilters(RecordFilters):
    class_ = CodeFilter("ship__ship_class__code", label="Class")
    hull = _HullFilter("ship__hull", "iexact", label="Hull")


class EquipmentFilters(ShipRecordFilters):
    type = CodeFilter("equipment_type__code", label="Type")
    tag = filters.CharFilter(lookup_expr="iexact", label="Tag")
    system = CodeFilter("system__code", label="System")
    manufacturer = filters.CharFilter(lookup_expr="icontains", label="Manufacturer")
    fitted = YesNoFilter("removed", "isnull", label="Still fitted")


class SteamingPeriodFilters(ShipRecordFilters):
    from_ = day_filter("last_day", "gte", "From")
    to = day_filter("first_day", "lte", "To")


class UnitRecordFilters(ShipRecordFilters):
    type = CodeFilter("equipment__equipment_type__code", label="Type")
    tag = _TagFilter("equipment__tag", "iexact", label="Tag")
    from_ = day_filter("date", "gte", "From")
    to = day_filter("date", "lte", "To")
