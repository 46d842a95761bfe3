"""A hundred megabytes in and out of a table, a piece to a row.

Whole, they would be copied several times over on the way. Django would also send them to PostgreSQL as text.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from django.db import connection

_PIECE_BYTES = 2**19


def write_pieces(model: Any, key: Any, class_id: int, content: Iterable[bytes | memoryview]) -> None:
    pieces = enumerate(_cut(content))
    if connection.vendor == "postgresql":
        columns = f"{model._meta.db_table} (key, number, ship_class_id, content)"
        with _binary_cursor() as cursor, cursor.copy(f"COPY {columns} FROM STDIN (FORMAT BINARY)") as copy:
            copy.set_types(["uuid", "int4", "int8", "bytea"])
            for number, piece in pieces:
                copy.write_row((key, number, class_id, piece))
    else:
        for number, piece in pieces:
            model.objects.create(key=key, number=number, ship_class_id=class_id, content=piece)


def read_pieces(model: Any, key: Any) -> bytes:
    """By one query, so all of them or none. None raises the model's `DoesNotExist`."""
    if connection.vendor == "postgresql":
        statement = f"SELECT content FROM {model._meta.db_table} WHERE key = %s ORDER BY number"
        with _binary_cursor() as cursor:
            pieces = [piece for (piece,) in cursor.stream(statement, [key], binary=True)]
    else:
        pieces = list(model.objects.filter(key=key).order_by("number").values_list("content", flat=True))
    if not pieces:
        raise model.DoesNotExist
    return b"".join(pieces)


@contextmanager
def _binary_cursor() -> Iterator[Any]:
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        yield cursor


def _cut(content: Iterable[bytes | memoryview]) -> Iterator[bytearray]:
    piece = bytearray()
    for part in content:
        for start in range(0, len(part), _PIECE_BYTES):
            piece += part[start : start + _PIECE_BYTES]
            if len(piece) >= _PIECE_BYTES:
                yield piece
                piece = bytearray()
    yield piece
