"""One worker at a time on each snapshot, so that a burst of writes causes one more run and not one each."""

import logging
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from django.apps import apps
from django.db import InterfaceError, OperationalError
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from apps.fleet.workers import wake_workers
from apps.indices.models import Snapshot

logger = logging.getLogger(__name__)

# After this long a worker is taken for dead. If it is only slow, the work is done twice and no harm comes of it.
CLAIM = timedelta(seconds=60)
GIVEN_UP = datetime(9000, 1, 1, tzinfo=UTC)
"""As a claim, it keeps every worker away until an administrator lets them try again."""
MOST_ATTEMPTS = 3
_PAUSE = timedelta(seconds=3)


def unclaimed(prefix: str = "") -> Q:
    return Q(**{f"{prefix}claimed_until": None}) | Q(**{f"{prefix}claimed_until__lt": timezone.now()})


def work_on(model: type[Snapshot], pk: int, compute: Callable[[], object]) -> None:
    """Run `compute` unless another worker has the claim. What keeps failing, or killing its worker, is given up."""
    snapshot, free = model._default_manager.filter(pk=pk), model._default_manager.filter(unclaimed(), pk=pk)
    if free.filter(attempts__gte=MOST_ATTEMPTS).update(claimed_until=GIVEN_UP):
        logger.error("Gave up computing %s %s. The status page can have it tried again.", model.__name__, pk)
        return
    stopped = "The worker stopped, perhaps for lack of memory."
    if not free.update(claimed_until=timezone.now() + CLAIM, attempts=F("attempts") + 1, problem=stopped):
        return
    try:
        compute()
    except (OperationalError, InterfaceError):
        # A database that is away or full is no fault of this work's, and must not use up its attempts.
        snapshot.update(claimed_until=timezone.now() + _PAUSE, attempts=0)
        raise
    except Exception as error:
        logger.exception("Computing %s %s failed", model.__name__, pk)
        snapshot.update(claimed_until=timezone.now() + _PAUSE, problem=f"{type(error).__name__}. The log has more.")
    else:
        snapshot.update(claimed_until=None, attempts=0, problem="")
        wake_workers()  # for writes made meanwhile, and for what depends on this snapshot


def _snapshots() -> Iterator[QuerySet[Any]]:
    return (model._default_manager.all() for model in apps.get_models() if issubclass(model, Snapshot))


def release_all_claims() -> None:
    """For a worker that knows that it is the only one."""
    for snapshots in _snapshots():
        snapshots.filter(claimed_until__lt=GIVEN_UP).update(claimed_until=None)


def try_again() -> None:
    """Whatever was given up."""
    for snapshots in _snapshots():
        snapshots.filter(claimed_until=GIVEN_UP).update(claimed_until=None, attempts=0, problem="")
    wake_workers()
