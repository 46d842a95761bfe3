"""The commonest widgets as HTML. Django's templates would take longer over a fleet's ships than a page's figures do."""

from html import escape
from typing import Any

from django.forms.renderers import TemplatesSetting
from django.utils.html import conditional_escape

Widget = dict[str, Any]


def _attributes(attributes: dict[str, Any]) -> str:
    return "".join(
        f" {escape(name)}" if value is True else f' {escape(name)}="{escape(str(value))}"'
        for name, value in attributes.items()
        if value is not False
    )


def _input(widget: Widget) -> str:
    value = {} if widget["value"] is None else {"value": str(widget["value"])}
    return f"<input{_attributes({'type': widget['type'], 'name': widget['name']} | value | widget['attrs'])}>"


def _select(widget: Widget) -> str:
    options = "".join(
        f"<option{_attributes({'value': str(it['value']), 'selected': it['selected']})}>"
        f"{conditional_escape(it['label'])}</option>"
        for _, own, _ in widget["optgroups"]
        for it in own
    )
    return f"<select{_attributes({'name': widget['name']} | widget['attrs'])}>{options}</select>"


def _ticks(widget: Widget) -> str:
    options = "".join(
        f"<div><label>{_input(it)} {conditional_escape(it['label'])}</label></div>"
        for _, own, _ in widget["optgroups"]
        for it in own
    )
    own = {name: value for name, value in widget["attrs"].items() if name in ("id", "class")}
    return f"<div{_attributes(own)}>{options}</div>"


_QUICK = {
    f"django/forms/widgets/{name}.html": write
    for name, write in {"text": _input, "number": _input, "select": _select, "checkbox_select": _ticks}.items()
}


class FormRenderer(TemplatesSetting):
    field_template_name = "parts/field.html"

    def render(self, template_name: str, context: dict[str, Any], request: Any = None) -> str:
        write = _QUICK.get(template_name)
        if write and not any(group for group, _, _ in context["widget"].get("optgroups", ())):
            return write(context["widget"])
        return super().render(template_name, context, request)
