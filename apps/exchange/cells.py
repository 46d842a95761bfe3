"""A file's cells as the values that a kind's own fields make of them."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import compress
from operator import itemgetter
from typing import Any, NamedTuple

from rest_framework import serializers

from apps.exchange.kinds import columns
from apps.exchange.matches import ANY_OTHER, Layout, Match, for_new_parents, settled_before
from apps.exchange.other_work import OtherWork
from apps.exchange.reading import Batch, cell_text
from apps.exchange.sheets import Sheet
from apps.exchange.styles import style_of
from apps.fleet.fields import CodeName, Reference
from apps.fleet.lookup import folded
from apps.fleet.models import to_code
from apps.fleet.records import RecordKind
from apps.fleet.writing import NO_FIELD, Fault
from apps.reports.choices import Cause
from apps.reports.models import FailureMode

_NOT_KNOWN = {"-", "–", "—", "?", "n/a", "na", "none", "null", "unknown"}
_MOST_REMEMBERED = 100_000
PARENT = "parent:"
"""Begins the name of a value that is for a new ship or unit, and not for the row's own record."""


class _Refusal(NamedTuple):
    messages: tuple[str, ...]


def validator(name: str, field: serializers.Field) -> Callable[[str], Any]:
    """Reads a text as a field does, and holds a failure mode to the list of them."""
    if name != "mode":
        return field.run_validation
    modes = {key for mode in FailureMode.objects.all() for key in (mode.code, to_code(mode.name))}

    def listed(text: str) -> Any:
        if to_code(text) not in modes:
            raise serializers.ValidationError(f"'{text:.60}' is not in the list of failure modes.")
        return text

    return listed


class _Column(dict[Any, Any]):
    """For each cell met, its value: `None` if it is empty, or a `_Refusal`."""

    def __init__(self, name: str, field: serializers.Field, layout: Layout, match: Match, source: str) -> None:
        self.name, self.field, self.source = name, field, source
        self.place, self.fixed = layout.places.get(source), layout.fixed.get(source)
        self.style, self.settled = style_of(name, field, match, from_month=source == "month"), ""
        self.meanings = {folded(text): meaning for text, meaning in match.values.get(source, {}).items()}
        self.if_empty: Any = _Refusal(("A value is needed here.",)) if field.required else None
        self.refuses = False
        self._validate = validator(name, field) if ANY_OTHER in self.meanings else field.run_validation
        self._free_text = type(field) in (serializers.CharField, Reference) and not self.meanings

    def cells(self, batch: Batch) -> list[Any]:
        return [self.fixed] * len(batch.rows) if self.place is None else list(map(itemgetter(self.place), batch.rows))

    def values_of(self, cells: list[Any]) -> list[Any]:
        if self._free_text and not self.if_empty and set(map(type, cells)) == {str}:
            # Remarks and references seldom repeat, and nearly always need only trimming.
            texts = list(map(str.strip, cells))
            joined = "".join(texts)
            longest = getattr(self.field, "max_length", None) or len(joined)
            as_floats = isinstance(self.field, Reference) and ".0" in joined
            if "\0" not in joined and not as_floats and max(map(len, texts)) <= longest:
                return [text or None for text in texts]
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        return list(map(self.__getitem__, cells))

    def __missing__(self, cell: Any) -> Any:
        value = self[cell] = self._value(cell)
        self.refuses |= type(value) is _Refusal
        return value

    def _value(self, cell: Any) -> Any:
        if isinstance(cell, str) or not self.style:
            cell = cell_text(cell)
        if self.meanings and (key := folded(cell_text(cell))) in self.meanings and key != ANY_OTHER:
            cell = self.meanings[key]
        if cell == "":
            return self.if_empty
        if self.style:
            if (plain := self.style.read(cell, self.settled)) is None:
                unknown = not self.field.required and str(cell).casefold() in _NOT_KNOWN
                return None if unknown else _Refusal((self.style.complaint(cell, self.settled),))
            cell = plain
        value = self._validated(cell)
        if type(value) is _Refusal and ANY_OTHER in self.meanings:
            return self._validated(self.meanings[ANY_OTHER]) if self.meanings[ANY_OTHER] else self.if_empty
        return value

    def _validated(self, text: str) -> Any:
        try:
            return self._validate(text)
        except serializers.ValidationError as error:
            return _Refusal(tuple(map(str, error.detail)))


