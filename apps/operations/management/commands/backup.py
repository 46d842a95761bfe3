from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from apps.operations.archive import BackupError
from apps.operations.backing_up import back_up
from apps.presentation.commands import FleetRelCommand


class Command(FleetRelCommand):
    help = "Write everything to one file, as of one moment. The site may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def prepare_database(self) -> None:
        """One that awaits an upgrade is backed up as it is."""

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            manifest = back_up(file)
        except BackupError as error:
            raise CommandError(error) from None
        self.stdout.write(f"Backed up {manifest.summary} to {file}")
