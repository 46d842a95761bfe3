from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.exchange.exporting import export_file
from apps.exchange.kinds import FILE_KINDS
from apps.exchange.reading import FileError
from apps.presentation.commands import FleetRelCommand
from apps.presentation.numbers import counted


class Command(FleetRelCommand):
    help = "Write every record of a kind to a CSV or xlsx file that imports again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=FILE_KINDS)
        parser.add_argument("file", help="ending in .csv or .xlsx")
        parser.add_argument("--blank", action="store_true", help="write only the header, as a template")

    def handle(self, *args: Any, kind: str, file: str, blank: bool, **options: Any) -> None:
        try:
            count = export_file(kind, file, blank=blank)
        except FileError as error:
            raise CommandError(error) from None
        self.stdout.write(f"Wrote {counted(count, 'record')} of {kind} to {file}.")
