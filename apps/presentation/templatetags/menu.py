from django import template

from apps.presentation.links import path_to

register = template.Library()

# Each entry's label, its page, and the other pages under it.
_REPORT_PAGES = ("reports", "report", "edit-report", "close-report")
_SHIP_PAGES = ("home", "ship", "unit", "replace-unit", "meters", "fit-out")
_RECORD_PAGES = ("records", "record", "new-record")
_IMPORT_PAGES = ("imports", "import", "import-columns", "import-values")
_FLEET_MENU = [
    ("Fleet", *_SHIP_PAGES),
    ("Reports", *_REPORT_PAGES, "new-report", "review", "review-report"),
    (
        "Equipment",
        "classes",
        "class",
        "equipment-type",
        "lifetimes",
        "availability",
        "pareto",
        "comparisons",
        "fits",
        "fit",
        *("replacement", "overhauls", "failure-modes", "mode-note", "repair-crews", "costs", "spares", "class-report"),
    ),
    ("Plants", "plants", "plant", "new-plant", "designs"),
    ("Planning", "planning", "prediction", "state-models", "state-model", "edit-state-model", "new-state-model"),
    (
        "Data",
        "data",
        *_RECORD_PAGES,
        "quality",
        "audit",
        "status",
        "users",
        "user",
        "new-user",
        "new-password",
        "new-token",
        *_IMPORT_PAGES,
    ),
]
_CREW_MENU = [
    ("My ship", *_SHIP_PAGES, *_RECORD_PAGES),
    ("Reports", *_REPORT_PAGES),
    ("Report a failure", "new-report"),
]


@register.simple_tag(takes_context=True)
def menu(context: template.RequestContext) -> list[tuple[str, str, bool]]:
    request = context["request"]
    page = request.resolver_match and request.resolver_match.url_name
    page = "plant" if page and page.startswith("plant-") else page
    if page == "prediction" and "ship_class" in context:  # it then stands among that class's tabs
        page = "equipment-type"
    entries = _FLEET_MENU if request.user.sees_whole_fleet else _CREW_MENU
    several = not request.user.sees_whole_fleet and request.user.visible_ships().count() > 1
    names = {"My ship": "My ships"} if several else {}
    return [(names.get(label, label), path_to(pages[0]), page in pages) for label, *pages in entries]
