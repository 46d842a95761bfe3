import django_filters as filters

from apps.audit.models import Action
from apps.audit.telling import kind_name
from apps.audit.trail import ADMINISTRATORS_KINDS
from apps.fleet.filters import KeywordFilters, day_filter
from apps.fleet.records import RecordKind


def _kinds() -> list[tuple[str, str]]:
    """As their routes are named."""
    names = {*ADMINISTRATORS_KINDS, *(getattr(kind, "slug", "") for kind in RecordKind.every())}
    return [(name, kind_name(name)) for name in sorted(names - {""})]


class ChangeFilters(KeywordFilters):
    by = filters.CharFilter(lookup_expr="icontains", label="Who")
    kind = filters.ChoiceFilter(
        choices=_kinds,
        empty_label="All",
        label="Kind",
        help_text="As the records' route is named, such as `failure-reports`; or `users`, `tokens` or `backups`.",
        error_messages={"invalid_choice": "Give the name of a route's records, such as failure-reports."},
    )
    record_id = filters.NumberFilter(label="Record number", max_value=2**62)
    action = filters.ChoiceFilter(choices=Action.choices, empty_label="All", label="Action")
    from_ = day_filter("at__date", "gte", "From")
    to = day_filter("at__date", "lte", "To")
