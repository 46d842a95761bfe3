"""The steps of an import: those that its user asks for, and those that a worker or a command then does."""

import logging
import shutil
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.files import File
from django.db import OperationalError, transaction
from django.db.models import F
from django.utils import timezone

from apps.audit.models import Load
from apps.audit.trail import COMMAND, Author
from apps.exchange.choices import NO_MATCH, Choices, open_file, save_match
from apps.exchange.importing import Order, Progress, import_sheet
from apps.exchange.kinds import FILE_KINDS
from apps.exchange.loads import turn_to_load, wait_for_turn
from apps.exchange.models import DUE, OPEN, Import, State
from apps.exchange.outcome import Outcome
from apps.exchange.reading import MAX_BYTES, FileError, UnsettledError, upload_name
from apps.exchange.survey import take_survey
from apps.exchange.undoing import undo_load
from apps.fleet.workers import wake_workers

logger = logging.getLogger(__name__)

_MOST_ATTEMPTS = 3
_PROGRESS_SECONDS = 0.4


class OutOfTurnError(Exception):
    """A step that the import's present state does not allow."""


def receive(kind: str, file: File, author: Author, choices: Choices, then: State = State.MATCHING) -> Import:
    """Keep an upload, for a worker to read. Raises `FileError`."""
    name = upload_name(file.name)
    if (file.size or 0) > MAX_BYTES:
        raise FileError(f"{name}: a file may be at most {MAX_BYTES // 10**6} MB. Split it.")
    job = Import(kind=kind, file_name=name, choices=choices.model_dump(), after_reading=then, **_by(author))
    try:
        job.upload.parent.mkdir(parents=True)
        with job.upload.open("wb") as kept:
            kept.writelines(file.chunks())
    except OSError as error:
        shutil.rmtree(job.upload.parent, ignore_errors=True)
        raise FileError(f"The server cannot keep the file: {error.strerror}.") from None
    job.save()
    wake_workers()
    return job


def move_on(
    job: Import, state: State, author: Author, choices: Choices | None = None, after_reading: State = State.MATCHING
) -> None:
    """Raises `OutOfTurnError` if the import is at work, is finished, or has moved on since `job` was read."""
    if state == State.UNDOING and not job.can_be_undone:
        raise OutOfTurnError(_nothing_to_undo(job))
    if state != State.UNDOING and job.state not in OPEN:
        raise OutOfTurnError(f"That cannot be done now. The import's state is “{job.get_state_display()}”.")
    if job.survey is None and state != State.UNDOING:
        state = State.READING
    changes: dict[str, Any] = {"choices": choices.model_dump()} if choices else {}
    changes |= {
        "state": state,
        "after_reading": after_reading,
        "asked_at": timezone.now(),
        "attempts": 0,
        "progress": None,
        "question": None,
        "problem": "",
    }
    changes |= {"user": author.user, "via": author.via, "revision": F("revision") + 1}
    changes |= {} if state == State.UNDOING else {"outcome": None}
    if not Import.objects.filter(pk=job.pk, state=job.state, revision=job.revision).update(**changes):
        raise OutOfTurnError("This import was changed a moment ago, perhaps in another window. Look at it again.")
    job.refresh_from_db()
    wake_workers()


def answered(choices: Choices, option: str, answer: str) -> Choices:
    if option in Choices.model_fields:
        return choices.but(**{option: answer})
    return choices.but(match=choices.match.model_dump() | {option: answer})


def discard(job: Import) -> None:
    """Raises `OutOfTurnError`."""
    if not Import.objects.filter(pk=job.pk, state__in=OPEN).delete()[0]:
        raise OutOfTurnError("An import that is at work cannot be discarded, and one that is done stays on record.")
    shutil.rmtree(job.upload.parent, ignore_errors=True)


def work_is_due() -> bool:
    return Import.objects.filter(state__in=DUE).exists() or Load.objects.filter(hidden=True).exists()


def do_due_work() -> None:
    """The earliest first, unless another process is at it."""
    with turn_to_load() as ours:
        while ours and (job := Import.objects.filter(state__in=DUE).order_by("pk").first()):
            _attempt(job)


def _attempt(job: Import) -> None:
    row = Import.objects.filter(pk=job.pk, state=job.state)
    failed = State.DONE if job.state == State.UNDOING else State.FAILED
    if job.attempts >= _MOST_ATTEMPTS:
        stopped = f"The worker stopped {job.attempts} times at this step, perhaps for lack of memory or disk space."
        row.update(state=failed, problem=f"{stopped} Nothing was changed.")
        return
    row.update(attempts=F("attempts") + 1)
    logger.info("Import %s: %s", job.pk, job.get_state_display().lower())
    try:
        {State.READING: _survey, State.UNDOING: _undo}.get(State(job.state), _import)(job)
    except UnsettledError as error:
        question = {"text": error.doubt, "option": error.option, "answers": list(error.answers.items())}
        row.update(state=State.ASKING, question=question | {"then": job.state})
    except FileError as error:
        row.update(state=failed, problem=str(error).replace("\0", ""))
    except OperationalError:
        raise  # the database may be back for the next attempt
    except Exception:
        logger.exception("Import %s failed", job.pk)
        row.update(state=failed, problem="This failed for a reason that the server's log gives. Nothing was changed.")


