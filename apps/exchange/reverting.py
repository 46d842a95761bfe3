"""Which changes to stored records go back when an import is undone.

A record goes back past every change at the end of its history that only undone imports made. A person's change, a
standing import's, or a standing import whose file had the record as it then was, ends that run.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q
from django.utils.dateparse import parse_datetime
from rest_framework.serializers import ValidationError

from apps.accounts.models import User
from apps.audit.models import Action, Change, Load
from apps.exchange.amendments import Amendment, amend
from apps.exchange.bulk import unpack_numbers
from apps.exchange.staging import StagingLedger
from apps.fleet.lookup import NotFoundError
from apps.fleet.records import RecordKind
from apps.fleet.rules import batches


class Reverting(NamedTuple):
    amendments: list[Amendment]
    held: int
    """The import's changes that stay because a later import's file had the same."""
    overtaken: int
    """Those that stay because of what has happened since."""


def plan_reverting(kind: RecordKind, load: Load, ledger: StagingLedger) -> Reverting:
    ledger.restoring, users = True, {user.username: user for user in User.objects.all()}
    changes = Change.objects.filter(kind=kind.slug, action=Action.CHANGED)
    own: set[Any] = set(changes.filter(load=load).values_list("record_id", flat=True))
    of_undone = list(changes.filter(load__undone=True).order_by().values_list("record_id", flat=True).distinct())
    numbers = sorted(own | set(np.intersect1d(unpack_numbers(load.found), np.array(of_undone, int)).tolist()))
    confirmed, amendments, held = _last_confirmed(kind, load, numbers), [], 0
    for some in batches(numbers):
        by_revision: dict[Any, dict[Any, Change]] = defaultdict(dict)
        for change in changes.filter(Q(load=load) | Q(load__undone=True), record_id__in=some):
            by_revision[change.record_id][change.revision] = change
        for number, record in kind.stored().in_bulk(some).items():
            entries, revision = by_revision[number], record.revision
            while revision in entries and entries[revision].pk > confirmed.get(number, 0):
                revision -= 1
            if revision == record.revision:
                held += number in own and revision in entries
                continue
            run = Change(before=entries[revision + 1].before, after=entries[record.revision].after)
            if run.differences and (amendment := _back(kind, record, run, ledger, users)):
                amendments.append(amendment)
    return Reverting(amendments, held, len(own - {it.record.pk for it in amendments}) - held)


def _last_confirmed(kind: RecordKind, load: Load, numbers: list[Any]) -> dict[int, int]:
    """For each record, the entry of the latest standing import whose file had it as it then was."""
    standing = Change.objects.filter(kind=kind.slug, action=Action.LOADED, load__undone=False).exclude(load=load)
    confirmed: dict[int, int] = {}
    for entry, found in standing.order_by("pk").values_list("pk", "load__found").iterator(20) if numbers else ():
        confirmed |= dict.fromkeys(np.intersect1d(unpack_numbers(found), numbers, assume_unique=True).tolist(), entry)
    return confirmed


def _back(
    kind: RecordKind, record: Any, run: Change, ledger: StagingLedger, users: dict[str, User]
) -> Amendment | None:
    fields = [(kind.fields[name], old) for name, old, _ in run.differences if not kind.fields[name].read_only]
    try:
        amendment = amend(kind, record, {str(field.source): field.run_validation(old) for field, old in fields}, ledger)
    except (ValidationError, NotFoundError):
        return None
    if run.before and "reviewed_at" in run.before:
        amendment.record.reviewed_by = users.get(run.before["reviewed_by"])
        amendment.record.reviewed_at = parse_datetime(run.before["reviewed_at"] or "")
        amendment = amendment._replace(after=kind.values_of(amendment.record))
    # What it pointed to may have been withdrawn since.
    parents = (getattr(amendment.record, field.attname) or 0 for field in record._meta.fields if field.is_relation)
    return amendment if all(parent >= 0 for parent in parents) else None
