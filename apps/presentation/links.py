from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse


def with_query(path: str, options: dict[str, Any]) -> str:
    """An address with those options that have a value, after any that it has."""
    query = urlencode(
        {name: f"{it:.12g}" if isinstance(it, float) else it for name, it in options.items() if it}, doseq=True
    )
    return f"{path}{'&' if '?' in path else '?'}{query}" if query else path


@lru_cache(10_000)
def path_to(view: str, *arguments: object) -> str:
    """Django's `reverse` would take longer over a table's links than all the rest of its rows do."""
    return reverse(view, args=arguments)
