"""Writing every record of a kind as a file that imports again."""

import datetime
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from apps.exchange.kinds import FILE_KINDS, columns
from apps.exchange.reading import FileError
from apps.fleet.fields import Day
from apps.fleet.records import RecordKind
from apps.presentation.spreadsheets import MAX_XLSX_ROWS, write_csv, write_xlsx


def export_file(kind_name: str, path: str, *, blank: bool = False) -> int:
    """Write CSV or xlsx, by the path's ending, and return how many records. `blank` writes only the header."""
    kind, target = FILE_KINDS[kind_name](), Path(path)
    records = kind.stored().none() if blank else kind.stored().order_by("pk")
    count, as_workbook = records.count(), target.suffix.lower() == ".xlsx"
    if not as_workbook and target.suffix.lower() != ".csv":
        raise FileError(f"{path}: end the name with .csv or .xlsx.")
    if as_workbook and count >= MAX_XLSX_ROWS:
        raise FileError(f"{path}: {count:,} records are more than a sheet holds. Export them as CSV.")
    # Written beside the target first, so that a failure leaves an earlier export whole.
    unfinished = target.with_name(f"{target.name}.unfinished")
    try:
        with unfinished.open("wb") as file:
            (write_xlsx if as_workbook else write_csv)(file, _rows(kind, records.iterator()))
        unfinished.replace(target)
    except OSError as error:
        raise FileError(f"{path}: cannot write the file: {error.strerror}.") from None
    finally:
        unfinished.unlink(missing_ok=True)
    return count


def _rows(kind: RecordKind, records: Iterator[Any]) -> Iterator[list[Any]]:
    names = [name for group in columns(kind) for name in group]
    days = {name for name in names if isinstance(kind.fields[name], Day)}
    yield names
    for values in map(kind.to_representation, records):
        yield [
            datetime.date.fromisoformat(values[name]) if name in days and values[name] else _cell(values[name])
            for name in names
        ]


def _cell(value: Any) -> Any:
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return repr(value)  # a sheet keeps only 16 digits of a number
    return (json.dumps(value, ensure_ascii=False) if value else None) if isinstance(value, list) else value
