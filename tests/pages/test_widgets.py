import re

import pytest
from django import forms
from django.forms.renderers import DjangoTemplates
from django.test.html import parse_html

from apps.presentation.rendering import FormRenderer

TEXT = """<b>"it's" & more</b>"""
CHOICES = [("", "All"), (TEXT, TEXT), (0, "Nought")]


@pytest.mark.parametrize("value", [None, "", 0, TEXT])
@pytest.mark.parametrize(
    "widget",
    [
        forms.TextInput(),
        forms.NumberInput(),
        forms.Select(choices=CHOICES),
        forms.Select(choices=[(TEXT, CHOICES)]),
        forms.CheckboxSelectMultiple(choices=CHOICES),
    ],
)
def test_widgets_are_as_django_writes_them(widget, value):
    attributes = {"id": "x", "aria-label": TEXT, "required": True, "disabled": False}

    ours, theirs = (widget.render("name", value, attributes, it) for it in (FormRenderer(), DjangoTemplates()))

    assert parse_html(ours) == parse_html(re.sub(r' for="\w+"', "", theirs))
