"""Writing many records far faster than models can be made and saved."""

import json
import zlib
from collections.abc import Collection, Sequence
from itertools import chain, repeat
from operator import attrgetter
from typing import Any

import numpy as np
from django.db import connection, models
from numpy.typing import NDArray

from apps.fleet.rules import batches

_MOST_PARAMETERS = 990  # what every build of SQLite takes
_AS_THEY_ARE = (models.CharField, models.TextField, models.FloatField, models.IntegerField, models.BooleanField)


def draft_class(model: type[models.Model]) -> type:
    """Plain objects with a model's fields, defaults and properties, on which a kind's rules can work."""
    members: dict[str, Any] = {"pk": None}
    for base in reversed(model.__mro__):
        if base.__module__.startswith("apps."):
            members |= {name: it for name, it in vars(base).items() if isinstance(it, property) or name == "__str__"}
    for field in model._meta.concrete_fields:
        members[field.name] = field.get_default()
        if field.is_relation:
            members[field.attname] = _number_of(field.name)
    return type(f"{model.__name__}Draft", (), members)


def _number_of(relation: str) -> property:
    return property(lambda draft: (other := getattr(draft, relation)) and other.id)


class Insertion:
    """Drafts as rows. They are made ready first, so that a transaction spends its time only on writing them."""

    def __init__(self, model: type[models.Model], drafts: Sequence[Any], **shared: Any) -> None:
        self._table, self._count = connection.ops.quote_name(model._meta.db_table), len(drafts)
        self._own: dict[str, list[Any]] = {}
        self._shared: dict[str, Any] = {}
        assigned = set(chain.from_iterable(map(vars, drafts)))
        for field in model._meta.concrete_fields if drafts else ():
            column = connection.ops.quote_name(str(field.column))
            if field.name in assigned:
                self._own[column] = _for_database(field, list(map(attrgetter(field.name), drafts)))
            elif not field.primary_key:
                [value] = _for_database(field, [shared.get(field.name, getattr(drafts[0], field.name))])
                self._shared |= {} if value is None else {column: value}

    def run(self) -> None:
        if not self._count:
            return
        names = ", ".join([*self._shared, *self._own])
        with connection.cursor() as cursor, connection.wrap_database_errors:
            if connection.vendor == "postgresql":
                with cursor.cursor.copy(f"COPY {self._table} ({names}) FROM STDIN") as copy:
                    for row in zip(*map(repeat, self._shared.values()), *self._own.values(), strict=False):
                        copy.write_row(row)
                return
            # With many rows to a statement, SQLite sets up the table's constraints once for them all.
            width, shared = len(self._own), list(self._shared.values())
            cells = list(chain.from_iterable(zip(*self._own.values(), strict=True)))
            for some in batches(cells, (_MOST_PARAMETERS - len(shared)) // width * width):
                rows = ",".join([f"({','.join('?' * width)})"] * (len(some) // width))
                statement = f"INSERT INTO {self._table} ({names}) SELECT {'?,' * len(shared)} * FROM (VALUES {rows})"
                connection.connection.execute(statement, [*shared, *some])


class Update:
    """Some fields of stored records, made ready in the same way."""

    def __init__(self, model: type[models.Model], records: Sequence[Any], names: Collection[str]) -> None:
        quoted = connection.ops.quote_name
        fields = [field for field in model._meta.concrete_fields if field.name in names]
        settings = ", ".join(f"{quoted(str(field.column))} = %s" for field in fields)
        self._statement = f"UPDATE {quoted(model._meta.db_table)} SET {settings} WHERE id = %s"
        values = [_for_database(field, list(map(attrgetter(field.name), records))) for field in fields]
        self._rows = list(zip(*values, map(attrgetter("pk"), records), strict=True))

    def run(self) -> None:
        if self._rows:
            with connection.cursor() as cursor:
                cursor.executemany(self._statement, self._rows)


def _for_database(field: Any, values: list[Any]) -> list[Any]:
    if field.is_relation:
        return [value and value.id for value in values]
    if isinstance(field, _AS_THEY_ARE):
        return (
            [value.value if isinstance(value, models.Choices) else value for value in values]
            if field.choices
            else values
        )
    if isinstance(field, models.JSONField):
        return [json.dumps(value) if value else None if value is None else repr(value) for value in values]
    if isinstance(field, models.DecimalField):
        return [None if value is None else str(value) for value in values]
    adapted = {value: field.get_db_prep_save(value, connection) for value in set(values)}
    return list(map(adapted.__getitem__, values))


def pack_numbers(numbers: NDArray[np.int64]) -> bytes:
    return zlib.compress(np.diff(np.sort(numbers), prepend=0).astype("<i8").tobytes(), 1) if len(numbers) else b""


def unpack_numbers(packed: bytes | memoryview) -> NDArray[np.int64]:
    return np.cumsum(np.frombuffer(zlib.decompress(packed) if packed else b"", "<i8"))
