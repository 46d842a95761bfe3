"""Addresses that carry a page's filters with them."""

from typing import Any

from django.urls import reverse

from apps.indices.answers import Answer
from apps.indices.counting import Selection
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.presentation.links import with_query


def _filters(selection: Selection) -> dict[str, Any]:
    return {"hull": selection.hulls, "from": selection.first_day, "to": selection.last_day}


def type_url(class_code: str, type_code: str, answer: Answer | None = None, anchor: str = "") -> str:
    options: dict[str, Any] = {}
    if answer:
        options = _filters(answer.selection) | {
            "failures": "" if answer.selection.significant_only else "all",
            "confidence": answer.confidence != DEFAULT_CONFIDENCE and f"{100 * answer.confidence:.6g}",
        }
    return with_query(reverse("equipment-type", args=[class_code, type_code]), options) + anchor


def reports_url(class_code: str, type_code: str, selection: Selection) -> str:
    significant = "true" if selection.significant_only else ""
    options = {"class": class_code, "type": type_code, "significant": significant}
    return with_query(reverse("reports"), options | _filters(selection))
