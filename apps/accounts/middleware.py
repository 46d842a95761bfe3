from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django_htmx.http import HttpResponseClientRefresh

from apps.accounts.unsent import keep_unsent


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    """Every page needs a sign-in unless it says otherwise."""

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> HttpResponse:  # type: ignore[override]
        # A dashboard whose sign-in has lapsed must not go on looking current.
        if getattr(request, "htmx", False):
            return HttpResponseClientRefresh()
        keep_unsent(request)
        return super().handle_no_permission(request, view_func)
