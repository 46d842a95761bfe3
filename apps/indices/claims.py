"""One worker at a time on each snapshot, so that a burst of writes causes one more run and not one each."""

from collections.abc import Callable
from datetime import timedelta

from django.apps import apps
from django.db.models import Q
from django.utils import timezone

from apps.fleet.workers import wake_workers
from apps.indices.models import Snapshot

# After this long a worker is taken for dead. If it is only slow, the work is done twice and no harm comes of it.
CLAIM = timedelta(seconds=60)


def unclaimed(prefix: str = "") -> Q:
    return Q(**{f"{prefix}claimed_until": None}) | Q(**{f"{prefix}claimed_until__lt": timezone.now()})


def work_on(model: type[Snapshot], pk: int, compute: Callable[[], object]) -> None:
    """Run `compute` unless another worker has the claim. One that fails keeps it, which spaces out the retries."""
    snapshot = model._default_manager.filter(pk=pk)
    if snapshot.filter(unclaimed()).update(claimed_until=timezone.now() + CLAIM):
        compute()
        snapshot.update(claimed_until=None)
        wake_workers()  # for writes made meanwhile, and for what depends on this snapshot


def release_all_claims() -> None:
    """For a worker that knows that it is the only one."""
    for model in apps.get_models():
        if issubclass(model, Snapshot):
            model._default_manager.exclude(claimed_until=None).update(claimed_until=None)
