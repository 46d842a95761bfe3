"""All that a user can say about an import, in pages, on the command line and to the route."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from apps.exchange.headers import plain_heading
from apps.exchange.kinds import FILE_KINDS, TITLES, sheet_names
from apps.exchange.matches import WHY_REFUSED, Match, find_places, for_new_parents, lacking
from apps.exchange.models import SavedMatch
from apps.exchange.reading import FileError, ReadingOptions, cell_text
from apps.exchange.sheets import Clues, Sheet, open_sheet
from apps.fleet.fields import StillOpen
from apps.fleet.lookup import folded
from apps.fleet.records import RecordKind
from reliability_engine._names import did_you_mean

NO_MATCH = "none"


class Choices(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    encoding: str | None = None
    sheet: str | None = None
    header_line: Annotated[int, Field(ge=1, le=10_000)] | None = None
    match: Match = Match()
    saved_match: str | None = None
    """The name of the one under `match`, or `NO_MATCH`. By default one for a file with the same headings is used."""
    save_as: Annotated[str, Field(max_length=100)] | None = None
    create: bool = False
    """Make the ships and units that are not known."""
    change: bool | None = None
    """Whether a row may change the stored record that it is. By default the kind says."""
    force: bool = False
    """Let it do so even with a value that the record once had."""
    partial: bool = False
    """Store the good rows, though others are refused."""

    def but(self, **changes: Any) -> "Choices":
        return Choices.model_validate(self.model_dump() | changes)


def open_file(kind_name: str, path: Path, name: str, choices: Choices, *, watched: bool = False) -> tuple[Sheet, Match]:
    """The table, and the match with any saved one under it. `watched`: a user will see the match before it is used."""
    kind, match, saved = FILE_KINDS[kind_name](), choices.match, None
    if choices.saved_match not in (None, NO_MATCH):
        saved = _named(kind_name, str(choices.saved_match))
        match = match.over(Match.model_validate(saved.match))
    reading = ReadingOptions(choices.encoding, choices.sheet, choices.header_line)
    clues = Clues(
        sheet_names(kind_name),
        [title for other in TITLES if other != kind_name for title in sheet_names(other)],
        lambda headings: choices.saved_match != NO_MATCH and bool(saved_matches_for(kind_name, headings)),
        lambda headings: len(find_places(kind, headings, match)),
    )
    sheet = open_sheet(
        path, name, reading, lambda cells: len(lacking(kind, find_places(kind, cells, match), match)), clues
    )
    if choices.saved_match is None and (fitting := saved_matches_for(kind_name, sheet.headings)):
        found = Match.model_validate(fitting[0].match)
        # One ship's hull number must not be given, unseen, to the next ship's file.
        fixed = set(found.fixed) - {*for_new_parents(kind), *match.fixed, *match.columns}
        if not watched and (fixed or len(fitting) > 1):
            names = " or ".join(f"'{other}'" for other in fitting)
            why = f"it gives every row one {', '.join(sorted(fixed))}" if len(fitting) == 1 else "there are several"
            raise FileError(
                f"{name}: a saved match fits this file, but is not used unasked, since {why}. "
                f"Name the match ({names}), or '{NO_MATCH}'. Nothing was imported."
            )
        saved, match = fitting[0], match.over(found)
    if saved:
        sheet.saved_match = saved.name
        sheet.notes.append(f"Used the saved match '{saved}'.")
    return sheet, _with_job_states(kind, sheet, match)


def _with_job_states(kind: RecordKind, sheet: Sheet, match: Match) -> Match:
    """A work order's Status of Open or Closed is our `open`, and not the `status` of its review."""
    places = find_places(kind, sheet.headings, match)
    said = {*match.columns, *match.fixed, *match.values}
    if len(places.get("status", ())) != 1 or "open" in places or said & {"status", "open"}:
        return match
    [at], first = places["status"], next(sheet.batches([]), None)
    if not any(cell_text(row[at]).casefold() in StillOpen.STATES for row in (first.rows if first else ())):
        return match
    return Match(columns={"open": sheet.headings[at]}).over(match)


def saved_matches_for(kind_name: str, headings: list[str]) -> list[SavedMatch]:
    """The latest first."""
    return [saved for saved in SavedMatch.objects.filter(kind=kind_name) if saved.headings == _signature(headings)]


def save_match(kind_name: str, name: str, headings: list[str], match: Match) -> None:
    usual = [style for style in (match.date_order, match.decimal) if style] or match.usual_styles
    kept = match.model_dump() | {"date_order": None, "decimal": None, "usual_styles": usual}
    values = {"headings": _signature(headings), "match": kept}
    SavedMatch.objects.update_or_create(kind=kind_name, name=name, defaults=values)


def _signature(headings: list[str]) -> list[str]:
    return sorted(plain_heading(heading) for heading in headings if not heading.startswith(WHY_REFUSED))


def _named(kind_name: str, name: str) -> SavedMatch:
    saved = {match.name: match for match in SavedMatch.objects.filter(kind=kind_name)}
    if found := saved.get(name) or next(
        (match for match in saved.values() if folded(match.name) == folded(name)), None
    ):
        return found
    hint = did_you_mean(name, saved) or (f" There are: {', '.join(saved)}." if saved else "")
    raise FileError(f"There is no saved match '{name}' for {kind_name}.{hint}")
