from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.fleet.lookup import find_class, found_or_refused
from apps.indices.answers import WidthError, answer_bathtub, type_in
from apps.indices.bodies import BathtubSerializer
from apps.indices.questions import BathtubQuestion
from apps.indices.snapshots import load_snapshot
from apps.indices.tables import bathtub_table, phases_text, title_text
from apps.presentation.commands import FleetRelCommand


class Command(FleetRelCommand):
    help = "Print an equipment type's failure rate by age."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("class")
        parser.add_argument("type")
        self.add_query(parser, BathtubQuestion)

    def handle(self, *args: Any, **options: Any) -> None:
        with found_or_refused():
            snapshot = load_snapshot(find_class(options["class"]), fresh=True)
            question = self.checked_query(BathtubQuestion, options, snapshot=snapshot)
            equipment_type = type_in(snapshot, options["type"])
        try:
            curve = answer_bathtub(snapshot, equipment_type, question)
        except WidthError as error:
            raise CommandError(f"--width: {error}") from None
        if options["json"]:
            self.print_json(BathtubSerializer(curve).data)
        else:
            table = (
                bathtub_table(curve.intervals, curve.confidence, age=curve.age).as_text()
                if curve.intervals
                else "No hours at a known age stand behind it."
            )
            self.print_lines(
                [title_text(curve, curve.equipment_type), "", table, phases_text(curve.fit, curve.age), *curve.notes]
            )
