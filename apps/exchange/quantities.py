"""Numbers and durations as spreadsheets and people write them, turned into the plain numbers that records take."""

import datetime
import re
import unicodedata
from typing import Any

DECIMALS = ("point", "comma")
LIKE_A_SHARE = 1.5
"""A workbook keeps 80% as 0.8, and its reader does not tell the cell's format."""

_PATTERNS = {
    style: re.compile(rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?")
    for style, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_SPELT_OUT = re.compile(
    r"(?:([\d.,' ]+?) ?(?:h|hrs?|hours?)\.?)? ?(?:(\d{1,9}) ?(?:m|mins?|minutes?)\.?)?", re.IGNORECASE
)


def _is_plain(cell: Any, decimal: str) -> bool:
    return (
        isinstance(cell, str)
        and cell.isascii()
        and (cell.replace(".", "", 1) if decimal == "point" else cell).isdigit()
    )


def read_number(cell: Any, decimal: str) -> str | None:
    """The cell with a decimal point and no grouping, or `None` if it is no number in that style."""
    if isinstance(cell, int | float):
        return repr(cell)
    if _is_plain(cell, decimal):
        return cell
    text = unicodedata.normalize("NFKC", str(cell)).replace("−", "-")
    if not (re.search(r"\d", text) and _PATTERNS[decimal].fullmatch(text)):
        return None
    return re.sub("[, '’]" if decimal == "point" else "[. '’]", "", text).replace(",", ".")


def read_money(cell: Any, decimal: str) -> str | None:
    return read_number(cell.strip("$£€¥ \u00a0") if isinstance(cell, str) else cell, decimal)


def read_per_cent(cell: Any, decimal: str) -> str | None:
    if isinstance(cell, int | float) and 0 < cell <= LIKE_A_SHARE:
        return None
    return read_number(cell.rstrip("% \u00a0") if isinstance(cell, str) else cell, decimal)


def read_hours(cell: Any, decimal: str) -> str | None:
    """Also `2:30`, `2.5 h`, `2h 30m`, `150 min`, and a spreadsheet's own durations."""
    if _is_plain(cell, decimal):
        return cell
    if isinstance(cell, datetime.timedelta):
        return repr(round(cell.total_seconds()) / 3600)
    if isinstance(cell, datetime.date) and cell < type(cell)(1900, 3, 1):  # a day or more, formatted as a time of day
        return repr(24 * cell.timetuple().tm_yday + sum(n / 60**i for i, n in enumerate(cell.timetuple()[3:6])))
    if isinstance(cell, str):
        cell = re.sub(r"^PT(\d+)H(\d\d)M(\d\d)S$", r"\1:\2:\3", cell)  # as ods keeps one
    text = unicodedata.normalize("NFKC", cell.isoformat("seconds") if isinstance(cell, datetime.time) else str(cell))
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        return repr((3600 * hours + 60 * minutes + seconds) / 3600)
    if (spelt := _SPELT_OUT.fullmatch(text)) and any(spelt.groups()):
        whole = read_number(spelt[1] or "0", decimal)
        return repr(float(whole) + int(spelt[2]) / 60) if whole and spelt[2] else whole
    return read_number(cell, decimal)
