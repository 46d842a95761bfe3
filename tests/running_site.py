"""The real `fleetrel` command in processes of its own, for system tests and benchmarks."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

FLEETREL = str(Path(sys.executable).with_name("fleetrel"))
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(condition: Callable[[], T], seconds: float = 60) -> T:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still not so after {seconds} s")
        time.sleep(0.02)
    return result


class Installation:
    def __init__(self, home: Path, **variables: str) -> None:
        self.home = home
        ours = ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE", "FLEETREL_HTTPS")
        inherited = {name: value for name, value in os.environ.items() if name not in ours}
        self.environment = inherited | {"FLEETREL_HOME": str(home), **variables}

    def attempt(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        command = [FLEETREL, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=120, check=False)

    def last_line(self, *arguments: object) -> str:
        result = self.attempt(*arguments)
        if result.returncode:
            raise RuntimeError(result.stderr)
        return result.stdout.splitlines()[-1]

    @contextmanager
    def process(self, *command: str) -> Iterator[tuple[subprocess.Popen[bytes], Path]]:
        """A process and the file of its output."""
        log = self.home.with_name(f"{self.home.name}-{time.monotonic_ns()}.log")
        with log.open("wb") as output:
            process = subprocess.Popen(
                command, env=self.environment, stdout=output, stderr=output, start_new_session=True
            )
        try:
            yield process, log
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()

    @contextmanager
    def serving(self, *options: str) -> Iterator["Site"]:
        with self.process(FLEETREL, "serve", "--port", "0", *options) as (process, log):
            wait_for(lambda: "running at" in log.read_text() or process.poll() is not None, 120)
            if not (address := re.search(r"running at (\S+)/ ", log.read_text())):
                raise RuntimeError(log.read_text())
            yield Site(process, log, address[1])


@dataclass
class Site:
    process: subprocess.Popen[bytes]
    log: Path
    url: str

    @property
    def passwords(self) -> dict[str, str]:
        return dict(re.findall(r"Sign in as (\S+) with password (\S+)", self.log.read_text()))

    def health(self) -> Any:
        with _DIRECT.open(f"{self.url}/healthz", timeout=30) as response:
            return json.load(response)

    def api(self, token: str, route: str, body: object = None) -> Any:
        request = urllib.request.Request(
            f"{self.url}/api/v1/{route}",
            None if body is None else json.dumps(body).encode(),
            {"Authorization": f"Token {token}", "Content-Type": "application/json"},
        )
        with _DIRECT.open(request, timeout=30) as response:
            return json.load(response)

    def fresh(self, token: str, route: str, seconds: float = 60) -> Any:
        """A computed body, once the worker has caught up."""
        return wait_for(lambda: not (body := self.api(token, route))["stale"] and body, seconds)
