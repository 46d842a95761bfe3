from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.plants.assessment import PlantAnswer, class_of
from apps.plants.bodies import ReliabilitySerializer
from apps.plants.questions import MissionQuestion
from apps.plants.results import answer_model
from apps.plants.tables import bands_table
from apps.presentation.commands import FleetRelCommand
from reliability_engine.systems import ModelError, read_model


class Command(FleetRelCommand):
    help = "Print the reliability and MTTF at each power of plant model files."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE")
        parser.add_argument("--class", help="take the types' rates from this class, not from the model's own")
        self.add_query(parser, MissionQuestion)

    def handle(self, *args: Any, files: list[str], **options: Any) -> None:
        hours = self.checked_query(MissionQuestion, options).cleaned_data["hours"]
        answers = []
        problems: list[str] = []
        for file in files:
            try:
                model = read_model(file)
                ship_class = class_of(model, file, options["class"]) if model.types or options["class"] else None
                answers.append(answer_model(model, ship_class, hours))
            except ModelError as error:
                problems += error.problems
        if problems:
            raise CommandError("\n".join(problems))
        if options["json"]:
            for answer in answers:
                self.print_json(ReliabilitySerializer(answer).data)
        else:
            self.stdout.write("\n\n".join(map(_as_text, answers)))


def _as_text(answer: PlantAnswer) -> str:
    title = answer.model.name + " (simulated data)" * answer.simulated
    return "\n".join([title, "", bands_table(answer).as_text(), *answer.notes])
