"""Reading a bare table of hours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from apps.exchange.headers import plain_heading
from apps.exchange.quantities import read_hours
from apps.exchange.reading import FileError, ReadingOptions, cell_text
from apps.exchange.sheets import Sheet, open_sheet
from apps.exchange.styles import Style
from apps.exchange.whole_sheets import (
    faults_text,
    first_places,
    header_error,
    passed_over,
    read_columns,
    unused_headings,
)
from apps.fleet.lookup import folded
from apps.presentation.numbers import counted
from reliability_engine.life import LifeSample, RepairHistories, SampleError

_OTHER_UNITS = ("kilohours", "days", "weeks", "months", "years", "minutes", "cycles", "miles", "km")
_HEADINGS = {
    "hours": ("hours", "hrs", "operating_hours", "running_hours", "time", "age", "life", "duration", *_OTHER_UNITS),
    "failed": ("failed", "failure", "event", "status", "state", "censored", "suspended"),
    "count": ("count", "quantity", "qty", "frequency"),
    "entry": ("entry", "entry_hours", "entry_age"),
    "unit": ("unit", "system", "engine", "machine", "asset"),
}
_YES, _NO = {"1", "yes", "y", "true", "x"}, {"0", "no", "n", "false"}
_FAILED = {"f", "fail", "failed", "failure", "repair", "repaired", "replacement", "replaced", "report"}
_RUNNING = {"s", "c", "censored", "suspended", "suspension", "running", "survived", "end"}
_START = -1


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Columns as the engine takes them."""

    columns: dict[str, Any]
    time_unit: str
    notes: list[str]

    def data(self) -> LifeSample | RepairHistories:
        """Raises `SampleError`."""
        return RepairHistories.of(**self.columns) if "unit" in self.columns else LifeSample.of(**self.columns)


def read_life_table(path: Path, name: str, reading: ReadingOptions, decimal: str | None) -> LifeTable:
    """Raises `FileError`, with each fault's line."""
    sheet = open_sheet(path, name, reading, lambda cells: "hours" not in _places(cells))
    places = _places(sheet.headings)
    unused = _unused(sheet, places)
    lines, cells, faults = read_columns(sheet, places, [places["hours"]])

    styles: dict[str, Style] = {
        column: Style(read_hours, "a number", decimal) for column in ("hours", "count", "entry") if column in places
    }
    for column, style in styles.items():
        style.take(lines, cells[column])
    columns: dict[str, Any] = {}
    for column, given in cells.items():
        heading, distinct = sheet.headings[places[column]], dict.fromkeys(given)
        if column in styles:
            settled = styles[column].settle(
                name, heading, list(styles.values()), commas_separate=sheet.delimiter == ","
            )
            values = {cell: _number(cell, column, styles[column], settled) for cell in distinct}
        else:
            values = _flags(distinct, heading) if column == "failed" else _units(distinct)
        if any(isinstance(value, _Wrong) for value in values.values()):
            faults += [
                (line, heading, values[cell])
                for line, cell in zip(lines, given, strict=True)
                if isinstance(values[cell], _Wrong)
            ]
        else:
            columns[column] = np.array([values[cell] for cell in given])
    if faults:
        raise FileError(faults_text(name, faults))

    if "unit" in columns and set(map(folded, np.unique(columns["unit"]).tolist())) <= {
        "h",
        "hrs",
        "hours",
        *_OTHER_UNITS,
    }:
        raise FileError(
            f"{name}: the column of units names the equipment that is repaired. Remove one that holds units of time."
        )
    time_heading = _plain(sheet.headings[places["hours"]])
    notes = [*sheet.notes, *_how_read(sheet, places), *passed_over(sheet, unused)]
    notes += [f"Times are in {time_heading}, as in the file."] * (time_heading in _OTHER_UNITS)
    table = LifeTable(_with_starts(columns), time_heading if time_heading in _OTHER_UNITS else "h", notes)
    try:
        data = table.data()
    except SampleError as error:
        raise FileError(
            faults_text(
                name, [(lines[error.row], sheet.headings[places.get(error.column, places["hours"])], error.cause)]
            )
        ) from None
    if isinstance(data, RepairHistories) and (unended := int(data.ends_at_a_failure.sum())):
        notes.append(
            f"With no row that ends the record, and so taken to end at the last failure: {counted(unended, 'unit')}."
        )
    if isinstance(data, RepairHistories) and data.failures and (data.age == data.end[data.unit]).all():
        notes.append("No unit runs on after a failure. For lifetimes, leave out the column of units.")
    return table


