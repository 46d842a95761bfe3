import django_filters as filters

from apps.audit.models import Action
from apps.fleet.filters import KeywordFilters, day_filter


class ChangeFilters(KeywordFilters):
    by = filters.CharFilter(lookup_expr="icontains", label="Who")
    kind = filters.CharFilter(label="Kind")
    record_id = filters.NumberFilter(label="Record number", max_value=2**62)
    action = filters.ChoiceFilter(choices=Action.choices, empty_label="All", label="Action")
    from_ = day_filter("at__date", "gte", "From")
    to = day_filter("at__date", "lte", "To")
