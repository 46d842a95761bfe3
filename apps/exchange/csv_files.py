"""A delimited text file as a header and numbered rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from reliability_engine._names import did_you_mean

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class FileError(Exception):
    """A file that cannot be imported. The message names the file, the place and the cause."""


@dataclass(frozen=True)
class Sheet:
    delimiter: str
    header: list[str]
    rows: list[tuple[int, dict[str, str]]]
    """Each row's first line in the file, and its cells that are not empty."""


def read_sheet(path: str, required: Sequence[str], encoding: str | None = None) -> Sheet:
    """Read the table whose header has the `required` columns. A title above it and empty rows are passed over."""
    text = _decode(path, encoding)
    delimiter, header_line, header = _find_header(path, text, required)
    if doubled := sorted({name for name in header if name and header.count(name) > 1}):
        raise FileError(f"{path}, line {header_line}: the column '{doubled[0]}' appears twice.")
    rows = []
    for line, cells in _rows(path, text, delimiter):
        if line > header_line and any(cells):
            if stray := [
                cell for cell, name in zip(cells, [*header, *[""] * len(cells)], strict=False) if cell and not name
            ]:
                raise FileError(
                    f"{path}, line {line}: '{stray[0]:.60}' is under no column's name. "
                    f"If a value holds a '{delimiter}', put it in double quotes."
                )
            rows.append((line, {name: cell for name, cell in zip(header, cells, strict=False) if cell}))
    return Sheet(delimiter, [name for name in header if name], rows)


def _decode(path: str, encoding: str | None) -> str:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise FileError(f"{path}: cannot read the file: {error.strerror}.") from None
    if content.startswith(_WORKBOOK_MARKS):
        raise FileError(f"{path}: this is a workbook or an archive. Save the sheet as CSV (UTF-8).")
    encoding = next((marked for mark, marked in _MARKS if content.startswith(mark)), encoding or "utf-8")
    try:
        text = content.decode(encoding)
    except LookupError:
        raise FileError(f"--encoding: '{encoding}' is not a known encoding.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise FileError(
            f"{path}, line {line}: the text is not {encoding.removesuffix('-sig').upper()}. Save it as CSV (UTF-8), "
            "or name its encoding, such as --encoding cp1252 for Western European Windows."
        ) from None
    if "\0" in text:
        raise FileError(f"{path}: this is not plain text. If it is UTF-16 with no mark, add --encoding utf-16-le.")
    return text.removesuffix("\x1a")  # the end-of-file mark of old DOS programs


def _rows(path: str, text: str, delimiter: str, *, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise FileError(f"{path}, line {line}: the quoting is broken from here ({error}).") from None


def _find_header(path: str, text: str, required: Sequence[str]) -> tuple[str, int, list[str]]:
    candidates = [
        (delimiter, line, [re.sub(r"[\s_-]+", "_", cell.casefold()) for cell in cells])
        for delimiter in _DELIMITERS
        for line, cells in islice(_rows(path, text[:100_000], delimiter, strict=False), _HEADER_WITHIN_LINES)
        if any(cells)
    ]
    if not candidates:
        raise FileError(f"{path}: the file is empty. It needs a header with {', '.join(required)}.")
    best = max(candidates, key=lambda candidate: (len(set(required) & set(candidate[2])), -candidate[1]))
    _, line, header = best
    if missing := [name for name in required if name not in header]:
        near = "".join(
            did_you_mean(name, missing).replace("?", f" for '{name}'?") for name in header if name not in required
        )
        raise FileError(
            f"{path}, line {line}: the header lacks the column {', '.join(missing)}. "
            f"This kind of file needs {', '.join(required)}.{near}"
        )
    return best