def _plain(heading: Any) -> str:
    """`Time (days)` is `days`."""
    return re.sub(r"^(?:time|age|life|duration)_?(?:in_)?[(\[]?([a-z]+)[)\]]?$", r"\1", plain_heading(heading))


def _places(cells: Sequence[Any]) -> dict[str, int]:
    return first_places([_plain(cell) for cell in cells], _HEADINGS)


def _unused(sheet: Sheet, places: dict[str, int]) -> list[str]:
    """The headings that are passed over. Raises `FileError` where that could change what the table means."""
    if "hours" not in places:
        columns = "hours and failed, with count, entry and unit if needed"
        raise header_error(sheet, f"the header lacks the column hours. The columns are {columns}.")
    unused = unused_headings(sheet, places, _HEADINGS)
    for heading in unused:
        if plain_heading(heading) in _HEADINGS["failed"][-2:]:
            raise header_error(
                sheet, f"with '{heading}' two columns say what failed. Give each group a row, with failed and count."
            )
    if unused and "failed" not in places:
        raise header_error(
            sheet, "the header lacks the column failed. Name one so, or if every row is a failure, keep only the hours."
        )
    return unused


def _how_read(sheet: Sheet, places: dict[str, int]) -> list[str]:
    renamed = [
        f"'{sheet.headings[at]}' as {name}"
        for name, at in places.items()
        if _plain(sheet.headings[at]) not in (name, *_OTHER_UNITS)
    ]
    notes = [f"Read {', '.join(renamed)}."] * bool(renamed)
    return notes + ["There is no column 'failed', so every row is a failure."] * ("failed" not in places)


class _Wrong(str):
    """Why a cell has no value."""


def _number(cell: Any, column: str, style: Style, settled: str) -> Any:
    if cell_text(cell) == "":
        return {"count": 1.0, "entry": 0.0}.get(column, _Wrong("A value is needed here."))
    if (text := style.read(cell.strip() if isinstance(cell, str) else cell, settled)) is None:
        return _Wrong(style.complaint(cell, settled))
    return float(text) if float(text) >= 0 else _Wrong(f"{cell_text(cell)} is negative.")


def _flags(cells: dict[Any, None], heading: str) -> dict[Any, Any]:
    yes = int(plain_heading(heading) not in ("censored", "suspended"))
    words = {cell: cell_text(cell).casefold().removesuffix(".0").removesuffix(",0") for cell in cells}
    meanings = (
        dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, 1 - yes) | dict.fromkeys(_FAILED, 1) | dict.fromkeys(_RUNNING, 0)
    )
    meanings |= {"start": _START} | ({"": 1 - yes} if set(words.values()) == {"x", ""} else {})
    if "t" in words.values():  # then F is false, and no failure
        meanings |= {"t": yes, "f": 1 - yes}
    wrong = "does not say whether it failed. Write 1 for a failure, and 0 for a unit still running."
    return {cell: meanings.get(word, _Wrong(f"'{word:.60}' {wrong}")) for cell, word in words.items()}


def _units(cells: dict[Any, None]) -> dict[Any, Any]:
    spellings: dict[str, str] = {}
    texts = {cell: cell_text(cell) for cell in cells}
    return {
        cell: spellings.setdefault(folded(text), text)
        if 0 < len(text) <= 100
        else _Wrong("A name of up to 100 characters is needed here.")
        for cell, text in texts.items()
    }


def _with_starts(columns: dict[str, Any]) -> dict[str, Any]:
    """A row marked Start gives its unit's entry, and is no failure."""
    starts = columns.get("failed", np.zeros(1)) == _START
    if not starts.any() or "unit" not in columns:
        return columns
    entry, count = (
        np.where(starts, columns["hours"], columns.get("entry", 0)),
        np.where(starts, 0, columns.get("count", 1)),
    )
    return columns | {"failed": np.abs(columns["failed"]), "entry": entry, "count": count}
