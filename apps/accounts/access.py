"""Who may open a page."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from rest_framework.request import Request

from apps.accounts.models import User

View = Callable[..., HttpResponse]

CREW_LIMIT = "Crew see their own ships' records. Figures for a whole class are for engineers and viewers."


def user_of(request: HttpRequest | Request) -> User:
    """The user, in a view that needs a sign-in."""
    assert isinstance(request.user, User)
    return request.user


def fleet_wide(view: View) -> View:
    """For a page that draws on every ship's records."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if not user_of(request).sees_whole_fleet:
            raise PermissionDenied(CREW_LIMIT)
        return view(request, **arguments)

    return guarded
