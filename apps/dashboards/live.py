"""Pages that follow the records: the browser asks each second whether anything behind its page has changed."""

import hashlib
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers

from apps.accounts.access import View, fleet_wide
from apps.fleet.lookup import NotFoundError
from apps.fleet.models import EquipmentType, ShipClass, to_code
from apps.plants.models import Computation, StoredPlant


def class_state(code: str | None = None, **other: Any) -> list[Any]:
    classes = ShipClass.objects.filter(code=to_code(code)) if code else ShipClass.objects.all()
    return list(classes.values_list("pk", "data_version", "snapshot__computed_at"))


def plant_state(slug: str | None = None) -> list[Any]:
    plants = StoredPlant.objects.filter(slug=slug) if slug else StoredPlant.objects.all()
    return [
        *plants.values_list("pk", "ship_class__data_version", "snapshot__computed_at", "snapshot__revision"),
        computed(),
    ]


def computed(**other: Any) -> list[Any]:
    return [Computation.objects.aggregate(Max("finished_at"))]


def decision_state(code: str, **other: Any) -> list[Any]:
    return [class_state(code), plant_state()]


def fleet_state() -> list[Any]:
    return [class_state(), plant_state(), EquipmentType.objects.exists()]


def live_page(state: Callable[..., list[Any]]) -> Callable[[View], View]:
    """Answer a poll with 204 while `state`, given the URL's arguments, is as the browser last saw it."""

    def decorate(view: View) -> View:
        @wraps(view)
        def polled(request: HttpRequest, **arguments: Any) -> HttpResponse:
            # Read before the figures are, so that a change in between is seen by the next poll.
            seen = hashlib.sha256(repr(state(**arguments)).encode()).hexdigest()[:16]
            if request.headers.get("X-Seen") == seen:
                response = HttpResponse(status=204)
            else:
                vars(request)["seen"] = seen
                try:
                    response = view(request, **arguments)
                except NotFoundError as error:
                    raise Http404(str(error)) from None
            add_never_cache_headers(response)
            return response

        return fleet_wide(polled)

    return decorate
