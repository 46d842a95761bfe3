"""A query's rows as arrays, with no Python object kept for any row."""

from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from itertools import islice
from typing import Any

import numpy as np
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection, models

from apps.fleet.lookup import folded
from apps.indices.history import Rows

_AT_ONCE = 600  # few enough to stay in the processor's cache, and to be freed before Python collects garbage


class Day(models.Func):
    """As `date.toordinal()`."""

    template = "(%(expressions)s - DATE '0001-01-01' + 1)"
    output_field = models.IntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="CAST(julianday(%(expressions)s) - 1721424.5 AS INTEGER)")


class Minute(models.Func):
    """Whole minutes from the start of day 0."""

    template = "(FLOOR(DATE_PART('epoch', %(expressions)s) / 60) + 1035594720)"
    output_field = models.FloatField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "CAST((julianday(%(expressions)s) - 1721424.5) * 1440 + 1e-5 AS INTEGER)"
        return self.as_sql(compiler, connection, template=template)


class Joined(models.Func):
    """Texts that are never null, end to end."""

    template = "(%(expressions)s)"
    arg_joiner = " || "
    output_field = models.TextField()


class Raw(models.Func):
    """A column that Django's SQLite connection would pass through a converter, row by row."""

    template = "(%(expressions)s)"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="(+%(expressions)s)")


class Names(dict[str, int]):
    """Numbers names as they are met. Those that differ only in letter case are one, spelt as it first came."""

    def __init__(self, known: Any = ()) -> None:
        self.spellings: list[str] = list(map(str, known))
        self._numbers = {folded(name): at for at, name in enumerate(self.spellings)}

    def __missing__(self, name: str) -> int:
        self[name] = self._numbers.setdefault(folded(name), len(self._numbers))
        self.spellings += [name] * (self[name] == len(self.spellings))
        return self[name]

    def array(self) -> Any:
        return np.array(self.spellings, dtype=str)


def fetch(records: models.QuerySet[Any], **columns: tuple[Any, str | Callable[[Any], int]]) -> Rows:
    """Each column is an expression, and a NumPy type or a function that numbers its values. A null float is NaN."""
    numbered: Mapping[str, Any] = {name: how for name, (_, how) in columns.items() if callable(how)}
    given, kept = (
        np.dtype([(name, other if name in numbered else how) for name, (_, how) in columns.items()])
        for other in ("O", "i4")
    )
    try:
        ordered = records.order_by(*records.query.order_by)  # only as asked, and not as the model lists them
        statement, parameters = ordered.values_list(*(it for it, _ in columns.values())).query.sql_with_params()
    except EmptyResultSet:
        return np.zeros(0, kept)
    content, plain = bytearray(), [name for name in columns if name not in numbered]
    some_kept = np.empty(_AT_ONCE, kept)
    plain_kept = some_kept[plain]
    with closing(_batches(statement, parameters)) as batches:
        for rows in batches:
            some = np.array(rows, given)
            plain_kept[: len(rows)] = some[plain]
            for name, number in numbered.items():
                some_kept[name][: len(rows)] = np.fromiter(map(number, some[name].tolist()), "i4", len(rows))
            content += some_kept[: len(rows)].tobytes()
    return np.frombuffer(content, kept)


def _batches(statement: str, parameters: Any) -> Generator[list[Any], None, None]:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and psycopg.capabilities.has_stream_chunked():
            # The server goes on finding rows while these are read.
            with (
                connection.wrap_database_errors,
                psycopg.Cursor(connection.connection) as binary,
                closing(binary.stream(statement, parameters, binary=True, size=_AT_ONCE)) as stream,  # type: ignore[type-var]
            ):
                while rows := list(islice(stream, _AT_ONCE)):
                    yield rows
        else:
            cursor.execute(statement, parameters)
            while rows := cursor.fetchmany(_AT_ONCE):
                yield rows
