"""How a file's columns and values become a kind's."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from apps.exchange.headers import match_headings, plain_heading
from apps.exchange.kinds import FILE_KINDS, columns
from apps.exchange.reading import FileError
from apps.exchange.sheets import Sheet
from apps.fleet.records import RecordKind
from reliability_engine._names import did_you_mean

ANY_OTHER = "*"
"""In a map of values, whatever is neither listed nor understood as it stands."""
WHY_REFUSED = "Why refused"
"""The column that a file of refused rows has in front of its own."""


def refused_heading(settled: Sequence[str]) -> str:
    """With what the whole file settled, which a few of its rows may not: `cost:comma`, `load:12`."""
    return WHY_REFUSED + f" [{' '.join(settled)}]" * bool(settled)


def settled_before(headings: Sequence[str]) -> list[tuple[str, str]]:
    return re.findall(r"(\w+):([\w-]+)", headings[0]) if headings[0].startswith(WHY_REFUSED) else []


class Match(BaseModel):
    """What a user says of a file. Whatever it leaves unsaid is matched by name."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    columns: dict[str, str] = {}
    """By our name, the file's heading. An empty one leaves our column out."""
    fixed: dict[str, str] = {}
    """By our name, the value for every row."""
    values: dict[str, dict[str, str]] = {}
    """By our name, what each of the file's values stands for."""
    keep: dict[str, list[str]] = {}
    """By the file's heading, the values of the rows to import. Other rows are left out."""
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    usual_styles: list[str] = []
    """A saved match's date order and decimal mark. They answer only what the next file cannot settle."""

    def over(self, other: "Match") -> "Match":
        """What this says, and what the other says of the rest."""
        return Match(
            columns={name: at for name, at in other.columns.items() if name not in self.fixed} | self.columns,
            fixed={name: value for name, value in other.fixed.items() if name not in self.columns} | self.fixed,
            values=other.values | {name: other.values.get(name, {}) | own for name, own in self.values.items()},
            keep=other.keep | self.keep,
            date_order=self.date_order or other.date_order,
            decimal=self.decimal or other.decimal,
            usual_styles=self.usual_styles or other.usual_styles,
        )


@dataclass
class Layout:
    """A match, worked out for one file."""

    headings: list[str]
    places: dict[str, int]
    """By our name, where the column is."""
    fixed: dict[str, str]
    keep: dict[int, list[str]]
    needed: list[int]
    notes: list[str] = field(default_factory=list)

    def label(self, name: str) -> str:
        """A column as its user knows it."""
        heading = self.headings[self.places[name]] if name in self.places else name
        return name if plain_heading(heading) == name else heading


def for_new_parents(kind: RecordKind) -> list[str]:
    """The columns that are read only to make a ship or a unit that is not known."""
    required = columns(kind)[0]
    return ["class"] * ("hull" in required and "class" not in required) + ["type"] * ("date" in required)


def matchable(kind: RecordKind) -> list[str]:
    required, optional = columns(kind)
    return [*required, *["month"] * ("from" in required), *optional, *for_new_parents(kind)]


def find_places(kind: RecordKind, headings: Sequence[Any], match: Match) -> dict[str, list[int]]:
    """For each of our columns, every place whose heading might mean it."""
    plain = [plain_heading(heading) for heading in headings]
    places = {
        name: [at for at, text in enumerate(headings) if text == heading]
        or [at for at, text in enumerate(plain) if text == plain_heading(heading)]
        for name, heading in match.columns.items()
        if heading
    }
    taken = {at for found in places.values() for at in found}
    unsaid = [name for name in matchable(kind) if name not in match.columns]
    again = [re.sub(r" \(\d+\)$", "", heading) for heading in headings]  # a heading that the file has twice
    for at, name in enumerate(match_headings(["" if at in taken else h for at, h in enumerate(again)], unsaid)):
        if name in unsaid and name not in match.fixed:
            places.setdefault(name, []).append(at)
    return places


