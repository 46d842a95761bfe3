"""Settling each column's date order and number style, and rewriting its cells as records take them."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rest_framework import serializers

from apps.exchange import dates, quantities
from apps.exchange.reading import ReadingOptions, UnsettledError
from apps.exchange.sheets import Sheet
from apps.fleet.fields import Count, Day, Hours, Money
from apps.fleet.records import RecordKind
from apps.fleet.writing import Fault
from apps.reports.fields import Moment, Power

Reader = Callable[[Any, str], Any]

_NOT_KNOWN = {"-", "–", "—", "?", "n/a", "na", "none", "null", "unknown"}
_NUMBER_READERS: dict[type, Reader] = {
    Power: quantities.read_per_cent,
    Hours: quantities.read_hours,
    Money: quantities.read_money,
    Count: quantities.read_number,
}


@dataclass
class _Column:
    name: str
    read: Reader
    option: str
    readings: dict[str, dict[Any, Any]]
    """For each style that is still possible, what each distinct cell is in it."""

    def narrow(self, styles: Sequence[str] | set[str]) -> None:
        self.readings = {style: cells for style, cells in self.readings.items() if style in styles} or self.readings

    def doubtful_cell(self) -> Any:
        first, *others = self.readings.values()
        return next((cell for cell, value in first.items() if any(other[cell] != value for other in others)), None)


def normalise(sheet: Sheet, kind: RecordKind, options: ReadingOptions) -> list[Fault]:
    """Rewrite the sheet's cells in place. Raises `UnsettledError`; returns the cells that fit no style."""
    for name, field in kind.fields.items():
        if name in sheet.header and not field.required and _reader(name, field):
            for _, cells in sheet.rows:
                if str(cells.get(name, "")).casefold() in _NOT_KNOWN:
                    del cells[name]
    fields = dict(kind.fields) | ({"month": Day()} if "from" in kind.fields else {})
    columns = [
        _column(sheet, name, read, options) for name in sheet.header if (read := _reader(name, fields.get(name)))
    ]
    faults = [fault for column in columns for fault in _rewrite(sheet, _settled(sheet, column, columns))]
    styled = {column.name for column in columns}
    for _, cells in sheet.rows:
        cells |= {
            name: _as_text(cell) for name, cell in cells.items() if name not in styled and not isinstance(cell, str)
        }
        if "month" in styled and (month := cells.pop("month", None)) and isinstance(month, tuple):
            cells |= {name: day for name, day in zip(("from", "to"), month, strict=True) if name not in cells}
    return faults


def _reader(name: str, field: serializers.Field | None) -> Reader | None:
    if not isinstance(field, Day | Moment):
        return next((read for number, read in _NUMBER_READERS.items() if isinstance(field, number)), None)
    if name == "month":
        return dates.read_month
    return _end_of_a_period(name == "to") if name in ("from", "to") else dates.read_date


def _end_of_a_period(last: bool) -> Reader:
    def read(cell: Any, order: str) -> str | None:
        if dates.names_only_a_month(cell):
            return month[last] if (month := dates.read_month(cell, order)) else None
        return dates.read_date(cell, order)

    return read


def _column(sheet: Sheet, name: str, read: Reader, options: ReadingOptions) -> _Column:
    """Keep the styles in which the most cells can be read."""
    option, styles = (
        ("decimal", quantities.DECIMALS) if read in _NUMBER_READERS.values() else ("date_order", dates.ORDERS)
    )
    cells = dict.fromkeys(cells[name] for _, cells in sheet.rows if name in cells)
    given = getattr(options, option)
    readings = {style: {cell: read(cell, style) for cell in cells} for style in ([given] if given else styles)}
    unread = {style: list(values.values()).count(None) for style, values in readings.items()}
    column = _Column(name, read, option, readings)
    column.narrow([style for style in readings if unread[style] == min(unread.values())])
    return column


def _settled(sheet: Sheet, column: _Column, columns: list[_Column]) -> _Column:
    """A column that cannot settle its own style takes that of the file's other columns, if they agree."""
    others = {
        style
        for other in columns
        if other.option == column.option and len(other.readings) == 1
        for style in other.readings
    }
    column = replace(column)  # a style that it only borrows is no evidence for the next column
    if len(others) == 1:
        column.narrow(others)
    if sheet.commas_separate and not any("," in str(cell) for cells in column.readings.values() for cell in cells):
        column.narrow(["point"])
    if (cell := column.doubtful_cell()) is not None:
        line = next(line for line, cells in sheet.rows if cells.get(column.name) == cell)
        answers = {style: _shown(values[cell]) for style, values in column.readings.items()}
        place = f"{sheet.path}, line {line}, column {column.name}"
        raise UnsettledError(place, f"'{cell}' can be read in more than one way.", column.option, answers)
    return column


def _shown(value: Any) -> str:
    return "no such value" if value is None else value[0][:7] if isinstance(value, tuple) else value


def _rewrite(sheet: Sheet, column: _Column) -> Iterator[Fault]:
    style, values = next(iter(column.readings.items()))
    for line, cells in sheet.rows:
        if column.name in cells:
            cell = cells[column.name]
            cells[column.name] = values[cell] or str(cell)
            if values[cell] is None:
                what = "a month" if column.name == "month" else "a number" if column.option == "decimal" else "a date"
                styles = quantities.DECIMALS if column.option == "decimal" else dates.ORDERS
                elsewhere = any(column.read(cell, other) for other in styles)
                within = f" in this column's style, which is {style}" if elsewhere else ""
                yield Fault(line, column.name, f"'{cell!s:.60}' is not {what}{within}.")


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)
