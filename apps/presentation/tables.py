"""One description of a table, shown in a page, downloaded or printed in a terminal."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from html import escape
from operator import attrgetter
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.safestring import SafeString

from apps.presentation.markup import whole_dates
from apps.presentation.numbers import estimate_text, figure
from apps.presentation.spreadsheets import CONTENT_TYPES, write_csv, write_xlsx


@dataclass(frozen=True)
class Column:
    heading: str
    show: Callable[[Any], str]
    fields: str = ""
    """The attributes of a row that stand for this column in a download, unrounded, separated by spaces."""
    unit: str = ""
    link: Callable[[Any], str | None] | None = None
    numeric: bool = True
    bracketed: bool = False
    """Whether its text may end with limits or a remark in brackets, which a page sets below the figure."""
    text_field: str = ""
    """Where its text says more than its fields, the name under which a download has that too."""


def text_column(heading: str, field: str, link: Callable[[Any], str | None] | None = None) -> Column:
    return Column(heading, lambda row: str(getattr(row, field) or ""), field, link=link, numeric=False)


def number_column(
    heading: str,
    field: str,
    style: Callable[[Any], str],
    unit: str = "",
    link: Callable[[Any], str | None] | None = None,
) -> Column:
    return Column(heading, lambda row: style(getattr(row, field)), field, unit, link)


def estimate_column(heading: str, field: str, style: Callable[[Any], str] = figure, unit: str = "") -> Column:
    fields = f"{field}.value {field}.low {field}.high"
    return Column(heading, lambda row: estimate_text(attrgetter(field)(row), style), fields, unit, bracketed=True)


@dataclass(frozen=True)
class Table:
    name: str
    """Names the download, in the URL and as a file."""
    columns: Sequence[Column]
    rows: Iterable[Any]
    every_row: Iterable[Any] | None = None
    """What the download holds, where the page shows only a part."""
    simulated: bool = False
    heading: str = ""
    caption: str = ""
    folded: bool = False
    """Whether a page shows it only on request."""

    template = "parts/table_panel.html"

    def marked(self, simulated: bool) -> "Table":
        return replace(self, simulated=simulated)

    def cells(self) -> Iterator[list[tuple[Column, str, str | None]]]:
        for row in self.rows:
            yield [(column, column.show(row), column.link and column.link(row)) for column in self.columns]

    def body(self) -> SafeString:
        """The rows as HTML. A template takes ten times as long over them."""
        starts = list(map(_cell_start, self.columns))
        rows = (
            "".join(f"{start}{_cell(*cell)}</td>" for start, cell in zip(starts, row, strict=True))
            for row in self.cells()
        )
        return SafeString("".join(f"<tr>{row}</tr>\n" for row in rows))

    def data(self) -> Iterator[list[Any]]:
        """A header, and every row unrounded."""
        fields = [field for column in self.columns for field in column.fields.split()]
        names = (_FILE_NAMES.get(field, field.removesuffix(".value").replace(".", "_")) for field in fields)
        worded = [column for column in self.columns if column.text_field]
        yield [*names, *(column.text_field for column in worded), *["simulated"] * self.simulated]
        for row in self.rows if self.every_row is None else self.every_row:
            texts = (column.show(row) for column in worded)
            yield [*(attrgetter(field)(row) for field in fields), *texts, *[True] * self.simulated]

    def as_text(self) -> str:
        lines = [[column.heading for column in self.columns]]
        if any(column.unit for column in self.columns):
            lines.append([column.unit for column in self.columns])
        lines += [[text for _, text, _ in row] for row in self.cells()]
        widths = [max(map(len, texts)) for texts in zip(*lines, strict=True)]
        return "\n".join(
            "  ".join(
                text.rjust(width) if column.numeric else text.ljust(width)
                for text, width, column in zip(line, widths, self.columns, strict=True)
            ).rstrip()
            for line in lines
        )


def _cell_start(column: Column) -> str:
    label = escape(", ".join(filter(None, (column.heading, column.unit))))
    kind = "number" if column.numeric else "day" if column.fields in _UNBROKEN else ""
    return f'<td data-label="{label}" class="{kind}">' if kind else f'<td data-label="{label}">'


def _cell(column: Column, text: str, link: str | None) -> str:
    shown = escape(text) if column.numeric or column.fields in _UNBROKEN else whole_dates(text)
    if link:
        return f'<a href="{escape(link)}">{shown}</a>'
    value, bracket, limits = shown.partition(" (")
    return f"{value} <small>({limits}</small>" if bracket and column.bracketed else shown


_UNBROKEN = ("date", "first_day", "last_day", "installed", "removed", "tag", "hull")
_FILE_NAMES = {
    "class_code": "class",
    "type_code": "type",
    "system_code": "system",
    "first_day": "from",
    "from_": "from",
    "class_": "class",
    "last_day": "to",
}


def render_page(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """The page, or with `?csv=NAME` or `?xlsx=NAME` the table of that name in its context."""
    tables = {
        table.name: table for table in (*context.values(), *context.get("panels", ())) if isinstance(table, Table)
    }
    for ending, write in (("csv", write_csv), ("xlsx", write_xlsx)):
        if table := tables.get(request.GET.get(ending, "")):
            file = io.BytesIO()
            try:
                write(file, table.data())
            except OverflowError:
                return HttpResponseBadRequest(
                    "This has more rows than a sheet holds. Filter it, or download it as CSV."
                )
            disposition = content_disposition_header(True, f"{table.name}.{ending}") or ""
            return HttpResponse(
                file.getvalue(), content_type=CONTENT_TYPES[ending], headers={"Content-Disposition": disposition}
            )
    return render(request, template, context)
