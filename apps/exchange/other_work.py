"""Noticing work orders that are not of the kind being imported: planned work among repairs, or cancelled jobs."""

import re
from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from apps.exchange.matches import Layout
from apps.exchange.reading import Batch, cell_text
from apps.fleet.records import RecordKind
from apps.reports.kinds import MaintenanceKind
from apps.reports.report_kind import FailureReportKind

_MOST_VALUES = 30
"""A column with more is no list of kinds of work."""
_CANCELLED = r"cancell?ed|void(ed)?"
_OTHER_WORK = {
    FailureReportKind.slug: (r"prevent(at)?ive|planned|scheduled|routine|inspection|pms?", "failures"),
    MaintenanceKind.slug: (r"corrective|breakdown|failure|unplanned|unscheduled|cm", "planned maintenance"),
}


class OtherWork:
    def __init__(self, kind: RecordKind, layout: Layout) -> None:
        self._words, self._taken_for = _OTHER_WORK.get(kind.slug, ("", ""))
        self._headings, used = layout.headings, {at for name, at in layout.places.items() if name != "open"}
        watched = [at for at in range(len(layout.headings)) if at not in used and self._words]
        self._values: dict[int, set[Any]] = {at: set() for at in watched}

    def watch(self, batch: Batch) -> None:
        for at, values in list(self._values.items()):
            values.update(map(itemgetter(at), batch.rows))
            if len(values) > _MOST_VALUES:
                del self._values[at]

    def notes(self) -> Iterator[str]:
        marks = re.compile(rf"(?i)({self._words}|{_CANCELLED})( maint\w*\.?| work)?")
        for at, values in self._values.items():
            if found := sorted({text for text in map(cell_text, values) if marks.fullmatch(text)}):
                yield (
                    f"Rows whose '{self._headings[at]}' is {' or '.join(map(repr, found))} are taken for "
                    f"{self._taken_for} too. If they are not, keep only the other rows, chosen by that column."
                )
