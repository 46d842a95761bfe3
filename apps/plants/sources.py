"""What a plant draws on besides its class's rates: predictions, and state models."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import F

from apps.fleet.models import to_code
from apps.fleet.workers import wake_workers
from apps.plants.models import PlantSnapshot, StoredPrediction, StoredStates


def predicted_rates(types: Iterable[str]) -> dict[str, float]:
    """By code, the mean rate of each of these types that has a prediction."""
    return {it.code: it.rates.mean for it in StoredPrediction.objects.filter(code__in=set(map(to_code, types)))}


def state_definitions(names: Iterable[str]) -> dict[str, str]:
    """The text of each of these state models that is stored."""
    slugs = {name: to_code(name) for name in names}
    stored = dict(StoredStates.objects.filter(slug__in=slugs.values()).values_list("slug", "definition"))
    return {name: stored[slug] for name, slug in slugs.items() if slug in stored}


def outdate_plants() -> None:
    """Within the transaction that changes a source. The revision keeps out a result that is under way."""
    PlantSnapshot.objects.update(layout=0, revision=F("revision") + 1)
    transaction.on_commit(wake_workers, robust=True)
