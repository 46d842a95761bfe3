import os
import signal
import socket
import sqlite3
import sys
import urllib.error
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import psycopg
import pytest

from tests.running_site import Installation, wait_for

TOTAL = {"class": "daring", "type": "pump", "failures": 1, "unit_hours": 1000}


def workers_of(site):
    return [child for child in psutil.Process(site.process.pid).children() if running(child)]


def worker_of(site):
    """The one for the indices. Another starts if the server happens to see an import at work."""
    (worker,) = wait_for(lambda: [child for child in workers_of(site) if child.cmdline()[-1:] == ["quick"]])
    return worker


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def failures(site, token):
    return site.fresh(token, "classes/daring/indices/")["types"][0]["failures"]


@pytest.mark.parametrize(
    ("send", "stop"),
    [(os.killpg, signal.SIGINT), pytest.param(os.kill, signal.SIGTERM, marks=pytest.mark.slow)],
    ids=["Ctrl-C", "TERM"],
)
def test_serve_sets_itself_up_and_stops_cleanly(embedded, send, stop):
    with embedded.serving() as site:
        token = embedded.last_line("create_token", "admin")
        site.api(token, "totals/", TOTAL)
        failures(site, token)
        site.api(token, "totals/", TOTAL)
        assert failures(site, token) == 2
        worker = worker_of(site)

        send(site.process.pid, stop)

        assert site.process.wait(20) == 0
    assert not running(worker)
    assert list(site.passwords) == ["admin"]
    assert site.url.startswith("http://127.0.0.1:")
    assert site.log.read_text().endswith("(Ctrl-C stops it)\nStopped.\n")
    assert (embedded.home / "secret-key").stat().st_mode & 0o077 == 0


@pytest.mark.slow
def test_the_work_is_done_by_the_child_which_is_replaced_if_it_dies_and_never_left_behind(embedded, write):
    with embedded.serving() as site:
        token = embedded.last_line("create_token", "admin")
        site.api(token, "totals/", TOTAL)
        assert failures(site, token) == 1

        first = worker_of(site)
        first.kill()
        site.api(token, "totals/", TOTAL)
        assert site.api(token, "classes/daring/indices/")["stale"]
        assert failures(site, token) == 2

        embedded.last_line("import_records", "totals", write("class,type,failures,unit_hours\ndaring,pump,5,10"))
        assert failures(site, token) == 7

        second, workers = worker_of(site), workers_of(site)
        site.process.kill()
        wait_for(lambda: not any(map(running, workers)), 20)
    assert first.pid != second.pid


@pytest.mark.slow
def test_the_demo_keeps_apart_from_real_data_and_prints_its_sign_in_each_time(tmp_path):
    installation = Installation(tmp_path / "home", DATABASE_URL=f"postgresql:///unused?host={tmp_path}")

    with installation.serving("--demo") as first:
        pass
    with installation.serving("--demo") as second:
        token = Installation(installation.home / "demo").last_line("create_token", "engineer")
        assert second.api(token, "ships/")["count"] == 12
        with pytest.raises(urllib.error.HTTPError) as refusal:
            second.api(token, "../../nowhere/")

    assert b"URLconf" not in refusal.value.read()  # debug is off
    assert first.passwords == second.passwords
    assert set(first.passwords) == {"engineer", "crew", "admin"}
    assert [path.name for path in installation.home.iterdir()] == ["demo"]


@pytest.mark.slow
def test_serve_copies_a_database_before_it_upgrades_it_and_other_commands_wait(embedded):
    embedded.last_line("create_user", "chief", "--role", "engineer")
    embedded.last_line("migrate", "sessions", "zero")

    assert "needs upgrading" in embedded.attempt("create_token", "chief").stderr
    with embedded.serving() as site:
        assert site.passwords == {}

    (backup,) = (embedded.home / "backups").iterdir()
    with closing(sqlite3.connect(backup)) as copy:
        assert copy.execute("SELECT username FROM accounts_user").fetchall() == [("chief",)]
        assert not copy.execute("SELECT * FROM django_migrations WHERE app = 'sessions'").fetchall()
    assert embedded.attempt("create_token", "chief").returncode == 0


@pytest.mark.slow
def test_bad_input_gets_a_message_and_no_traceback(embedded, tmp_path):
    (tmp_path / "file").touch()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        results = {
            "Address already in use": embedded.attempt("serve", "--port", taken.getsockname()[1]),
            "absent.csv: cannot read": embedded.attempt("import_records", "ships", "absent.csv"),
            "DATABASE_URL must start": Installation(tmp_path / "a", DATABASE_URL="mysql:///x").attempt("indices", "x"),
            "database cannot be used": Installation(
                tmp_path / "a", DATABASE_URL=f"postgresql:///x?host={tmp_path}"
            ).attempt("indices", "x"),
            "as the data folder": Installation(tmp_path / "file").attempt("indices", "x"),
        }

    for message, result in results.items():
        assert result.returncode == 1
        assert message in result.stderr
        assert "Traceback" not in result.stderr


@pytest.mark.slow
def test_writers_at_one_moment_cannot_pass_a_check_that_they_fail_together(installation):
    with installation.serving() as site, ThreadPoolExecutor(6) as clients:
        token = installation.last_line("create_token", "admin")
        site.api(token, "ships/", {"hull": "D1", "class": "daring"})
        site.api(token, "equipment/", {"hull": "D1", "tag": "P1", "type": "pump"})

        def refusals(route, bodies):
            sent = [clients.submit(site.api, token, route, body) for body in bodies]
            return [error.code for each in sent if (error := each.exception())]

        periods = [
            {"hull": "D1", "from": f"2021-01-0{day}", "to": f"2021-01-2{day}", "hours": 1} for day in range(1, 7)
        ]
        report = {"hull": "D1", "tag": "P1", "date": "2021-01-10", "reference": "J1"}

        assert refusals("steaming-hours/", periods) == [400] * 5
        assert refusals("failure-reports/", [report] * 6) == []
        assert site.api(token, "failure-reports/")["count"] == 1


@pytest.mark.slow
def test_a_celery_worker_and_beat_on_redis_find_work_of_which_no_message_told(on_services, write):
    celery = (sys.executable, "-m", "celery", "-A", "reliability_site")
    silent = Installation(on_services.home, DATABASE_URL=on_services.environment["DATABASE_URL"])
    silent.last_line("import_records", "totals", write("class,type,failures,unit_hours\ndaring,pump,5,10"))

    def computed():
        with psycopg.connect(on_services.environment["DATABASE_URL"]) as connection:
            return connection.execute(
                "SELECT figures FROM indices_classsnapshot WHERE computed_at IS NOT NULL"
            ).fetchone()

    with on_services.process(*celery, "worker", "--concurrency", "2"), on_services.process(*celery, "beat"):
        (figures,) = wait_for(computed)

    assert figures["tallies"][0]["failures"] == 5