class Values:
    """Reads a sheet twice: to settle its styles, and then for each row's values."""

    def __init__(self, kind: RecordKind, sheet: Sheet, layout: Layout, match: Match, *, create: bool) -> None:
        self._sheet, self._layout, self._usual = sheet, layout, match.usual_styles
        self.notes: list[str] = []
        self.settled: list[str] = []
        """What a file of some of these rows must be told."""
        given = {*layout.places, *layout.fixed}
        fields = {name: kind.fields[name] for group in columns(kind) for name in group}
        sources = {name: "month" if name in ("from", "to") and name not in given else name for name in fields}
        self._columns = {
            str(field.source): _Column(name, field, layout, match, sources[name])
            for name, field in fields.items()
            if sources[name] in given
        }
        for name in set(for_new_parents(kind)) & given if create else ():
            self._columns[PARENT + name] = _Column(name, CodeName(required=False), layout, match, name)
        self._keeps = {place: _is_among(kept) for place, kept in layout.keep.items()}
        self._explains_cause = "cause" in match.values and "cause" in self._columns and "cause_detail" not in given
        self._yes_or_no = isinstance(fields.get("significant"), serializers.BooleanField)
        self._other_work = OtherWork(kind, layout)
        self.rows = 0
        self.left_out: Counter[str] = Counter()
        """How many rows were not kept, by the value that was not asked for."""

    def settle(self, progress: Callable[[int], None]) -> None:
        """Raises `UnsettledError`."""
        styled = [(column, column.style) for column in self._columns.values() if column.style]
        significance = self._columns.get("significant") if self._yes_or_no else None
        marks: set[str] = set()
        for batch in self._sheet.batches(self._layout.needed):
            self.rows += len(batch.rows)
            batch = self._kept(batch, Counter())
            self._other_work.watch(batch)
            for column, style in styled:
                style.take(batch.lines, column.cells(batch))
            if significance is not None and len(marks) < 3:
                marks |= {cell_text(cell).casefold() for cell in set(significance.cells(batch))} - {""}
            progress(self.rows)
        self.notes += self._other_work.notes()
        before = dict(settled_before(self._sheet.headings))
        for column, style in styled:
            own = before.get(column.source)
            column.settled = (
                own
                if own in style.likeliest()
                else style.settle(
                    self._sheet.name,
                    self._layout.label(column.source),
                    [style for _, style in styled],
                    commas_separate=self._sheet.delimiter == ",",
                    usual=self._usual,
                )
            )
            self.settled += [f"{column.source}:{column.settled}"] * style.matters
            how = f"with a decimal {column.settled}" if style.option == "decimal" else f"as {column.settled}"
            self.notes += [f"Read {column.source} {how}, as the saved match says."] * style.as_usual
        marks |= {"x"} if before.get("significant") == "crosses" else set()
        self.settled += ["significant:crosses"] * (marks == {"x"})
        if significance is not None and not marks and "" not in significance.meanings and self.rows:
            self.notes.append("The column 'significant' is empty, so every failure counts as significant.")
        if significance is not None and marks:
            # Among crosses, a blank means no. Among other answers it could mean no or not known.
            unsaid = _Refusal(("It is empty, while other rows say. Write yes or no.",))
            significance.if_empty = False if marks == {"x"} else unsaid

    def batches(self, faults: list[Fault]) -> Iterator[tuple[int, list[tuple[int, dict[str, Any]]]]]:
        """How many rows were read, and the line and values of each that has no fault."""
        for whole in self._sheet.batches(self._layout.needed):
            batch = self._kept(whole, self.left_out)
            if not batch.rows:
                yield len(whole.rows), []
                continue
            refused = set(batch.broken).intersection(batch.lines) if batch.broken else set()
            faults += [Fault(line, NO_FIELD, batch.broken[line]) for line in refused]
            values = {source: column.values_of(column.cells(batch)) for source, column in self._columns.items()}
            for source, column in self._columns.items():
                for line, value in zip(batch.lines, values[source], strict=True) if column.refuses else ():
                    if type(value) is _Refusal and line not in batch.broken:
                        refused.add(line)
                        faults += [Fault(line, column.source, message) for message in value.messages]
            if self._explains_cause:
                values["cause_detail"] = [
                    cell_text(cell)[:200] if cause == Cause.OTHER and folded(cell_text(cell)) != Cause.OTHER else None
                    for cause, cell in zip(values["cause"], self._columns["cause"].cells(batch), strict=True)
                ]
            yield len(whole.rows), _rows(batch.lines, values, refused)

    def _kept(self, batch: Batch, left_out: Counter[str]) -> Batch:
        """A broken row is kept, to be refused: its cell that decides may be another column's."""
        for place, keeps in self._keeps.items():
            kept = [
                keeps(row[place]) or line in batch.broken for line, row in zip(batch.lines, batch.rows, strict=True)
            ]
            left_out.update(cell_text(row[place]) for row, stays in zip(batch.rows, kept, strict=True) if not stays)
            batch = Batch(list(compress(batch.lines, kept)), list(compress(batch.rows, kept)), batch.broken)
        return batch


def _is_among(values: list[str]) -> Callable[[Any], bool]:
    wanted = set(map(folded, values))
    return cache(lambda cell: folded(cell_text(cell)) in wanted)


def _rows(lines: Sequence[int], columns: dict[str, list[Any]], refused: set[int]) -> list[tuple[int, dict[str, Any]]]:
    names = list(columns)
    rows = [dict(zip(names, row)) for row in zip(*columns.values(), strict=True)]  # noqa: B905 (strict costs a third more)
    for name, values in columns.items():
        for row in compress(rows, [value is None for value in values]):
            del row[name]
    return [pair for pair in zip(lines, rows, strict=True) if pair[0] not in refused]
