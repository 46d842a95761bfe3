"""Trigram indexes of the fields that a model names as `searched`, by which a word is found without reading every row.

They only save time. Where the database cannot make one, a search finds the same rows by a scan.
"""

import logging
from typing import Any

from django.apps import apps
from django.db import DatabaseError, connection, transaction
from django.db.models import Q
from django.db.models.expressions import RawSQL

logger = logging.getLogger(__name__)

_MOST_LOOKED_UP = 20_000
"""A commoner word is soon met in a scan."""
_TRIGGERS = ("insert", "update", "delete")


def scanned_for(model: Any, word: str) -> Q:
    """The rows in which it stands somewhere."""
    return Q(*((f"{field}__{model.searched_by}", word) for field in model.searched), _connector=Q.OR)


def with_word(model: Any, word: str) -> Q:
    """The same, by way of the index."""
    anywhere = scanned_for(model, word)
    folds_alike = word.isascii() or model.searched_by == "contains"  # to SQLite's index, ß is not ss
    if connection.vendor != "sqlite" or len(word) < 3 or not folds_alike or not _followed(model):
        return anywhere  # PostgreSQL turns to its index unasked
    trigrams = " ".join('"{}"'.format(word[at : at + 3].replace('"', '""')) for at in range(min(len(word) - 2, 40)))
    candidates = f"SELECT rowid FROM {_name(model)} WHERE {_name(model)} MATCH %s"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT COUNT(*) FROM ({candidates} LIMIT {_MOST_LOOKED_UP})", [trigrams])
        few = cursor.fetchone()[0] < _MOST_LOOKED_UP
    return Q(pk__in=RawSQL(candidates, [trigrams])) & anywhere if few else anywhere


def make_word_indexes(**signal: Any) -> None:
    """After every migration, and not in one, since SQLite drops a table's triggers whenever Django alters it."""
    tables = connection.introspection.table_names()
    for model in apps.get_models():
        if hasattr(model, "searched") and model._meta.db_table in tables:
            statements = _for_sqlite(model) if connection.vendor == "sqlite" else _for_postgresql(model)
            try:
                with transaction.atomic(), connection.cursor() as cursor:
                    for statement in statements:
                        cursor.execute(statement)
            except DatabaseError as error:
                logger.warning("Searches will scan %s, which could not be indexed: %s", model._meta.db_table, error)


def _name(model: Any) -> str:
    return f"{model._meta.db_table}_words"


def _followed(model: Any) -> bool:
    """Whether SQLite's index hears of every write."""
    with connection.cursor() as cursor:
        names = [f"{_name(model)}_{event}" for event in _TRIGGERS]
        cursor.execute("SELECT COUNT(*) FROM sqlite_master WHERE type = 'trigger' AND name IN (%s, %s, %s)", names)
        return bool(cursor.fetchone()[0] == len(names))


def _for_sqlite(model: Any) -> list[str]:
    if _followed(model):
        return []
    index, table, columns = _name(model), model._meta.db_table, ", ".join(model.searched)
    old, new = (", ".join(f"{row}.{field}" for field in ("id", *model.searched)) for row in ("old", "new"))
    add = f"INSERT INTO {index} (rowid, {columns}) VALUES ({new});"
    remove = f"INSERT INTO {index} ({index}, rowid, {columns}) VALUES ('delete', {old});"
    return [
        *(f"DROP TRIGGER IF EXISTS {index}_{event}" for event in _TRIGGERS),
        f"DROP TABLE IF EXISTS {index}",
        f"CREATE VIRTUAL TABLE {index} USING fts5({columns}, content={table}, content_rowid=id, tokenize=trigram, "
        "detail=none, columnsize=0)",
        f"INSERT INTO {index} ({index}) VALUES ('rebuild')",
        f"CREATE TRIGGER {index}_insert AFTER INSERT ON {table} BEGIN {add} END",
        f"CREATE TRIGGER {index}_update AFTER UPDATE OF {columns} ON {table} BEGIN {remove} {add} END",
        f"CREATE TRIGGER {index}_delete AFTER DELETE ON {table} BEGIN {remove} END",
    ]


def _for_postgresql(model: Any) -> list[str]:
    compared = "UPPER({}::text)" if model.searched_by == "icontains" else "{}"
    columns = ", ".join(f"{compared.format(field)} gin_trgm_ops" for field in model.searched)
    return [
        "CREATE EXTENSION IF NOT EXISTS pg_trgm",
        f"CREATE INDEX IF NOT EXISTS {_name(model)} ON {model._meta.db_table} USING gin ({columns})",
    ]
