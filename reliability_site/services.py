"""The processes of a fleet installation. Each is another program, which takes this process's place."""

import os
import sys
from typing import NoReturn

from django.conf import settings
from django.core.management import CommandError

from apps.presentation.commands import FleetRelCommand, Schema, schema_state


class ServiceCommand(FleetRelCommand):
    def prepare_database(self) -> None:
        """Several start at once, so none of them migrates."""
        if not (settings.REDIS_URL and "postgresql" in settings.DATABASES["default"]["ENGINE"]):
            raise CommandError("This needs DATABASE_URL and REDIS_URL. Without them, `fleetrel serve` runs everything.")
        if schema_state() is not Schema.CURRENT:
            raise CommandError("The database is not set up for this version. Run `fleetrel upgrade` first.")

    def become(self, module: str, *arguments: object) -> NoReturn:
        self.stdout.flush()
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        # -P keeps a folder named `apps` in the current directory from standing in for ours.
        os.execv(sys.executable, [sys.executable, "-P", "-m", module, *map(str, arguments)])
