from django.apps import AppConfig
from django.db.models.signals import post_migrate

from apps.fleet.word_index import make_word_indexes


class FleetConfig(AppConfig):
    name = "apps.fleet"

    def ready(self) -> None:
        post_migrate.connect(make_word_indexes, sender=self)
