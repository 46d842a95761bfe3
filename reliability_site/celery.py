"""The Celery app."""

import os
from pathlib import Path
from typing import Any

import billiard.pool
from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reliability_site.settings")

app = Celery("fleetrel", include=["reliability_site.tasks", "apps.operations.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()

# Stopped while busy, a worker's process may wait 30 s for its last result to be read. Ours have none, so 1 s will do.
billiard.pool.GUARANTEE_MESSAGE_CONSUMPTION_RETRY_LIMIT = 10


def _touch(**other: Any) -> None:
    Path(os.environ["FLEETREL_ALIVE_FILE"]).touch()


# For a container's health check: a worker does this while it reaches the broker, and beat as it sends.
if os.environ.get("FLEETREL_ALIVE_FILE"):
    signals.heartbeat_sent.connect(_touch)
    signals.after_task_publish.connect(_touch)
