"""A filtered list, a page at a time."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from django.core.exceptions import EmptyResultSet
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.functional import cached_property
from django_filters import FilterSet

from apps.presentation.memory import Memory
from apps.presentation.tables import Column, Table

T = TypeVar("T")

ROWS_A_PAGE = 50
_READ = Memory(200)


def some_rows(rows: QuerySet[Any], start: int, stop: int) -> list[Any]:
    """Which they are is found first. With their joins, SQLite would sort a whole table to find them."""
    numbers = list(rows.values_list("pk", flat=True)[start:stop])
    found = {row.pk: row for row in rows.order_by().filter(pk__in=numbers)}
    return [found[number] for number in numbers if number in found]


def count_rows(rows: QuerySet[Any]) -> int:
    return _kept(rows.order_by(), QuerySet.count)


def kept_rows(rows: QuerySet[Any]) -> list[Any]:
    """For values that are drawn from much of a table. The list must not be changed."""
    return _kept(rows, list)


def _kept(rows: QuerySet[Any], read: Callable[[QuerySet[Any]], T]) -> T:
    """A million rows take longer than the rest of a page, so a model may name a version to keep an answer for."""
    if not (version := getattr(rows.model, "version_of_all", None)):
        return read(rows)
    try:
        statement, parameters = rows.query.sql_with_params()
    except EmptyResultSet:
        return read(rows)
    return _READ.get(((read, statement, repr(parameters)), version()), lambda: read(rows))


class RowPages(Paginator):
    @cached_property
    def count(self) -> int:
        return count_rows(self.object_list)  # type: ignore[arg-type]

    def page(self, number: int | str) -> Page:
        rows: Any = self.object_list
        start = ((number := self.validate_number(number)) - 1) * self.per_page
        return Page(some_rows(rows, start, start + self.per_page), number, self)


def list_context(request: HttpRequest, name: str, columns: Sequence[Column], filters: FilterSet) -> dict[str, Any]:
    filters.form.label_suffix = ""
    rows = filters.qs if filters.is_valid() else filters.qs.none()
    page = RowPages(rows, ROWS_A_PAGE).get_page(request.GET.get("page"))
    given = {name for name, value in filters.form.cleaned_data.items() if value not in (None, "")}
    return {
        "form": filters.form,
        "filtered": bool(filters.errors or given),
        "unfolded": bool(filters.errors or given - {"q", "hull", "reported_by"}),
        "page": page,
        "table": Table(name, columns, page, every_row=rows.iterator()),
    }
