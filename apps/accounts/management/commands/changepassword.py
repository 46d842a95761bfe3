from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.core.management import CommandError

from apps.accounts.credentials import find_user, set_password
from apps.audit.trail import COMMAND
from apps.fleet.lookup import found_or_refused
from apps.presentation.commands import FleetRelCommand


class Command(FleetRelCommand):
    """Stands in for Django's command of this name, which would leave no trace in the audit trail."""

    help = "Set a user's password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")

    def handle(self, *args: Any, name: str, **options: Any) -> None:
        with found_or_refused():
            user = find_user(name)
        try:
            chosen = getpass("New password (empty to generate one): ")
            if chosen and getpass("Again: ") != chosen:
                raise CommandError("The two differ. Nothing was changed.")
        except EOFError:
            chosen = ""
        password = set_password(user, COMMAND, chosen)
        self.print_lines([f"Changed the password of {user}.", *([] if chosen else [password])])
