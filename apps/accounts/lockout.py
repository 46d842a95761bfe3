"""Lock-outs after wrong passwords, which django-axes counts."""

import ipaddress
import unicodedata
from typing import Any

from axes.models import AccessAttempt
from axes.utils import reset
from django.conf import settings
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone

from apps.accounts.models import User
from apps.audit.models import Action, Change
from apps.audit.trail import Author

_LOCKED = "Locked out after five wrong passwords."


def name_key(name: str) -> str:
    """Every spelling that signs in as one user counts as one."""
    return unicodedata.normalize("NFKC", name).replace("\0", "").strip().upper().casefold()[:150]


def locked_names() -> set[str]:
    """The keys of those that cannot now sign in from some address."""
    recent = AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME)
    tries = recent.values("username", "ip_address").annotate(failures=Sum("failures_since_start"))
    return {str(row["username"]) for row in tries.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}


def name_tried(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    return name_key((credentials or {}).get("username") or request.POST.get("username", ""))


def client_address(request: HttpRequest) -> str | None:
    """Only the last forwarded address is the proxy's own word."""
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip() * settings.BEHIND_PROXY
    try:
        return str(ipaddress.ip_address(forwarded or request.META.get("REMOTE_ADDR", "")))
    except ValueError:
        return None


def note_lockout(request: HttpRequest, username: str, **other: Any) -> None:
    """In the trail, once for each lock-out. A name that is no user's is left out: it may be a password."""
    if user := next((it for it in User.objects.all() if name_key(it.username) == username), None):
        entry = _entry(user, Author(via="form"), _LOCKED)
        entry.by = f"someone at {client_address(request) or 'an unknown address'}"
        recent = Change.objects.filter(kind="users", record_id=user.pk, at__gte=entry.at - settings.AXES_COOLOFF_TIME)
        lifted = recent.exclude(reason=_LOCKED).filter(revision=None).values_list("pk", flat=True).first()
        if not recent.filter(by=entry.by, pk__gt=lifted or 0).exists():
            entry.save()


def unlock(user: User, author: Author, reason: str) -> None:
    _entry(user, author, reason).save()
    reset(username=name_key(user.username))


def _entry(user: User, author: Author, reason: str) -> Change:
    entry = author.entry(Action.CHANGED, "users", user, reason=reason)
    entry.revision = None  # the fields that a form edits are as they were
    return entry
