"""The site that joins the apps: settings, URLs, the Celery app and the `fleetrel` command."""
