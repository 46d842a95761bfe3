from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from apps.exchange.dates import ORDERS
from apps.exchange.quantities import DECIMALS
from apps.exchange.reading import FileError, ReadingOptions
from apps.planning.state_logs import read_state_log
from apps.planning.states import StateReport, StatesQuestion, report_states, states_sentence, states_table
from apps.plants.costly import patience
from apps.presentation.bodies import body_of
from apps.presentation.commands import FleetRelCommand
from apps.presentation.numbers import chance, plain
from reliability_engine.states import write_states
from reliability_engine.systems import ModelError
from reliability_engine.systems._reading import decode_model

_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


class Command(FleetRelCommand):
    help = "Print the long-run figures of a state model, or of one estimated from a log of states."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE")
        parser.add_argument("--log", action="store_true", help=f"it is a log, as is any ending in {' '.join(_TABLES)}")
        parser.add_argument("--decimal", choices=DECIMALS, help="a log's decimal mark, if it does not settle that")
        parser.add_argument("--date-order", choices=ORDERS, help="likewise, the order of its dates")
        parser.add_argument("--encoding", help="likewise, such as cp1250")
        parser.add_argument("--sheet", help="likewise, of a workbook")
        self.add_query(parser, StatesQuestion)

    def handle(self, *args: Any, file: str, log: bool, **options: Any) -> None:
        asked = self.checked_query(StatesQuestion, options).cleaned_data
        try:
            if log := log or file.lower().endswith(_TABLES):
                reading = ReadingOptions(options["encoding"], options["sheet"])
                text = write_states(
                    read_state_log(Path(file), file, reading, options["decimal"], options["date_order"])
                )
            with patience():
                found = report_states(text if log else decode_model(file), file, asked["hours"], asked["confidence"])
        except (ModelError, FileError) as error:
            raise CommandError(error) from None
        if options["json"]:
            self.print_json(body_of(StateReport)(found).data)
            return
        self.print_lines([found.name, "", states_table(found).as_text(), "", states_sentence(found)])
        self.print_lines(
            f"At {plain(it.hours)} hours its availability is {chance(it.availability, 5)}, and the chance that it has "
            f"not yet been down is {chance(it.reliability, 5)}."
            for it in found.over_time[-1:]
        )
        self.print_lines([*found.notes, *["", "As a model file:", found.definition] * log])
