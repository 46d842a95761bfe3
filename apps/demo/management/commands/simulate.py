from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from django.core.management import CommandError

from apps.demo.simulation import AlreadySimulatedError, simulate_fleet
from apps.fleet.writing import RecordsRefusedError
from apps.presentation.commands import FleetRelCommand
from apps.presentation.numbers import figure, per_million
from apps.presentation.tables import Table, number_column, text_column

# Default, least, most and help.
_OPTIONS = {
    "ships": (12, 1, 1000, "how many ships"),
    "equipment": (40, 1, 5000, "how many tags in each ship"),
    "years": (10, 1, 60, "how many years, up to last month"),
    "seed": (1, 0, 2**63 - 1, "the same seed gives the same fleet, as the class simulated-SEED"),
}
_COLUMNS = [
    text_column("Type", "type"),
    number_column("True rate", "rate", per_million, "per million h"),
    number_column("Exposure", "unit_hours", figure, "unit-hours"),
    number_column("True MTTR", "mttr", figure, "h"),
]


class Command(FleetRelCommand):
    help = "Add a simulated fleet, labelled as such, and print its true rates."

    def add_arguments(self, parser: ArgumentParser) -> None:
        for name, (default, _, _, text) in _OPTIONS.items():
            parser.add_argument(f"--{name}", type=int, default=default, metavar="N", help=f"{text} (default {default})")
        parser.add_argument("--json", action="store_true", help="print the true rates as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        for name, (_, least, most, _) in _OPTIONS.items():
            if not least <= options[name] <= most:
                raise CommandError(f"--{name} must be from {least} to {most}, not {options[name]}.")
        try:
            fleet = simulate_fleet(**{name: options[name] for name in _OPTIONS})
        except (AlreadySimulatedError, RecordsRefusedError) as error:
            raise CommandError(error) from None
        code = fleet.ship_class.code
        if options["json"]:
            self.print_json({"class": code, "simulated": True, "types": [asdict(rate) for rate in fleet.types]})
        else:
            title = f"Added the simulated class '{code}'. Its significant failures were drawn at these rates:"
            self.print_lines([title, "", Table("true-rates", _COLUMNS, fleet.types).as_text()])
