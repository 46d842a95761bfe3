"""The WSGI application."""

import gc
import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reliability_site.settings")

application = get_wsgi_application()

# A full collection would go through all that the libraries hold, and add 200 ms to some request.
import_module("reliability_site.urls")
gc.freeze()
