import os
from argparse import ArgumentParser
from typing import Any

from django.core.management import call_command

from reliability_site.services import ServiceCommand


class Command(ServiceCommand):
    help = "Run a fleet installation's web server, on gunicorn."

    def add_arguments(self, parser: ArgumentParser) -> None:
        usual = os.environ.get("FLEETREL_BIND") or "127.0.0.1:8000"
        parser.add_argument(
            "--bind", default=usual, metavar="HOST:PORT", help="default FLEETREL_BIND, or 127.0.0.1:8000"
        )
        parser.add_argument("--processes", type=int, default=2, help="each has 8 threads; default 2")

    def handle(self, *args: Any, bind: str, processes: int, **options: Any) -> None:
        call_command("collectstatic", interactive=False, verbosity=0)
        self.become(
            *("gunicorn", "reliability_site.wsgi", "--bind", bind, "--workers", processes, "--threads", 8),
            *("--timeout", 120, "--limit-request-line", 8190, "--no-control-socket", "--access-logfile", "-"),
            *(
                "--access-logformat",
                "%(t)s %(h)s %(m)s %(U)s %(s)s %(M)s ms",
                "--logger-class",
                "reliability_site.access_log.Log",
            ),
        )
