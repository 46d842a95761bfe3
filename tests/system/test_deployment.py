import http.client
import os
import shutil
import subprocess
import sys
from contextlib import closing

import pytest
import yaml
from playwright.sync_api import expect

from tests import running_site
from tests.running_site import Installation, wait_for
from tests.system.services import OURS, ROOT

pytestmark = pytest.mark.slow

SETTINGS = {
    "POSTGRES_PASSWORD": "a",
    "REDIS_PASSWORD": "b",
    "FLEETREL_HOSTS": "fleet.example",
    "FLEETREL_HTTPS": "proxy",
}


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


def test_the_compose_file_is_valid_and_has_no_default_secret(tmp_path):
    plugin = shutil.which("docker") and not run("docker", "compose", "version").returncode
    if not (plugin or shutil.which("docker-compose")):
        pytest.skip("needs Docker Compose, though no engine")
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    command, bare = ["docker", "compose"] if plugin else ["docker-compose"], {"PATH": os.environ["PATH"]}

    whole = run(*command, "config", cwd=tmp_path, env=bare | SETTINGS)

    assert whole.returncode == 0, whole.stderr
    services = yaml.safe_load(whole.stdout)["services"]
    assert all(
        services[name]["depends_on"]["upgrade"]["condition"] == "service_completed_successfully" for name in OURS
    )
    assert all(service["healthcheck"].get("test") for name, service in services.items() if name != "upgrade")
    for name in SETTINGS:
        assert name in run(*command, "config", cwd=tmp_path, env=bare | SETTINGS | {name: ""}).stderr


def test_the_composed_commands_run_and_the_indices_need_no_long_worker(deployed):
    wait_for(lambda: deployed.site.health()["status"] == "ok")
    deployed.kill("long-work")
    since = deployed.postgres.sql("SELECT now()")[0][0]

    wait_for(lambda: deployed.postgres.sql("SELECT at FROM operations_heartbeat")[0][0] > since)
    assert "Traceback" not in deployed.logs
    assert deployed.postgres.sql("SELECT * FROM accounts_user") == []


def test_behind_a_proxy_everything_but_the_health_check_needs_https(deployed):
    deployed.kill("web")
    deployed.installation.environment |= {"FLEETREL_HTTPS": "", "FLEETREL_HOSTS": "fleet.example"}
    deployed.up("web")

    def get(**headers):
        connection = http.client.HTTPConnection(deployed.site.url.removeprefix("http://"))
        connection.request("GET", "/sign-in/", headers={"Host": "fleet.example"} | headers)
        with closing(connection):
            return connection.getresponse()

    secure = get(**{"X-Forwarded-Proto": "https"})
    assert get().headers["Location"] == "https://fleet.example/sign-in/"
    assert (secure.status, "Secure" in secure.headers["Set-Cookie"]) == (200, True)
    assert get(Host="other.example").status == 400
    assert deployed.installation.last_line("check", "--deploy") == "System check identified no issues (0 silenced)."


def test_a_service_does_not_migrate(on_services, embedded):
    assert "fleetrel upgrade" in on_services.attempt("beat").stderr
    assert "needs DATABASE_URL" in embedded.attempt("web").stderr


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_serves_the_demo(source, tmp_path, monkeypatch, visit):
    python, package = tmp_path / "venv/bin/python", f"git+{ROOT.as_uri()}"
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    run(sys.executable, "-m", "venv", "venv", check=True)
    if source == "wheel":
        # From no more than the image is built from.
        for line in (ROOT / ".dockerignore").read_text().splitlines():
            if line.startswith("!"):
                (tmp_path / "source").mkdir(exist_ok=True)
                (shutil.copytree if (ROOT / line[1:]).is_dir() else shutil.copy)(
                    ROOT / line[1:], tmp_path / "source" / line[1:]
                )
        run(python, "-m", "pip", "wheel", "--no-deps", "./source", check=True)
        shutil.rmtree(tmp_path / "source")
        [package] = tmp_path.glob("fleetrel-*.whl")
    installed = run(python, "-m", "pip", "install", "--no-compile", package)
    assert installed.returncode == 0, installed.stderr
    monkeypatch.setattr(running_site, "FLEETREL", str(python.with_name("fleetrel")))

    with Installation(tmp_path / "home").serving("--demo") as site:
        page = visit(site, "engineer", site.passwords["engineer"])
        for url in (
            "/plants/st-laurent/",
            "/new-plant/?example=st-laurent",
            "/new-state-model/?example=shuttle-tanker",
        ):
            page.goto(url)
            expect(page.locator(".chart .main-svg").first).to_be_visible()
        wait_for(lambda: site.health()["status"] == "ok")

    assert visit.problems == []
    assert list((tmp_path / "venv").glob("lib/*/site-packages/fleetrel-*/licenses/LICENSE"))
