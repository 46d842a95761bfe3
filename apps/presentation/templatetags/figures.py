from django import template
from django.utils.html import format_html

from apps.presentation import numbers

register = template.Library()
for number_format in (
    numbers.chance,
    numbers.counted,
    numbers.figure,
    numbers.per_cent,
    numbers.plain,
    numbers.value_text,
):
    register.filter(number_format.__name__, number_format)


@register.filter
def limits_below(text: str) -> str:
    value, bracket, limits = text.partition(" (")
    return format_html("{} <small>({}</small>", value, limits) if bracket else text
