"""How a record's values are read, whether they come from a form, a route or a file."""

import datetime
import math
import re
from decimal import Decimal
from typing import Any

from django.db.models import TextChoices
from django.utils import timezone
from rest_framework import serializers

from apps.fleet.models import MAX_HOURS, to_code
from reliability_engine._names import did_you_mean

_EARLIEST_YEAR = 1850
_DATE = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:[T ]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_YES, _NO = {"yes", "y", "true", "t", "1", "x"}, {"no", "n", "false", "f", "0"}


def latest_now() -> datetime.datetime:
    """The clock where the day begins first. A time is a ship's own, so only a later one is surely in the future."""
    return timezone.now() + datetime.timedelta(hours=14)


def _shown(value: Any) -> str:
    return f"'{value!s:.60}'"


def _number(value: Any) -> float:
    if isinstance(value, bool) or not _NUMBER.fullmatch(text := str(value).strip()):
        raise serializers.ValidationError(
            f"{_shown(value)} is not a number. Write it like 1250.5, with no unit and no thousands separator."
        )
    number = float(text)
    if number < 0:
        raise serializers.ValidationError(f"{text} is negative. It must be 0 or more.")
    if not math.isfinite(number) or number >= MAX_HOURS:
        raise serializers.ValidationError(f"{_shown(text)} is too large.")
    return abs(number)


class Day(serializers.DateField):
    """A date that has come. A time of day is dropped, never converted."""

    def to_internal_value(self, value: Any) -> datetime.date:
        match = _DATE.fullmatch(str(value).strip())
        if not match:
            raise serializers.ValidationError(
                f"{_shown(value)} is not a date written year-month-day, such as 2024-03-31."
            )
        try:
            date = datetime.date(*map(int, match.groups()))
        except ValueError:
            raise serializers.ValidationError(f"{_shown(value)} is not a day of the calendar.") from None
        if date > latest_now().date():
            raise serializers.ValidationError(f"{date} is in the future.")
        if date.year < _EARLIEST_YEAR:
            raise serializers.ValidationError(f"{date} is before {_EARLIEST_YEAR}; check the year.")
        return date


class Hours(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        hours = _number(data)
        if 0 < hours < 1e-6:
            raise serializers.ValidationError(f"{_shown(data)} is too small to be a number of hours.")
        return hours


class Count(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        count = _number(data)
        if not count.is_integer() or count > 1e9:
            raise serializers.ValidationError(f"{_shown(data)} is not a whole number up to a billion.")
        return int(count)


class Money(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=15, decimal_places=2, **options)

    def to_internal_value(self, data: Any) -> Decimal:
        return Decimal(f"{_number(data):.2f}")


def says_yes(value: Any) -> bool:
    return str(value).strip().casefold() in _YES


class YesNo(serializers.BooleanField):
    default_empty_html = serializers.empty  # left out of a form post, it keeps its default

    def to_internal_value(self, data: Any) -> bool:
        if str(data).strip().casefold() not in _YES | _NO:
            raise serializers.ValidationError(f"{_shown(data)} is neither yes nor no.")
        return says_yes(data)


class StillOpen(YesNo):
    """Yes or no, or the state of a work order."""

    STATES = {"open": True, "in progress": True} | dict.fromkeys(("closed", "complete", "completed", "done"), False)

    def to_internal_value(self, data: Any) -> bool:
        return super().to_internal_value(self.STATES.get(str(data).strip().casefold(), data))


class Choice(serializers.ChoiceField):
    """One of a list, by its code or its label, in any letter case."""

    def __init__(self, options: type[TextChoices], **other: Any) -> None:
        super().__init__(options.choices, **other)
        self._values = {
            to_code(name.replace("_", " ")): option.value for option in options for name in (option.label, option.value)
        }

    def to_internal_value(self, data: Any) -> str:
        if data == "" and self.allow_blank:
            return ""
        if value := self._values.get(to_code(str(data).replace("_", " "))):
            return value
        known = list(self.choices)
        raise serializers.ValidationError(
            f"{_shown(data)} is not one of: {', '.join(known)}.{did_you_mean(str(data)[:60], known)}"
        )


class CodeName(serializers.CharField):
    """The name of a class or type, from which its code is made."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=100, **options)

    def to_internal_value(self, data: Any) -> str:
        name = super().to_internal_value(data)
        if not to_code(name):
            raise serializers.ValidationError(f"{_shown(name)} has no letter or digit to make a code from.")
        if len(to_code(name)) > 100:
            raise serializers.ValidationError(f"{_shown(name)} is too long.")
        return name


class Reference(serializers.CharField):
    """A job's number. pandas writes 7001 as 7001.0 once its column has a blank, and that is still the same job."""

    def to_internal_value(self, data: Any) -> str:
        return self.as_stored(super().to_internal_value(data))

    @staticmethod
    def as_stored(text: str) -> str:
        return text.removesuffix(".0") if re.fullmatch(r"[1-9]\d*\.0", text) else text

    @staticmethod
    def loosely(text: str) -> str:
        """What tells apart the jobs of one unit and day. A spreadsheet saves 007001 as 7001."""
        return (text.lstrip("0") or "0") if text.isdecimal() else text.casefold()


class HullNumber(serializers.CharField):
    """It stands in addresses."""

    def __init__(self) -> None:
        super().__init__(max_length=50)

    def to_internal_value(self, data: Any) -> str:
        hull = " ".join(super().to_internal_value(data).split())
        if not hull.isprintable() or not all(map(to_code, hull.split("/"))):
            raise serializers.ValidationError(f"{_shown(hull)} needs a letter or digit, on each side of any slash.")
        return hull
