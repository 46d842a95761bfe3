"""A PostgreSQL and a Redis of a test's own, on loopback, and docker-compose.yml's commands as plain processes."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import psycopg
import pytest
import yaml

from tests.running_site import Installation, Site, wait_for

ROOT = Path(__file__).parent.parent.parent
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
OURS = [name for name, service in COMPOSE.items() if service["image"].startswith("fleetrel") and name != "upgrade"]
SECRET = "s3cret-of-the-services"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Postgres:
    def __init__(self, folder):
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
        if not found[-1]:
            pytest.skip("needs PostgreSQL's initdb")
        self._programs, self._folder, self._port = Path(found[-1]).parent, folder, free_port()
        self._user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self._user:
            shutil.chown(folder, self._user)
        self.url = f"postgresql://fleetrel:{SECRET}@127.0.0.1:{self._port}/postgres"
        self._run("initdb", "--auth=trust", "--username=fleetrel", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync")

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", self._folder / "data", *arguments]
        subprocess.run(command, user=self._user, cwd=self._folder, stdout=subprocess.DEVNULL, check=True)

    def start(self):
        self._run("pg_ctl", "start", "-l", os.devnull, "-o", f"-h 127.0.0.1 -p {self._port} -k ''")

    def stop(self):
        """As in a crash."""
        self._run("pg_ctl", "stop", "-m", "immediate")

    def sql(self, statement):
        with psycopg.connect(self.url) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None


class Redis:
    def __init__(self, folder):
        if not shutil.which("redis-server"):
            pytest.skip("needs redis-server")
        self._folder, self._port = folder, free_port()
        self.url = f"redis://:{SECRET}@127.0.0.1:{self._port}/0"

    def start(self):
        command = [SECRET if "REDIS_PASSWORD" in word else word for word in COMPOSE["redis"]["command"]]
        command += ["--bind", "127.0.0.1", "--port", str(self._port)]
        self._process = subprocess.Popen(command, cwd=self._folder, stdout=subprocess.DEVNULL)
        wait_for(lambda: listens(self._port))

    def stop(self):
        self._process.kill()
        self._process.wait()


class Fleet(ExitStack):
    def __init__(self, home, postgres, redis):
        super().__init__()
        self.postgres, self.redis, self._port, self.running = postgres, redis, free_port(), {}
        self.installation = Installation(
            home,
            DATABASE_URL=postgres.url,
            REDIS_URL=redis.url,
            FLEETREL_HTTPS="off",
            FLEETREL_BIND=f"127.0.0.1:{self._port}",
            PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            no_proxy="127.0.0.1",
        )

    def _of(self, name):
        home = self.installation.home
        own = Installation(home)
        own.environment = self.installation.environment | {"FLEETREL_ALIVE_FILE": str(home / f"{name}.alive")}
        return own

    def up(self, *names):
        for name in names:
            self.running[name] = self.enter_context(self._of(name).process(*COMPOSE[name]["command"]))
        wait_for(lambda: all(self.healthy(name) for name in names), 120)

    def healthy(self, name):
        process, log = self.running[name]
        assert process.poll() is None, log.read_text()
        check = COMPOSE[name]["healthcheck"]["test"][1].replace("$$", "$")
        return not subprocess.run(
            ["sh", "-c", f"sleep 0.3; {check}"], env=self._of(name).environment, capture_output=True
        ).returncode

    def kill(self, name):
        process, _ = self.running[name]
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        (self.installation.home / f"{name}.alive").unlink(missing_ok=True)

    @property
    def site(self):
        return Site(*self.running["web"], f"http://127.0.0.1:{self._port}")

    @property
    def logs(self):
        return "".join(log.read_text() for _, log in self.running.values())
