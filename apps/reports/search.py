"""Finding reports by words."""

import datetime
import re
from contextlib import suppress
from typing import Any

from django.contrib.auth import get_user_model
from django.db.models import Q, QuerySet

from apps.fleet.lookup import unaccented
from apps.fleet.models import Equipment, EquipmentType, Ship
from apps.fleet.word_index import scanned_for, with_word
from apps.reports.choices import Cause, Severity, Status
from apps.reports.models import AWAITS_REPAIR, FailureMode, FailureReport

_MOST_WORDS, _MOST_LISTED, _MOST_KEPT, _VERY_MANY = 12, 25, 900, 5000


def search(reports: QuerySet[Any], text: str) -> QuerySet[Any]:
    """Those in which each word stands somewhere."""
    text = re.sub(r"(?i)^(?:failure )?report (?=#?\d+$)", "", text)  # as the pages name one
    looked_up = scanned = reports
    for word in text.split()[:_MOST_WORDS]:
        by_index = by_scan = Q()
        for spelling in _spellings(word):
            beside = _beside_the_text(spelling)
            by_index |= with_word(FailureReport, unaccented(spelling)) | beside
            by_scan |= scanned_for(FailureReport, unaccented(spelling)) | beside
        looked_up, scanned = looked_up.filter(by_index), scanned.filter(by_scan)
    # A few are found in one pass, and need no other to be counted. Of very many, a scan soon meets the latest.
    found = list(looked_up.order_by().values_list("pk", flat=True)[:_VERY_MANY])
    if len(found) <= _MOST_KEPT:
        return reports.filter(pk__in=found)
    return looked_up if len(found) < _VERY_MANY else scanned


def _spellings(word: str) -> list[str]:
    """Without the marks around it, with either apostrophe, and as a tag whose hyphen was left out."""
    word = word.strip("\"'“”‘’.,;:!?()[]") or word
    as_a_tag = re.sub(r"^([^\W\d]+)(\d+)$", r"\1-\2", word)
    return list(dict.fromkeys([word, word.replace("’", "'"), word.replace("'", "’"), as_a_tag]))


def _among(model: Any, matching: Q) -> Any:
    """Another table is searched once by itself, and not once for every report."""
    found = model._base_manager.filter(matching).order_by().values_list("pk", flat=True)
    few = list(found[:_MOST_LISTED])
    return few if len(few) < _MOST_LISTED else found


def _named(model: Any, word: str, *fields: str) -> Any:
    return _among(model, Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR))


def _beside_the_text(word: str) -> Q:
    """In what a report names, or as its number, date, cause, severity or standing."""
    units = with_word(Equipment, word) | Q(equipment_type__in=_named(EquipmentType, word, "code", "name"))
    ways = [
        Q(equipment__in=_among(Equipment, units)),
        Q(ship__in=_named(Ship, word, "hull", "name")),
        Q(reported_by__in=_named(get_user_model(), word, "username")),
        Q(failure_mode__in=_named(FailureMode, word, "code", "name")),
        Q(cause__in=[it for it in Cause.values if word.casefold() in it]),
        Q(severity__in=[it for it in Severity.values if word.casefold() in it]),
    ]
    if word.casefold() in Status.values:
        ways.append(Q(status=word.casefold()))
    if word.casefold() == "open":
        ways.append(Q(pk__in=_among(FailureReport, AWAITS_REPAIR)))
    if number := re.fullmatch(r"#?(\d{1,9})", word):
        ways.append(Q(pk=int(number[1])))
    with suppress(ValueError):
        ways.append(Q(date=datetime.date.fromisoformat(word)))
    return Q(*ways, _connector=Q.OR)
