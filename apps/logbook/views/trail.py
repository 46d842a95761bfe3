"""The audit trail."""

from functools import partial

from django.db.models import OuterRef, Subquery
from django.http import HttpRequest, HttpResponse

from apps.accounts.access import fleet_wide, user_of
from apps.audit.filters import ChangeFilters
from apps.audit.models import Action, Change
from apps.audit.telling import CodeNames, code_names, kind_name
from apps.audit.trail import ADMINISTRATORS_KINDS, visible_changes
from apps.exchange.models import Import
from apps.logbook.catalogue import RECORD_PAGES, record_url
from apps.presentation.links import path_to
from apps.presentation.lists import list_context
from apps.presentation.tables import Column, render_page, text_column

_OF_A_NEW_REPORT = ("significant", "cause", "part", "down_hours", "remarks")


def _record_of(change: Change) -> str | None:
    if number := getattr(change, "import_number", None):
        return path_to("import", number)
    if change.record_id and (page := {"failure-reports": "report", "users": "user"}.get(change.kind)):
        return path_to(page, change.record_id)
    return record_url(change.kind, change.record_id) if change.record_id and change.kind in RECORD_PAGES else None


def _what_changed(names: CodeNames, change: Change) -> str:
    only = _OF_A_NEW_REPORT if (change.action, change.kind) == (Action.ADDED, "failure-reports") else None
    texts = change.told(60, only, names) if change.action in (Action.ADDED, Action.CHANGED) else []
    why = "Reason: " * (change.action in (Action.WITHDRAWN, Action.RESTORED))
    return "; ".join([*texts, *[why + change.reason] * bool(change.reason)])


_COLUMNS = [
    Column("When", lambda change: f"{change.at:%Y-%m-%d %H:%M}", "at", "UTC", numeric=False),
    Column("Who", lambda change: f"{change.by}, by {change.via}", "by via", numeric=False),
    text_column("Action", "action"),
    Column("Kind", lambda change: kind_name(change.kind), "kind", numeric=False),
    Column("Record", lambda change: change.subject, "record_id subject", link=_record_of, numeric=False),
]


@fleet_wide
def audit_trail(request: HttpRequest) -> HttpResponse:
    changes = visible_changes(user_of(request))
    if user_of(request).manages_fleet:
        changes = changes.annotate(
            import_number=Subquery(Import.objects.filter(load=OuterRef("load")).values("pk")[:1])
        )
    filters = ChangeFilters(request.GET, changes)
    if not user_of(request).manages_users:
        kinds = filters.form.fields["kind"].widget
        kinds.choices = [choice for choice in kinds.choices if choice[0] not in ADMINISTRATORS_KINDS]
    what = Column("What changed", partial(_what_changed, code_names()), "before after reason", numeric=False)
    return render_page(request, "logbook/trail.html", list_context(request, "audit-trail", [*_COLUMNS, what], filters))