def lacking(kind: RecordKind, places: dict[str, list[int]], match: Match) -> list[str]:
    given = {*(name for name, found in places.items() if found), *match.fixed}
    given |= {"from", "to"} if "month" in given else set()
    return [name for name in columns(kind)[0] if name not in given]


def lay_out(kind: RecordKind, sheet: Sheet, match: Match) -> Layout:
    """Raises `FileError` unless each column that the kind needs has one place or one value."""
    headings, where, known = sheet.headings, f"{sheet.name}, line {sheet.header_line}", matchable(kind)
    for name in (*match.columns, *match.fixed, *match.values):
        if name not in known:
            turned = f" If that is your heading for {match.columns.get(name)}, put the two the other way round."
            hint = turned if match.columns.get(name) in known else did_you_mean(name, known)
            raise FileError(f"This kind of file has no column '{name}'.{hint}")
    found = find_places(kind, headings, match)
    keep = {heading: find_places(kind, headings, Match(columns={"": heading})).get("", []) for heading in match.keep}
    for heading in [match.columns[name] for name in found if not found[name]] + [h for h in keep if not keep[h]]:
        raise FileError(f"{where}: the header has no column '{heading}'.{did_you_mean(heading, headings)}")
    for name, several in found.items():
        if len(several) > 1:
            both = " and ".join(f"'{headings[at]}'" for at in several)
            raise FileError(
                f"{where}: the column '{name}' appears twice, as {both}. Say which is meant, or rename one."
            )
    used = {places[0] for places in (*found.values(), *keep.values())}
    unused = [h for at, h in enumerate(headings) if at not in used and not h.startswith(("(column ", WHY_REFUSED))]
    if missing := lacking(kind, found, match):
        near = "".join(did_you_mean(plain_heading(h), missing).replace("?", f" for '{h}'?") for h in unused)
        raise FileError(
            f"{where}: the header lacks the column {', '.join(missing)}. "
            f"This kind of file needs {', '.join(columns(kind)[0])}.{near}"
        )
    places = {name: places[0] for name, places in found.items() if name not in match.fixed}
    needed = [at for name, at in places.items() if name in (*columns(kind)[0], "month")]
    sheet.dated = {places[name] for name in ("date", "month", "from") if name in places}
    layout = Layout(headings, places, match.fixed, {keep[h][0]: kept for h, kept in match.keep.items()}, needed)
    if renamed := [f"'{layout.label(name)}' as {name}" for name in places if layout.label(name) != name]:
        layout.notes.append(f"Read {', '.join(renamed)}.")
    if match.fixed:
        layout.notes.append(f"In every row, {', '.join(f'{name} is {v!r}' for name, v in match.fixed.items())}.")
    unused = [
        heading for heading in unused if plain_heading(heading) not in {*kind.fields} - {*match.columns, *match.fixed}
    ]
    for doubt in _doubts(kind, layout, match, unused):
        raise FileError(f"{sheet.name}: {doubt} Nothing was imported.")
    if unused:
        layout.notes.append(f"These columns were not imported: {', '.join(unused)}.")
    return layout


def _doubts(kind: RecordKind, layout: Layout, match: Match, unused: list[str]) -> Iterator[str]:
    """A fleet's own extra columns are passed over, but not one that looks like a slip, unless the user has looked."""
    required, optional = columns(kind)
    strangers = {plain_heading(heading) for heading in unused}
    for other_name, other in FILE_KINDS.items() if not match.columns else ():
        extra = set(columns(other())[0]) - set(required)
        if set(required) < set(columns(other())[0]) and extra <= strangers:
            yield (
                f"with its column '{extra.pop()}' this looks like a file of {other_name}. "
                "If it is not, rename or remove that column."
            )
    absent = [name for name in optional if name not in (*layout.places, *match.columns, *match.fixed)]
    for heading in unused:
        if hint := did_you_mean(plain_heading(heading), absent, likeness=0.8):
            yield f"unknown column '{heading}'.{hint} Rename or remove it."
