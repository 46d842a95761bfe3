"""The steps of reading a sheet whole, by the names of its columns."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from apps.exchange.headers import plain_heading
from apps.exchange.reading import FileError
from apps.exchange.sheets import Sheet
from reliability_engine._names import did_you_mean

CellFault = tuple[int, str, str]
"""A line, a column if any, and a cause."""

_MOST_FAULTS = 50


def first_places(plain: Sequence[str], headings: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Each column is where the first of its headings stands."""
    found = {column: [plain.index(it) for it in own if it in plain] for column, own in headings.items()}
    return {column: places[0] for column, places in found.items() if places}


def header_error(sheet: Sheet, cause: str) -> FileError:
    return FileError(f"{sheet.name}, line {sheet.header_line}: {cause}")


def unused_headings(sheet: Sheet, places: Mapping[str, int], columns: Iterable[str]) -> list[str]:
    """Raises `FileError` for one that repeats a column, or seems to be meant for one."""
    unused = [it for at, it in enumerate(sheet.headings) if at not in places.values() and it[:8] != "(column "]
    for heading in unused:
        if (first := heading.removesuffix(" (2)")) in (sheet.headings[at] for at in places.values()):
            raise header_error(sheet, f"the column '{first}' appears twice.")
        if hint := did_you_mean(plain_heading(heading), set(columns) - set(places), likeness=0.75):
            raise header_error(sheet, f"unknown column '{heading}'.{hint} Rename or remove it.")
    return unused


def read_columns(
    sheet: Sheet, places: Mapping[str, int], needed: Iterable[int], most_rows: int | None = None
) -> tuple[list[int], dict[str, list[Any]], list[CellFault]]:
    """The rows' lines, each column's cells, and the lines that are broken. `needed` is as for `Sheet.batches`."""
    lines, cells, faults = list[int](), {column: list[Any]() for column in places}, list[CellFault]()
    for batch in sheet.batches(needed):
        lines += batch.lines
        faults += [(line, "", cause) for line, cause in batch.broken.items() if line > sheet.header_line]
        for column, place in places.items():
            cells[column] += [row[place] for row in batch.rows]
        if most_rows and len(lines) > most_rows:
            raise FileError(f"{sheet.name}: this table may have at most {most_rows:,} rows.")
    if not lines:
        raise FileError(f"{sheet.name}: there are no rows below the header.")
    return lines, cells, faults


def passed_over(sheet: Sheet, unused: Sequence[str] = ()) -> list[str]:
    """Notes for a sheet that has been read."""
    notes = [f"These columns were not used: {', '.join(unused)}."] * bool(unused)
    return notes + [f"Line {sheet.total_line} was taken for the table's total, and passed over."] * bool(
        sheet.total_line
    )


def faults_text(name: str, faults: list[CellFault]) -> str:
    told = [
        f"{name}, line {line}{f', column {column}' * bool(column)}: {cause}"
        for line, column, cause in sorted(faults)[:_MOST_FAULTS]
    ]
    return "\n".join([*told, *[f"… and {len(faults) - len(told):,} more."] * (len(faults) > len(told))])
