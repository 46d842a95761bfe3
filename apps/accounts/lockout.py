"""Who is trying to sign in, for django-axes."""

import ipaddress
import unicodedata
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone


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
