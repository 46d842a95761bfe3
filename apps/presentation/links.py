from typing import Any
from urllib.parse import urlencode


def with_query(path: str, options: dict[str, Any]) -> str:
    """An address with those options that have a value."""
    query = urlencode({name: value for name, value in options.items() if value}, doseq=True)
    return f"{path}?{query}" if query else path
