"""Who may open a page."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from rest_framework.request import Request

from apps.accounts.models import User

View = Callable[..., HttpResponse]

CREW_LIMIT = "Crew see their own ships' records. What covers a whole class or the fleet is for engineers and viewers."


def user_of(request: HttpRequest | Request) -> User:
    """The user, in a view that needs a sign-in."""
    assert isinstance(request.user, User)
    return request.user


def _only_if(ability: str, refusal: str) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
            if not getattr(user_of(request), ability):
                raise PermissionDenied(refusal)
            return view(request, **arguments)

        return guarded

    return decorate


fleet_wide = _only_if("sees_whole_fleet", CREW_LIMIT)
for_log_keepers = _only_if("keeps_logs", "Viewers can read records, but not add or change them.")
for_engineers = _only_if("manages_fleet", "This is for engineers and administrators.")
for_administrators = _only_if("manages_users", "This is for administrators.")
