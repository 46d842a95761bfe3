"""What every reader of record files shares: its options, its limits, and how it refuses."""

from dataclasses import dataclass
from typing import Any

MAX_BYTES = 200 * 10**6
MAX_ROWS = 2_000_000

Row = tuple[int, list[Any]]
"""A row's first line in its file, and its cells: trimmed text, or a workbook's own numbers and dates."""


@dataclass(frozen=True)
class ReadingOptions:
    """Answers to what a file may not settle by itself."""

    encoding: str | None = None
    sheet: str | None = None
    date_order: str | None = None
    decimal: str | None = None


class FileError(Exception):
    """A file that cannot be imported. The message names the file, the place and the cause."""


class UnsettledError(FileError):
    """A file that reads in more than one way. `answers` gives, for each value of the option, what it would mean."""

    def __init__(self, place: str, doubt: str, option: str, answers: dict[str, str]) -> None:
        offered = "; ".join(f"--{option.replace('_', '-')} {value} for {meaning}" for value, meaning in answers.items())
        super().__init__(f"{place}: {doubt} Add {offered}. Nothing was imported.")
        self.option, self.answers = option, answers
