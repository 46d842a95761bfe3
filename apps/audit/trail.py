"""Writing and reading the audit trail."""

import getpass
import json
from dataclasses import dataclass
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from rest_framework.request import Request

from apps.audit.models import Action, Change, Load

Values = dict[str, Any]

ADMINISTRATORS_KINDS = ("users", "tokens", "backups")


@dataclass(frozen=True)
class Author:
    """Who makes a change, and by which way. A command has no user, and no limits."""

    user: Any = None
    via: str = "command"

    @classmethod
    def of(cls, request: HttpRequest | Request) -> "Author":
        return cls(request.user, "API" if isinstance(request, Request) else "form")

    @property
    def name(self) -> str:
        try:
            return str(self.user or f"system account {getpass.getuser()}")
        except (KeyError, OSError):  # a container may run under a number with no name
            return "system account"

    @property
    def manages_fleet(self) -> bool:
        return self.user is None or self.user.manages_fleet

    def entry(
        self,
        action: Action,
        kind: str,
        record: Any,
        before: Values | None = None,
        after: Values | None = None,
        reason: str = "",
        load: Load | None = None,
    ) -> Change:
        """An unsaved entry. `record` may be only a description, for a load."""
        return Change(
            user=self.user,
            by=self.name,
            via=self.via,
            action=action,
            kind=kind,
            record_id=getattr(record, "pk", None),
            revision=getattr(record, "revision", None),
            subject=str(record)[:300].encode(errors="replace").decode(),  # a file's name need not be text
            before=before,
            after=after,
            reason=reason[:500],
            load=load,
        )

    def log(self, *what: Any, **more: Any) -> Change:
        entry = self.entry(*what, **more)
        entry.save()
        return entry


COMMAND = Author()


def as_stored(values: Values) -> Values:
    """Values as they come back from the trail, so that the two can be compared."""
    return json.loads(json.dumps(values, cls=DjangoJSONEncoder))


def history_of(kind: str, record: Any) -> QuerySet[Change]:
    """The latest first."""
    loaded = Q(load=record.load_id, record_id=None) if getattr(record, "load_id", None) else Q()
    return Change.objects.filter(Q(kind=kind, record_id=record.pk) | loaded)


def changes_since(kind: str, record: Any, revision: int) -> list[Change]:
    """The earliest first, so the first one's `before` is the record at that revision."""
    return list(Change.objects.filter(kind=kind, record_id=record.pk, revision__gt=revision).order_by("pk"))


def visible_changes(user: Any, *, in_detail: bool = False) -> QuerySet[Change]:
    """A load is one entry. What it changed in each record is a detail, for that record's history."""
    changes = Change.objects.all() if in_detail else Change.objects.filter(Q(load=None) | Q(record_id=None))
    return changes if user.manages_users else changes.exclude(kind__in=ADMINISTRATORS_KINDS)
