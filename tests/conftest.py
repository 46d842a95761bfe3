import gc
import io
import itertools
import json
import os
import textwrap
from pathlib import Path

import pytest
from django.core.management import call_command
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts.credentials import create_token, create_user
from apps.demo.published_cases import load_published_cases
from apps.fleet.models import Ship
from apps.presentation.commands import FleetRelCommand
from reliability_site.celery import app
from reliability_site.tasks import sweep


def pytest_collection_finish():
    """What is imported stays, so the garbage collector need not go through it again."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may skip in CI. {report.longrepr[2]}"
    return report


@pytest.fixture
def public():
    """Other people's data files, which are not a part of the project."""
    if not (folder := os.environ.get("FLEETREL_PUBLIC_DATA")) or not Path(folder).is_dir():
        pytest.skip("needs the public data sets: name their folder in FLEETREL_PUBLIC_DATA")
    return Path(folder)


@pytest.fixture
def command(db, monkeypatch):
    """Run a `fleetrel` command in this process. Returns what it printed, parsed if that is JSON."""
    # The test database is migrated, and finding that out takes longer than most commands. tests/system covers it.
    monkeypatch.setattr(FleetRelCommand, "prepare_database", lambda self: None)

    def run(*arguments):
        output = io.StringIO()
        call_command(*map(str, arguments), stdout=output)
        if "--json" not in arguments:
            return output.getvalue()
        bodies = [json.loads(line) for line in output.getvalue().splitlines()]
        return bodies[0] if len(bodies) == 1 else bodies

    return run


@pytest.fixture
def write(tmp_path):
    numbers = itertools.count(1)

    def write_file(text, suffix=".csv"):
        path = tmp_path / f"file{next(numbers)}{suffix}"
        path.write_bytes(text if isinstance(text, bytes) else textwrap.dedent(text).lstrip("\n").encode())
        return path

    return write_file


@pytest.fixture
def load(command, write):
    return lambda kind, text, *options: command("import_records", kind, write(text), *options)


@pytest.fixture
def fleet(load):
    """Two ships with a pump each and a fan. The pumps have 1,000 and 500 steaming hours in the first months of 2020."""
    load("ships", "hull,class,commissioned\nD1,daring,2020-01-01\nD2,daring,2020-01-01")
    load("equipment", "hull,tag,type,basis\nD1,P1,pump,\nD2,P1,pump,\nD1,F1,fan,running")
    load(
        "steaming-hours",
        "hull,from,to,hours\nD1,2020-01-01,2020-01-31,620\nD1,2020-03-01,2020-03-31,380\nD2,2020-01-01,2020-01-31,500",
    )


@pytest.fixture
def published(db):
    load_published_cases()


@pytest.fixture
def indices(command):
    return lambda *options, of="daring": {
        row["type"]: row for row in command("indices", of, "--json", *options)["types"]
    }


@pytest.fixture
def user(db):
    numbers = itertools.count(1)
    return lambda role, *hulls: create_user(f"{role}{next(numbers)}", role, Ship.objects.filter(hull__in=hulls))[0]


@pytest.fixture
def api_as(user):
    return lambda *who: APIClient(headers={"Authorization": f"Token {create_token(user(*who))}"})


@pytest.fixture
def api(api_as):
    return api_as("engineer")


@pytest.fixture
def pages_as(user):
    def sign_in(*who):
        client = Client()
        client.force_login(user(*who))
        return client

    return sign_in


@pytest.fixture
def work(db):
    """Do what is due, in this process. tests/system runs the same tasks on real workers."""
    app.conf.update(task_always_eager=True, task_eager_propagates=True)
    yield sweep
    app.conf.update(task_always_eager=False)
