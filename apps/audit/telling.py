"""A change to a field, in the words of a page."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from django.apps import apps
from django.utils.text import Truncator

from apps.presentation.numbers import value_text

_NAMES = {
    "cid": "CID",
    "cause_detail": "Cause in words",
    "down_hours": "Hours out of service",
    "down_at": "Went down",
    "up_at": "Came back",
    "from": "First day",
    "to": "Last day",
    "is_active": "May sign in",
    "mode": "Failure mode",
    "reported_at": "Stored",
    "reported_by": "Filed by",
    "reviewed_at": "Reviewed",
    "serial": "Serial number",
    "username": "User name",
}
_CODES_OF = {
    "class": "fleet.ShipClass",
    "type": "fleet.EquipmentType",
    "system": "fleet.System",
    "mode": "reports.FailureMode",
}
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?::[\d.]+)?(Z|\+00:00)?")


_AS_USUAL = [(name, None, False) for name in ("withdrawn", "outgoing", "new_meter", "revoked")]
# A report that leaves these empty shows what the register and the logs say.
_FILLED_IN = (
    *("component", "manufacturer", "cid", "allowance_group", "serial"),
    *("previous_failure", "hours_since_failure", "checks_since_failure"),
)

Difference = tuple[str, Any, Any]
CodeNames = dict[tuple[str, str], str]


def worth_telling(kind: str, differences: list[Difference], *, first: bool) -> Iterator[Difference]:
    repeated = "part" if any(name == "parts" for name, *_ in differences) else None
    for name, old, new in differences:
        if kind == "failure-reports" and name in _FILLED_IN:
            old, new = ("from the records" if it in (None, "") else it for it in (old, new))
        if name != repeated and not (first and (name, old, new) in _AS_USUAL):
            yield name, old, new


def code_names(fields: Iterable[str] = _CODES_OF) -> CodeNames:
    """What the pages call each code that these fields may hold."""
    return {
        (field, entry.code): str(entry)
        for field in _CODES_OF.keys() & fields
        for entry in apps.get_model(_CODES_OF[field])._base_manager.all()
    }


def difference_text(
    name: str, old: Any, new: Any, names: CodeNames, *, first: bool = False, most: int | None = None
) -> str:
    """A record's `first` values replace nothing. Each value is cut to `most` letters."""
    if name == "restored_photograph":
        return "A photograph was restored"
    if name == "photograph":
        return f"A photograph was {'added' if new else 'withdrawn'}"
    shown = (names.get((name, str(value))) or _shown(value) for value in (old, new)[first:])
    values = (Truncator(text).chars(most) if most else text for text in shown)
    return f"{_NAMES.get(name, name.replace('_', ' ').capitalize())}: {' → '.join(values)}"


def kind_name(slug: str) -> str:
    return slug.replace("-", " ").capitalize()


def _shown(value: object) -> str:
    moment = _MOMENT.fullmatch(str(value))
    return f"{moment[1]} {moment[2]}{' UTC' * bool(moment[3])}" if moment else value_text(value)
