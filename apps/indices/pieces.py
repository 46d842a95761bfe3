"""A hundred megabytes in and out of one row. Django would send them to PostgreSQL as text."""

from typing import Any

import psycopg
from django.db import connection


def _in_binary(statement: str, parameters: list[Any]) -> Any:
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        return cursor.execute(statement, parameters, binary=True).fetchone()


def write_blob(model: Any, key: Any, class_id: int, content: bytes) -> None:
    if connection.vendor == "postgresql":
        statement = f"INSERT INTO {model._meta.db_table} (key, ship_class_id, content) VALUES (%s, %s, %b) RETURNING 1"
        _in_binary(statement, [key, class_id, content])
    else:
        model.objects.create(key=key, ship_class_id=class_id, content=content)


def read_blob(model: Any, key: Any) -> bytes:
    if connection.vendor == "postgresql" and (
        row := _in_binary(f"SELECT content FROM {model._meta.db_table} WHERE key = %s", [key])
    ):
        return row[0]
    return model.objects.values_list("content", flat=True).get(key=key)
