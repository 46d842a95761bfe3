"""Importing a record file, all or nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from apps.audit.trail import COMMAND
from apps.exchange.kinds import FILE_KINDS, columns
from apps.exchange.notes import import_notes
from apps.exchange.reading import FileError, ReadingOptions
from apps.exchange.sheets import Sheet, read_sheet
from apps.exchange.styles import normalise
from apps.fleet.records import RecordKind
from apps.fleet.writing import Fault, RecordsRefusedError, add_rows
from apps.presentation.numbers import counted
from reliability_engine._names import did_you_mean

_MOST_FAULTS_SHOWN = 100


@dataclass(frozen=True)
class ImportSummary:
    kind: str
    rows: int
    added: int
    already_stored: int
    dry_run: bool
    notes: list[str]


def import_file(
    kind_name: str, path: str, options: ReadingOptions | None = None, *, dry_run: bool = False
) -> ImportSummary:
    """Store every row that is not stored already. Raises `FileError`, with every fault, and then stores nothing."""
    kind, options = FILE_KINDS[kind_name](), options or ReadingOptions()
    required, optional = columns(kind)
    known = [*kind.fields, *["month"] * ("from" in required)]
    sheet = read_sheet(path, required, known, options)
    notes = [*sheet.notes, *_ignored_columns(sheet, kind, known)]
    faults = normalise(sheet, kind, options)
    faults += _blank_significance(sheet) if kind_name == "failures" else ()
    try:
        stored = add_rows(
            kind, sheet.rows, COMMAND, source=Path(path).name, from_file=True, faults=faults, dry_run=dry_run
        )
    except RecordsRefusedError as refusal:
        raise FileError(_describe(sheet, _first_of_each_cell(refusal.faults, faults))) from None
    if "significant" in optional and (unstated := sum("significant" not in cells for _, cells in sheet.rows)):
        which = counted(unstated, "row") + " with no value" if "significant" in sheet.header else "There is no column"
        notes.append(f"{which} for 'significant', so every failure there counts as significant.")
    notes += import_notes(stored, sheet.header)
    return ImportSummary(kind_name, len(sheet.rows), len(stored.added), stored.already_there, dry_run, notes)


def _ignored_columns(sheet: Sheet, kind: RecordKind, known: Sequence[str]) -> Iterator[str]:
    """A fleet's own extra columns are passed over, but not one that looks like a slip for one of ours."""
    path, optional = sheet.path, columns(kind)[1]
    absent = [name for name in optional if name not in sheet.header]
    unknown = [name for name in sheet.header if name not in known]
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


def _blank_significance(sheet: Sheet) -> Iterator[Fault]:
    """Among crosses, a blank means no. Among other answers it could mean no or not known."""
    marks = {cells["significant"].casefold() for _, cells in sheet.rows if "significant" in cells}
    for line, cells in sheet.rows:
        if marks == {"x"}:
            cells.setdefault("significant", "no")
        elif marks and "significant" not in cells:
            yield Fault(line, "significant", "It is empty, while other rows say. Write yes or no.")


def _first_of_each_cell(faults: Sequence[Fault], unreadable: Sequence[Fault]) -> list[Fault]:
    """A cell that fits no style is also refused by the record's own rules, in less helpful words."""
    told = {
        (fault.row, name)
        for fault in unreadable
        for name in (("from", "to") if fault.field == "month" else [fault.field])
    }
    own = set(unreadable)
    return [fault for fault in faults if fault in own or (fault.row, fault.field) not in told]


def _describe(sheet: Sheet, faults: Sequence[Fault]) -> str:
    path, places = sheet.path, {name: place for place, name in enumerate(sheet.header)}
    faults = sorted(faults, key=lambda fault: (fault.row, places.get(fault.field, len(places))))
    lines = [
        f"{path}, line {fault.row}, column {fault.field}: {fault.message}" if fault.row else f"{path}: {fault.message}"
        for fault in faults[:_MOST_FAULTS_SHOWN]
    ]
    if len(faults) > len(lines):
        lines.append(f"… and {len(faults) - len(lines)} more.")
    return "\n".join([f"{counted(len(faults), 'fault')}, so nothing was imported.", *lines])
