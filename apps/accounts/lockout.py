"""Who is trying to sign in, for django-axes."""

import ipaddress
import unicodedata
from typing import Any

from django.conf import settings
from django.http import HttpRequest


def name_key(name: str) -> str:
    """Every spelling that signs in as one user counts as one."""
    return unicodedata.normalize("NFKC", name).replace("\0", "").strip().upper().casefold()[:150]


def name_tried(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    return name_key((credentials or {}).get("username") or request.POST.get("username", ""))


def client_address(request: HttpRequest) -> str | None:
    """Only the last forwarded address is the proxy's own word."""
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip() * settings.BEHIND_PROXY
    try:
        return str(ipaddress.ip_address(forwarded or request.META.get("REMOTE_ADDR", "")))
    except ValueError:
        return None
