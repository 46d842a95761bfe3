"""The rows of delimited text."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import compress, islice

from apps.exchange.reading import BATCH_ROWS, Batch
from apps.presentation.spreadsheets import unguarded

DELIMITERS = ",;\t|"
_END_OF_FILE = "\x1a"  # as old DOS programs mark it
_BROKEN = "The quoting is broken. Put the whole value in double quotes, and double each quote within it."
# No value is as long as this, so a quote that is still open there is never closed.
_MOST_LINES_A_ROW = 2000


class TextFile:
    def __init__(self, content: bytes, encoding: str, delimiter: str) -> None:
        self._content, self._encoding, self.delimiter = content, encoding, delimiter
        self.swallowing: set[int] = set()
        """The lines at which a quoted value runs over others that look like rows."""

    def batches(self, size: int = BATCH_ROWS) -> Iterator[Batch]:
        stream = io.TextIOWrapper(io.BytesIO(self._content), self._encoding, newline=None)
        first, waiting = 1, list(islice(stream, size))
        while waiting:
            ahead = list(islice(stream, max(size, _MOST_LINES_A_ROW)))
            if not ahead:
                waiting[-1] = waiting[-1].removesuffix(_END_OF_FILE)
            batch, used = self._a_row_a_line(first, waiting) or self._row_by_row(first, waiting, ahead)
            filled = list(map(str.strip, map("".join, batch.rows)))
            for row in compress(batch.rows, ["'" in text for text in filled]):
                row[:] = [unguarded(cell.strip()) for cell in row]
            if not all(filled):
                batch = Batch(list(compress(batch.lines, filled)), list(compress(batch.rows, filled)), batch.broken)
            yield batch
            first, waiting = first + used, ahead[used - len(waiting) :] or list(islice(stream, size))

    def _a_row_a_line(self, first: int, lines: list[str]) -> tuple[Batch, int] | None:
        with suppress(csv.Error):
            rows = list(csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True))
            if len(rows) == len(lines):
                return Batch(range(first, first + len(rows)), rows), len(lines)
        return None

    def _row_by_row(self, first: int, own: list[str], ahead: list[str]) -> tuple[Batch, int]:
        """The rows that begin in the `own` lines, and how many lines they take. A broken one takes only its first."""
        lines, at, starts, batch = own + ahead, 0, [], Batch([], [])
        while at < len(own):
            following = map(lines.__getitem__, range(at, min(at + _MOST_LINES_A_ROW, len(lines))))
            reader = csv.reader(following, delimiter=self.delimiter, skipinitialspace=True, strict=True)
            try:
                row, taken = next(reader), reader.line_num
            except csv.Error:
                row, taken = self._leniently(lines[at].rstrip("\n")), 1
                batch.broken[first + at] = _BROKEN
            if taken > 1 and lines[at + 1].count(self.delimiter) >= len(row) - 1 > 1:
                self.swallowing.add(first + at)
            starts.append(first + at)
            batch.rows.append(row)
            at += taken
        batch.lines = starts
        return batch, at

    def _leniently(self, line: str) -> list[str]:
        try:
            row = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]
        return row if "".join(row).strip() else [line]
