from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from apps.fleet.models import to_code
from apps.fleet.writing import RecordsRefusedError
from apps.plants.costly import patience
from apps.plants.models import StoredPlant
from apps.plants.results import answer_plant
from apps.plants.storing import save_plant
from apps.presentation.commands import FleetRelCommand
from apps.presentation.links import path_to
from reliability_engine.systems import ModelError
from reliability_engine.systems._reading import decode_model


class Command(FleetRelCommand):
    help = "Store a plant model or fault tree, so that it has a page and follows its class's rates."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")
        parser.add_argument("--slug", help="names it in URLs (default: the file's name)")
        parser.add_argument("--replace", action="store_true", help="replace the stored model of that slug")

    def handle(self, *args: Any, file: str, slug: str | None, replace: bool, **options: Any) -> None:
        slug = to_code(slug or Path(file).stem)[:100]
        try:
            stored = StoredPlant.objects.filter(slug=slug).first() if replace else None
            with patience():
                plant = save_plant(decode_model(file), file, slug, stored)
        except ModelError as error:
            raise CommandError(error) from None
        except RecordsRefusedError as refusal:
            raise CommandError(f"{refusal.faults[0].message} Add --replace, or choose another --slug.") from None
        self.print_lines([f"Stored '{plant}'. Its page is {path_to('plant', plant.slug)}", *answer_plant(plant).notes])
