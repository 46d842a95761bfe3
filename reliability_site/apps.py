from importlib import import_module

from django.apps import AppConfig

from reliability_site import lookups


class SiteConfig(AppConfig):
    name = "reliability_site"

    def ready(self) -> None:
        lookups.install()
        # Every process that writes records must send its tasks through this Celery app.
        import_module("reliability_site.celery")
