"""What several pages' panels are made of."""

from dataclasses import dataclass
from typing import Any

CHARTED = 25


def only_the_first(shown: int, total: int) -> str:
    """For the caption of a chart that has less than its table."""
    return f" The chart has the first {shown} of the table's {total:,} rows." * (shown < total)


@dataclass(frozen=True)
class Button:
    """A link for engineers."""

    label: str
    url: str

    template = "parts/button_panel.html"


@dataclass(frozen=True)
class Links:
    heading: str
    links: list[tuple[str, str | None]]

    template = "parts/links_panel.html"


Panels = list[Any]
"""Charts, tables, and whatever else has a `template`."""


@dataclass(frozen=True)
class Prose:
    heading: str
    paragraphs: list[str]

    template = "parts/prose_panel.html"
