from typing import Any

from reliability_site.services import ServiceCommand


class Command(ServiceCommand):
    help = "Run a fleet installation's clock, which has the workers look for due work every 5 seconds."

    def handle(self, *args: Any, **options: Any) -> None:
        self.become("celery", "--quiet", "--app", "reliability_site", "beat")
