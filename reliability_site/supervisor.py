"""Keeps the worker processes running beside the embedded web server."""

import logging
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import Error, connection

from reliability_site.tasks import long_work_is_due

logger = logging.getLogger(__name__)

_WATCH_SECONDS = 0.3
_CHECK_SECONDS = 1
_SHUTDOWN_SECONDS = 8


@contextmanager
def worker_processes() -> Iterator[None]:
    """One for the indices, and from when there is any long work, one for that."""
    stopping = threading.Event()
    supervisors = [threading.Thread(target=_supervise, args=(stopping, work)) for work in ("quick", "long")]
    for supervisor in supervisors:
        supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        for supervisor in supervisors:
            supervisor.join()


def _start(work: str) -> subprocess.Popen[bytes]:
    # In a session of its own, so that Ctrl-C reaches only the server, which then stops the worker in order.
    # -P keeps a folder named `apps` in the current directory from standing in for ours.
    command = [sys.executable, "-P", "-m", "reliability_site.worker", work]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)


def _long_work_comes(stopping: threading.Event) -> bool:
    try:
        while not stopping.wait(_WATCH_SECONDS):
            try:
                if long_work_is_due():
                    return True
            except Error:
                connection.close()
        return False
    finally:
        connection.close()


def _supervise(stopping: threading.Event, work: str) -> None:
    if work == "long" and not _long_work_comes(stopping):
        return
    worker = _start(work)
    while not stopping.wait(_CHECK_SECONDS):
        if worker.poll() is not None:
            logger.warning("The worker ended with status %s; starting another.", worker.returncode)
            worker.communicate()
            worker = _start(work)
    try:
        worker.communicate(timeout=_SHUTDOWN_SECONDS)
    except subprocess.TimeoutExpired:
        worker.kill()  # its unfinished work is still due in the database
        worker.wait()
