"""Telling which rows of a file are stored already, and which would change a stored record."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from django.db.models import F

from apps.audit.models import Action, Change
from apps.audit.trail import Values, as_stored
from apps.exchange.bulk import pack_numbers
from apps.fleet.fields import Reference
from apps.fleet.lookup import folded
from apps.fleet.records import RecordKind
from apps.fleet.rules import batches
from apps.reports.choices import Cause, Status

_SAYS_NOTHING: dict[str, Any] = {"cause": Cause.UNKNOWN, "status": Status.SUBMITTED}
_FOUND_BY = ("hull", "tag")  # in any letter case


@dataclass
class Row:
    """A row that is like a stored record, but is not simply the same."""

    line: int
    draft: Any
    given: tuple[str, ...]
    """The attributes for which the row has a value."""
    stored: Any = None
    """The record that it turned out to be."""
    differing: list[str] = field(default_factory=list)
    outdated: bool = False
    """Whether it holds a value that the record had, and no longer has."""
    near_twin: bool = False


class _Numbers(dict[int, int]):
    """Records' numbers by a key. Nearly every key has one, and a list for each would double the memory."""

    def __init__(self) -> None:
        self._next: dict[int, int] = {}

    def put_first(self, key: int, number: int) -> None:
        if key in self:
            self._next[number] = self[key]
        self[key] = number

    def take_first(self, key: int) -> int:
        number = self.pop(key)
        if number in self._next:
            self[key] = self._next.pop(number)
        return number

    def every(self, key: int) -> list[int]:
        numbers = [self[key]] if key in self else []
        while numbers and numbers[-1] in self._next:
            numbers.append(self._next[numbers[-1]])
        return numbers


class _Stored:
    """What is stored for one ship. Each record answers for one row, so two failures alike in a file are both kept."""

    def __init__(self) -> None:
        self.unchanged = _Numbers()
        """By fingerprint, those that are as they first came."""
        self.changed = _Numbers()
        self.by_subject = _Numbers()
        self.answered: set[int] = set()
        self.at_odds: set[int] = set()
        """Those of the answered whose rows had other values."""
        self.references: dict[str, int] = {}
        """The line that has each, or 0 for a stored record."""
        self.waiting: list[Row] = []


