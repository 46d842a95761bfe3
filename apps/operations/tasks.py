import os
import socket

from celery import shared_task
from django.utils import timezone

from apps.operations.models import Heartbeat

HEARTBEAT_SECONDS = 5


@shared_task(name="fleetrel.heartbeat", expires=2 * HEARTBEAT_SECONDS)
def heartbeat() -> None:
    Heartbeat.objects.update_or_create(
        pk=1, defaults={"at": timezone.now(), "worker": f"{os.getpid()}@{socket.gethostname()}"}
    )
