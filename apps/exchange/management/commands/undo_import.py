from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.exchange.jobs import undo_now
from apps.exchange.models import Import, State
from apps.exchange.reading import FileError
from apps.presentation.commands import FleetRelCommand


class Command(FleetRelCommand):
    help = "Remove what an import added, and change back what it changed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", type=int, help="as the import printed it, or as its page shows it")

    def handle(self, *args: Any, number: int, **options: Any) -> None:
        if not (job := Import.objects.filter(pk=number).first()):
            latest = Import.objects.filter(state=State.DONE).exclude(load=None)[:5]
            listed = "".join(f"\n  {other.pk}: {other.kind} from {other}" for other in latest)
            raise CommandError(f"There is no import {number}.{' The latest are:' * bool(listed)}{listed}")
        try:
            notes = undo_now(job, lambda: self.stderr.write("Waiting for another import"))
        except FileError as error:
            raise CommandError(error) from None
        self.print_lines([f"Undid the import of {job.kind} from {job}.", *notes])
