"""A result's JSON and its schema, both from its dataclass."""

import dataclasses
import datetime
from functools import cache, cached_property
from operator import attrgetter
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

from rest_framework import serializers

from apps.presentation.api import KeywordFields
from reliability_engine._estimates import finite
from reliability_engine.life import Estimate


class _Number(serializers.FloatField):
    def to_representation(self, value: Any) -> Any:
        return finite(value)


class _Body(KeywordFields):
    # A result has plain attributes, so it is spared the search that takes most of DRF's time over a long list.
    # A docstring here would be published as the description of every body that has none.

    @cached_property
    def _steps(self) -> list[tuple[str, Any, Any]]:
        return [(name, attrgetter(str(field.source)), field.to_representation) for name, field in self.fields.items()]

    def to_representation(self, result: Any) -> dict[str, Any]:
        return {name: None if (value := get(result)) is None else show(value) for name, get, show in self._steps}


_FIELDS: dict[Any, type[serializers.Field]] = {
    float: _Number,
    int: serializers.IntegerField,
    bool: serializers.BooleanField,
    str: serializers.CharField,
    datetime.date: serializers.DateField,
    datetime.datetime: serializers.DateTimeField,
}


T = TypeVar("T")
Internal = Annotated[T, "internal"]
"""A field of a result that its JSON leaves out."""


@cache
def body_of(result: type, base: type[serializers.Serializer] = _Body, within: str = "") -> Any:
    """A serializer class. An estimate `x` becomes `x`, `x_low` and `x_high`. `within` is the way to the result."""
    hints, fields = get_type_hints(result, include_extras=True), {}
    for field in dataclasses.fields(result):
        name, source = field.name, f"{within}.{field.name}".lstrip(".")
        if hints[name] is Estimate:
            for suffix, part in (("", "value"), ("_low", "low"), ("_high", "high")):
                fields[name + suffix] = _field(float | None, source=f"{source}.{part}")
        elif get_origin(hints[name]) is not Annotated:
            fields[name] = _field(
                hints[name], **{} if source == name and not name.endswith("_") else {"source": source}
            )
    name = result.__name__ + ("" if base is _Body else f"Of{base.__name__.removesuffix('Body')}")
    return type(f"{name}Serializer", (base,), fields | {"__doc__": _description(result)})


def _description(result: type) -> str | None:
    """Its docstring in JSON's terms, unless that is only the signature that a dataclass is given."""
    written = result.__doc__ or ""
    return None if written.startswith(f"{result.__name__}(") else written.replace("`None`", "null")


def _field(hint: Any, **options: Any) -> Any:
    if get_origin(hint) is UnionType:
        [hint] = (other for other in get_args(hint) if other is not NoneType)
        options["allow_null"] = True
    if get_origin(hint) in (list, tuple):
        return serializers.ListField(child=_field(get_args(hint)[0]), **options)
    if hint is float:
        options["allow_null"] = True
    return (_FIELDS.get(hint) or body_of(hint))(**options)
