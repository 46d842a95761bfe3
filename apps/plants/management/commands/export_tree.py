from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from apps.plants.assessment import open_psa
from apps.plants.costly import patience
from apps.plants.questions import LinksQuestion
from apps.plants.results import answer_text
from apps.presentation.commands import FleetRelCommand
from reliability_engine.systems import ModelError
from reliability_engine.systems._reading import decode_model


class Command(FleetRelCommand):
    help = "Write one band of a plant model as an Open-PSA fault tree."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="MODEL")
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--class", help="take the types' rates from this class, not from the model's own")
        self.add_query(parser, LinksQuestion, json=False)

    def handle(self, *args: Any, model: str, file: Path, **options: Any) -> None:
        question = self.checked_query(LinksQuestion, options)
        asked = question.cleaned_data
        if file.resolve() == Path(model).resolve():
            raise CommandError("Name another file than the model's own.")
        try:
            with patience():
                answer = answer_text(
                    decode_model(model),
                    model,
                    asked["hours"],
                    class_name=options["class"],
                    block=asked["block"],
                    fresh=True,
                )
                power, hours = answer.band(asked["power"]).up_to, answer.assessment.hours
                text, notes = open_psa(answer.case, power, hours, question.repaired)
            file.write_text(text, encoding="utf-8")
        except ModelError as error:
            raise CommandError(error) from None
        except OSError as error:
            raise CommandError(f"{file}: cannot write the file: {error.strerror}.") from None
        self.print_lines(
            [f"Wrote the loss of {power:g}% power to {file}. Give other programs a mission of {hours:g} hours.", *notes]
        )
