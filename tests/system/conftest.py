import os
import secrets
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest
from playwright.sync_api import sync_playwright

from tests.running_site import Installation
from tests.system.services import COMPOSE, OURS, Fleet, Postgres, Redis


@pytest.fixture
def embedded(tmp_path):
    return Installation(tmp_path / "home")


@pytest.fixture
def on_services(tmp_path):
    """An installation with a PostgreSQL database of its own, and Redis."""
    server, redis = (os.environ.get(name) for name in ("DATABASE_URL", "REDIS_URL"))
    if not (server and redis):
        pytest.skip("needs PostgreSQL and Redis: set DATABASE_URL and REDIS_URL")
    name = f"fleetrel_test_{secrets.token_hex(4)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            database = urlsplit(server)._replace(path=f"/{name}").geturl()
            yield Installation(tmp_path / "home", DATABASE_URL=database, REDIS_URL=redis)
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["embedded", pytest.param("on_services", marks=pytest.mark.slow)])
def installation(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def scratch():
    """A folder that PostgreSQL's own account can reach, as pytest's cannot be."""
    with tempfile.TemporaryDirectory(prefix="fleetrel-tests-") as name:
        Path(name).chmod(0o755)
        yield Path(name)


@pytest.fixture
def start_fleet(tmp_path):
    """As docker-compose.yml does, with PostgreSQL's files in a folder."""
    with ExitStack() as stack:

        def start(folder):
            postgres, redis = Postgres(folder), Redis(tmp_path)
            for service in (postgres, redis):
                service.start()
                stack.callback(service.stop)
            fleet = stack.enter_context(Fleet(tmp_path / "fleet", postgres, redis))
            fleet.installation.last_line(*COMPOSE["upgrade"]["command"][1:])
            fleet.up(*OURS)
            return fleet

        yield start


@pytest.fixture
def deployed(scratch, start_fleet):
    return start_fleet(scratch)


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs Chromium on the PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Sign in to a site in a browser of one's own. `visit.problems` gathers errors and requests to other hosts."""
    contexts, problems = [], []

    def sign_in(site, name, password, **options):
        contexts.append(browser.new_context(base_url=site.url, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("request", lambda sent: sent.url.startswith((site.url, "data:")) or problems.append(sent.url))
        page.goto("/")
        page.get_by_label("User name").fill(name)
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        return page

    sign_in.problems = problems
    yield sign_in
    for context in contexts:
        context.close()
