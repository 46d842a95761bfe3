from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from django.core.management import CommandError

from apps.exchange.dates import ORDERS
from apps.exchange.importing import import_file
from apps.exchange.kinds import FILE_KINDS
from apps.exchange.quantities import DECIMALS
from apps.exchange.reading import FileError, ReadingOptions
from apps.presentation.commands import FleetRelCommand
from apps.presentation.numbers import counted, plain


class Command(FleetRelCommand):
    help = "Import records from a CSV, xlsx, xls or ods file: all of it, or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=FILE_KINDS)
        parser.add_argument("file")
        parser.add_argument("--dry-run", action="store_true", help="check the file, and store nothing")
        parser.add_argument("--encoding", help="of a file that is not UTF-8 and has no mark, such as cp1252")
        parser.add_argument("--sheet", help="of a workbook in which several sheets hold such a table")
        parser.add_argument(
            "--date-order", choices=ORDERS, help="where dates such as 01/02/2024 read more than one way"
        )
        parser.add_argument(
            "--decimal", choices=DECIMALS, help="the decimal mark, where numbers such as 1,250 read both ways"
        )
        parser.add_argument("--json", action="store_true", help="print the summary as JSON")

    def handle(self, *args: Any, kind: str, file: str, **options: Any) -> None:
        reading = ReadingOptions(options["encoding"], options["sheet"], options["date_order"], options["decimal"])
        try:
            summary = import_file(kind, file, reading, dry_run=options["dry_run"])
        except FileError as error:
            raise CommandError(error) from None
        if options["json"]:
            self.print_json(asdict(summary))
            return
        verb = "Would import" if summary.dry_run else "Imported"
        already = f"; {plain(summary.already_stored)} already stored" if summary.already_stored else ""
        self.print_lines([f"{verb} {plain(summary.added)} of {counted(summary.rows, 'row')} of {kind}{already}."])
        self.print_lines(summary.notes)