def _progress_of(job: Import) -> Progress:
    told = time.monotonic()

    def tell(stage: str, done: int, total: int | None) -> None:
        nonlocal told
        if time.monotonic() - told > _PROGRESS_SECONDS:
            told = time.monotonic()
            progress = {"stage": stage, "done": done, "total": total or (job.survey or {}).get("rows")}
            Import.objects.filter(pk=job.pk).update(progress=progress)

    return tell


def _survey(job: Import) -> None:
    choices, progress = Choices.model_validate(job.choices), _progress_of(job)
    watched = job.after_reading == State.MATCHING
    sheet, match = open_file(job.kind, job.upload, job.file_name, choices, watched=watched)
    survey = take_survey(sheet, lambda rows: progress("Reading", rows, None))
    # From here on the same table is read with the same match, whatever is saved or matched meanwhile.
    settled = choices.but(match=match, saved_match=NO_MATCH, sheet=survey["sheet"], header_line=sheet.header_line)
    Import.objects.filter(pk=job.pk).update(
        state=job.after_reading, survey=survey, choices=settled.model_dump(), attempts=0, progress=None
    )


def _import(job: Import) -> None:
    choices, row = Choices.model_validate(job.choices), Import.objects.filter(pk=job.pk)
    sheet, match = open_file(job.kind, job.upload, job.file_name, choices)
    if name := (job.survey or {}).get("saved_match"):
        sheet.notes += [f"Used the saved match '{name}'."] * (job.via != "form")
    job.refused_file.unlink(missing_ok=True)
    order = Order(job.kind, choices, match, Author(job.user, job.via), job.state == State.CHECKING, job.refused_file)

    def keep(outcome: Outcome, load: Load | None) -> None:
        row.update(state=State.DONE, outcome=asdict(outcome), load=load, progress=None)
        if choices.save_as:
            save_match(job.kind, choices.save_as, sheet.headings, match)

    outcome = import_sheet(order, sheet, _progress_of(job), keep)
    if not outcome.stored:
        problem = "" if order.dry_run else "Some rows were refused, so nothing was imported."
        row.update(state=State.PREVIEWED, outcome=asdict(outcome), problem=problem, progress=None)


def _undo(job: Import) -> None:
    def keep(notes: list[str]) -> None:
        Import.objects.filter(pk=job.pk).update(state=State.UNDONE, undoing=notes)

    assert job.load
    undo_load(FILE_KINDS[job.kind](), job.load, Author(job.user, job.via), keep)


def import_now(
    kind: str,
    path: Path,
    choices: Choices | None = None,
    *,
    dry_run: bool = False,
    refused: Path | None = None,
    progress: Progress = lambda stage, done, total: None,
) -> tuple[Outcome, Import | None]:
    """Import in this process, as a command does. Raises `FileError`."""
    choices, kept = choices or Choices(), []
    sheet, match = open_file(kind, path, str(path), choices)
    order = Order(kind, choices, match, COMMAND, dry_run, refused)

    def keep(outcome: Outcome, load: Load | None) -> None:
        with transaction.atomic():
            if load:
                about = {"kind": kind, "file_name": path.name[-255:], "choices": choices.but(match=match).model_dump()}
                kept.append(
                    Import.objects.create(state=State.DONE, outcome=asdict(outcome), load=load, **about, **_by(COMMAND))
                )
            if choices.save_as:
                save_match(kind, choices.save_as, sheet.headings, match)

    if dry_run:
        return import_sheet(order, sheet, progress, keep), None
    with wait_for_turn(lambda: progress("Waiting for another import", 0, None)):
        return import_sheet(order, sheet, progress, keep), kept[0] if kept else None


def undo_now(job: Import, waiting: Callable[[], None]) -> list[str]:
    """Undo in this process, and return what was done. Raises `FileError`."""
    with wait_for_turn(waiting):
        job.refresh_from_db()
        if not job.can_be_undone:
            raise FileError(_nothing_to_undo(job))
        job.user, job.via = COMMAND.user, COMMAND.via
        _undo(job)
    job.refresh_from_db()
    return job.undoing or []


def _nothing_to_undo(job: Import) -> str:
    why = "It added and changed nothing" if job.state == State.DONE else f"Its state is “{job.get_state_display()}”"
    return f"Import {job.pk} has nothing to undo. {why}."


def _by(author: Author) -> dict[str, Any]:
    return {"user": author.user, "via": author.via, "by": author.name}
