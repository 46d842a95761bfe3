from typing import Any
from urllib.parse import urlencode


def with_query(path: str, options: dict[str, Any]) -> str:
    """An address with those options that have a value, after any that it has."""
    query = urlencode(
        {name: f"{it:.12g}" if isinstance(it, float) else it for name, it in options.items() if it}, doseq=True
    )
    return f"{path}{'&' if '?' in path else '?'}{query}" if query else path
