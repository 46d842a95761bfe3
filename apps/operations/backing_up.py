"""Writing a backup of one moment, while the site runs."""

import os
import tempfile
import zipfile
from collections.abc import Collection
from importlib.metadata import version
from pathlib import Path
from typing import Any

from django.apps import apps
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from apps.indices.moments import one_moment
from apps.operations.archive import BackupError, Manifest, is_backup, write_manifest, write_table
from apps.presentation.commands import demo_hint

# These can be computed again.
_DERIVED = {
    "indices.classsnapshot",
    "indices.storedhistory",
    "plants.plantsnapshot",
    "plants.computation",
    "operations.heartbeat",
}
# A new installation has these lists. Any change to them would show in the audit trail.
_SEEDED = {"fleet.system", "reports.failuremode"}


def our_migrations(keys: Collection[tuple[str, str]]) -> list[tuple[str, str]]:
    ours = {config.label for config in apps.get_app_configs() if config.name.startswith("apps.")}
    return sorted(key for key in keys if key[0] in ours)


def kept_models(loader: MigrationLoader, migrations: list[tuple[str, str]]) -> dict[str, Any]:
    """By label, as they were after those migrations, whatever the code has become."""
    labels, state = {app for app, _ in migrations}, loader.project_state(migrations)
    found = {model._meta.label_lower: model for model in state.apps.get_models(include_auto_created=True)}
    return {name: found[name] for name in sorted(found.keys() - _DERIVED) if name.partition(".")[0] in labels}


def in_use(tables: dict[str, Any]) -> bool:
    """Whether they hold anything that a new installation does not."""
    return any(model._base_manager.exists() for name, model in tables.items() if name not in _SEEDED)


def columns_of(model: Any) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields]


def rows_at_once(model: Any) -> int:
    return 20 if any(isinstance(field, models.BinaryField) for field in model._meta.fields) else 5000


def back_up(path: Path) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it. Raises `BackupError`."""
    if path.exists() and not (path.is_file() and (not path.stat().st_size or is_backup(path))):
        raise BackupError(f"{path} is there already, and is no backup. Name another file.")
    try:
        handle, name = tempfile.mkstemp(".part", f"{path.name}.", path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive, one_moment():
                    manifest = _write(archive)
                file.flush()
                os.fsync(handle)
            Path(name).replace(path)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        raise BackupError(f"{path}: cannot write the file: {error.strerror}.") from None
    return manifest


def _write(archive: zipfile.ZipFile) -> Manifest:
    loader = MigrationLoader(connection)
    applied = our_migrations(loader.applied_migrations)
    manifest = Manifest(made_by=version("fleetrel"), made_at=timezone.now(), migrations=applied)
    if not in_use(tables := kept_models(loader, applied) if applied else {}):
        raise BackupError(
            f"This installation is empty, so nothing was written. Check FLEETREL_HOME and DATABASE_URL.{demo_hint()}"
        )
    for name, model in tables.items():
        rows = model._base_manager.order_by("pk").values_list(*columns_of(model)).iterator(rows_at_once(model))
        manifest.tables[name] = write_table(archive, name, columns_of(model), rows)
    write_manifest(archive, manifest)
    return manifest
