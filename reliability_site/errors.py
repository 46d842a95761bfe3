"""Answers for when no page or route can give one."""

import errno
import sys
from typing import Any

from django.core.exceptions import DisallowedHost
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from rest_framework import exceptions, views

_UNAVAILABLE = "The server cannot store or read anything just now: its database is away, or its disk is full."
_BODIES = {"application/json": "JSON with `Content-Type: application/json`", "multipart/form-data": "a file as a form"}


def refusal(request: HttpRequest, status: int, message: str) -> HttpResponse:
    """It needs no database, so it shows no user."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    return HttpResponse(render_to_string("refusal.html", {"message": message, "status": status}), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        return refusal(
            request, 400, "This site is not known by that name. Its administrator can add it to FLEETREL_HOSTS."
        )
    return refusal(request, 400, "This request is too large, or is not what the page sends. Nothing was stored.")


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    if isinstance(error, OperationalError | InterfaceError) or getattr(error, "errno", None) == errno.ENOSPC:
        response = refusal(request, 503, _UNAVAILABLE)
        response["Retry-After"] = "10"
        return response
    return refusal(request, 500, "Something went wrong on the server. The cause is in its log.")


def refusal_in_words(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    """Django's own message for a missing record names its class, and that for a body's type gives no advice."""
    if isinstance(error, Http404) and str(error).endswith("matches the given query."):
        named = ", ".join(f"'{value}'" for value in context["kwargs"].values())
        error = Http404(f"Nothing here is known as {named}.")
    elif isinstance(error, exceptions.UnsupportedMediaType):
        error = exceptions.UnsupportedMediaType("", f"{error.detail} {_what_to_send(context['view'])}")
    return views.exception_handler(error, context)


def _what_to_send(view: Any) -> str:
    taken = {parser.media_type for parser in view.get_parsers()}
    ways = [way for media_type, way in _BODIES.items() if media_type in taken]
    is_model = (kind := getattr(view, "serializer_class", None)) and "definition" in kind().fields
    return f"Send {', or '.join(ways)}." + " A model file's text goes in `definition`." * bool(is_model)
