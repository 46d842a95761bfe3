"""A table that is read whole and is no part of the records, such as a parts list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from apps.exchange.headers import plain_heading
from apps.exchange.reading import FileError, ReadingOptions, cell_text
from apps.exchange.sheets import open_sheet
from apps.exchange.styles import Style
from apps.exchange.whole_sheets import (
    faults_text,
    first_places,
    header_error,
    passed_over,
    read_columns,
    unused_headings,
)


@dataclass(frozen=True)
class Wanted:
    headings: tuple[str, ...]
    style: Style | None = None
    """Text has none."""
    required: bool = False


@dataclass(frozen=True)
class SmallTable:
    rows: dict[int, dict[str, str]]
    """By line. Numbers and dates are in their plain form, and an empty cell is left out."""
    notes: list[str]


def read_small_table(
    path: Path, name: str, reading: ReadingOptions, columns: Mapping[str, Wanted], most_rows: int
) -> SmallTable:
    """Raises `FileError`, with each fault's line."""
    required = [column for column, wanted in columns.items() if wanted.required]
    headings = {column: wanted.headings for column, wanted in columns.items()}

    def places_in(cells: Sequence[Any]) -> dict[str, int]:
        return first_places([plain_heading(cell) for cell in cells], headings)

    sheet = open_sheet(path, name, reading, lambda cells: len(set(required) - set(places_in(cells))))
    places = places_in(sheet.headings)
    unused = unused_headings(sheet, places, columns)
    if missing := [column for column in required if column not in places]:
        raise header_error(sheet, f"the header lacks {' and '.join(missing)}. The columns are {', '.join(columns)}.")
    lines, cells, faults = read_columns(sheet, places, places.values(), most_rows)
    styles = {column: style for column in places if (style := columns[column].style)}
    for column, style in styles.items():
        style.take(lines, cells[column])
    rows: dict[int, dict[str, str]] = {line: {} for line in lines}
    for column, place in places.items():
        heading, style = sheet.headings[place], styles.get(column)
        settled = style and style.settle(name, heading, [*styles.values()], commas_separate=sheet.delimiter == ",")
        for line, cell in zip(lines, cells[column], strict=True):
            if not (text := " ".join(cell_text(cell).replace("\0", "").split())):
                faults += [(line, heading, "A value is needed here.")] * (column in required)
            elif not (style and settled):
                rows[line][column] = text
            elif (value := style.read(text if isinstance(cell, str) else cell, settled)) is None:
                faults.append((line, heading, style.complaint(cell, settled)))
            else:
                rows[line][column] = value
    if faults:
        raise FileError(faults_text(name, faults))
    return SmallTable(rows, [*sheet.notes, *passed_over(sheet, unused)])
