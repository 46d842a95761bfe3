"""Importing a record file, all or nothing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from apps.audit.trail import COMMAND
from apps.exchange.csv_files import FileError, Sheet, read_sheet
from apps.exchange.kinds import FILE_KINDS, columns
from apps.exchange.notes import import_notes
from apps.fleet.fields import Count, Hours, Money
from apps.fleet.records import RecordKind
from apps.fleet.writing import Fault, RecordsRefusedError, add_rows
from apps.presentation.numbers import counted
from reliability_engine._names import did_you_mean

_MOST_FAULTS_SHOWN = 100
_GROUPED_OR_DECIMAL = re.compile(r"[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True)
class ImportSummary:
    kind: str
    rows: int
    added: int
    already_stored: int
    dry_run: bool
    notes: list[str]


def import_file(kind_name: str, path: str, *, encoding: str | None = None, dry_run: bool = False) -> ImportSummary:
    """Store every row that is not stored already. Raises `FileError`, with every fault, and then stores nothing."""
    kind = FILE_KINDS[kind_name]()
    required, optional = columns(kind)
    sheet = read_sheet(path, required, encoding)
    notes = list(_ignored_columns(path, sheet, kind, optional))
    try:
        ambiguous = [*_ambiguous_numbers(sheet, kind), *(_blank_significance(sheet) if kind_name == "failures" else ())]
        stored = add_rows(
            kind, sheet.rows, COMMAND, source=Path(path).name, from_file=True, faults=ambiguous, dry_run=dry_run
        )
    except RecordsRefusedError as refusal:
        raise FileError(_describe(path, refusal.faults)) from None
    if "significant" in optional and (unstated := sum("significant" not in cells for _, cells in sheet.rows)):
        which = counted(unstated, "row") + " with no value" if "significant" in sheet.header else "There is no column"
        notes.append(f"{which} for 'significant', so every failure there counts as significant.")
    notes += import_notes(stored, sheet.header)
    return ImportSummary(kind_name, len(sheet.rows), len(stored.added), stored.already_there, dry_run, notes)


def _ignored_columns(path: str, sheet: Sheet, kind: RecordKind, optional: Sequence[str]) -> Iterator[str]:
    """A fleet's own extra columns are passed over, but not one that looks like a slip for one of ours."""
    absent = [name for name in optional if name not in sheet.header]
    unknown = [name for name in sheet.header if name not in kind.fields]
    for other_name, other in FILE_KINDS.items():
        needed = columns(other())[0]
        if set(columns(kind)[0]) < set(needed) <= set(sheet.header) and (telling := set(needed) & set(unknown)):
            raise FileError(
                f"{path}: with its column '{telling.pop()}' this looks like a file of {other_name}. "
                "If it is not, rename or remove that column. Nothing was imported."
            )
    for name in unknown:
        if hint := did_you_mean(name, absent, likeness=0.8):
            raise FileError(f"{path}: unknown column '{name}'.{hint} Rename or remove it. Nothing was imported.")
    if unknown:
        yield f"These columns were not imported: {', '.join(unknown)}."


def _ambiguous_numbers(sheet: Sheet, kind: RecordKind) -> Iterator[Fault]:
    """Spreadsheets that separate with semicolons also write 1250 as 1.250. Another decimal in the column settles it."""
    if sheet.delimiter == ",":
        return
    for name in (name for name, field in kind.fields.items() if isinstance(field, Hours | Count | Money)):
        dotted = [(line, cells[name]) for line, cells in sheet.rows if "." in cells.get(name, "")]
        if dotted and all(_GROUPED_OR_DECIMAL.fullmatch(value) for _, value in dotted):
            line, value = dotted[0]
            message = f"'{value}' could be a decimal or in thousands. Write {value}0 or {value.replace('.', '')}."
            yield Fault(line, name, message)


def _blank_significance(sheet: Sheet) -> Iterator[Fault]:
    """Beside rows that are marked, a blank could mean no or not known. Taking it for yes would raise the rate."""
    blank = [line for line, cells in sheet.rows if "significant" not in cells]
    if len(blank) < len(sheet.rows):
        yield from (Fault(line, "significant", "It is empty, while other rows say. Write yes or no.") for line in blank)


def _describe(path: str, faults: Sequence[Fault]) -> str:
    lines = [
        f"{path}, line {fault.row}, column {fault.field}: {fault.message}" if fault.row else f"{path}: {fault.message}"
        for fault in faults[:_MOST_FAULTS_SHOWN]
    ]
    if len(faults) > len(lines):
        lines.append(f"… and {len(faults) - len(lines)} more.")
    return "\n".join([f"{counted(len(faults), 'fault')}, so nothing was imported.", *lines])
