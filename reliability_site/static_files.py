"""Which of the installed packages' static files the site serves."""

from django.contrib.staticfiles import apps


class StaticFilesConfig(apps.StaticFilesConfig):
    # Files are compressed at each start, so those that no page loads are left out.
    ignore_patterns = [
        *apps.StaticFilesConfig.ignore_patterns,
        *("datasets", "templates", "widgetbundle.js"),  # Plotly
        *("*.map", "redoc", "rest_framework", "htm*x-4*"),
    ]
