"""Text as HTML."""

import re
from html import escape

from django.utils.safestring import SafeString

_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")


def whole_dates(text: object) -> SafeString:
    """Escaped, and with no date that a narrow screen could break at a hyphen."""
    return SafeString(_DATE.sub(r'<span class="day">\g<0></span>', escape(str(text))))
