"""A Celery worker, as a child of `fleetrel serve`, for quick or `long` work. It ends with its standard input."""

import logging
import os
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable

import django
from celery.exceptions import SecurityWarning
from django.conf import settings
from django.db import connection

from reliability_site.celery import app

logger = logging.getLogger(__name__)

# The memory broker does not cross processes, so this sweep is the only way in which work arrives.
_EMBEDDED_SWEEP_SECONDS = 0.15
_BROKER_SWEEP_SECONDS = 2.0


def _sweep_for_ever(sweep: Callable[[], None], heartbeat: Callable[[], object] | None) -> None:
    from apps.operations.tasks import HEARTBEAT_SECONDS

    beaten = 0.0
    while True:
        try:
            sweep()
            if heartbeat and time.monotonic() - beaten > HEARTBEAT_SECONDS:
                beaten = time.monotonic()
                heartbeat()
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
    from apps.operations.tasks import heartbeat
    from reliability_site.tasks import send_long_work, send_quick_work

    long = sys.argv[1:] == ["long"]
    if not settings.REDIS_URL and not long:
        release_all_claims()
    worker = app.Worker(
        pool="solo",
        queues=[settings.LONG_WORK_QUEUE if long else settings.CELERY_TASK_DEFAULT_QUEUE],
        hostname=f"{'long' if long else 'quick'}-{os.getpid()}@{socket.gethostname()}",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    duties = (send_long_work, None) if long else (send_quick_work, heartbeat.delay)
    threading.Thread(target=_sweep_for_ever, args=duties, daemon=True).start()
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    worker.start()


if __name__ == "__main__":
    main()
