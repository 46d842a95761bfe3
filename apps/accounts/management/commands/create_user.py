from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import CommandError

from apps.accounts.credentials import create_user
from apps.accounts.models import Role
from apps.fleet.lookup import ShipFinder, found_or_refused
from apps.fleet.models import Ship
from apps.presentation.commands import FleetRelCommand


class Command(FleetRelCommand):
    help = "Add a user, and print their generated password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument("--hull", action="append", default=[], help="a crew member's ship; repeat for several")

    def handle(self, *args: Any, name: str, role: str, hull: list[str], **options: Any) -> None:
        if role == Role.CREW and not hull:
            raise CommandError("A crew member sees only their own ships: name at least one with --hull.")
        if role != Role.CREW and hull:
            raise CommandError(f"--hull limits only crew. The role '{role}' sees the whole fleet.")
        with found_or_refused("--hull"):
            ships = list(map(ShipFinder(Ship.objects.all()).find, hull))
        try:
            user, password = create_user(name, role, ships)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None
        self.print_lines([f"Created {user} ({role}). The password, shown only once:", password])
