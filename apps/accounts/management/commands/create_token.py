from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.accounts.credentials import create_token, find_user
from apps.fleet.lookup import found_or_refused
from apps.presentation.commands import FleetRelCommand


class Command(FleetRelCommand):
    help = "Make an API token for a user, and print it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the user whose role and ships the token has")
        parser.add_argument("--label", default="", help="what it is for, as administrators will see it")

    def handle(self, *args: Any, name: str, **options: Any) -> None:
        with found_or_refused():
            user = find_user(name)
        if not user.is_active:
            raise CommandError(f"{user} is disabled, so a token would not work. Enable the user first, under Users.")
        self.stderr.write(f"A token for {user}, shown only once. Send it as `Authorization: Token …`:", str)
        self.stdout.write(create_token(user, options["label"][:100]))
