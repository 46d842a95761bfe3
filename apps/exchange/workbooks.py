"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from python_calamine import CalamineError, CalamineWorkbook

from apps.exchange.reading import FileError, Row

MAX_UNPACKED_BYTES = 1000 * 10**6
MAX_CELLS = 50_000_000

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^>/]*>')
_CHUNK, _OVERLAP = 2**22, 200


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


class Workbook:
    def __init__(self, path: str, content: bytes) -> None:
        self._path = path
        try:
            self.error_cells = _inspect(path, content) if content.startswith(_ZIP) else []
            """Addresses of formulas that failed, such as #DIV/0!, on any sheet. They read as empty."""
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError) as error:
            raise self._unreadable(error) from None
        self.sheet_names = self._book.sheet_names

    def rows(self, name: str, most: int | None = None) -> Iterator[Row]:
        try:
            grid = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=most)
        except CalamineError as error:
            raise self._unreadable(error) from None
        for line, cells in enumerate(grid, 1):
            yield line, [re.sub("\r\n?", "\n", cell).strip() if isinstance(cell, str) else cell for cell in cells]

    def _unreadable(self, error: Exception) -> FileError:
        return FileError(f"{self._path}: this is not a workbook that can be read, or it has a password ({error}).")


def _inspect(path: str, content: bytes) -> list[str]:
    """Refuse what would fill the memory, before the reader unpacks it or lays out a sheet's whole rectangle."""
    errors: list[str] = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise FileError(f"{path}: unpacked, this workbook is larger than {MAX_UNPACKED_BYTES // 10**6:,} MB.")
        for member in archive.infolist():
            columns, rows, tail = {b"A"}, 0, b""
            # Reading each member to its end also proves the size that it claims.
            with archive.open(member) as file:
                while chunk := file.read(_CHUNK):
                    for cell in _CELL.finditer(tail + chunk) if "worksheets/" in member.filename else ():
                        columns.add(cell[1])
                        rows = max(rows, int(cell[2]))
                        if b't="e"' in cell[0]:
                            errors.append((cell[1] + cell[2]).decode())
                    tail = chunk[-_OVERLAP:]
            if rows * max(map(_column_number, columns)) > MAX_CELLS:
                raise FileError(
                    f"{path}: a sheet spans more than {MAX_CELLS:,} cells. Clear any stray cell far from the table."
                )
    return list(dict.fromkeys(errors))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
