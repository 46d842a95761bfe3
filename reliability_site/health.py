"""/healthz, for load balancers and monitors."""

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from apps.fleet.models import ShipClass


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    try:
        ShipClass.objects.exists()
    except DatabaseError:
        return JsonResponse({"status": "failing", "database": "unreachable"}, status=503)
    return JsonResponse({"status": "ok", "database": "ok"})
