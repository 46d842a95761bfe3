"""Loading a backup into an empty installation.

The tables are first made as they were when the backup was written, and after loading they are migrated. So a backup of
any earlier release needs nothing but the migrations.
"""

import base64
import datetime
import json
import secrets
import zipfile
from collections.abc import Callable
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, ProgrammingError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from apps.audit.models import Action
from apps.audit.trail import COMMAND
from apps.exchange.models import Import, State
from apps.operations.archive import BackupError, Manifest, open_checked, read_rows
from apps.operations.backing_up import columns_of, in_use, kept_models, our_migrations, rows_at_once
from apps.plants.models import PlantSnapshot, StoredPlant


def restore(path: Path) -> Manifest:
    """Raises `BackupError`, and then leaves the installation empty, as it was."""
    with open_checked(path) as (archive, manifest):
        loader, wanted = MigrationLoader(connection), sorted(set(manifest.migrations))
        if set(wanted) - set(loader.graph.nodes):
            raise BackupError(f"{path} was made by FleetRel {manifest.made_by:.40}. Upgrade this one to that first.")
        tables = kept_models(loader, wanted) if wanted else {}
        columns = {name: sorted(table.columns) for name, table in manifest.tables.items()}
        if not tables or columns != {name: sorted(columns_of(model)) for name, model in tables.items()}:
            raise BackupError(f"{path} is damaged: it does not have the tables of its version.")
        applied = our_migrations(loader.applied_migrations)
        if set(applied) - set(loader.graph.nodes):
            raise BackupError("This database is of a later FleetRel. Restore into a new one.")
        _require_empty(kept_models(loader, applied) if applied else {})
        try:
            if applied != wanted:
                _begin_again(applied)
                MigrationExecutor(connection).migrate(wanted)
            _load(archive, manifest, tables)
        except (
            IntegrityError,
            DataError,
            ProgrammingError,
            ValueError,
            TypeError,
            ArithmeticError,
            RecursionError,
        ) as error:
            raise BackupError(f"{path} is damaged: {str(error).splitlines()[0]:.200}") from None
        finally:
            call_command("migrate", interactive=False, verbosity=0)
    _settle()
    COMMAND.log(Action.RESTORED, "backups", f"{path.resolve()}, as of {manifest.made_at:%Y-%m-%d %H:%M} UTC")
    return manifest


def _require_empty(tables: dict[str, Any]) -> None:
    if in_use(tables):
        raise BackupError(
            "This installation is not empty: it has users or records. Restore into a new FLEETREL_HOME "
            "or a new database, before adding any user."
        )


def _begin_again(applied: list[tuple[str, str]]) -> None:
    if applied:
        MigrationExecutor(connection).migrate([(app, None) for app in {app for app, _ in applied}])


def _load(archive: zipfile.ZipFile, manifest: Manifest, tables: dict[str, Any]) -> None:
    quoted = connection.ops.quote_name
    with transaction.atomic(), connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            cursor.execute(f"LOCK TABLE {', '.join(quoted(model._meta.db_table) for model in tables.values())}")
        _require_empty(tables)
        for name, model in tables.items():
            fields = {field.attname: field for field in model._meta.concrete_fields}
            given = [fields[column] for column in manifest.tables[name].columns]
            table, names = quoted(model._meta.db_table), ", ".join(quoted(field.column) for field in given)
            readers = [(at, read) for at, field in enumerate(given) if (read := _reader(field))]
            cursor.execute(f"DELETE FROM {table}")
            rows, count = read_rows(archive, name), 0
            while some := list(islice(rows, rows_at_once(model))):
                count += len(some)
                for row in some:
                    if not isinstance(row, list) or len(row) != len(given):
                        raise ValueError(f"a row of {name} does not fit its columns.")
                    for at, read in readers:
                        row[at] = None if row[at] is None else read(row[at])
                if connection.vendor == "postgresql":
                    with cursor.cursor.copy(f"COPY {table} ({names}) FROM STDIN") as copy:
                        for row in some:
                            copy.write_row(row)
                else:
                    cursor.executemany(f"INSERT INTO {table} ({names}) VALUES ({', '.join(['%s'] * len(given))})", some)
            if count != manifest.tables[name].rows:
                raise ValueError(f"the table {name} has lost rows.")
        connection.check_constraints()
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)


def _reader(field: Any) -> Callable[[Any], Any] | None:
    """From a value's JSON to what the database takes, where those differ."""
    operations = connection.ops
    readers: dict[type, Callable[[Any], Any]] = {
        models.DateTimeField: lambda text: operations.adapt_datetimefield_value(datetime.datetime.fromisoformat(text)),
        models.DateField: lambda text: operations.adapt_datefield_value(datetime.date.fromisoformat(text)),
        models.DecimalField: Decimal,
        models.BinaryField: base64.b64decode,
        models.JSONField: json.dumps,
    }
    return next((read for kind, read in readers.items() if isinstance(field, kind)), None)


def _settle() -> None:
    """Figures are computed afresh, and uploads are no part of a backup."""
    with transaction.atomic():
        PlantSnapshot.objects.bulk_create(
            PlantSnapshot(plant=plant, revision=1) for plant in StoredPlant._base_manager.filter(snapshot=None)
        )
        Import.objects.exclude(state__in=(State.DONE, State.UNDOING, State.UNDONE)).update(
            state=State.FAILED,
            problem="Its file is not in the backup. Upload it again.",
            outcome=None,
            question=None,
            progress=None,
        )
        for number in list(Import.objects.values_list("pk", flat=True)):
            # A folder's name from a file could lead out of the upload store.
            Import.objects.filter(pk=number).update(folder=secrets.token_hex(16))
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
