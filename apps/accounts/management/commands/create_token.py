from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.accounts.credentials import create_token
from apps.accounts.models import User
from apps.presentation.commands import FleetRelCommand


class Command(FleetRelCommand):
    help = "Make an API token for a user, and print it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the user whose role and ships the token has")

    def handle(self, *args: Any, name: str, **options: Any) -> None:
        try:
            user = User.objects.get_by_natural_key(name)
        except User.DoesNotExist:
            raise CommandError(f"There is no user named '{name}'. `fleetrel create_user` adds one.") from None
        self.print_lines(
            [f"A token for {user}, shown only once. Send it as `Authorization: Token …`:", create_token(user)]
        )
