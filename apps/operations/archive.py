"""A backup's file: a zip of `manifest.json` and, for each table, its rows as lines of JSON.

It is only ever read as a stream, so no name within it becomes a path.
"""

import base64
import datetime
import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from apps.presentation.numbers import counted

FORMAT_VERSION = 1
_MANIFEST = "manifest.json"
_LONGEST_LINE = 2**27


class BackupError(Exception):
    pass


class TableEntry(BaseModel):
    columns: list[str]
    rows: int
    sha256: str


class Manifest(BaseModel):
    format: Literal["fleetrel-backup"] = "fleetrel-backup"
    version: int = FORMAT_VERSION
    made_by: str
    made_at: datetime.datetime
    migrations: list[tuple[str, str]]
    """Those applied, which settle the tables' columns."""
    tables: dict[str, TableEntry] = {}

    @property
    def summary(self) -> str:
        named = {
            "fleet.ship": "ship",
            "reports.failurereport": "report",
            "reports.photograph": "photograph",
            "accounts.user": "user",
        }
        counts = ", ".join(counted(self.tables[name].rows, noun) for name, noun in named.items() if name in self.tables)
        return f"{counted(sum(table.rows for table in self.tables.values()), 'row')} ({counts})"


def _plain(value: Any) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value) if isinstance(value, Decimal) else base64.b64encode(value).decode()


def write_table(archive: zipfile.ZipFile, name: str, columns: list[str], rows: Iterable[Sequence[Any]]) -> TableEntry:
    digest, count, encode = hashlib.sha256(), 0, json.JSONEncoder(default=_plain, separators=(",", ":")).encode
    lines = (f"{encode(row)}\n" for row in rows)
    with archive.open(f"{name}.jsonl", "w", force_zip64=True) as file:
        while some := list(islice(lines, 50)):
            file.write(content := "".join(some).encode())
            digest.update(content)
            count += len(some)
    return TableEntry(columns=columns, rows=count, sha256=digest.hexdigest())


def write_manifest(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


def read_rows(archive: zipfile.ZipFile, name: str) -> Iterator[list[Any]]:
    with archive.open(f"{name}.jsonl") as file:
        while line := file.readline(_LONGEST_LINE):
            yield json.loads(line)


def is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return _MANIFEST in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


@contextmanager
def open_checked(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Once every table is seen to match its digest. Raises `BackupError`."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise BackupError(f"{path}: cannot read the file: {error.strerror}.") from None
    with file:
        try:
            archive = zipfile.ZipFile(file)
            manifest = _manifest(archive, path)
            for name, table in manifest.tables.items():
                with archive.open(f"{name}.jsonl") as rows:
                    if hashlib.file_digest(rows, "sha256").hexdigest() != table.sha256:  # type: ignore[call-overload]
                        raise BackupError(f"{path} is damaged: the table {name} is not as it was written.")
        except (zipfile.BadZipFile, zlib.error, ValidationError, ValueError, KeyError, OSError, EOFError, RuntimeError):
            raise BackupError(f"{path} is damaged, or is not a FleetRel backup.") from None
        yield archive, manifest


def _manifest(archive: zipfile.ZipFile, path: Path) -> Manifest:
    with archive.open(_MANIFEST) as file:
        content = json.loads(file.read(2**22))
    if isinstance(content, dict) and isinstance(version := content.get("version"), int) and version > FORMAT_VERSION:
        raise BackupError(f"{path} is in format {version}, from a later FleetRel. Upgrade this one first.")
    return Manifest.model_validate(content)
