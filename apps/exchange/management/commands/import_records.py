import shutil
import sys
from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from pydantic import ValidationError

from apps.exchange.choices import Choices
from apps.exchange.dates import ORDERS
from apps.exchange.jobs import import_now
from apps.exchange.kinds import FILE_KINDS
from apps.exchange.matches import Match
from apps.exchange.outcome import Outcome
from apps.exchange.quantities import DECIMALS
from apps.exchange.reading import FileError
from apps.presentation.commands import FleetRelCommand
from apps.presentation.numbers import counted, plain

_BAR = 30
_CHANGES_SHOWN = 20


class Command(FleetRelCommand):
    help = "Import records from a CSV, xlsx, xls or ods file: all of it, or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=FILE_KINDS)
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="check the file, and store nothing")
        parser.add_argument("--partial", action="store_true", help="store the good rows, though others are refused")
        parser.add_argument(
            "--refused",
            type=Path,
            metavar="FILE",
            help="write the refused rows there, to mend (with --partial, by default beside the file)",
        )
        parser.add_argument(
            "--create", action="store_true", help="make unknown ships and units, of the class and type given"
        )
        parser.add_argument(
            "--changes",
            choices=("apply", "refuse", "force"),
            help="for a row that differs from its stored record (default: apply, but refuse for hours and readings); "
            "force also brings back a value that the record once had",
        )
        parser.add_argument("--json", action="store_true", help="print the outcome as JSON")

        reading = parser.add_argument_group("where the file does not settle it")
        reading.add_argument("--encoding", help="of a file that is not UTF-8 and has no mark, such as cp1252")
        reading.add_argument("--sheet", help="of a workbook in which several sheets hold such a table")
        reading.add_argument("--header-line", type=int, metavar="N", help="the line that names the columns")
        reading.add_argument("--date-order", choices=ORDERS, help="of dates such as 01/02/2024")
        reading.add_argument("--decimal", choices=DECIMALS, help="the decimal mark, in numbers such as 1,250")

        matching = parser.add_argument_group("matching (all but the last two may be repeated)")
        for flag, form, purpose in (
            ("--column", "NAME=HEADING", "take our column from that one, or with no heading leave it out"),
            ("--set", "NAME=VALUE", "give every row that value"),
            ("--map", "NAME:VALUE=OURS", "read that value as ours; * stands for any that is not understood"),
            ("--keep", "HEADING=VALUE", "import only the rows with one of the values given"),
        ):
            matching.add_argument(flag, action="append", default=[], metavar=form, help=purpose)
        matching.add_argument(
            "--match", metavar="NAME", help="use this saved match, or `none` (default: one for the same headings)"
        )
        matching.add_argument(
            "--save-match", metavar="NAME", help="save the match, for pages, this command and the API"
        )

    def handle(self, *args: Any, kind: str, file: Path, **options: Any) -> None:
        refused = options["refused"]
        if refused is None and options["partial"] and not options["dry_run"]:
            ending = ".xlsx" if file.suffix.lower() in (".xlsx", ".xls", ".ods") else ".csv"
            refused = file.parent / f"{file.stem}-refused{ending}"
        if refused and refused.resolve() == file.resolve():
            raise CommandError("--refused: name another file than the one that is imported.")
        try:
            outcome, job = import_now(
                kind, file, _choices(options), dry_run=options["dry_run"], refused=refused, progress=_draw
            )
        except FileError as error:
            raise CommandError(error) from None
        finally:
            _draw("", 0, None)
        written = [f"The refused rows are in {refused}, each with its reason."] if refused and outcome.refused else []
        if outcome.refused and not options["partial"]:
            heading = f"{counted(outcome.fault_count, 'fault')}, so nothing was imported."
            advice = ["--partial imports the other rows."] * (outcome.added + outcome.changed > 0)
            advice += ["--create makes unknown ships and units."] * bool(outcome.unknown and not options["create"])
            raise CommandError("\n".join([heading, *_faults(file, outcome), *written, *advice]))
        if options["json"]:
            self.print_json({"id": job and job.pk} | asdict(outcome))
            return
        changes = [
            f"Line {it.line}, {it.record}: {it.column} from {it.before or 'empty'} to {it.after or 'empty'}."
            for it in outcome.changes[:_CHANGES_SHOWN]
        ]
        self.print_lines([outcome.sentence, *outcome.notes, *changes, *_faults(file, outcome), *written])
        self.print_lines(
            [f"`fleetrel undo_import {job.pk}` undoes this."] if job and outcome.added + outcome.changed else []
        )


def _pairs(flag: str, given: list[str]) -> list[tuple[str, str]]:
    for text in given:
        if "=" not in text:
            raise CommandError(f"--{flag}: '{text}' has no '='. See --help for its form.")
    split = str.rpartition if flag == "map" else str.partition
    return [(left.strip(), right.strip()) for left, _, right in (split(text, "=") for text in given)]


def _choices(options: dict[str, Any]) -> Choices:
    values: dict[str, dict[str, str]] = {}
    for theirs, ours in _pairs("map", options["map"]):
        name, colon, value = theirs.partition(":")
        if not colon:
            raise CommandError(f"--map: name the column first, as in cause:{theirs}={ours}.")
        values.setdefault(name.strip(), {})[value] = ours
    keep: dict[str, list[str]] = {}
    for heading, value in _pairs("keep", options["keep"]):
        keep.setdefault(heading, []).append(value)
    try:
        return Choices(
            **{name: options[name] for name in ("encoding", "sheet", "header_line", "create", "partial")},
            change=options["changes"] and options["changes"] != "refuse",
            force=options["changes"] == "force",
            saved_match=options["match"],
            save_as=options["save_match"],
            match=Match(
                columns=dict(_pairs("column", options["column"])),
                fixed=dict(_pairs("set", options["set"])),
                values=values,
                keep=keep,
                date_order=options["date_order"],
                decimal=options["decimal"],
            ),
        )
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0]).replace("save_as", "save_match").replace("_", "-")
        raise CommandError(f"--{name}: {error.errors()[0]['msg']}.") from None


def _faults(file: Path, outcome: Outcome) -> list[str]:
    lines = [
        f"{file}, line {fault.line}{f', column {fault.column}' * bool(fault.column)}: {fault.cause}"
        + f" The value is '{fault.value:.60}'." * (fault.value[:60] not in fault.cause)
        for fault in outcome.faults
    ]
    more = outcome.fault_count - len(lines)
    return [*lines, *[f"… and {plain(more)} more. --refused FILE lists them all."] * bool(more)]


def _draw(stage: str, done: int, total: int | None) -> None:
    """One line that is written over, and only on a terminal."""
    if sys.stderr.isatty():
        rows = f" {plain(done)} rows" * bool(done)
        if total:
            rows = f" [{'#' * (_BAR * done // total):.<{_BAR}}] {plain(done)} of {plain(total)} rows"
        width = shutil.get_terminal_size().columns - 1
        sys.stderr.write(f"\r{stage + rows:<{width}.{width}}\r")
        sys.stderr.flush()
