"""The table in a file: its header found, and its rows as named cells."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from apps.exchange.headers import match_headings, plain_heading
from apps.exchange.reading import MAX_BYTES, MAX_ROWS, FileError, ReadingOptions, Row, UnsettledError
from apps.exchange.text_files import DELIMITERS, decode, text_rows
from apps.exchange.workbooks import Workbook, is_workbook
from reliability_engine._names import did_you_mean

_HEADER_WITHIN_LINES = 20
_SUM = re.compile(r"(grand )?(totals?|sum)\W*", re.IGNORECASE)


@dataclass
class Sheet:
    path: str
    header: list[str] = field(default_factory=list)
    rows: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    """Each row's first line in the file, and its cells that are not empty."""
    commas_separate: bool = False
    """Then a point is a decimal point: spreadsheets that write a decimal comma separate with semicolons."""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Header:
    line: int
    cells: list[Any]
    names: list[str]
    missing: list[str]


def read_sheet(path: str, required: Sequence[str], known: Collection[str], options: ReadingOptions) -> Sheet:
    """Read the table whose header has the `required` columns. A title above it and empty rows are passed over."""
    sheet, content = Sheet(path), _content(path)
    if is_workbook(content):
        book = Workbook(path, content)
        names = _sheet_names(path, book.sheet_names, options.sheet)
        headers = {name: _best_header(book.rows(name, _HEADER_WITHIN_LINES), required, known) for name in names}
        if len(fitting := [name for name, header in headers.items() if header and not header.missing]) > 1:
            raise UnsettledError(
                path, "several sheets hold such a table.", "sheet", {f"'{name}'": "that one" for name in fitting}
            )
        name, header = _likeliest(path, headers, required)
        _take_rows(sheet, header, book.rows(name), required)
        sheet.notes += [f"Read the sheet '{name}'."] * (len(book.sheet_names) > 1)
        if book.error_cells:
            sheet.notes.append(
                f"Cells that show an error, such as #DIV/0!, read as empty: {', '.join(book.error_cells[:10])}."
            )
    else:
        text = decode(path, content, options.encoding, sheet.notes)
        start = text[:100_000]
        headers = {
            mark: _best_header(text_rows(path, start, mark, strict=False), required, known) for mark in DELIMITERS
        }
        delimiter, header = _likeliest(path, headers, required)
        sheet.commas_separate = delimiter == ","
        _take_rows(sheet, header, text_rows(path, text, delimiter), required)
    return sheet


def _content(path: str) -> bytes:
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise FileError(f"{path}: a file may be at most {MAX_BYTES // 10**6} MB. Split it.")
        return Path(path).read_bytes()
    except OSError as error:
        raise FileError(f"{path}: cannot read the file: {error.strerror}.") from None


def _sheet_names(path: str, names: list[str], wanted: str | None) -> list[str]:
    chosen = [name for name in names if wanted is None or name.casefold() == wanted.casefold()]
    if not chosen:
        raise FileError(f"{path}: there is no sheet '{wanted}'. Its sheets are: {', '.join(names)}.")
    return chosen


def _best_header(rows: Iterable[Row], required: Sequence[str], known: Collection[str]) -> _Header | None:
    headers = []
    for line, cells in islice(rows, _HEADER_WITHIN_LINES):
        if any(names := match_headings(cells, known)):
            given = {*names, *(("from", "to") if "month" in names and "month" in known else ())}
            headers.append(_Header(line, cells, names, [name for name in required if name not in given]))
    return min(headers, key=lambda header: len(header.missing), default=None)


def _likeliest(path: str, headers: dict[str, _Header | None], required: Sequence[str]) -> tuple[str, _Header]:
    found = [(key, header) for key, header in headers.items() if header]
    if not found:
        raise FileError(f"{path}: the file is empty. It needs a header with {', '.join(required)}.")
    key, header = min(found, key=lambda pair: len(pair[1].missing))
    if header.missing:
        strangers = (name for name in header.names if name not in required)
        near = "".join(did_you_mean(name, header.missing).replace("?", f" for '{name}'?") for name in strangers)
        raise FileError(
            f"{path}, line {header.line}: the header lacks the column {', '.join(header.missing)}. "
            f"This kind of file needs {', '.join(required)}.{near}"
        )
    return key, header


def _take_rows(sheet: Sheet, header: _Header, rows: Iterable[Row], required: Sequence[str]) -> None:
    sheet.header = [name for name in header.names if name]
    if doubled := [name for name in sheet.header if sheet.header.count(name) > 1]:
        both = " and ".join(
            f"'{cell}'" for cell, name in zip(header.cells, header.names, strict=True) if name == doubled[0]
        )
        raise FileError(f"{sheet.path}, line {header.line}: the column '{doubled[0]}' appears twice, as {both}.")
    pairs = zip(header.cells, header.names, strict=True)
    if renamed := [f"'{cell}' as {name}" for cell, name in pairs if plain_heading(cell) != name]:
        sheet.notes.append(f"Read {', '.join(renamed)}.")
    for line, cells in rows:
        if line > header.line and (
            filled := {name: cell for name, cell in zip_longest(header.names, cells, fillvalue="") if cell != ""}
        ):
            if "" in filled:
                raise FileError(
                    f"{sheet.path}, line {line}: '{filled['']!s:.60}' is under no column's name. "
                    "If a value holds the separator, put it in double quotes."
                )
            sheet.rows.append((line, filled))
            if len(sheet.rows) > MAX_ROWS:
                raise FileError(f"{sheet.path}: a file may have at most {MAX_ROWS:,} rows. Split it.")
    if sheet.rows and _is_a_sum(sheet.rows[-1][1], [name for name in (*required, "month") if name in sheet.header]):
        sheet.notes.append(f"Line {sheet.rows.pop()[0]} was taken for the table's total, and passed over.")


def _is_a_sum(cells: dict[str, Any], required: Sequence[str]) -> bool:
    return bool(_SUM.fullmatch(str(next(iter(cells.values()))))) and any(name not in cells for name in required)
