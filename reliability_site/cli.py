"""The `fleetrel` command."""

import io
import os
import sys
from importlib.metadata import version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class

from reliability_site.home import data_folder


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(version("fleetrel"))
        return
    os.environ["DJANGO_SETTINGS_MODULE"] = "reliability_site.settings"
    if arguments[:1] == ["serve"] and "--demo" in arguments:
        _keep_the_demo_apart()
    if arguments[:1] == ["serve"]:
        os.environ.setdefault("FLEETREL_HTTPS", "off")
    elif arguments[:1] in (["web"], ["worker"]):
        os.environ.setdefault("FLEETREL_LOG_LEVEL", "INFO")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console's code page may lack a character of a name
    try:
        django.setup()
        if arguments in ([], ["help"], ["--help"], ["-h"]):
            print(_overview())
        else:
            execute_from_command_line(["fleetrel", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except KeyboardInterrupt:
        sys.exit(130)


def _keep_the_demo_apart() -> None:
    """Settings are read once, so the demo's own folder is chosen before they are."""
    os.environ["FLEETREL_HOME"] = str(data_folder() / "demo")
    for variable in ("DATABASE_URL", "REDIS_URL"):
        if os.environ.pop(variable, None):
            print(f"The demo keeps apart from real data, so it does not use {variable}.")


def _overview() -> str:
    ours = {name: app for name, app in get_commands().items() if app.startswith(("apps.", "reliability_site"))}
    lines = [f"  {name:<16}{load_command_class(app, name).help}" for name, app in sorted(ours.items())]
    return "\n".join(
        [
            "Usage: fleetrel COMMAND [OPTIONS]\n",
            *lines,
            "\n`fleetrel COMMAND --help` explains one. Django's own, such as migrate, work too.",
            f"Data folder: {data_folder()} (FLEETREL_HOME names another)",
        ]
    )
