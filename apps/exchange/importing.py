"""Importing a record file. Pages, the route and the command all come here."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.db import IntegrityError, transaction

from apps.audit.models import Action, Change, Load
from apps.audit.trail import Author
from apps.exchange.amendments import Amendments, MeanwhileError
from apps.exchange.bulk import Insertion
from apps.exchange.cells import Values
from apps.exchange.choices import Choices
from apps.exchange.kinds import FILE_KINDS, columns
from apps.exchange.loads import Turns, check_writes_since, erase_hidden_loads, latest_change
from apps.exchange.matches import Layout, Match, for_new_parents, lay_out, settled_before
from apps.exchange.notes import Slips, lines_named, notes_on_new, some
from apps.exchange.outcome import MOST_SHOWN, Outcome, RowChange
from apps.exchange.reading import FileError
from apps.exchange.refusals import tell_faults
from apps.exchange.sheets import Sheet
from apps.exchange.sorting import Drafts, Sorter
from apps.exchange.staging import StagingLedger
from apps.exchange.stored import StoredRecords
from apps.exchange.text_files import TextFile
from apps.exchange.whole_sheets import passed_over
from apps.fleet.ledger import open_ledger
from apps.fleet.models import Equipment
from apps.presentation.numbers import counted, plain, value_text

Progress = Callable[[str, int, int | None], None]
"""Told what is being done, to how many rows so far, and of how many."""

# Where a draft has the record that a code names.
_NAMED = {"class": "ship_class", "type": "equipment_type", "system": "system", "mode": "failure_mode"}
_ADDITIONS_SHOWN = 10


@dataclass(frozen=True)
class Order:
    kind: str
    choices: Choices
    match: Match
    """That of the choices, with any saved one under it."""
    author: Author
    dry_run: bool
    refused: Path | None
    """Where the refused rows are written."""


def import_sheet(
    order: Order, sheet: Sheet, progress: Progress, keep: Callable[[Outcome, Load | None], None]
) -> Outcome:
    """Only for the process whose turn it is to load. Raises `FileError`, and then nothing is stored.

    `keep` is called in the transaction that stores the rows, if there is one.
    """
    try:
        with _no_garbage_collection():
            return _Run(order, sheet, progress).run(keep)
    except IntegrityError as error:
        raise MeanwhileError(f"the same was stored by someone else ({str(error).splitlines()[0]}).") from error
    finally:
        if not order.dry_run:
            erase_hidden_loads()


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Rows form no cycles, and looking for some among so many objects takes a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Run:
    def __init__(self, order: Order, sheet: Sheet, progress: Progress) -> None:
        self._order, self._sheet, self._progress = order, sheet, progress
        self._kind = kind = FILE_KINDS[order.kind]()
        self._layout: Layout = lay_out(kind, sheet, order.match)
        self._given = [*self._layout.places, *self._layout.fixed]
        create = order.choices.create and bool(for_new_parents(kind))
        if create and not set(for_new_parents(kind)) & set(self._given):
            needs = " or ".join(for_new_parents(kind))
            raise FileError(f"{sheet.name}: what is created needs a {needs}. Match a column to it, or give one value.")
        self._values = Values(kind, sheet, self._layout, order.match, create=create)
        self._ledger, self._slips = StagingLedger(order.author), Slips(kind, self._given)
        change = kind.changed_by_import if order.choices.change is None else order.choices.change
        self._siblings = [
            int(load) for name, load in settled_before(sheet.headings) if name == "load" and load.isdecimal()
        ]
        """If these are refused rows, the loads that hold their file's other rows. None of those is one of these."""
        self._stored = StoredRecords(kind, self._siblings, force=change and order.choices.force)
        self._sorter = Sorter(kind, self._ledger, self._stored, self._slips, create=create, change=change)
        self._outcome = Outcome(order.kind, order.dry_run)
        self._load: Load | None = None
        self._turns = Turns()

    def run(self, keep: Callable[[Outcome, Load | None], None]) -> Outcome:
        order, outcome, sorter = self._order, self._outcome, self._sorter
        self._values.settle(lambda rows: self._progress("Reading", rows, None))
        since, done = 0 if order.dry_run else latest_change(), 0
        for count, rows in self._values.batches(sorter.faults):
            self._add(sorter.take(rows))
            self._progress("Checking" if order.dry_run else "Importing", done := done + count, self._values.rows)
            gc.collect(0)  # a refusal's traceback is a cycle
        for drafts in sorter.finish():
            self._add(drafts)
        amended = [amendment.record for amendment in sorter.amendments.values()]
        self._ledger.adopt(self._kind.record_class(), amended, self._hidden_load() if amended else None)
        self._describe()
        if sorter.faults:
            loads = [*self._siblings, *([self._load.pk] if self._load and self._stores() else [])]
            settled = [*(f"load:{load}" for load in loads[-5:]), *self._values.settled]
            tell_faults(outcome, sorter.faults, self._sheet, self._layout, order.refused, settled)
        if self._stores():
            outcome.stored = True
            self._show(since, keep)
        return outcome

    def _stores(self) -> bool:
        return not self._order.dry_run and (self._order.choices.partial or not self._sorter.faults)

    @property
    def _parked(self) -> bool:
        """The database allows one fitted unit under a tag, so a replacement waits for the old unit's removal."""
        return self._kind.record_class() is Equipment and bool(self._sorter.amendments)

    def _hidden_load(self) -> Load | None:
        if self._stores() and self._load is None:
            self._load = Load.objects.create(hidden=True)
        return self._load if self._stores() else None

    def _add(self, drafts: Drafts) -> None:
        if not drafts:
            return
        model, load, records = self._kind.record_class(), self._hidden_load(), list(drafts.values())
        self._outcome.added += len(drafts)
        self._slips.watch(drafts)
        self._sample(drafts)
        self._ledger.adopt(model, records, load)
        if load:
            insertion = Insertion(model, records, load=load, withdrawn=self._parked)
            with self._turns.next():
                insertion.run()

    def _sample(self, drafts: Drafts) -> None:
        required, optional = columns(self._kind)
        names, shown = [*required, *(name for name in optional if name in self._given)], self._outcome.additions
        shown += [] if shown else [["line", *names]]
        for (line, draft), _ in zip(drafts.items(), range(_ADDITIONS_SHOWN + 1 - len(shown)), strict=False):
            values = (getattr(draft, _NAMED.get(name) or str(self._kind.fields[name].source)) for name in names)
            shown.append([str(line), *(_shown(value) for value in values)])

    def _describe(self) -> None:
        outcome, sheet, values = self._outcome, self._sheet, self._values
        amendments, repeats = self._sorter.amendments, self._slips.repeats()
        outcome.rows, outcome.left_out, outcome.repeated = values.rows, values.left_out.total(), len(repeats)
        outcome.changed, outcome.already_stored = len(amendments), self._sorter.already_stored
        outcome.outdated = len(self._slips.outdated)
        for line in sorted(amendments)[:MOST_SHOWN]:
            record, _, before, after = amendments[line]
            for name, old, new in Change(before=before, after=after).differences:
                outcome.changes.append(RowChange(line, str(record), name, _shown(old), _shown(new)))
        notes = outcome.notes = [*sheet.notes, *self._layout.notes, *values.notes]
        notes += passed_over(sheet)
        if isinstance(sheet.source, TextFile) and (lines := list(sheet.source.swallowing)):
            notes.append(f"{lines_named(lines)}: a quoted value runs on into what looks like a row. Check the quotes.")
        if values.left_out:
            left = [f"'{value:.40}' ({plain(count)})" for value, count in values.left_out.most_common()]
            notes.append(f"Left out the rows with {some(left)}.")
        if "significant" in columns(self._kind)[1] and "significant" not in self._given and outcome.added:
            notes.append("There is no column for 'significant', so every failure there counts as significant.")
        notes += [*notes_on_new(self._ledger.made), *self._slips.notes(repeats)]

    def _note_what_it_had(self, keep: Callable[[Outcome, Load | None], None]) -> None:
        """It changes nothing, but undoing an earlier import must leave the records that this one's file had too."""
        with transaction.atomic():
            load = Load.objects.create(found=self._stored.found()) if self._outcome.already_stored else None
            if load:
                records = counted(self._outcome.already_stored, "record")
                subject = f"{records} already stored, from {Path(self._sheet.name).name}"
                self._order.author.log(Action.LOADED, self._kind.slug, subject, load=load)
            keep(self._outcome, load)

    def _show(self, since: int, keep: Callable[[Outcome, Load | None], None]) -> None:
        order, outcome, load = self._order, self._outcome, self._load
        if load is None:
            self._note_what_it_had(keep)
            return
        amendments = Amendments(self._kind, list(self._sorter.amendments.values()), order.author, load)
        found = self._stored.found()
        with self._turns.next(), open_ledger(order.author) as ledger:
            self._ledger.commit_to(ledger)
            amendments.apply()
            if self._parked:
                Equipment._base_manager.filter(load=load).update(withdrawn=False)
            self._ledger.set_bases(ledger)
            Load.objects.filter(pk=load.pk).update(hidden=False, found=found)
            check_writes_since(since, load)
            changed = f" added and {plain(outcome.changed)} changed" * bool(outcome.changed)
            subject = f"{counted(outcome.added, 'record')}{changed} from {Path(self._sheet.name).name}"
            made = {str(m._meta.verbose_name_plural): len(new) for m, new in self._ledger.made.items() if new}
            reason = "Also made: " + ", ".join(f"{name} ({number})" for name, number in made.items()) if made else ""
            order.author.log(Action.LOADED, self._kind.slug, subject, reason=reason, load=load)
            keep(outcome, load)


def _shown(value: Any) -> str:
    return (
        f"{value:%Y-%m-%d %H:%M}"
        if hasattr(value, "hour")
        else ""
        if value in (None, "", [])
        else value_text(value)[:200]
    )
