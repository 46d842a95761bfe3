import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from reliability_site.services import ServiceCommand


class Command(ServiceCommand):
    help = "Run a fleet installation's workers: those for the indices, or those for imports and long analyses."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("work", choices=("indices", "long"))
        parser.add_argument("--processes", type=int, default=2, help="default 2")

    def handle(self, *args: Any, work: str, processes: int, **options: Any) -> None:
        queue = settings.LONG_WORK_QUEUE if work == "long" else settings.CELERY_TASK_DEFAULT_QUEUE
        self.become(
            *(
                "celery",
                "--quiet",
                "--app",
                "reliability_site",
                "worker",
                "--queues",
                queue,
                "--concurrency",
                processes,
            ),
            *("--hostname", f"{work}-{os.getpid()}@%h", "--without-gossip", "--without-mingle"),
        )
