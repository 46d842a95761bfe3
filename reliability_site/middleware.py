"""What every request and response passes, whatever its page."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from rest_framework.permissions import SAFE_METHODS

from apps.exchange.reading import MAX_BYTES
from apps.presentation.api import options_in
from reliability_site.errors import refusal

Responder = Callable[[HttpRequest], HttpResponse]

MAX_REQUEST_BYTES = MAX_BYTES + 2**26  # a file somewhat too large still gets its reader's message
_PHOTOGRAPH_BYTES = 2**27
_QUESTIONS = ("/api/v1/fit/", "/api/v1/states/")  # they are posted, but store nothing
_TABLES = ("/imports/", "/fits/", "/state-models/", "/api/v1/imports/", *_QUESTIONS)
# Plotly and Swagger UI set styles inline, and Plotly saves a picture by way of a blob.
_POLICY = (
    "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def refuse_nul_in_addresses(respond: Responder) -> Responder:
    """No name holds one, and PostgreSQL cannot be asked about text that does."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return refusal(request, 400, "An address may not hold a NUL character.")
        return respond(request)

    return middleware


def refuse_options_of_writes(respond: Responder) -> Responder:
    """Passing over `?dry_run=true` would store what its sender meant only to check."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method not in SAFE_METHODS and request.path.startswith("/api/") and request.path not in _QUESTIONS:
            options = ", ".join(options_in(request.GET))
            if options:
                message = f"A write takes its options in the body, not the address: {options:.200}. Nothing was stored."
                return refusal(request, 400, message)
        return respond(request)

    return middleware


def bound_bodies(respond: Responder) -> Responder:
    """Before any of a body is read. Django itself bounds neither files, nor what the API reads as a stream."""

    def middleware(request: HttpRequest) -> HttpResponse:
        most, length = settings.DATA_UPLOAD_MAX_MEMORY_SIZE, request.META.get("CONTENT_LENGTH") or "0"
        if request.content_type == "multipart/form-data":
            most = MAX_REQUEST_BYTES if request.path in _TABLES else _PHOTOGRAPH_BYTES
        if str(length).isdecimal() and (len(str(length)) > 18 or int(length) > most):
            return refusal(request, 413, f"This request may be at most {most // 10**6} MB. Nothing was stored.")
        return respond(request)

    return middleware


def content_security_policy(respond: Responder) -> Responder:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        response.setdefault("Content-Security-Policy", _POLICY)
        return response

    return middleware
