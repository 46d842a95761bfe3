"""A first look at a file, from which its user matches columns and values."""

from collections import Counter
from collections.abc import Callable
from operator import itemgetter
from typing import Any, TypedDict

from apps.exchange.reading import cell_text
from apps.exchange.sheets import Sheet

MOST_VALUES = 200
_SAMPLE_ROWS = 5
_COUNTED_VALUES = 2000
_LONGEST_VALUE = 200


class Survey(TypedDict):
    headings: list[str]
    header_line: int
    sheets: list[str]
    sheet: str | None
    rows: int
    sample: list[list[str]]
    values: list[list[tuple[str, int]]]
    """For each column, its commonest values with their numbers of rows."""
    complete: list[bool]
    """For each column, whether those are all its values."""
    notes: list[str]
    saved_match: str | None


def take_survey(sheet: Sheet, progress: Callable[[int], None]) -> Survey:
    places = range(len(sheet.headings))
    counts: list[Counter[Any]] = [Counter() for _ in places]
    rows = 0
    sample: list[list[str]] = []
    for batch in sheet.batches(places):
        sample += [
            [_text(cell)[:100] for cell in row[: len(places)]] for row in batch.rows[: _SAMPLE_ROWS - len(sample)]
        ]
        for place in places:
            if len(counts[place]) < _COUNTED_VALUES:
                counts[place].update(map(itemgetter(place), batch.rows))
        progress(rows := rows + len(batch.rows))
    values = []
    for count in counts:
        merged: Counter[str] = Counter()
        for cell, number in count.items():
            merged[_text(cell)] += number
        values.append([pair for pair in merged.most_common(MOST_VALUES + 1) if len(pair[0]) <= _LONGEST_VALUE])
    return Survey(
        headings=sheet.headings,
        header_line=sheet.header_line,
        sheets=sheet.sheet_names,
        sheet=getattr(sheet.source, "name", None),
        rows=rows,
        sample=sample,
        values=[found[:MOST_VALUES] for found in values],
        complete=[sum(number for _, number in found[:MOST_VALUES]) == rows for found in values],
        notes=sheet.notes,
        saved_match=sheet.saved_match,
    )


def _text(cell: Any) -> str:
    return cell_text(cell).replace("\0", "\ufffd")
