"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import IO, Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from apps.exchange.reading import BATCH_ROWS, Batch, FileError

MAX_UNPACKED_BYTES = 1000 * 10**6
MAX_CELLS = 50_000_000

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"([^>/]*)>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)\b(?!-)([^>]*)>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated=["\'](\d{1,12})')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


class Workbook:
    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        try:
            self.error_cells = _inspect(name, content) if content.startswith(_ZIP) else []
            """Addresses of formulas that failed, such as #DIV/0!, on any sheet. They read as empty."""
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError) as error:
            raise self.unreadable(error) from None
        self.sheet_names = self.book.sheet_names

    def unreadable(self, error: Exception) -> FileError:
        return FileError(f"{self.name}: this is not a workbook that can be read, or it has a password ({error}).")


class Worksheet:
    def __init__(self, workbook: Workbook, name: str) -> None:
        self._workbook, self.name = workbook, name

    @cached_property
    def _grid(self) -> CalamineSheet:
        try:
            return self._workbook.book.get_sheet_by_name(self.name)
        except CalamineError as error:
            raise self._workbook.unreadable(error) from None

    def batches(self, size: int = BATCH_ROWS) -> Iterator[Batch]:
        if self._grid.start is None:
            return
        # The reader gives the empty rows above the first cell, but not the empty columns before it.
        numbered = ((line, row) for line, row in enumerate(self._grid.iter_rows(), 1) if _is_filled(row))
        while some := list(islice(numbered, size)):
            yield Batch([line for line, _ in some], [list(map(_plain, row)) for _, row in some])


def _is_filled(row: list[Any]) -> bool:
    return any(not isinstance(cell, str) or cell.strip() for cell in row)


def _plain(cell: Any) -> Any:
    if type(cell) is str:
        return re.sub("\r\n?", "\n", cell) if "\r" in cell else cell
    return str(cell).upper() if type(cell) is bool else cell  # or True would be taken for the number 1


def _inspect(name: str, content: bytes) -> list[str]:
    """Refuse what would fill the memory, before the reader unpacks it or lays out a sheet's whole rectangle."""
    errors: list[str] = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise FileError(f"{name}: unpacked, this workbook is larger than {MAX_UNPACKED_BYTES // 10**6:,} MB.")
        for member in archive.infolist():
            # Reading each member to its end also proves the size that it claims.
            with archive.open(member) as file:
                measure = _ods_cells if member.filename == "content.xml" else _xlsx_cells
                if measure(_whole_tags(file), errors) > MAX_CELLS:
                    raise FileError(
                        f"{name}: a sheet spans more than {MAX_CELLS:,} cells. Clear any stray cell far from the table."
                    )
    return list(dict.fromkeys(errors))


def _whole_tags(file: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := file.read(2**22):
        whole, end, rest = (rest[-(2**16) :] + chunk).rpartition(b">")
        yield whole + end


def _xlsx_cells(chunks: Iterator[bytes], errors: list[str]) -> int:
    columns, rows = {b"A"}, 0
    for chunk in chunks:
        if cells := _XLSX_CELL.findall(chunk):
            letters, numbers, _ = zip(*cells, strict=True)
            columns.update(letters)
            rows = max(rows, *map(int, set(numbers)))
        if b't="e"' in chunk:
            errors += [(column + row).decode() for column, row, rest in cells if b't="e"' in rest]
    return rows * max(sum((letter - 64) * 26**place for place, letter in enumerate(name[::-1])) for name in columns)


def _ods_cells(chunks: Iterator[bytes], errors: list[str]) -> int:
    """Rows and cells come in runs, and only those that hold a value are laid out."""
    most = row = column = widest = 0
    for chunk in chunks:
        for tag, attributes in _ODS_TAG.findall(chunk):
            repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value" in attributes or b"formula" in attributes:
                    widest = max(widest, column)
                    most = max(most, row * widest)
    return most
