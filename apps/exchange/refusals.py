"""The faults of an import, with the cells that they are about, and the refused rows as a file to mend."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from apps.exchange.exporting import is_a_workbooks, writing_to
from apps.exchange.matches import WHY_REFUSED, Layout, refused_heading
from apps.exchange.outcome import MOST_SHOWN, Outcome, RowFault
from apps.exchange.reading import cell_text
from apps.exchange.sheets import Sheet
from apps.fleet.writing import NO_FIELD, Fault
from apps.presentation.spreadsheets import write_csv, write_xlsx


def tell_faults(
    outcome: Outcome, faults: list[Fault], sheet: Sheet, layout: Layout, target: Path | None, settled: list[str]
) -> None:
    """Put the first faults in the outcome, and every refused row in the `target`."""
    by_line: dict[int, list[Fault]] = defaultdict(list)
    for fault in dict.fromkeys(faults):
        by_line[fault.row].append(fault)
    outcome.refused, outcome.fault_count = len(by_line), sum(map(len, by_line.values()))
    outcome.unknown = sorted({fault.field for fault in faults if fault.message.startswith("Unknown ")})
    own = slice(sheet.headings[0].startswith(WHY_REFUSED), None)

    def rows() -> Iterator[list[Any]]:
        yield [refused_heading(settled), *sheet.headings[own]]
        for batch in sheet.batches(layout.needed):
            for line, cells in zip(batch.lines, batch.rows, strict=True):
                if line in by_line:
                    in_order = sorted(by_line[line], key=lambda fault: layout.places.get(fault.field, len(cells)))
                    told = [_told(fault, cells, layout) for fault in in_order]
                    outcome.faults += told[: MOST_SHOWN - len(outcome.faults)]
                    why = " ".join(f"{fault.column}: {fault.cause}".removeprefix(": ") for fault in told)
                    yield [f"Line {line}. {why}", *map(_writable, cells[own])]

    if target:
        with writing_to(target) as file:
            if is_a_workbooks(target):
                write_xlsx(file, rows())
            else:
                write_csv(file, rows(), sheet.delimiter or ";")  # with another, numbers might read in another style
    else:
        for _ in rows():
            if len(outcome.faults) >= min(MOST_SHOWN, outcome.fault_count):
                break


def _told(fault: Fault, cells: list[Any], layout: Layout) -> RowFault:
    if fault.field == NO_FIELD:
        return RowFault(fault.row, "", "", fault.message)
    place = layout.places.get(fault.field)
    value = layout.fixed.get(fault.field, "") if place is None else cell_text(cells[place])
    column = fault.field if place is None else layout.headings[place]
    return RowFault(fault.row, column, _printable(value[:200]), _printable(fault.message))


def _printable(text: str) -> str:
    return text.replace("\0", "\ufffd")


def _writable(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return cell if type(cell) in (int, float, datetime.date) else cell_text(cell)
