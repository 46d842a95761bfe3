"""Whether the workers are alive, and what waits for them."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils import timezone

from apps.exchange.models import DUE, Import
from apps.indices.claims import GIVEN_UP
from apps.indices.snapshots import classes_behind
from apps.operations.models import Heartbeat
from apps.plants.models import Computation
from apps.plants.results import plants_behind

SILENT_SECONDS = 60
OVERDUE_SECONDS = 300


@dataclass(frozen=True)
class DueWork:
    what: str
    seconds: float | None
    """For which it has been due."""
    attempts: int
    problem: str = ""
    """Why it was given up, if it was."""


@dataclass(frozen=True)
class Status:
    worker: str | None
    heartbeat_seconds: float | None
    due: list[DueWork]

    @property
    def worker_alive(self) -> bool:
        return self.heartbeat_seconds is not None and self.heartbeat_seconds < SILENT_SECONDS

    @property
    def due_seconds(self) -> float:
        return max((work.seconds or 0 for work in self.due), default=0)

    @property
    def given_up(self) -> int:
        return sum(bool(work.problem) for work in self.due)

    @property
    def troubles(self) -> list[str]:
        checks = (
            (
                not self.worker_alive,
                "No worker has been heard from in the last minute. Check the workers, beat and Redis.",
            ),
            (self.given_up, "Some work kept failing, and was given up."),
            (self.due_seconds > OVERDUE_SECONDS, "Some work has been due for over five minutes."),
        )
        return [words for found, words in checks if found]


def find_status() -> Status:
    """Raises `DatabaseError` if the database is away."""
    beat = Heartbeat.objects.first()
    due = sorted(_due_work(), key=lambda work: -(work.seconds or 0))
    return Status(beat.worker if beat else None, _since(beat.at if beat else None), due)


def _since(moment: datetime.datetime | None) -> float | None:
    return None if moment is None else round(max((timezone.now() - moment).total_seconds(), 0), 1)


def _due_work() -> Iterator[DueWork]:
    tried = ("snapshot__attempts", "snapshot__claimed_until", "snapshot__problem")
    behind: dict[str, Any] = {
        "Figures of the class": classes_behind().values_list("code", "due_since", *tried),
        "Figures of the plant": plants_behind().values_list("slug", "ship_class__snapshot__computed_at", *tried),
    }
    for kind, rows in behind.items():
        for name, since, attempts, claim, problem in rows:
            yield DueWork(f"{kind} {name}", _since(since), attempts or 0, problem if claim == GIVEN_UP else "")
    for name, since, attempts in Import.objects.filter(state__in=DUE).values_list("file_name", "asked_at", "attempts"):
        yield DueWork(f"Import of {name}", _since(since), attempts)
    for name, since, attempts in Computation.objects.filter(due=True).values_list("question", "asked_at", "attempts"):
        yield DueWork(f"Long analysis: {name.rpartition('.')[2].replace('_', ' ').strip()}", _since(since), attempts)
