from argparse import ArgumentParser
from typing import Any

from apps.fleet.lookup import find_class, found_or_refused
from apps.indices.answers import answer_indices
from apps.indices.bodies import IndicesSerializer
from apps.indices.questions import IndicesQuestion
from apps.indices.snapshots import load_snapshot
from apps.indices.tables import indices_table, title_text
from apps.presentation.commands import FleetRelCommand


class Command(FleetRelCommand):
    help = "Print a class's failure rates, MTBF, reliability, MTTR and availability."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("class")
        self.add_query(parser, IndicesQuestion)

    def handle(self, *args: Any, **options: Any) -> None:
        with found_or_refused():
            snapshot = load_snapshot(find_class(options["class"]), fresh=True)
        question = self.checked_query(IndicesQuestion, options, snapshot=snapshot)
        indices = answer_indices(snapshot, question)
        if options["json"]:
            self.print_json(IndicesSerializer(indices).data)
        else:
            self.print_lines([title_text(indices), "", indices_table(indices).as_text(), *indices.notes])
