"""A filtered list, a page at a time."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest
from django_filters import FilterSet

from apps.presentation.tables import Column, Table

ROWS_A_PAGE = 50


def list_context(request: HttpRequest, name: str, columns: Sequence[Column], filters: FilterSet) -> dict[str, Any]:
    filters.form.label_suffix = ""
    rows = filters.qs if filters.is_valid() else filters.qs.none()
    page = Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page"))
    return {
        "form": filters.form,
        "filtered": bool(filters.errors)
        or any(value not in (None, "") for value in filters.form.cleaned_data.values()),
        "page": page,
        "table": Table(name, columns, page, every_row=rows.iterator()),
    }
