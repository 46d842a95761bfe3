from django import template
from django.urls import reverse

register = template.Library()

# Each entry's label, its page, and the other pages under it.
_FLEET_MENU = [
    ("Fleet", "home", "ships", "ship"),
    ("Reports", "reports", "report", "new-report"),
    ("Equipment", "classes", "class", "equipment-type"),
    ("Plants", "plants", "plant"),
    ("Planning", "planning"),
    ("Data", "data"),
]
_CREW_MENU = [
    ("My ship", "home", "ships", "ship"),
    ("Reports", "reports", "report"),
    ("Report a failure", "new-report"),
]


@register.simple_tag(takes_context=True)
def menu(context: template.RequestContext) -> list[tuple[str, str, bool]]:
    request = context["request"]
    page = request.resolver_match and request.resolver_match.url_name
    entries = _FLEET_MENU if request.user.sees_whole_fleet else _CREW_MENU
    return [(label, reverse(pages[0]), page in pages) for label, *pages in entries]
