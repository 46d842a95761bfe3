"""Questions that are answered in the request if they are quick, and by a worker if they prove not to be."""

import hashlib
import json
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar, get_type_hints

from django.db import InterfaceError, OperationalError
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string
from pydantic import TypeAdapter

from apps.fleet.workers import wake_workers
from apps.indices.claims import unclaimed
from apps.plants.models import Computation
from reliability_engine.systems import ModelError, TimeLimitError, time_limit

P = ParamSpec("P")
T = TypeVar("T")

logger = logging.getLogger(__name__)

QUICK_SECONDS = 2.5
LONG_SECONDS = 120
_WORTH_KEEPING_SECONDS = 0.5
_KEPT = timedelta(days=7)
_MOST_ATTEMPTS = 2

_patient: ContextVar[bool] = ContextVar("patient", default=False)
_questions: dict[str, Callable[..., Any]] = {}


class StillComputingError(Exception):
    def __init__(self) -> None:
        super().__init__("This takes a while, so a worker is computing it.")


@contextmanager
def patience() -> Iterator[None]:
    """For a command, which has no worker to wait for."""
    token = _patient.set(True)
    try:
        yield
    finally:
        _patient.reset(token)


@cache
def _adapters(name: str) -> dict[str, TypeAdapter[Any]]:
    return {argument: TypeAdapter(hint) for argument, hint in get_type_hints(_questions[name]).items()}


def costly(question: Callable[P, T]) -> Callable[P, T]:
    """For a function of nothing but its arguments. It may then raise `StillComputingError`."""
    name = f"{question.__module__}.{question.__name__}"
    _questions[name] = question

    @wraps(question)
    def ask(*positional: P.args, **named: P.kwargs) -> T:
        if _patient.get():
            with time_limit(LONG_SECONDS):
                return question(*positional, **named)
        adapters, given = _adapters(name), dict(zip(question.__code__.co_varnames, positional, strict=False)) | named
        arguments = json.dumps(
            {key: adapters[key].dump_python(value, mode="json") for key, value in given.items()}, sort_keys=True
        )
        key = hashlib.sha256(f"{name}{adapters['return']!r}{arguments}".encode()).hexdigest()
        if stored := Computation.objects.filter(key=key).defer("arguments").first():
            if stored.problems:
                raise ModelError(*stored.problems)
            if not stored.result:
                raise StillComputingError
            return adapters["return"].validate_json(stored.result)
        began = time.monotonic()
        try:
            with time_limit(QUICK_SECONDS):
                answer = question(*positional, **named)
        except TimeLimitError:
            Computation.objects.get_or_create(key=key, defaults={"question": name, "arguments": arguments, "due": True})
            wake_workers()
            raise StillComputingError from None
        if time.monotonic() - began > _WORTH_KEEPING_SECONDS:
            Computation.objects.filter(asked_at__lt=timezone.now() - _KEPT, due=False).delete()
            Computation.objects.get_or_create(
                key=key, defaults={"question": name, "result": adapters["return"].dump_json(answer).decode()}
            )
        return answer

    return ask


def due_computations() -> QuerySet[Computation]:
    return Computation.objects.filter(unclaimed(), due=True)


def compute_due() -> None:
    """One that outlasts its time, or at which workers keep dying, ends with a message."""
    while job := due_computations().order_by("pk").first():
        row = Computation.objects.filter(pk=job.pk)
        until = timezone.now() + timedelta(seconds=1.5 * LONG_SECONDS)
        if not row.filter(unclaimed(), due=True).update(claimed_until=until, attempts=F("attempts") + 1):
            continue
        try:
            if job.attempts >= _MOST_ATTEMPTS:
                raise ModelError("The worker stopped twice while computing this, perhaps for lack of memory.")
            question, adapters = import_string(job.question), _adapters(job.question)
            with patience():
                answer = question(
                    **{key: adapters[key].validate_python(value) for key, value in json.loads(job.arguments).items()}
                )
            outcome: dict[str, Any] = {"result": adapters["return"].dump_json(answer).decode()}
        except ModelError as error:
            outcome = {"problems": error.problems}
        except (OperationalError, InterfaceError):
            raise  # the database may be back for the next attempt
        except Exception:
            logger.exception("Computing %s failed", job.question)
            outcome = {"problems": ["This failed for a reason that the server's log gives."]}
        row.update(due=False, arguments="", finished_at=timezone.now(), **outcome)
