"""The pages of an import, from upload to undoing, and the downloads of records."""

from pathlib import Path
from typing import Any

from django.contrib import messages
from django.core.files import File
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from apps.accounts.access import for_engineers, user_of
from apps.audit.trail import Author
from apps.exchange import jobs
from apps.exchange.choices import NO_MATCH, Choices
from apps.exchange.downloads import records_download, refused_download
from apps.exchange.forms import ColumnsForm, TableForm, UploadForm, ValuesForm, is_worth_saving
from apps.exchange.kinds import FILE_KINDS, TITLES
from apps.exchange.models import DUE, OPEN, Import, SavedMatch, State
from apps.exchange.outcome import Outcome
from apps.exchange.reading import FileError
from apps.exchange.sheets import sheet_note
from apps.exchange.sorting import TO_UPDATE
from apps.presentation.lists import ROWS_A_PAGE
from apps.presentation.numbers import listed, plain
from apps.presentation.tables import Column, Table, number_column, render_page, text_column
from apps.reports.choices import Status


def _count(heading: str, name: str) -> Column:
    return Column(heading, lambda job: plain(job.outcome[name]) if job.state == State.DONE else "")


_IMPORT_COLUMNS = [
    text_column("File", "file_name", link=Import.get_absolute_url),
    Column("Holds", lambda job: TITLES[job.kind], "kind", numeric=False),
    Column("When", lambda job: f"{job.at:%Y-%m-%d %H:%M}", "at", "UTC", numeric=False),
    text_column("Who", "by"),
    Column("State", lambda job: job.get_state_display(), "state", numeric=False),
    *(_count(name.capitalize(), name) for name in ("added", "changed", "refused")),
]
_CHANGE_COLUMNS = [
    number_column("Line", "line", str),
    *(text_column(name.capitalize(), name) for name in ("record", "column", "before", "after")),
]


@for_engineers
def import_list(request: HttpRequest) -> HttpResponse:
    posted = request.method == "POST"
    form = UploadForm(
        request.POST if posted else None, request.FILES or None, initial=request.GET.dict(), label_suffix=""
    )
    if form.is_valid():
        try:
            return redirect(
                jobs.receive(form.cleaned_data["kind"], form.cleaned_data["file"], Author.of(request), Choices())
            )
        except FileError as error:
            form.add_error("file", str(error))
    every = Import.objects.defer("survey")
    page = Paginator(every, ROWS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "kinds": TITLES,
        "page": page,
        "table": Table("imports", _IMPORT_COLUMNS, page, every_row=every),
        "matches": SavedMatch.objects.all(),
    }
    return render_page(request, "exchange/imports.html", context)


@never_cache
@for_engineers
def import_detail(request: HttpRequest, number: int) -> HttpResponse:
    job = get_object_or_404(Import, pk=number)
    if request.method == "POST":
        return _step(request, job)
    if request.headers.get("HX-Request") and job.state not in DUE:
        return HttpResponseClientRefresh()
    if job.state == State.MATCHING:
        return redirect("import-columns", job.pk)
    context: dict[str, Any] = {
        "job": job,
        "title": TITLES[job.kind],
        "at_work": job.state in DUE,
        "open": job.state in OPEN,
        "other_kinds": TITLES if _has_other_sheets(job) else None,
    }
    if job.outcome and job.state not in DUE:
        outcome = Outcome.from_json(job.outcome)
        context |= {
            "outcome": outcome,
            **_notes(job, outcome.notes),
            "differing": any(fault.cause.endswith(TO_UPDATE) for fault in outcome.faults),
            "to_review": _would_await_review(job, outcome),
            "good": outcome.added + outcome.changed,
            "faults": _faults_table(outcome),
            "changes": Table("changes", _CHANGE_COLUMNS, outcome.changes),
            "has_refused_file": job.refused_file.exists(),
            "records": FILE_KINDS[job.kind].slug,
        }
    if job.state == State.PREVIEWED and job.survey:
        context["match_name"] = job.survey["saved_match"] or Path(job.file_name).stem[:100] * is_worth_saving(job)
    return render_page(request, "exchange/import.html", context)


def _notes(job: Import, notes: list[str]) -> dict[str, Any]:
    """Which sheet it is, is no warning."""
    sheet = sheet_note((job.survey or {}).get("sheet"))
    return {"sheet_note": sheet * (sheet in notes), "notes": [note for note in notes if note != sheet]}


def _would_await_review(job: Import, outcome: Outcome) -> bool:
    """Every report added, since the file says nothing of their status."""
    return job.kind == "failures" and bool(outcome.additions) and "status" not in outcome.additions[0]


def _faults_table(outcome: Outcome) -> Table:
    lines = outcome.lines_by_fault
    where = Column("Lines", lambda fault: listed(list(map(str, lines[fault])), 3), numeric=False)
    return Table(
        "faults", [where, *(text_column(n.capitalize(), n) for n in ("column", "value", "cause"))], list(lines)
    )


