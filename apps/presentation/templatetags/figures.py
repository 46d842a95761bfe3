from django import template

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
