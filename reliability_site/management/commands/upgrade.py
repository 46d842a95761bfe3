from typing import Any

from apps.presentation.commands import FleetRelCommand
from reliability_site.upgrade import upgrade_database


class Command(FleetRelCommand):
    help = "Set up the database, or bring it up to this version. An embedded one is copied first."

    def prepare_database(self) -> None:
        """That is this command's own work."""

    def handle(self, *args: Any, **options: Any) -> None:
        backup = upgrade_database()
        self.stdout.write("The database is up to date." + f" A copy from before is in {backup}" * bool(backup))