def _step(request: HttpRequest, job: Import) -> HttpResponse:
    asked, author, choices = request.POST, Author.of(request), Choices.model_validate(job.choices)
    try:
        _as_it_was_shown(request, job)
        if "discard" in asked:
            jobs.discard(job)
            messages.success(request, f"Discarded {job}.")
            return redirect("imports")
        if asked.get("kind") in FILE_KINDS and _has_other_sheets(job):
            with job.upload.open("rb") as kept:
                return redirect(jobs.receive(asked["kind"], File(kept, job.file_name), author, Choices()))
        if "undo" in asked:
            jobs.move_on(job, State.UNDOING, author)
        elif "confirm" in asked and job.state == State.PREVIEWED:
            name = " ".join(asked.get("save_as", "").replace("\0", "").split())[:100]
            save_as = None if name in ("", NO_MATCH) else name
            jobs.move_on(
                job, State.LOADING, author, choices.but(partial=asked["confirm"] == "partial", save_as=save_as)
            )
        elif "accept" in asked and job.kind == "failures":
            match = choices.match.model_dump() | {"fixed": choices.match.fixed | {"status": Status.ACCEPTED}}
            match["columns"].pop("status", None)
            jobs.move_on(job, State.CHECKING, author, choices.but(match=match))
        elif "check" in asked:
            jobs.move_on(job, State.CHECKING, author)
        elif job.question and asked.get("answer") in dict(job.question["answers"]):
            answered = jobs.answered(choices, job.question["option"], asked["answer"])
            jobs.move_on(
                job, State.READING if job.question["then"] == State.READING else State.CHECKING, author, answered
            )
    except (jobs.OutOfTurnError, FileError) as error:
        messages.error(request, str(error))
    return redirect(job)


def _has_other_sheets(job: Import) -> bool:
    return job.state == State.DONE and len((job.survey or {}).get("sheets", ())) > 1 and job.upload.exists()


def _as_it_was_shown(request: HttpRequest, job: Import) -> None:
    """A page that was left open must not confirm a match that its reader has not seen."""
    if request.POST.get("revision") != str(job.revision):
        raise jobs.OutOfTurnError("This import has moved on since that page was shown. This is how it stands now.")


def _matching(request: HttpRequest, number: int) -> Import | None:
    job = get_object_or_404(Import, pk=number)
    return job if job.survey and job.state in OPEN else None


@never_cache
@for_engineers
def import_columns(request: HttpRequest, number: int) -> HttpResponse:
    if not (job := _matching(request, number)):
        return redirect("import", number)
    posted, elsewhere = request.POST if request.method == "POST" else None, "table" in request.POST
    form, table = ColumnsForm(None if elsewhere else posted, job), TableForm(posted if elsewhere else None, job)
    try:
        if table.is_valid():
            jobs.move_on(job, State.READING, Author.of(request), table.chosen(form.choices))
            return redirect(job)
        if form.is_valid():
            jobs.move_on(job, State.MATCHING, Author.of(request), form.chosen())
            if ValuesForm(None, job).fields:
                return redirect("import-values", job.pk)
            jobs.move_on(job, State.CHECKING, Author.of(request))
            return redirect(job)
    except jobs.OutOfTurnError as error:
        messages.error(request, str(error))
        return redirect(job)
    context = {"job": job, "title": TITLES[job.kind], "form": form, "groups": form.groups(), "table_form": table}
    return render(request, "exchange/columns.html", context | _notes(job, form.survey["notes"]))


@never_cache
@for_engineers
def import_values(request: HttpRequest, number: int) -> HttpResponse:
    if not (job := _matching(request, number)):
        return redirect("import", number)
    form = ValuesForm(request.POST if request.method == "POST" else None, job)
    if not form.is_valid():
        return render(request, "exchange/values.html", {"job": job, "title": TITLES[job.kind], "form": form})
    try:
        _as_it_was_shown(request, job)
        jobs.move_on(job, State.CHECKING, Author.of(request), form.chosen())
    except jobs.OutOfTurnError as error:
        messages.error(request, str(error))
    return redirect(job)


@for_engineers
def refused_rows(request: HttpRequest, number: int) -> Any:
    return refused_download(get_object_or_404(Import, pk=number))


@require_POST
@for_engineers
def forget_match(request: HttpRequest, number: int) -> HttpResponse:
    saved = get_object_or_404(SavedMatch, pk=number)
    saved.delete()
    messages.success(request, f"The match '{saved}' is forgotten.")
    return redirect("imports")


def export(request: HttpRequest, kind: str, ending: str) -> HttpResponseBase:
    try:
        return records_download(user_of(request), kind, ending, blank="blank" in request.GET)
    except FileError as error:
        messages.error(request, str(error))
        return redirect("data" if user_of(request).sees_whole_fleet else "home")
