from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.plants.assessment import PlantAnswer
from apps.plants.bodies import ReliabilitySerializer
from apps.plants.costly import patience
from apps.plants.questions import ReliabilityQuestion
from apps.plants.results import answer_text
from apps.plants.tables import bands_table, repair_table
from apps.presentation.commands import FleetRelCommand
from apps.presentation.numbers import figure
from reliability_engine.systems import ModelError
from reliability_engine.systems._reading import decode_model


class Command(FleetRelCommand):
    help = "Print the reliability and availability at each power of plant models and fault trees."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE")
        parser.add_argument("--class", help="take the types' rates from this class, not from the model's own")
        self.add_query(parser, ReliabilityQuestion)

    def handle(self, *args: Any, files: list[str], **options: Any) -> None:
        asked, answers = self.checked_query(ReliabilityQuestion, options).cleaned_data, []
        problems: list[str] = []
        for file in files:
            try:
                with patience():
                    answers.append(
                        answer_text(decode_model(file), file, class_name=options["class"], fresh=True, **asked)
                    )
            except ModelError as error:
                problems += [problem if file in problem else f"{file}: {problem}" for problem in error.problems]
        if problems:
            raise CommandError("\n".join(problems))
        if options["json"]:
            for answer in answers:
                self.print_json(ReliabilitySerializer(answer).data)
        else:
            self.stdout.write("\n\n".join(map(_as_text, answers)))


def _as_text(answer: PlantAnswer) -> str:
    lines = [answer.model.name + " (simulated data)" * answer.simulated]
    for table in (bands_table(answer), repair_table(answer)):
        lines += ["", table.heading, table.as_text(), *filter(None, [table.caption])] if table.rows else []
    if (capacity := answer.assessment.expected_capacity) is not None and not answer.model.is_fault_tree:
        lines.append(f"On average it falls short of full power by {figure(100 - capacity)}%.")
    return "\n".join([*lines, *answer.notes])