class StoredRecords:
    def __init__(self, kind: RecordKind, ignored_loads: Sequence[int], *, force: bool) -> None:
        self._force = force
        self._kind, self._ignored = kind, set(ignored_loads if kind.stands_alone else ())
        names = [field.name for field in kind.record_class()._meta.fields]
        self._of_a_ship, self.has_references = "ship" in names, "reference" in names
        getters = [attrgetter(lookup.replace("__", ".")) for lookup in kind.subject_fields]
        self._subject_of = lambda record: kind.subject([get(record) for get in getters])
        self._ships: dict[int, _Stored] = {}
        self._names = {str(field.source): name for name, field in kind.fields.items()}

    def of(self, record: Any) -> _Stored:
        ship = record.ship if self._of_a_ship else None
        try:
            return self._ships[id(ship)]
        except KeyError:
            return self._ships.setdefault(id(ship), self._read(ship))

    def _read(self, ship: Any) -> _Stored:
        kind, found = self._kind, _Stored()
        records = kind.stored(with_withdrawn=kind.stays_withdrawn).filter(**{"ship": ship.pk} if ship else {})
        about = ("pk", "load", "fingerprint", "revision", "withdrawn", "reference" if self.has_references else "pk")
        for pk, load, fingerprint, revision, withdrawn, reference, *subject in records.order_by("-pk").values_list(
            *about, *kind.subject_fields
        ):
            if load not in self._ignored:
                (found.unchanged if revision == 1 else found.changed).put_first(fingerprint, pk)
                found.by_subject.put_first(hash(kind.subject(subject)), pk)
            if self.has_references and reference and not withdrawn:
                found.references[reference] = 0
        for pk, fingerprint in self._moved.get(folded(ship.hull), ()) if ship else ():
            if pk not in found.changed.every(fingerprint):
                found.changed.put_first(fingerprint, pk)
        return found

    @cached_property
    def _moved(self) -> dict[str, set[tuple[int, int]]]:
        """By a hull that they were taken from, the records that were corrected to another ship."""
        changes = Change.objects.filter(kind=self._kind.slug, action=Action.CHANGED).exclude(
            before__hull=F("after__hull")
        )
        moves, moved = list(changes.values_list("record_id", "before")), defaultdict(set)
        for some in batches(moves):
            records = self._kind.stored(with_withdrawn=self._kind.stays_withdrawn).in_bulk([pk for pk, _ in some])
            for pk, before in some:
                if pk in records and before:
                    moved[folded(before["hull"])].add((pk or 0, records[pk].fingerprint))
        return moved

    def found(self) -> bytes:
        """The numbers of the stored records that rows turned out to be: negative where a row had other values."""
        ships = self._ships.values()
        numbers = np.fromiter(chain.from_iterable(stored.answered for stored in ships), np.int64)
        numbers[np.isin(numbers, [number for stored in ships for number in stored.at_odds])] *= -1
        return pack_numbers(numbers)

    def is_the_same(self, stored: _Stored, draft: Any) -> bool:
        if draft.fingerprint in stored.unchanged:
            stored.answered.add(stored.unchanged.take_first(draft.fingerprint))
            return True
        return False

    def is_like(self, stored: _Stored, draft: Any) -> bool:
        """Then the row must wait until every row that is simply the same has had its record."""
        return draft.fingerprint in stored.changed or hash(self._subject_of(draft)) in stored.by_subject

    def settle_waiting(self) -> Iterator[list[Row]]:
        for stored in self._ships.values():
            rows, stored.waiting = stored.waiting, []
            if rows:
                self._settle(stored, rows)
                yield rows

    def _settle(self, stored: _Stored, rows: list[Row]) -> None:
        kind = self._kind
        first_came = {row.line: stored.changed.every(row.draft.fingerprint) for row in rows}
        alike = {row.line: stored.by_subject.every(hash(self._subject_of(row.draft))) for row in rows}
        numbers = list({pk for found in (*first_came.values(), *alike.values()) for pk in found} - stored.answered)
        plain = kind.record_class().with_withdrawn.prefetch_related(*kind.related)
        free = {record.pk: record for some in batches(numbers) for record in plain.filter(pk__in=some)}
        earlier = self._earlier_values([pk for pk, record in free.items() if record.revision > 1])

        def compare(row: Row, record: Any) -> tuple[list[str], bool]:
            differing = [name for name in row.given if _differs(name, row.draft, record)]
            if self._force:
                return differing, False
            fresh = [name for name in differing if not self._was_once(name, row.draft, earlier[record.pk])]
            if fresh:  # so the row is no old one, and only what a person corrected stays
                corrected = [before for before in earlier[record.pk] if before["corrected"]]
                fresh = [name for name in differing if not self._was_once(name, row.draft, corrected)]
            return fresh, len(fresh) < len(differing)

        def may_be(row: Row, record: Any, spelt: Callable[[str], str] = str) -> bool:
            references = {spelt(getattr(it, "reference", "")) for it in (row.draft, record)} - {""}
            return len(references) < 2 and self._subject_of(record) == self._subject_of(row.draft)

        def same_job(row: Row, record: Any, spelt: Callable[[str], str] = str) -> bool:
            return may_be(row, record, spelt) and kind.identifies(row.draft) and kind.identifies(record)

        def only_fills_in(row: Row, record: Any) -> bool:
            return all(
                getattr(record, name) in (None, "", [], _SAYS_NOTHING.get(name)) for name in compare(row, record)[0]
            )

        # From the surest likeness to the least, and the fullest rows first, since they have the fewest records to be.
        tests: Sequence[tuple[dict[int, list[int]], Callable[[Row, Any], bool]]] = (
            (alike, lambda row, record: kind.identity_of(row.draft) == kind.identity_of(record)),
            (first_came, lambda row, record: True),
            (alike, same_job),
            (alike, partial(same_job, spelt=Reference.loosely)),
            (alike, lambda row, record: may_be(row, record) and not compare(row, record)[0]),
            (alike, lambda row, record: may_be(row, record) and only_fills_in(row, record)),
        )
        unsettled = sorted(rows, key=lambda row: -len(row.given))
        for numbers in alike.values():
            numbers.sort(key=lambda pk: pk in free and free[pk].withdrawn)
        for candidates, test in tests:
            for row in unsettled:
                if pk := next((pk for pk in candidates[row.line] if pk in free and test(row, free[pk])), None):
                    row.stored = free.pop(pk)
                    stored.answered.add(pk)
                    row.differing, row.outdated = compare(row, row.stored)
                    stored.at_odds.update([pk] * bool(row.differing or row.outdated))
                    if (candidates is first_came and not self._force) or row.stored.withdrawn:
                        row.differing = []
            unsettled = [row for row in unsettled if row.stored is None]
        for row in unsettled:
            others = (free[pk] for pk in alike[row.line] if pk in free)
            row.near_twin = any(may_be(row, record, _bare) and not record.withdrawn for record in others)

    def _earlier_values(self, numbers: list[int]) -> dict[int, list[Values]]:
        """The values that each change of each record replaced.

        Neither an import that was undone nor its undoing counts.
        """
        changes = Change.objects.filter(kind=self._kind.slug, action=Action.CHANGED).exclude(load__undone=True)
        earlier = defaultdict(list)
        for some in batches(numbers):
            for change in changes.filter(record_id__in=some):
                earlier[change.record_id or 0].append(
                    {name: old for name, old, _ in change.differences} | {"corrected": not change.load_id}
                )
        return earlier

    def _was_once(self, attribute: str, draft: Any, earlier: list[Values]) -> bool:
        if not earlier:
            return False
        name = self._names[attribute]
        value = as_stored({name: self._kind.fields[name].to_representation(getattr(draft, attribute))})[name]
        return any(name in before and before[name] == value for before in earlier)


def _bare(reference: str) -> str:
    """Without what a spreadsheet or a typist may add or drop: 7,001 and 007001 are near to 7001."""
    return "".join(filter(str.isalnum, reference)).casefold().lstrip("0") or reference


def _differs(name: str, draft: Any, record: Any) -> bool:
    value, stored = getattr(draft, name), getattr(record, name)
    if name == "reference":
        return Reference.loosely(value) != Reference.loosely(stored)
    return name not in _FOUND_BY and value not in (stored, _SAYS_NOTHING.get(name))
