"""Keeps one worker process running beside the embedded web server."""

import logging
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

logger = logging.getLogger(__name__)

_CHECK_SECONDS = 1
_SHUTDOWN_SECONDS = 8


@contextmanager
def worker_process() -> Iterator[None]:
    stopping = threading.Event()
    supervisor = threading.Thread(target=_supervise, args=(stopping,))
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()


def _start() -> subprocess.Popen[bytes]:
    # In a session of its own, so that Ctrl-C reaches only the server, which then stops the worker in order.
    # -P keeps a folder named `apps` in the current directory from standing in for ours.
    command = [sys.executable, "-P", "-m", "reliability_site.worker"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)


def _supervise(stopping: threading.Event) -> None:
    worker = _start()
    while not stopping.wait(_CHECK_SECONDS):
        if worker.poll() is not None:
            logger.warning("The worker ended with status %s; starting another.", worker.returncode)
            worker.communicate()
            worker = _start()
    try:
        worker.communicate(timeout=_SHUTDOWN_SECONDS)
    except subprocess.TimeoutExpired:
        worker.kill()  # its unfinished work is still due in the database
        worker.wait()
