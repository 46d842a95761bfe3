"""Settling each column's date order and number style."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

from rest_framework import serializers

from apps.exchange import dates, quantities
from apps.exchange.reading import UnsettledError, cell_text
from apps.fleet.fields import Count, Day, Hours, Money
from apps.reports.fields import Moment, Power

Reader = Callable[[Any, str], str | None]

_NUMBER_READERS: dict[type, Reader] = {
    Power: quantities.read_per_cent,
    Hours: quantities.read_hours,
    Money: quantities.read_money,
    Count: quantities.read_number,
}
_SAME_IN_EVERY_STYLE = re.compile(r"\d*|\d{4}-\d\d-\d\d(?:[T ][\d:]+)?").fullmatch
_NAMES_ITS_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE).search
# A style that leads after this many telling cells is the column's. A later cell that does not fit it is refused.
_ENOUGH_CELLS = 2000


class Style:
    """What the cells of one column show of how its dates or numbers are written."""

    def __init__(self, read: Reader, what: str, given: str | None) -> None:
        self.read, self.what = read, what
        self.option = "decimal" if what == "a number" else "date_order"
        self.every_style = quantities.DECIMALS if what == "a number" else dates.ORDERS
        self.possible: Sequence[str] = [given] if given else self.every_style
        self.has_commas = self.as_usual = False
        self._unread: Counter[str] = Counter()
        self._seen: set[Any] = set()
        self._first_doubt: dict[tuple[str, str], tuple[int, Any]] = {}

    def take(self, lines: Sequence[int], cells: Sequence[Any]) -> None:
        for cell in dict.fromkeys(cells) if len(self.possible) > 1 else ():
            if cell in self._seen or not isinstance(cell, str) or _SAME_IN_EVERY_STYLE(cell):
                continue
            if self.option == "date_order" and _NAMES_ITS_MONTH(cell):
                continue
            self._seen.add(cell)
            self.has_commas |= "," in cell
            readings = {style: self.read(cell.strip(), style) for style in self.possible}
            self._unread.update(style for style, value in readings.items() if value is None)
            for pair in combinations(self.possible, 2):
                if readings[pair[0]] != readings[pair[1]] and pair not in self._first_doubt:
                    self._first_doubt[pair] = lines[cells.index(cell)], cell.strip()
            if len(self._seen) >= _ENOUGH_CELLS and len(self.likeliest()) == 1:
                self.possible = self.likeliest()
                return

    def likeliest(self) -> list[str]:
        """The styles in which the most cells can be read."""
        fewest = min(self._unread[style] for style in self.possible)
        styles = [style for style in self.possible if self._unread[style] == fewest]
        # Nearly any date with a short year reads year-first, even a mistyped one, so that is never concluded.
        return list(self.possible) if styles == ["year-first"] else styles

    @property
    def matters(self) -> bool:
        """Whether any cell reads differently in another style."""
        return bool(self._first_doubt) or len(self.possible) == 1

    def settle(
        self, file: str, column: str, columns: Sequence["Style"], *, commas_separate: bool, usual: Sequence[str] = ()
    ) -> str:
        """A column that cannot settle its own style takes that of the file's other columns, if they agree.

        Failing that it takes a `usual` one, and failing that raises `UnsettledError`.
        """
        styles = self.likeliest()
        others = {c.likeliest()[0] for c in columns if c.option == self.option and len(c.likeliest()) == 1}
        if len(others) == 1 and others <= set(styles):
            return others.pop()
        # Spreadsheets that write a decimal comma separate with semicolons.
        if commas_separate and not self.has_commas and "point" in styles:
            return "point"
        if doubts := [self._first_doubt[pair] for pair in combinations(styles, 2) if pair in self._first_doubt]:
            if known := [style for style in styles if style in usual]:
                self.as_usual = True
                return known[0]
            line, cell = min(doubts)
            answers = {style: self._meaning(cell, style) for style in styles}
            doubt = f"'{cell}' can be read in more than one way."
            raise UnsettledError(f"{file}, line {line}, column {column}", doubt, self.option, answers)
        return styles[0]

    def _meaning(self, cell: Any, style: str) -> str:
        """Three is not shown as 3.000, which many read as three thousand."""
        read = self.read(cell, style) or "no such value"
        return re.sub(r"^([+-]?\d+)\.(\d*?)0+$", r"\1.\2", read).removesuffix(".")

    def complaint(self, cell: Any, style: str) -> str:
        if self.read is quantities.read_per_cent and not isinstance(cell, str):
            return f"{cell_text(cell)} may be a share or per cent. Write 80% as 80, or as text with its sign."
        elsewhere = any(self.read(cell, other) for other in self.every_style)
        within = f" in this column's style, which is {style}" * elsewhere
        return f"'{cell_text(cell):.60}' is not {self.what}{within}."


def style_of(name: str, field: serializers.Field, given: Any, *, from_month: bool) -> Style | None:
    """`given` has the `date_order` and `decimal` that the user has named. Text has no style."""
    if not isinstance(field, Day | Moment):
        read = next((read for number, read in _NUMBER_READERS.items() if isinstance(field, number)), None)
        return Style(read, "a number", given.decimal) if read else None
    if name not in ("from", "to"):
        return Style(dates.read_moment if isinstance(field, Moment) else dates.read_date, "a date", given.date_order)

    def read_end(cell: Any, order: str) -> str | None:
        if from_month or dates.names_only_a_month(cell):
            return month[name == "to"] if (month := dates.read_month(cell, order)) else None
        return dates.read_date(cell, order)

    return Style(read_end, "a month, such as 2024-03" if from_month else "a date", given.date_order)
