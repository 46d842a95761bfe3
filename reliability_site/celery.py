"""The Celery app."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reliability_site.settings")

app = Celery("fleetrel", include=["reliability_site.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
