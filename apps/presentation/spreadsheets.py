"""Rows as CSV or xlsx, with text that stays text in a spreadsheet. The first row is the header."""

import codecs
import csv
import datetime
import json
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import IO, Any

import xlsxwriter

MAX_XLSX_ROWS = 2**20
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

# A spreadsheet would run such text as a formula. Text that already starts with apostrophes gets one more, so that
# taking one off always gives it back.
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def unguarded(text: str) -> str:
    """The text that `write_csv` was given."""
    return text[1:] if text.startswith("'") and _LIKE_A_FORMULA.match(text) else text


def write_csv(file: IO[bytes], rows: Iterable[Sequence[Any]], delimiter: str = ",") -> None:
    writer = csv.writer(
        codecs.getwriter("utf-8-sig")(file), delimiter=delimiter
    )  # the mark tells Excel that it is UTF-8
    for row in rows:
        cells = map(_plain, row)
        writer.writerow(f"'{cell}" if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell) else cell for cell in cells)


def write_xlsx(file: IO[bytes], rows: Iterable[Sequence[Any]]) -> None:
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet, day = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.set_row(0, None, book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        for line, row in enumerate(rows):
            if line == 0:
                sheet.set_column(0, len(row) - 1, 16)
            elif line >= MAX_XLSX_ROWS:
                raise OverflowError("more rows than a sheet holds")
            for place, cell in enumerate(map(_plain, row)):
                # A sheet has no dates before 1900, so those go as text.
                if type(cell) is datetime.date and cell.year > 1900:
                    sheet.write_datetime(line, place, cell, day)
                elif isinstance(cell, int | float | Decimal):
                    sheet.write_number(line, place, float(cell))
                elif cell not in (None, ""):
                    sheet.write_string(line, place, str(cell))


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return "; ".join(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value
