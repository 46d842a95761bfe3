"""The base of every `fleetrel` command."""

import enum
from argparse import ArgumentParser
from collections.abc import Iterable
from typing import Any, TypeVar

from django import forms
from django.apps import apps
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from rest_framework.renderers import JSONRenderer

from apps.presentation.forms import QueryForm

Form = TypeVar("Form", bound=QueryForm)


class Schema(enum.Enum):
    EMPTY = enum.auto()
    BEHIND = enum.auto()
    CURRENT = enum.auto()


def schema_state() -> Schema:
    executor = MigrationExecutor(connection)
    ours = {app for app, _ in executor.loader.graph.nodes if apps.get_app_config(app).name.startswith("apps.")}
    if any(key[0] in ours and key not in executor.loader.disk_migrations for key in executor.loader.applied_migrations):
        raise CommandError("This database is of a later FleetRel. Install that, or restore a backup from before it.")
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return Schema.CURRENT
    return Schema.BEHIND if executor.loader.applied_migrations else Schema.EMPTY


def demo_hint() -> str:
    """For a command that finds nothing, perhaps because it was meant for the demo."""
    demo = settings.DATA_FOLDER / "demo"
    return f" The demo is kept apart: for that, set FLEETREL_HOME={demo}" * demo.is_dir()


class FleetRelCommand(BaseCommand):
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath", "--traceback", "--no-color", "--force-color")
    }

    def create_parser(self, prog_name: str, subcommand: str, **options: Any) -> CommandParser:
        # An abbreviation that works today would break when a later option shares its letters.
        return super().create_parser(prog_name, subcommand, allow_abbrev=False, **options)

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            self.prepare_database()
            return super().execute(*args, **options)
        except OperationalError as error:
            raise CommandError(f"The database cannot be used: {error}") from error

    def prepare_database(self) -> None:
        state = schema_state()
        if state is Schema.EMPTY:
            call_command("migrate", interactive=False, verbosity=0)
        elif state is Schema.BEHIND:
            raise CommandError(
                "The database needs upgrading to this version. Run `fleetrel backup FILE`, and then `fleetrel upgrade`."
            )

    def add_query(self, parser: ArgumentParser, form_class: type[QueryForm], *, json: bool = True) -> None:
        """Offer a form's fields as options, and --json."""
        for name, field in form_class.base_fields.items():
            repeatable = isinstance(field, forms.MultipleChoiceField)
            parser.add_argument(
                f"--{name.removesuffix('_').replace('_', '-')}",
                action="append" if repeatable else "store_true" if isinstance(field, forms.BooleanField) else "store",
                help=str(field.help_text).replace("%", "%%").replace("`", ""),
            )
        if json:
            parser.add_argument("--json", action="store_true", help="print the body that the API returns")

    def checked_query(self, form_class: type[Form], options: dict[str, Any], **form_options: Any) -> Form:
        form = form_class({name: value for name, value in options.items() if value is not None}, **form_options)
        if problems := form.problems():
            raise CommandError(
                "\n".join(f"--{name.replace('_', '-')}: {' '.join(errors)}" for name, errors in problems.items())
            )
        return form

    def print_json(self, body: Any) -> None:
        self.stdout.write(JSONRenderer().render(body).decode())

    def print_lines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.stdout.write(line)
