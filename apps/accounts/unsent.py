"""A form sent after its sign-in has lapsed is kept through the next sign-in, with or without JavaScript."""

from django.contrib import messages
from django.http import HttpRequest, QueryDict

_KEY = "unsent"
_NEVER_KEPT = ("/sign-out/", "/password/")
_MOST_CHARACTERS = 200_000


def keep_unsent(request: HttpRequest) -> None:
    if request.method == "POST" and request.accepts("text/html") and request.path not in _NEVER_KEPT:
        answers = request.POST.urlencode()
        if len(answers) <= _MOST_CHARACTERS:
            request.session[_KEY] = {"path": request.get_full_path(), "answers": answers, "files": bool(request.FILES)}


def answers_of(request: HttpRequest) -> QueryDict | None:
    """What a form holds: as it was just sent, or as it was sent before the sign-in. `None` for a new form."""
    if request.method == "POST":
        return request.POST
    if request.session.get(_KEY, {}).get("path") != request.get_full_path():
        return None
    unsent = request.session.pop(_KEY)
    again = " Choose the photographs again." * unsent["files"]
    messages.warning(request, f"Your sign-in had lapsed, so this is not stored yet. Check it and send it again.{again}")
    return QueryDict(unsent["answers"])
