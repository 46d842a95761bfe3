from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from apps.exchange.exporting import is_a_workbooks, write_records, writing_to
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
        target, records = Path(file), FILE_KINDS[kind].stored()
        if target.suffix.lower() not in (".csv", ".xlsx"):
            raise CommandError(f"{file}: end the name with .csv or .xlsx.")
        try:
            with writing_to(target) as opened:
                records = records.none() if blank else records
                count = write_records(FILE_KINDS[kind](), records, opened, as_workbook=is_a_workbooks(target))
        except FileError as error:
            raise CommandError(error) from None
        self.stdout.write(f"Wrote {counted(count, 'record')} of {kind} to {file}.")
