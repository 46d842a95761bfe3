"""A table that is read whole and is no part of the records, such as a parts list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from apps.exchange.headers import plain_heading
from apps.exchange.reading import FileError, ReadingOptions, cell_text
from apps.exchange.sheets import Sheet, open_sheet
from apps.exchange.styles import Style
from reliability_engine._names import did_you_mean

_MOST_FAULTS = 50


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
    sheet = open_sheet(path, name, reading, lambda cells: len(set(required) - set(_places(cells, columns))))
    places, notes = _checked_places(sheet, columns, required)
    lines, given, faults = list[int](), list[list[Any]](), list[tuple[int, str, str]]()
    for batch in sheet.batches(places.values()):
        lines += batch.lines
        given += batch.rows
        faults += [(line, "", cause) for line, cause in batch.broken.items() if line > sheet.header_line]
        if len(lines) > most_rows:
            raise FileError(f"{name}: this table may have at most {most_rows:,} rows.")
    if not lines:
        raise FileError(f"{name}: there are no rows below the header.")
    styles = {column: style for column in places if (style := columns[column].style)}
    for column, style in styles.items():
        style.take(lines, [row[places[column]] for row in given])
    rows: dict[int, dict[str, str]] = {line: {} for line in lines}
    for column, place in places.items():
        heading, style = sheet.headings[place], styles.get(column)
        settled = style and style.settle(name, heading, [*styles.values()], commas_separate=sheet.delimiter == ",")
        for line, cell in zip(lines, (row[place] for row in given), strict=True):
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
    notes += [f"Line {sheet.total_line} was taken for the table's total, and passed over."] * bool(sheet.total_line)
    return SmallTable(rows, notes)


def faults_text(name: str, faults: list[tuple[int, str, str]]) -> str:
    """Each is a line, a column if any, and a cause."""
    told = [
        f"{name}, line {line}{f', column {column}' * bool(column)}: {cause}"
        for line, column, cause in sorted(faults)[:_MOST_FAULTS]
    ]
    return "\n".join([*told, *[f"… and {len(faults) - len(told):,} more."] * (len(faults) > len(told))])


def _places(cells: Sequence[Any], columns: Mapping[str, Wanted]) -> dict[str, int]:
    plain = [plain_heading(cell) for cell in cells]
    found = {column: [plain.index(it) for it in own.headings if it in plain] for column, own in columns.items()}
    return {column: places[0] for column, places in found.items() if places}


def _checked_places(
    sheet: Sheet, columns: Mapping[str, Wanted], required: list[str]
) -> tuple[dict[str, int], list[str]]:
    places, where = _places(sheet.headings, columns), f"{sheet.name}, line {sheet.header_line}"
    unused = [it for at, it in enumerate(sheet.headings) if at not in places.values() and it[:8] != "(column "]
    for heading in unused:
        if (first := heading.removesuffix(" (2)")) in (sheet.headings[at] for at in places.values()):
            raise FileError(f"{where}: the column '{first}' appears twice.")
        if hint := did_you_mean(plain_heading(heading), set(columns) - set(places), likeness=0.75):
            raise FileError(f"{where}: unknown column '{heading}'.{hint} Rename or remove it.")
    if missing := [column for column in required if column not in places]:
        raise FileError(f"{where}: the header lacks {' and '.join(missing)}. The columns are {', '.join(columns)}.")
    return places, [*sheet.notes, *[f"These columns were not used: {', '.join(unused)}."] * bool(unused)]
