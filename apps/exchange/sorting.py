"""Sorting a file's rows into those to add, to change, to pass over and to refuse, by the kind's own rules."""

from collections.abc import Iterable, Iterator
from typing import Any

from rest_framework.serializers import ValidationError

from apps.exchange.amendments import Amendment, amend
from apps.exchange.bulk import draft_class
from apps.exchange.notes import Slips
from apps.exchange.reading import BATCH_ROWS, FileError
from apps.exchange.staging import StagingLedger
from apps.exchange.stored import Row, StoredRecords
from apps.fleet.lookup import NotFoundError
from apps.fleet.records import Conflict, RecordKind
from apps.fleet.rules import batches
from apps.fleet.writing import Fault, faults_of
from apps.presentation.numbers import value_text
from apps.reports.kinds import reference_taken

MAX_CHANGES = 100_000
"""They are made in one transaction, for which other writers wait."""

Drafts = dict[int, Any]
"""By line."""

TO_UPDATE = "For this to take its place, let the import change stored records."


class Sorter:
    def __init__(
        self,
        kind: RecordKind,
        ledger: StagingLedger,
        stored: StoredRecords,
        slips: Slips,
        *,
        create: bool,
        change: bool,
    ) -> None:
        self._kind, self._ledger, self._slips, self._create, self._change = kind, ledger, slips, create, change
        self._draft, self._stored = draft_class(kind.record_class()), stored
        self._names = {str(field.source): name for name, field in kind.fields.items()}
        self._held: Drafts = {}
        self.faults: list[Fault] = []
        self.amendments: dict[int, Amendment] = {}
        self.already_stored = 0

    def take(self, rows: Iterable[tuple[int, dict[str, Any]]]) -> Drafts:
        """The rows that can be added whatever the rest of the file holds."""
        kind, ledger, known, new = self._kind, self._ledger, self._stored, {}
        for line, values in rows:
            draft = self._draft()
            try:
                if self._create:
                    ledger.make_parents(values)
                given = tuple(values)
                kind.build(draft, values, ledger)
            except (ValidationError, NotFoundError) as error:
                self.faults += faults_of(line, error)
                continue
            draft.fingerprint = kind.fingerprint(draft)
            stored = known.of(draft)
            if stored.unchanged and known.is_the_same(stored, draft):
                self.already_stored += 1
            elif (stored.by_subject or stored.changed) and known.is_like(stored, draft):
                stored.waiting.append(Row(line, draft, given))
            else:
                new[line] = draft
        return self._checked(new)

    def finish(self) -> Iterator[Drafts]:
        """The rows to add that had to wait for the rest of the file."""
        for rows in self._stored.settle_waiting():
            self._slips.outdated += [row.line for row in rows if row.outdated]
            self._slips.near_twins += [row.line for row in rows if row.near_twin]
            self._slips.withdrawn += [row.line for row in rows if row.stored and row.stored.withdrawn]
            for row in rows:
                if row.differing:
                    self._amend(row)
                elif row.stored:
                    self.already_stored += 1
                if row.stored and not row.stored.withdrawn and self._stored.has_references and row.draft.reference:
                    # It may be spelt otherwise than its record's, and no other row may take that spelling.
                    self._stored.of(row.draft).references.setdefault(row.draft.reference, row.line)
            yield self._checked({row.line: row.draft for row in rows if not row.stored})
        if not self._kind.stands_alone:
            self._refuse_conflicts()
            yield from ({line: self._held[line] for line in some} for some in batches(sorted(self._held), BATCH_ROWS))

    def _checked(self, new: Drafts) -> Drafts:
        self._refuse(new, self._kind.contradictions(list(new.values())))
        if self._stored.has_references:
            self._claim_references(new)
        if self._kind.stands_alone:
            return new
        self._held |= new
        return {}

    def _claim_references(self, records: Drafts) -> None:
        for line, record in list(records.items()):
            if (
                record.reference
                and (other := self._stored.of(record).references.setdefault(record.reference, line)) != line
            ):
                _, field, message, _ = reference_taken(records.pop(line))
                advice = " If it is the same job, first correct that record's tag or date to this row's." * (not other)
                self.faults.append(Fault(line, field, message.replace("{where}", _where(other)) + advice))

    def _amend(self, row: Row) -> None:
        if not self._change:
            for name in row.differing:
                stored = value_text(getattr(row.stored, name))
                message = f"The stored record has {stored:.60}. {TO_UPDATE}"
                self.faults.append(Fault(row.line, self._names[name], message))
            return
        try:
            amendment = amend(self._kind, row.stored, {n: getattr(row.draft, n) for n in row.differing}, self._ledger)
        except (ValidationError, NotFoundError) as error:
            self.faults += faults_of(row.line, error)
            return
        records = {row.line: amendment.record}
        self._refuse(records, self._kind.contradictions([amendment.record]))
        if "reference" in row.differing:
            self._claim_references(records)
        if records and amendment.before == amendment.after:
            self.already_stored += 1
        elif records:
            self.amendments[row.line] = amendment
        if len(self.amendments) > MAX_CHANGES:
            raise FileError(f"An import may change at most {MAX_CHANGES:,} stored records. Split the file.")

    def _refuse_conflicts(self) -> None:
        """Without a refused row its neighbours may conflict, so those of its ship are checked again."""
        records = self._held | {line: amendment.record for line, amendment in self.amendments.items()}
        while refused := self._refuse(records, self._kind.conflicts([records[line] for line in sorted(records)])):
            for line in refused:
                self._held.pop(line, None)
                self.amendments.pop(line, None)
            ships = {getattr(record, "ship_id", None) for record in refused.values()}
            records = {line: record for line, record in records.items() if getattr(record, "ship_id", None) in ships}

    def _refuse(self, records: Drafts, conflicts: Iterable[Conflict]) -> Drafts:
        """Take those that have a conflict out of the records, and return them."""
        if not (found := list(conflicts)):
            return {}
        lines = {id(record): line for line, record in records.items()}
        for record, field, message, other in found:
            where = "" if other is None else _where(lines.get(id(other), 0))
            self.faults.append(Fault(lines[id(record)], field, message.replace("{where}", where)))
        return {line: records.pop(line) for line in {lines[id(conflict.record)] for conflict in found}}


def _where(line: int) -> str:
    return f" (line {line})" if line else " (already stored)"
