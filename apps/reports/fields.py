"""How the values that only a failure report has are read."""

import datetime
import json
import re
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.fleet.fields import Day, Hours, latest_now

MAX_PARTS = 20
_GIVEN = "as given"


def has_offset(moment: datetime.datetime | None) -> bool:
    """Whether it came with one, which a kept time did not."""
    return moment is not None and moment.tzname() == _GIVEN


def as_kept(moment: datetime.datetime, *, had_offset: bool = False) -> datetime.datetime:
    """What the ship's clock showed, labelled UTC only to be stored."""
    return moment.replace(tzinfo=datetime.timezone(datetime.timedelta(), _GIVEN) if had_offset else datetime.UTC)


@extend_schema_field({"type": "string", "example": "2024-03-31T14:30"})
class Moment(serializers.Field):
    """A date and time by the ship's own clock, with its offset from UTC if one is given."""

    def to_internal_value(self, data: Any) -> datetime.datetime:
        date = Day().to_internal_value(data)
        clock = re.search(r"[T ](\d{1,2}):(\d\d)(?::[\d.]+)? ?(Z|[+-]\d\d:?\d\d)?", str(data))
        if not clock or int(clock[1]) > 23 or int(clock[2]) > 59:
            raise serializers.ValidationError(
                f"'{data}' needs a time of day from 00:00 to 23:59, as in 2024-03-31 14:30."
            )
        try:
            moment = datetime.datetime.fromisoformat(f"{date}T{clock[1]:0>2}:{clock[2]}{clock[3] or ''}")
        except ValueError:
            raise serializers.ValidationError(f"{clock[3]} is no offset from UTC.") from None
        if as_kept(moment) > latest_now():
            raise serializers.ValidationError(f"{moment:%Y-%m-%d %H:%M} is in the future.")
        offset = moment.utcoffset()
        return moment if offset is None else moment.replace(tzinfo=datetime.timezone(offset, _GIVEN))

    def to_representation(self, value: datetime.datetime) -> str:
        return f"{value.astimezone(datetime.UTC):%Y-%m-%dT%H:%M}"


class Power(Hours):
    def to_internal_value(self, data: Any) -> float:
        if (power := super().to_internal_value(str(data).removesuffix("%"))) > 150:
            raise serializers.ValidationError(f"{power:g} is too high. Give it in per cent of full power.")
        return power


class FailedPartSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100)
    material = serializers.CharField(max_length=100, required=False, allow_blank=True)
    hours = Hours(required=False, allow_null=True, help_text="The hours that the part had run.")
    number = serializers.CharField(max_length=100, required=False, allow_blank=True, help_text="Its part number.")


@extend_schema_field(FailedPartSerializer(many=True))
class FailedParts(serializers.Field):
    allow_empty = True

    def to_internal_value(self, data: Any) -> list[dict[str, Any]]:
        try:
            given = json.loads(data) if isinstance(data, str) else data
        except (ValueError, RecursionError):
            given = None
        if not isinstance(given, list) or len(given) > MAX_PARTS or not all(isinstance(part, dict) for part in given):
            raise serializers.ValidationError(f'Give a list of up to {MAX_PARTS} parts, such as [{{"name": "Seal"}}].')
        parts = []
        for number, values in enumerate(given, 1):
            part = FailedPartSerializer(data=values)
            problems = {name: ["There is no such field."] for name in values if name not in part.fields}
            if not part.is_valid() or problems:
                problems |= part.errors
                raise serializers.ValidationError([f"Part {number}, {name}: {problems[name][0]}" for name in problems])
            parts.append({name: value for name, value in part.validated_data.items() if value not in (None, "")})
        return parts

    def to_representation(self, value: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return value
