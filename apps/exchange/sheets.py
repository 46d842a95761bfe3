"""The table in a file: its header found, and its rows read as often as they are needed."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from apps.exchange.encodings import find_encoding
from apps.exchange.headers import plain_heading
from apps.exchange.reading import (
    BATCH_ROWS,
    MAX_BYTES,
    MAX_COLUMNS,
    MAX_ROWS,
    Batch,
    FileError,
    ReadingOptions,
    UnsettledError,
    cell_text,
)
from apps.exchange.text_files import DELIMITERS, TextFile
from apps.exchange.workbooks import Workbook, Worksheet, is_workbook

Shortfall = Callable[[Sequence[Any]], int]
"""How many of the columns that are needed a row would lack, if it were the header."""

_HEADER_WITHIN_LINES = 50
TOTAL_WORD = re.compile(r"(grand )?(totals?|sum)\W*", re.IGNORECASE)
_MOST_CELLS_A_BATCH = 500_000


@dataclass
class Sheet:
    name: str
    source: TextFile | Worksheet
    header_line: int
    headings: list[str]
    """As the file has them. One that is blank is named for its place."""
    sheet_names: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    saved_match: str | None = None
    dated: set[int] = field(default_factory=set)
    """The places of dates, in which a word for a total can be nothing else."""
    total_line: int | None = None
    """The last row, if it was taken for the table's total. It is known once the rows have been read."""

    @property
    def delimiter(self) -> str | None:
        return self.source.delimiter if isinstance(self.source, TextFile) else None

    def batches(self, needed: Iterable[int]) -> Iterator[Batch]:
        """The rows below the header, each at least as wide as it. A total lacks a cell in a `needed` place."""
        size = max(1, min(BATCH_ROWS, _MOST_CELLS_A_BATCH // len(self.headings)))
        count, held = 0, None
        for batch in self.source.batches(size):
            above = next((at for at, line in enumerate(batch.lines) if line > self.header_line), len(batch.rows))
            if above < len(batch.rows):
                if held:
                    yield held
                held = self._squared(Batch(batch.lines[above:], batch.rows[above:], batch.broken))
                if (count := count + len(held.rows)) > MAX_ROWS:
                    raise FileError(f"{self.name}: a file may have at most {MAX_ROWS:,} rows. Split it.")
        if held:
            texts = list(map(cell_text, held.rows[-1]))
            first = next(filter(None, texts))
            if TOTAL_WORD.fullmatch(first) and (
                texts.index(first) in self.dated or not all(texts[at] for at in needed)
            ):
                self.total_line, held = held.lines[-1], Batch(held.lines[:-1], held.rows[:-1], held.broken)
            if held.rows:
                yield held

    def _squared(self, batch: Batch) -> Batch:
        width = len(self.headings)
        for line, row in zip(batch.lines, batch.rows, strict=True) if set(map(len, batch.rows)) != {width} else ():
            if stray := next(filter(None, map(cell_text, row[width:])), None):
                advice = " If a value holds the separator, put it in double quotes." * bool(self.delimiter)
                batch.broken.setdefault(line, f"'{stray:.60}' is under no column's name.{advice}")
            else:
                row[width:] = [""] * (width - len(row))
        return batch


@dataclass(frozen=True, eq=False)
class _Header:
    source: TextFile | Worksheet
    line: int
    cells: list[str]
    shortfall: int


class Clues(NamedTuple):
    """To which of a workbook's sheets is meant, beside its having the columns that are needed."""

    titles: Collection[str] = ()
    other_titles: Collection[str] = ()
    """Those of sheets that hold something else."""
    seen_before: Callable[[list[str]], bool] = lambda headings: False
    recognised: Callable[[list[str]], int] = lambda headings: 0
    """How many of its columns are ours."""


def open_sheet(
    path: Path, name: str, options: ReadingOptions, shortfall: Shortfall, clues: Clues | None = None
) -> Sheet:
    """Find the table, below any title and on any sheet. `name` is the file's in messages."""
    content, notes, sheet_names = _content(path, name), [], []
    sources: list[TextFile] | list[Worksheet]
    if is_workbook(content):
        book = Workbook(name, content)
        sheet_names = book.sheet_names
        wanted = [sheet for sheet in sheet_names if (options.sheet or sheet).casefold() == sheet.casefold()]
        if not wanted:
            raise FileError(f"{name}: there is no sheet '{options.sheet}'. Its sheets are: {', '.join(sheet_names)}.")
        sources = [Worksheet(book, sheet) for sheet in wanted]
        if book.error_cells:
            notes.append(
                f"Cells that show an error, such as #DIV/0!, read as empty: {', '.join(book.error_cells[:10])}."
            )
    else:
        encoding = find_encoding(name, content, options.encoding, notes)
        sources = [TextFile(content, encoding, delimiter) for delimiter in DELIMITERS]
    headers = [header for source in sources if (header := _header(source, options.header_line, shortfall))]
    if not headers:
        where = f"line {options.header_line} is" if options.header_line else "the file is"
        raise FileError(f"{name}: {where} empty. It needs a header that names its columns.")
    header = _meant(name, headers, clues or Clues())
    if isinstance(header.source, Worksheet) and len(sheet_names) > 1:
        notes.append(sheet_note(header.source.name))
    if len(header.cells) > MAX_COLUMNS:
        raise FileError(f"{name}, line {header.line}: a table may have at most {MAX_COLUMNS:,} columns.")
    return Sheet(name, header.source, header.line, _named(header.cells), sheet_names, notes)


def _meant(name: str, headers: list[_Header], clues: Clues) -> _Header:
    """One that has all that is needed is not taken unasked where another looks as likely."""
    sheets = {header.source.name: header for header in headers if isinstance(header.source, Worksheet)}
    known = {header: clues.recognised(header.cells) for header in sheets.values()}
    ours, others = ({*map(plain_heading, titles)} for titles in (clues.titles, clues.other_titles))
    marked = [it for it, own in sheets.items() if plain_heading(it) in ours or clues.seen_before(_named(own.cells))]
    possible = [title for title in sheets if plain_heading(title) not in others]
    fitting = [title for title in (possible if marked else sheets) if not sheets[title].shortfall]
    if fitting:
        fuller = [title for title in possible if known[sheets[title]] > max(known[sheets[it]] for it in fitting)]
        if len(likely := dict.fromkeys([*marked, *fuller, *fitting], "")) > 1:
            raise UnsettledError(name, "several sheets hold such a table.", "sheet", likely)
    return min(
        [sheets[title] for title in marked] or headers,
        key=lambda header: (header.shortfall, -known.get(header, 0), -sum(map(bool, header.cells))),
    )


def sheet_note(title: str | None) -> str:
    return f"The table is from the sheet '{title}'."


def _content(path: Path, name: str) -> bytes:
    try:
        with path.open("rb") as file:
            if path.stat().st_size > MAX_BYTES or len(content := file.read(MAX_BYTES + 1)) > MAX_BYTES:
                raise FileError(f"{name}: a file may be at most {MAX_BYTES // 10**6} MB. Split it.")
            return content
    except OSError as error:
        raise FileError(f"{name}: cannot read the file: {error.strerror}.") from None


def _header(source: TextFile | Worksheet, wanted: int | None, shortfall: Shortfall) -> _Header | None:
    """The first row that has all that is needed, or else the first that is about as full as those near it."""
    top = next((batch for batch in source.batches(max(_HEADER_WITHIN_LINES, wanted or 0)) if batch.rows), None)
    rows = []
    for line, row in zip(top.lines, top.rows, strict=True) if top else ():
        if wanted in (None, line):
            cells = list(map(cell_text, row))
            while not cells[-1]:
                cells.pop()
            rows.append(_Header(source, line, cells, shortfall(cells)))
    fullest = max((sum(map(bool, row.cells)) for row in rows), default=0)
    likely = [row for row in rows if not row.shortfall] or [
        r for r in rows if 3 * sum(map(bool, r.cells)) >= 2 * fullest
    ]
    return likely[0] if likely else None


def _named(cells: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for place, cell in enumerate(cells, 1):
        name = " ".join(cell.replace("\0", "").split())[:400] or f"(column {place})"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names
