"""The real settings, in a data folder that is thrown away."""

import atexit
import os
import shutil
import tempfile

os.environ["FLEETREL_HOME"] = _home = tempfile.mkdtemp(prefix="fleetrel-tests-")
os.environ["FLEETREL_HTTPS"] = "off"
atexit.register(shutil.rmtree, _home, ignore_errors=True)

from reliability_site.settings import *  # noqa: E402, F403
from reliability_site.settings import DATA_FOLDER, DATABASES, STATIC_ROOT  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["TEST"] = {"NAME": DATA_FOLDER / "test.sqlite3"}  # on disk, so that threads can share it
STATIC_ROOT.mkdir()
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
