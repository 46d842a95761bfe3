from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.db import DatabaseError

from apps.audit.models import Action
from apps.audit.trail import COMMAND
from apps.operations.archive import BackupError
from apps.operations.backing_up import back_up
from apps.presentation.commands import FleetRelCommand, Schema, schema_state


class Command(FleetRelCommand):
    help = "Write everything to one file, as of one moment. The site may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def prepare_database(self) -> None:
        """One that awaits an upgrade is backed up as it is."""

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        replaced = ", in place of the backup that was there" * (file.is_file() and bool(file.stat().st_size))
        try:
            manifest = back_up(file)
        except BackupError as error:
            raise CommandError(error) from None
        self.stdout.write(f"Backed up {manifest.summary} to {file}{replaced}")
        if schema_state() is Schema.CURRENT:
            try:
                COMMAND.log(Action.ADDED, "backups", file.resolve())
            except DatabaseError as error:  # a database that is full or busy is no reason to doubt the backup
                self.stderr.write(f"The backup is whole, but the audit trail could not be told of it: {error}")
