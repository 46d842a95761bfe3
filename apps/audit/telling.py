"""A change to a field, in the words of a page."""

import re
from typing import Any

from django.utils.text import Truncator

from apps.presentation.numbers import value_text

_NAMES = {
    "cid": "CID",
    "cause_detail": "Cause in words",
    "down_at": "Went down",
    "up_at": "Came back",
    "from": "First day",
    "to": "Last day",
    "is_active": "May sign in",
    "mode": "Failure mode",
    "reported_at": "Stored",
    "reported_by": "Filed by",
    "reviewed_at": "Reviewed",
    "username": "User name",
}
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?::[\d.]+)?(Z|\+00:00)?")


def difference_text(name: str, old: Any, new: Any, *, first: bool = False, most: int | None = None) -> str:
    """A record's `first` values replace nothing. Each value is cut to `most` letters."""
    if name == "restored_photograph":
        return "A photograph was restored"
    if name == "photograph":
        return f"A photograph was {'added' if new else 'withdrawn'}"
    values = (Truncator(text).chars(most) if most else text for text in map(_shown, (old, new)[first:]))
    return f"{_NAMES.get(name, name.replace('_', ' ').capitalize())}: {' → '.join(values)}"


def _shown(value: object) -> str:
    moment = _MOMENT.fullmatch(str(value))
    return f"{moment[1]} {moment[2]}{' UTC' * bool(moment[3])}" if moment else value_text(value)
