"""What an import did, or would do."""

from dataclasses import dataclass, field, replace
from typing import Any

from apps.presentation.numbers import counted, plain

MOST_SHOWN = 100


@dataclass(frozen=True)
class RowFault:
    line: int
    column: str
    value: str
    cause: str


@dataclass(frozen=True)
class RowChange:
    line: int
    record: str
    column: str
    before: str
    after: str


@dataclass
class Outcome:
    """Each of the `rows` is added, changed, already stored, left out or refused."""

    kind: str
    dry_run: bool
    rows: int = 0
    added: int = 0
    changed: int = 0
    already_stored: int = 0
    left_out: int = 0
    refused: int = 0
    repeated: int = 0
    """The rows added that equal an earlier row of the file."""
    outdated: int = 0
    """The rows with a value that their record once had, which was not brought back."""
    stored: bool = False
    """Whether the rows that were not refused are now among the records."""
    notes: list[str] = field(default_factory=list)
    fault_count: int = 0
    faults: list[RowFault] = field(default_factory=list)
    """The first of them, as with `changes` and `additions`."""
    changes: list[RowChange] = field(default_factory=list)
    additions: list[list[str]] = field(default_factory=list)
    """A header, and rows as they were understood."""
    unknown: list[str] = field(default_factory=list)
    """`hull` or `tag`, if rows were refused for naming what is not in the register."""

    @classmethod
    def from_json(cls, body: dict[str, Any]) -> "Outcome":
        faults, changes = [RowFault(**it) for it in body["faults"]], [RowChange(**it) for it in body["changes"]]
        return replace(cls(**body), faults=faults, changes=changes)

    @property
    def sentence(self) -> str:
        only_changes = bool(self.changed) and not self.added
        others = (
            (0 if only_changes else self.changed, "changed"),
            (self.already_stored, "already stored"),
            (self.left_out, "left out"),
            (self.refused, "refused"),
        )
        rest = "".join(f"; {plain(number)} {fate}" for number, fate in others if number)
        verb = "Imported" if self.stored else "Would import"
        rows = f"{plain(self.added or self.changed)} of {counted(self.rows, 'row')} of {self.kind.replace('-', ' ')}"
        return f"{verb} {rows}{', as changes to stored records' * only_changes}{rest}."

    @property
    def lines_by_fault(self) -> dict[RowFault, list[int]]:
        """Each fault once, whatever its line, with the lines that have it."""
        lines: dict[RowFault, list[int]] = {}
        for fault in self.faults:
            lines.setdefault(replace(fault, line=0), []).append(fault.line)
        return lines
