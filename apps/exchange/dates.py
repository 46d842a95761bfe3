"""Dates as spreadsheets and people write them, turned into the year-month-day that records take."""

import calendar
import datetime
import re
from contextlib import suppress
from typing import Any

from django.utils import timezone

ORDERS = ("day-first", "month-first", "year-first")

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {short: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for short in (name, name[:3])} | {
    "sept": 9
}
_TIME = re.compile(r"[T\s,]+(\d{1,2}):(\d\d)(?::\d\d(?:\.\d+)?)?\s*([ap]m)?\s*(Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?")
_PARTS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]+)")
_SERIAL_EPOCH = datetime.datetime(1899, 12, 30, tzinfo=datetime.UTC)
# From 1927 to 2119. A smaller number in a column of dates is more likely a year, or a slip.
_SERIALS = (10_000, 80_000)


def read_date(cell: Any, order: str) -> str | None:
    """The cell as `2024-03-31` or `2024-03-31 14:30`, or `None` if it is no date in that order."""
    if isinstance(cell, datetime.date):
        return cell.isoformat(" ", "minutes") if isinstance(cell, datetime.datetime) else cell.isoformat()
    text = str(cell).removesuffix(".0")
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            datetime.date.fromisoformat(text[:10])
            return text[:16].replace("T", " ")
    if (
        re.fullmatch(r"\d{5}([.,]\d+)?", text)
        and _SERIALS[0] <= (serial := float(text.replace(",", "."))) < _SERIALS[1]
    ):
        moment = _SERIAL_EPOCH + datetime.timedelta(minutes=round(serial * 1440))
        return f"{moment:%Y-%m-%d}" + f" {moment:%H:%M}" * (not serial.is_integer())
    clock = ""
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[3].lower() == "pm") if time[3] else int(time[1])
        text, clock = text[: time.start()], f" {hour:02}:{time[2]}"
    day = _day(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text), order)
    return day.isoformat() + clock if day else None


def read_moment(cell: Any, order: str) -> str | None:
    """As `read_date`, followed by the offset from UTC if the cell has one."""
    moment, time = read_date(cell, order), _TIME.search(cell) if isinstance(cell, str) else None
    offset = time[4] if time and time[4] else ""
    return moment and moment + ("Z" if offset.isalpha() else offset)


def read_month(cell: Any, order: str) -> tuple[str, str] | None:
    """The first and last day of the month that a cell names. A spreadsheet stores a month as one of those."""
    numbers, names = _parts(re.sub(r"^(\d{4})(\d\d)(?:\.0)?$", r"\1-\2", str(cell)))
    if len(numbers) + len(names) == 2 and numbers:
        year = max(numbers, key=len)
        if len(year) == 2 and not re.fullmatch(r"[A-Za-z]+\.?(?:-| ?')\d\d", str(cell)):
            return None  # 10-Mar and Mar 10 may be days
        month = names[0] if names else int(min(numbers, key=len)[:3])
        first = _calendar_day(year, month, 1) if names or len(year) == 4 else None
    else:
        date = read_date(cell, order)
        day = datetime.date.fromisoformat(date[:10]) if date else None
        first = day.replace(day=1) if day and day.day in (1, calendar.monthrange(day.year, day.month)[1]) else None
    if first is None:
        return None
    return first.isoformat(), first.replace(day=calendar.monthrange(first.year, first.month)[1]).isoformat()


def names_only_a_month(cell: Any) -> bool:
    numbers, names = _parts(str(cell))
    return isinstance(cell, str) and len(numbers) + len(names) == 2 and not re.fullmatch(r"\d{5}[.,]\d+", cell)


def _parts(text: str) -> tuple[list[str], list[int]]:
    """The numbers and the months named. Any other word spoils it."""
    found = _PARTS.findall(text.lower())
    if any(word and word not in _MONTHS for _, word in found):
        return [], []
    return [number for number, _ in found if number], [_MONTHS[word] for _, word in found if word]


def _day(text: str, order: str) -> datetime.date | None:
    numbers, names = _parts(text)
    if any(len(number) > 4 for number in numbers):
        return None
    if len(numbers) == 2 and len(names) == 1:
        year_first = len(numbers[0]) == 4 or (order == "year-first" and len(numbers[1]) < 4)
        day, year = numbers[::-1] if year_first else numbers
        return _calendar_day(year, names[0], int(day))
    if len(numbers) != 3 or names:
        return None
    if len(numbers[0]) == 4 or order == "year-first":
        return _calendar_day(numbers[0], int(numbers[1]), int(numbers[2]))
    day, month = numbers[:2] if order == "day-first" else numbers[1::-1]
    return _calendar_day(numbers[2], int(month), int(day))


def _calendar_day(year: str, month: int, day: int) -> datetime.date | None:
    """Records are of the past, so a year of two digits is the latest such year that has begun."""
    this_year = timezone.now().year
    try:
        full_year = {2: this_year - (this_year - int(year[:2])) % 100, 4: int(year[:4])}[len(year)]
        return datetime.date(full_year, month, day)
    except (KeyError, ValueError):
        return None
