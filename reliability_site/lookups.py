"""Lookups that mean the same on SQLite as on PostgreSQL."""

import json
from typing import Any

from django.db import models
from django.db.backends.signals import connection_created
from django.db.models import lookups
from django.db.models.fields import related_lookups

_MOST_PARAMETERS = 10_000


class _AnyLength(lookups.In):
    """As SQLite is usually built, a statement may have 32,766 parameters. So a long list goes as one."""

    def process_rhs(self, compiler: Any, connection: Any) -> Any:
        listed, values = super().process_rhs(compiler, connection)
        if connection.vendor == "sqlite" and len(values) > _MOST_PARAMETERS and set(listed) <= set("(%s, )"):
            return "(SELECT value FROM json_each(%s))", [json.dumps(values)]
        return listed, values


class _RelatedAnyLength(_AnyLength, related_lookups.RelatedIn):
    pass


class _AnyAlphabet(lookups.BuiltinLookup):
    """SQLite's LIKE folds only ASCII."""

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
    models.Field.register_lookup(_AnyLength)
    models.ForeignObject.register_lookup(_RelatedAnyLength)
    for field in (models.CharField, models.TextField):
        field.register_lookup(IContains)
        field.register_lookup(IExact)
