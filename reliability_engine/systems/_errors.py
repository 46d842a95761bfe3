"""How a wrong model is reported."""

from collections.abc import Iterable
from difflib import get_close_matches


class ModelError(ValueError):
    """A model that cannot be read or evaluated. Each of `problems` names a place and a cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    near = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.7)
    return f" Did you mean '{by_lower_case[near[0]]}'?" if near else ""
