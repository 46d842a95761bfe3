"""What several pages' panels are made of."""

from dataclasses import dataclass
from typing import Any

CHARTED = 25


@dataclass(frozen=True)
class Button:
    """A link for engineers."""

    label: str
    url: str

    template = "parts/button_panel.html"


Panels = list[Any]


@dataclass(frozen=True)
class Prose:
    heading: str
    paragraphs: list[str]

    template = "parts/prose_panel.html"
