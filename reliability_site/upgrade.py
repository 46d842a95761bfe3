"""Bringing a database up to this version."""

import sqlite3
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from apps.indices.claims import try_again
from apps.presentation.commands import Schema, schema_state


def upgrade_database() -> Path | None:
    """Apply what migrations are due. Returns the copy made first, if an embedded database held anything."""
    state = schema_state()
    backup = _copy_database() if state is Schema.BEHIND and connection.vendor == "sqlite" else None
    if state is not Schema.CURRENT:
        call_command("migrate", interactive=False, verbosity=0)
    try_again()  # the new version may mend what was given up
    return backup


def _copy_database() -> Path:
    path = settings.DATA_FOLDER / "backups" / f"before-upgrade-{timezone.now():%Y%m%dT%H%M%SZ}.sqlite3"
    path.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)
    return path
