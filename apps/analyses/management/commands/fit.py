from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from apps.analyses.life_files import read_life_table
from apps.analyses.lifetimes import Lifetimes
from apps.analyses.questions import FitQuestion
from apps.analyses.table_fits import fit_table, table_body
from apps.analyses.telling import lifetime_tables, lifetimes_sentence, repair_tables, trend_sentence, unit_words
from apps.exchange.quantities import DECIMALS
from apps.exchange.reading import FileError, ReadingOptions
from apps.indices.answers import WidthError
from apps.indices.tables import phases_text
from apps.presentation.commands import FleetRelCommand
from apps.presentation.numbers import estimate_text, figure
from reliability_engine.life import Estimate


class Command(FleetRelCommand):
    help = "Fit lifetimes, or with a unit column the trend of repaired units, to a table of hours."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", type=Path, help="with the columns hours and failed, and if needed count, entry and unit"
        )
        self.add_query(parser, FitQuestion)
        parser.add_argument("--decimal", choices=DECIMALS, help="the decimal mark, in numbers such as 1,250")
        parser.add_argument("--encoding", help="of a file that is not UTF-8 and has no mark")
        parser.add_argument("--sheet", help="of a workbook in which several sheets hold such a table")

    def prepare_database(self) -> None:
        """It needs none."""

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        question = self.checked_query(FitQuestion, options)
        try:
            table = read_life_table(
                file, str(file), ReadingOptions(options["encoding"], options["sheet"]), options["decimal"]
            )
            fit = fit_table(table, question)
        except FileError as error:
            raise CommandError(str(error).removesuffix(" Nothing was imported.")) from None
        except WidthError as error:
            raise CommandError(f"--width: {error}") from None
        if options["json"]:
            self.print_json(table_body(fit))
            return
        found, about = fit.result, (fit.confidence, fit.time_unit)
        if isinstance(found, Lifetimes):
            sentences, tables = [lifetimes_sentence(found, *about)], lifetime_tables(found, *about)
        else:
            sentences, tables = [trend_sentence(found)], repair_tables(found, *about)
            for last in found.mcf[-1:]:
                mean = estimate_text(Estimate(last.mean, last.low, last.high))
                sentences.append(f"By {figure(last.hours)} {unit_words(fit.time_unit)} a unit has had {mean} failures.")
        self.print_lines([*sentences, phases_text(fit.fit, unit=unit_words(fit.time_unit)), ""])
        self.print_lines(
            [*(f"{table.as_text()}\n{table.caption}\n\n" for table in tables if not table.folded), *found.notes]
        )
