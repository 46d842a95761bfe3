"""Writing every record of a kind as a file that imports again."""

import datetime
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from operator import attrgetter
from pathlib import Path
from typing import IO, Any

from django.db.models import QuerySet

from apps.exchange.kinds import columns
from apps.exchange.quantities import LIKE_A_SHARE
from apps.exchange.reading import FileError
from apps.fleet.records import RecordKind
from apps.presentation.spreadsheets import MAX_XLSX_ROWS, write_csv, write_xlsx


def write_records(kind: RecordKind, records: QuerySet[Any], file: IO[bytes], *, as_workbook: bool) -> int:
    """Returns how many."""
    count = records.count()
    if as_workbook and count >= MAX_XLSX_ROWS:
        raise FileError(f"{count:,} records are more than a sheet holds. Export them as CSV.")
    (write_xlsx if as_workbook else write_csv)(file, _rows(kind, records))
    return count


def is_a_workbooks(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


@contextmanager
def writing_to(target: Path) -> Iterator[IO[bytes]]:
    """It is written beside the target first, so that a failure leaves an earlier file whole."""
    unfinished = target.parent / f"{target.name}.unfinished"
    try:
        with unfinished.open("wb") as file:
            yield file
        unfinished.replace(target)
    except OSError as error:
        raise FileError(f"{target}: cannot write the file: {error.strerror}.") from None
    except OverflowError:
        raise FileError(f"{target}: these are more rows than a sheet holds. Ask for CSV.") from None
    finally:
        with suppress(OSError):
            unfinished.unlink()


def _rows(kind: RecordKind, records: QuerySet[Any]) -> Iterator[list[Any]]:
    names = [name for group in columns(kind) for name in group]
    values_of = attrgetter(*(str(kind.fields[name].source) for name in names))
    yield names
    for record in records.select_related(None).prefetch_related(*kind.related).order_by("pk").iterator(20_000):
        row = [value if value is None or type(value) is str else _cell(value) for value in values_of(record)]
        if 0 < (getattr(record, "power", None) or 0) <= LIKE_A_SHARE:
            row[names.index("power")] = f"{record.power!r}%"
        yield row


def _cell(value: Any) -> Any:
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return repr(value)  # a sheet keeps only 16 digits of a number
    if isinstance(value, datetime.datetime):
        return f"{value:%Y-%m-%dT%H:%M}"
    return (json.dumps(value, ensure_ascii=False) if value else None) if isinstance(value, list) else value
