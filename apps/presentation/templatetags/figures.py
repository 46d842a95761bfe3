from django import template

from apps.presentation import markup, numbers

register = template.Library()
for style in (
    markup.whole_dates,
    numbers.chance,
    numbers.counted,
    numbers.figure,
    numbers.per_cent,
    numbers.plain,
    numbers.value_text,
):
    register.filter(style.__name__, style)
