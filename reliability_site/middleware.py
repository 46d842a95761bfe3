from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest

Responder = Callable[[HttpRequest], HttpResponse]


def refuse_nul_in_addresses(respond: Responder) -> Responder:
    """No name holds one, and PostgreSQL cannot be asked about text that does."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return HttpResponseBadRequest("An address may not hold a NUL character.", content_type="text/plain")
        return respond(request)

    return middleware
