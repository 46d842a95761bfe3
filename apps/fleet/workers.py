"""Telling the workers that something is due."""

import logging

from celery import current_app
from django.conf import settings
from kombu.exceptions import OperationalError

logger = logging.getLogger(__name__)

SWEEP_TASK = "fleetrel.sweep"


def wake_workers() -> None:
    """Ask for a sweep now. This only saves time: the periodic sweep finds the same work."""
    if not settings.REDIS_URL:
        return  # the embedded worker's broker is in its own memory, and it sweeps several times a second
    try:
        current_app.send_task(SWEEP_TASK, retry=False, ignore_result=True, expires=30)
    except OperationalError as error:
        logger.warning("Redis cannot be reached, so figures will be stale until it can: %s", error)
