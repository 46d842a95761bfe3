"""Case-insensitive lookups that mean the same on SQLite, whose LIKE folds only ASCII, as on PostgreSQL."""

from typing import Any

from django.db import models
from django.db.backends.signals import connection_created
from django.db.models import lookups


class _AnyAlphabet(lookups.BuiltinLookup):
    comparison: str

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str) or self.rhs.isascii():
            return self.as_sql(compiler, connection)  # much faster than calling Python for each row
        column, parameters = self.process_lhs(compiler, connection)
        return self.comparison.format(f"fleetrel_fold({column})"), [*parameters, self.rhs.casefold()]


class IContains(_AnyAlphabet, lookups.IContains):
    comparison = "instr({}, %s) > 0"


class IExact(_AnyAlphabet, lookups.IExact):
    comparison = "{} = %s"


def _add_folding(connection: Any, **signal: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(
            "fleetrel_fold", 1, lambda text: text and text.casefold(), deterministic=True
        )


def install() -> None:
    connection_created.connect(_add_folding)
    for field in (models.CharField, models.TextField):
        field.register_lookup(IContains)
        field.register_lookup(IExact)
