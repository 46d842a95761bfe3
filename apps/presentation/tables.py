"""One description of a table, shown in a page, downloaded as CSV or printed in a terminal."""

import csv
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TextIO

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header


@dataclass(frozen=True)
class Column:
    heading: str
    show: Callable[[Any], str]
    fields: str = ""
    """The attributes of a row that stand for this column in CSV, unrounded, separated by spaces."""
    unit: str = ""
    link: Callable[[Any], str | None] | None = None
    numeric: bool = True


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


@dataclass(frozen=True)
class Table:
    name: str
    """Names the download, in the URL and as a file."""
    columns: Sequence[Column]
    rows: Iterable[Any]
    every_row: Iterable[Any] | None = None
    """What the download holds, where the page shows only a part."""
    simulated: bool = False

    def cells(self) -> Iterator[list[tuple[Column, str, str | None]]]:
        for row in self.rows:
            yield [(column, column.show(row), column.link and column.link(row)) for column in self.columns]

    def write_csv(self, file: TextIO | HttpResponse) -> None:
        fields = [field for column in self.columns for field in column.fields.split()]
        label = ["yes"] * self.simulated
        writer = csv.writer(file)
        writer.writerow([*(_CSV_NAMES.get(field, field) for field in fields), *["simulated"] * self.simulated])
        for row in self.rows if self.every_row is None else self.every_row:
            writer.writerow([*(_csv_cell(getattr(row, field)) for field in fields), *label])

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


_CSV_NAMES = {
    "class_code": "class",
    "type_code": "type",
    "system_code": "system",
    "first_day": "from",
    "last_day": "to",
}


def _csv_cell(value: Any) -> Any:
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return "yes" if value else "no"
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value


def render_page(request: HttpRequest, template: str, context: dict[str, Any], status: int = 200) -> HttpResponse:
    """The page, or with `?csv=NAME` the table of that name in its context."""
    for table in context.values():
        if isinstance(table, Table) and table.name == request.GET.get("csv"):
            response = HttpResponse(
                "\ufeff", content_type="text/csv; charset=utf-8"
            )  # the mark tells Excel it is UTF-8
            response["Content-Disposition"] = content_disposition_header(True, f"{table.name}.csv") or ""
            table.write_csv(response)
            return response
    return render(request, template, context, status=status)
