"""What the API's routes share."""

from collections.abc import Iterable
from typing import Any, TypeVar

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponsePermanentRedirect, JsonResponse
from django.urls import is_valid_path
from django.views.decorators.csrf import csrf_exempt
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.exceptions import NotAcceptable
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request

from apps.presentation.forms import QueryForm
from apps.presentation.lists import RowPages

Form = TypeVar("Form", bound=QueryForm)


class Pages(PageNumberPagination):
    django_paginator_class = RowPages
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
    page_size_query_description = f"How many to a page: {page_size} by default, and at most {max_page_size:,}."

    def get_page_size(self, request: Request) -> int | None:
        given = request.query_params.get("page_size", "")
        if given and not (given.isdecimal() and given.strip("0")):
            raise serializers.ValidationError({"page_size": ["Give a whole number, 1 or more."]})
        return super().get_page_size(request)


class Formats(DefaultContentNegotiation):
    """A route has one format, which for a download is not its renderer's. So whatever is accepted, it answers."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        except NotAcceptable:
            return renderers[0], renderers[0].media_type
        except Http404:
            message = "A route has one format. Records come as CSV and xlsx from exports/."
            raise serializers.ValidationError({"format": [message]}) from None


class KeywordFields(serializers.Serializer):
    """A field declared as `class_` or `from_` is `class` or `from` outside."""

    def get_fields(self) -> dict[str, serializers.Field]:
        return {name.removesuffix("_"): field for name, field in super().get_fields().items()}


def unknown_or_float(help_text: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=help_text)


def checked_query(request: Request, form_class: type[Form], **options: Any) -> Form:
    form = form_class(request.query_params, **options)
    _refuse_unknown_options(request, [form.add_prefix(name) for name in form.fields])
    lists = [form.add_prefix(name) for name, it in form.fields.items() if isinstance(it, forms.MultipleChoiceField)]
    _refuse_repeats(request, lists, "This takes one value.")
    if problems := form.problems():
        raise serializers.ValidationError(problems)
    return form


def options_in(query: Iterable[str]) -> list[str]:
    """Without the names that clients add by themselves, as to get past a cache."""
    return [name for name in query if name != "format" and not name.startswith("_")]


def _refuse_unknown_options(request: Request, known: list[str]) -> None:
    """Ignoring a misspelt option would answer another question than the one asked."""
    unknown = [name for name in options_in(request.query_params) if name not in known]
    if unknown:
        message = (
            f"There is no such option. The options are: {', '.join(known)}." if known else "This takes no options."
        )
        raise serializers.ValidationError({name: [message] for name in unknown})


def _refuse_repeats(request: Request, repeatable: list[str], message: str) -> None:
    """Only the last would count."""
    if repeated := [name for name, it in request.query_params.lists() if len(it) > 1 and name not in repeatable]:
        raise serializers.ValidationError({name: [message] for name in repeated})


class StrictFilters(DjangoFilterBackend):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        filters = getattr(getattr(view, "filterset_class", None), "base_filters", {})
        _refuse_unknown_options(request, [*filters, "page", "page_size"])
        _refuse_repeats(request, [], "A list takes one value of this.")
        return super().filter_queryset(request, queryset, view)


def _row_inputs(form_class: type[QueryForm]) -> list[OpenApiParameter]:
    """The options that rows name, as one object. Exploded, each of its members is an option, and its name is none."""
    columns: dict[str, forms.Field] = getattr(form_class, "per_row", {})
    if not columns:
        return []
    lines = [
        " ".join((form_class.__doc__ or "").split()),
        f'Write them as `{{"{next(iter(columns))}.KEY": 2}}`, with a row\'s own key. Each is sent as its own option.',
        "",
    ]
    for name, field in columns.items():
        choices = [f"`{value}` ({label.lower()})" for value, label in getattr(field, "choices", []) if value]
        lines.append(f"* `{name}`: {field.label} {', '.join(choices)}".strip())
    values = {"oneOf": [{"type": "number"}, {"type": "string"}]}
    # Without an example, the page would make one up and send it.
    schema = {"type": "object", "additionalProperties": values, "example": {}}
    return [OpenApiParameter("row_inputs", schema, description="\n".join(lines), style="form", explode=True)]


def _described(field: forms.Field) -> str:
    """A number's label gives its unit."""
    label = f"{field.label}. " if field.label and isinstance(field, forms.IntegerField) else ""
    return f"{label}{field.help_text}".strip()


def query_parameters(form_class: type[QueryForm]) -> list[OpenApiParameter]:
    """A form's options, for the OpenAPI schema."""
    kinds = {
        forms.FloatField: OpenApiTypes.NUMBER,
        forms.DateField: OpenApiTypes.DATE,
        forms.BooleanField: OpenApiTypes.BOOL,
        forms.IntegerField: OpenApiTypes.INT,
    }
    return [
        OpenApiParameter(
            name.removesuffix("_"),
            next((kind for base, kind in kinds.items() if isinstance(field, base)), OpenApiTypes.STR),
            description=_described(field),
            enum=[value for value, _ in getattr(field, "choices", []) if value] or None,
            many=isinstance(field, forms.MultipleChoiceField) or None,
        )
        for name, field in form_class.base_fields.items()
    ] + _row_inputs(form_class)


_REFUSALS = {
    "400": "Wrong input. Nothing was changed. Messages are listed by field, under `non_field_errors`, or as `detail`.",
    "401": "No token, or one that is not known.",
    "403": "The user's role does not allow it.",
    "404": "There is no such thing, among those that the user may see.",
    "409": "It has changed since it was read, or cannot be done in its present state. A model that cannot be "
    "evaluated also lists its `problems`.",
    "413": "The body is too large.",
    "415": "The body is not of a type that this route reads.",
    "429": "Too many requests. `Retry-After` says when to go on.",
    "503": "The database is away, or the disk is full. Send it again later.",
}


def add_refusals(result: dict[str, Any], **other: Any) -> dict[str, Any]:
    """For the schema: what any route may answer."""
    messages: dict[str, Any] = {"type": "array", "items": {"type": "string"}}
    fields = {"detail": {"type": "string", "description": "What is wrong, in words."}}
    detail, problems = {"type": "object", "properties": fields}, messages | {"description": "Each fault of the model."}
    bodies = {
        "400": detail | {"additionalProperties": messages, "example": {"hours": ["A value is needed here."]}},
        "409": detail | {"properties": fields | {"problems": problems}},
    }
    result["components"]["responses"] = {
        code: {"description": text, "content": {"application/json": {"schema": bodies.get(code, detail)}}}
        for code, text in _REFUSALS.items()
    }
    for operations in result["paths"].values():
        for method, operation in operations.items():
            for code in _REFUSALS.keys() - ({"409", "413", "415"} if method == "get" else set()):
                operation["responses"].setdefault(code, {"$ref": f"#/components/responses/{code}"})
            if method == "get":
                operation["responses"]["304"] = {"description": "`If-None-Match` named its ETag, and it is unchanged."}
            operation["responses"] = dict(sorted(operation["responses"].items()))
    return result


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> HttpResponse:
    slashed = not request.path.endswith("/") and is_valid_path(f"{request.path_info}/")
    if slashed and slashed.func is not no_such_route:
        # Django's own redirect is a 301, on which clients drop the body of a POST.
        return HttpResponsePermanentRedirect(request.get_full_path(force_append_slash=True), preserve_request=True)
    return JsonResponse({"detail": "There is no such route. /api/v1/docs/ lists them."}, status=404)
