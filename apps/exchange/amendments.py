"""Changes to stored records, worked out before any lock is taken and then made all at once."""

from copy import copy
from typing import Any, NamedTuple

from apps.audit.models import Action, Change, Load
from apps.audit.trail import Author, Values
from apps.exchange.bulk import Insertion, Update, draft_class
from apps.exchange.reading import FileError
from apps.fleet.ledger import Ledger
from apps.fleet.records import RecordKind
from apps.fleet.rules import batches


class MeanwhileError(FileError):
    """Someone wrote, while an import or its undoing ran, what it cannot stand beside."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"The records changed while this ran: {cause} Nothing was stored. Try again.")


class Amendment(NamedTuple):
    record: Any
    earlier: Any
    before: Values
    after: Values


def amend(kind: RecordKind, stored: Any, values: dict[str, Any], ledger: Ledger) -> Amendment:
    """The record with these of its attributes changed. Raises what the kind's `build` does."""
    kept = [str(field.source) for name, field in kind.fields.items() if field.required or name == "outgoing"]
    record = copy(stored)
    kind.release(stored, ledger)
    kind.build(record, {name: getattr(stored, name) for name in kept} | values, ledger)
    record.revision += 1
    return Amendment(record, stored, kind.values_of(stored), kind.values_of(record))


class Amendments:
    def __init__(self, kind: RecordKind, amendments: list[Amendment], author: Author, load: Load) -> None:
        self._model, self._revisions = kind.record_class(), {a.record.pk: a.earlier.revision for a in amendments}
        names = {
            field.name
            for field in self._model._meta.concrete_fields
            if any(getattr(a.record, field.attname) != getattr(a.earlier, field.attname) for a in amendments)
        }
        self._update = Update(self._model, [amendment.record for amendment in amendments], names)
        entry, entries = draft_class(Change), []
        for record, _, before, after in amendments:
            entries.append(entry())
            vars(entries[-1]).update(
                record_id=record.pk, revision=record.revision, subject=str(record)[:300], before=before, after=after
            )
        shared = {"user": author.user, "by": author.name, "via": author.via, "load": load}
        self._entries = Insertion(Change, entries, action=Action.CHANGED, kind=kind.slug, **shared)

    def apply(self) -> None:
        """Under the lock of their classes."""
        for some in batches(list(self._revisions)):
            for pk, revision in self._model._base_manager.filter(pk__in=some).values_list("pk", "revision"):
                if revision != self._revisions[pk]:
                    raise MeanwhileError(f"{self._model._base_manager.get(pk=pk)} was changed.")
        self._update.run()
        self._entries.run()
