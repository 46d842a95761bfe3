import ipaddress
import signal
import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connection, transaction
from django.urls import get_resolver
from waitress.server import create_server

from apps.accounts.credentials import create_user
from apps.accounts.models import Role, User
from apps.demo.installation import install_demo
from apps.presentation.commands import FleetRelCommand
from reliability_site.home import write_secret
from reliability_site.middleware import MAX_REQUEST_BYTES
from reliability_site.supervisor import worker_processes
from reliability_site.upgrade import upgrade_database


class Command(FleetRelCommand):
    help = "Run the site and its worker until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="show published and simulated data, in its own folder")
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this machine only)")
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free one")

    def prepare_database(self) -> None:
        if backup := upgrade_database():
            self.stdout.write(f"Upgraded the database. A copy from before is in {backup}")

    def handle(self, *args: Any, demo: bool, host: str, port: int, **options: Any) -> None:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, _stop)
        with _listen(host, port) as listener, worker_processes():
            sign_in = self._demo_sign_in() if demo else _first_sign_in()
            call_command("collectstatic", interactive=False, clear=settings.STATIC_ROOT.exists(), verbosity=0)
            address = _allow(host, listener)
            get_resolver().check()  # loads every page's code now, not during the first visit
            server = create_server(
                get_internal_wsgi_application(),
                sockets=[listener],
                threads=8,
                max_request_body_size=MAX_REQUEST_BYTES,
                clear_untrusted_proxy_headers=not settings.BEHIND_PROXY,
            )
            connection.close()
            self.stdout.write(f"Data folder: {settings.DATA_FOLDER}\n{sign_in}")
            self.stdout.write(f"FleetRel is running at {address} (Ctrl-C stops it)")
            self.stdout.flush()
            server.run()
        self.stdout.write("Stopped.")

    def _demo_sign_in(self) -> str:
        """The demo holds nothing real, so its passwords are kept, to be printed at every start."""
        path = settings.DATA_FOLDER / "sign-in.txt"
        with transaction.atomic():
            if not User.objects.exists():
                self.stdout.write("Loading the published cases and simulating a fleet…")
                self.stdout.flush()
                write_secret(path, _sign_in_lines(install_demo()))
        return path.read_text(encoding="utf-8") if path.exists() else ""


def _first_sign_in() -> str:
    if User.objects.exists():
        return ""
    passwords = {"admin": create_user("admin", Role.ADMIN)[1]}
    return _sign_in_lines(passwords) + "It is shown only once. `fleetrel changepassword admin` sets another.\n"


def _sign_in_lines(passwords: dict[str, str]) -> str:
    return "".join(f"Sign in as {name} with password {password}\n" for name, password in passwords.items())


def _stop(signal_number: int, frame: Any) -> None:
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)  # a second signal must not cut the worker's shutdown short
    raise SystemExit


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise CommandError(f"--port must be from 0 to 65535, not {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = (error.strerror or str(error)).split(" (")[0]
        raise CommandError(f"Cannot listen on {host} port {port}: {cause}. Choose another --port or --host.") from None


def _allow(host: str, listener: socket.socket) -> str:
    """Accept requests for the name that the site listens on, and return its address."""
    bound, port = listener.getsockname()[:2]
    name = f"[{host}]" if ":" in host else host
    if ipaddress.ip_address(bound).is_unspecified:
        # On every interface the names in use cannot be known, unless FLEETREL_HOSTS lists them.
        settings.ALLOWED_HOSTS.extend([] if settings.NAMED_HOSTS else ["*"])
        name = "localhost"
    settings.ALLOWED_HOSTS.append(name)
    return f"http://{name}:{port}/"
