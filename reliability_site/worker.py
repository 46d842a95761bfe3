"""The Celery worker that `fleetrel serve` runs as its child. It ends when its standard input is closed."""

import logging
import os
import signal
import sys
import threading
import time
import warnings

import django
from celery.exceptions import SecurityWarning
from django.conf import settings
from django.db import connection

from reliability_site.celery import app

logger = logging.getLogger(__name__)

# The memory broker does not cross processes, so this sweep is the only way in which work arrives.
_EMBEDDED_SWEEP_SECONDS = 0.15
_BROKER_SWEEP_SECONDS = 2.0


def _sweep_for_ever() -> None:
    from reliability_site.tasks import sweep

    while True:
        try:
            sweep()
        except Exception as error:
            logger.warning("The sweep failed and will try again: %s", error)
            connection.close()
            time.sleep(_BROKER_SWEEP_SECONDS)
        time.sleep(_BROKER_SWEEP_SECONDS if settings.REDIS_URL else _EMBEDDED_SWEEP_SECONDS)


def _end_with_the_server() -> None:
    # The pipe also closes when the server is killed outright, so no worker is left behind.
    os.read(sys.stdin.fileno(), 1)
    signal.raise_signal(signal.SIGTERM)


def main() -> None:
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # the checks load every page's code, which a worker never runs
    warnings.filterwarnings("ignore", category=SecurityWarning)  # about pickled messages as root; ours are JSON
    django.setup()
    from apps.indices.claims import release_all_claims

    if not settings.REDIS_URL:
        release_all_claims()
    worker = app.Worker(
        pool="solo",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    for job in (_sweep_for_ever, _end_with_the_server):
        threading.Thread(target=job, daemon=True).start()
    worker.start()


if __name__ == "__main__":
    main()
