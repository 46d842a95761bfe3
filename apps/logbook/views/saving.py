"""What the pages that store something share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.audit.trail import Author
from apps.fleet.records import RecordKind
from apps.fleet.writing import ChangedMeanwhileError, RecordsRefusedError, restore, withdraw
from apps.presentation.forms import revision_in


def after_saving(request: HttpRequest, url: str) -> HttpResponse:
    """The first steps, and the mending of data, lead back to their own lists."""
    return redirect(then if (then := request.GET.get("then")) in ("home", "quality") else url)


def change_standing(request: HttpRequest, kind: RecordKind, record: Any) -> None:
    """Withdraw or restore a record, and say what came of it."""
    act, done = (restore, "Restored") if "restore" in request.POST else (withdraw, "Withdrawn")
    reason = request.POST.get("reason", "").replace("\0", "")
    with telling_refusals(request):
        act(kind, record, Author.of(request), reason, revision_in(request.POST.get("revision")))
        messages.success(request, f"{done}.")


@contextmanager
def telling_refusals(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except RecordsRefusedError as refusal:
        messages.error(request, " ".join(fault.message for fault in refusal.faults))
    except ChangedMeanwhileError as error:
        messages.error(request, f"{error} Look at it again first.")
