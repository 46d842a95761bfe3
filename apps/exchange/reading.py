"""What every reader of record files shares: its options, its limits, and how it refuses."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

MAX_BYTES = 200 * 10**6
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
BATCH_ROWS = 25_000


@dataclass
class Batch:
    """Rows that are not empty. A cell is text, or a workbook's own number, date or duration."""

    lines: Sequence[int]
    """Where each row begins in its file."""
    rows: list[list[Any]]
    broken: dict[int, str] = field(default_factory=dict)
    """By line, why a row's cells cannot be trusted."""


@dataclass(frozen=True)
class ReadingOptions:
    """Where the table is, and how its text is encoded, if the file does not settle that."""

    encoding: str | None = None
    sheet: str | None = None
    header_line: int | None = None


class FileError(Exception):
    """A file that cannot be imported. The message names the file, the place and the cause."""


class UnsettledError(FileError):
    """A file that reads in more than one way. `answers` gives, for each value of the option, what it would mean."""

    def __init__(self, place: str, doubt: str, option: str, answers: dict[str, str]) -> None:
        flag = f"--{option.replace('_', '-')}"
        offered = (
            f"{flag} '{value}'" if option == "sheet" else f"{flag} {value} for {meaning}"
            for value, meaning in answers.items()
        )
        super().__init__(f"{place}: {doubt} Add {'; '.join(offered)}. Nothing was imported.")
        self.doubt, self.option, self.answers = f"{place}: {doubt}", option, answers


def upload_name(given: str | None) -> str:
    return "".join(filter(str.isprintable, given or ""))[-255:] or "upload"


def cell_text(cell: Any) -> str:
    """A cell as a spreadsheet would show it."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if hasattr(cell, "total_seconds"):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
