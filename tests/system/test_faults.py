"""Each fault strikes processes that the test itself started."""

import errno
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import psutil
import psycopg
import pytest
from celery import Celery
from playwright.sync_api import expect

from tests.running_site import wait_for
from tests.system.crew import INDICES, Crew
from tests.system.services import SECRET

pytestmark = pytest.mark.slow

ROWS = 150_000
LONG_FILE = "hull,tag,date,reference\n" + "".join(f"D1,P1,2020-01-05,J{number}\n" for number in range(ROWS))


@pytest.fixture
def crew(deployed):
    crew = Crew(deployed.installation, deployed.site)
    crew.report()
    deployed.site.fresh(crew.token, INDICES)
    return crew


@contextmanager
def reporting(crew):
    """Reports go on being filed, up to 2,000. Gives the list of their outcomes."""
    stop, outcomes = threading.Event(), []

    def go_on():
        while not stop.wait(0.02) and len(outcomes) < 2000:
            outcomes.append(crew.report())

    thread = threading.Thread(target=go_on)
    thread.start()
    try:
        yield outcomes
    finally:
        stop.set()
        thread.join()


def test_a_worker_killed_in_mid_task(deployed, crew):
    waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'reports_experiencetotal'::regclass"
    with psycopg.connect(deployed.postgres.url) as holder:
        holder.execute("LOCK TABLE reports_experiencetotal")
        crew.ask("ships/", {"hull": "D2", "class": "daring"})
        crew.report()
        wait_for(lambda: deployed.postgres.sql(waiting))
        deployed.kill("indices")

    assert crew.report() is None
    assert crew.ask(INDICES)["stale"]
    assert deployed.site.health()["due"] == 1
    deployed.up("indices")
    crew.check_the_end()


def test_redis_down_and_back_empty(deployed, crew, visit):
    page = visit(deployed.site, "chief", crew.password)
    page.goto("/classes/daring/")
    deployed.redis.stop()

    assert [crew.report() for _ in range(5)] == [None] * 5
    expect(page.get_by_text("Stale: records have changed")).to_be_visible()
    page.goto("/status/")
    expect(page.get_by_text("Redis, which cannot be reached")).to_be_visible()
    wait_for(lambda: deployed.site.health()["worker"] == "silent", 90)
    assert deployed.site.health()["due_seconds"] > 40

    deployed.redis.start()
    crew.check_the_end()
    assert "Redis cannot be reached" in deployed.logs
    assert not any(secret in deployed.logs for secret in (SECRET, crew.token, crew.password))


def test_postgresql_restarted(deployed, crew):
    with reporting(crew) as outcomes:
        wait_for(lambda: len(outcomes) > 10)
        deployed.postgres.stop()
        wait_for(lambda: outcomes.count(503) > 10)
        assert not deployed.healthy("web")
        deployed.postgres.start()
        wait_for(lambda: outcomes[-10:] == [None] * 10)

    assert set(outcomes) == {None, 503}
    crew.check_the_end()
    assert SECRET not in deployed.logs


def test_a_long_import_holds_up_no_indices_and_outlives_its_servers(deployed, crew):
    with psycopg.connect(deployed.postgres.url) as holder:
        holder.execute("SELECT pg_advisory_lock(3621)")  # as an import that never ends would
        job = crew.upload(LONG_FILE)
        crew.report()
        crew.check_the_end()
    wait_for(
        lambda: deployed.postgres.sql("SELECT 1 FROM reports_failurereport WHERE load_id IS NOT NULL LIMIT 1"), 120
    )
    for name in ("long-work", "web"):
        deployed.kill(name)
    deployed.up("web")

    assert crew.ask("failure-reports/")["count"] == 2
    deployed.up("long-work")
    wait_for(lambda: crew.ask(job)["state"] == "done", 240)
    crew.check_the_end(ROWS)


def test_the_embedded_server_killed_in_mid_import(embedded):
    with embedded.serving() as site:
        crew = Crew(embedded, site)
        job = crew.upload(LONG_FILE)
        with reporting(crew):
            wait_for(lambda: (crew.ask(job)["progress"] or {}).get("stage") == "Importing", 120)
            for process in (*psutil.Process(site.process.pid).children(), site.process):
                process.kill()

    with embedded.serving() as crew.site:
        wait_for(lambda: crew.ask(job)["state"] == "done", 240)
        crew.check_the_end(ROWS)


def test_tasks_delivered_twice_and_out_of_order(deployed, crew):
    tasks = [
        ("refresh_plant", [1]),
        ("refresh_class", [1]),
        ("refresh_class", [99]),
        ("long.compute", []),
        ("sweep", []),
    ]
    with Celery(broker=deployed.redis.url, set_as_current=False, fixups=[]) as sender, reporting(crew) as outcomes:
        versions = []
        for _ in range(30):
            for name, arguments in tasks * 2:
                sender.send_task(f"fleetrel.{name}", arguments, queue="fleetrel.postgres")
            versions.append(crew.ask(INDICES)["data_version"])
        wait_for(lambda: len(outcomes) > 20)

    assert versions == sorted(versions)
    crew.check_the_end()
    assert "Traceback" not in deployed.logs


def test_a_task_that_always_fails_is_given_up_and_shown(deployed, crew, visit):
    deployed.postgres.sql("""UPDATE reports_failurereport SET parts = '[{"hours": 1}]'""")
    assert crew.report() is None
    wait_for(lambda: deployed.site.health()["given_up"])
    beats = deployed.postgres.sql("SELECT at + interval '8 s' FROM operations_heartbeat")[0][0]
    wait_for(lambda: deployed.postgres.sql("SELECT at FROM operations_heartbeat")[0][0] > beats)

    page = visit(deployed.site, "chief", crew.password)
    page.goto("/status/")
    expect(page.get_by_role("row", name="class daring")).to_contain_text("KeyError")
    assert deployed.logs.count("Computing ClassSnapshot 1 failed") == 3
    assert crew.ask(INDICES)["stale"]

    deployed.postgres.sql("UPDATE reports_failurereport SET parts = '[]'")
    page.get_by_role("button", name="Try it again").click()
    crew.check_the_end()


@pytest.fixture
def small_disk(scratch):
    mount = ["mount", "-t", "tmpfs", "-o", "size=160m,mode=755", "tmpfs", scratch]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs to mount a small file system, as root can")
    yield scratch
    subprocess.run(["umount", "--lazy", scratch], check=True)


@pytest.fixture(params=["SQLite", "PostgreSQL"])
def serve_from(request, embedded, start_fleet):
    """Gives a crew, at a site whose database is in a folder."""
    with ExitStack() as stack:

        def serve(folder):
            if request.param == "PostgreSQL":
                fleet = start_fleet(folder)
                return Crew(fleet.installation, fleet.site)
            embedded.environment["FLEETREL_HOME"] = str(folder)
            return Crew(embedded, stack.enter_context(embedded.serving()))

        yield serve


def test_a_full_disk(small_disk, serve_from):
    crew = serve_from(small_disk)
    assert crew.report() is None
    with pytest.raises(OSError, match=f"Errno {errno.ENOSPC}"):
        (small_disk / "filler").write_bytes(bytes(160 * 2**20))

    outcomes = []
    while outcomes.count(503) < 5 and len(outcomes) < 500:
        outcomes.append(crew.report(remarks=" ".join(str(hash(f"{len(outcomes)} {n}")) for n in range(500))))
    (small_disk / "filler").unlink()

    assert set(outcomes) - {None} == {503}
    crew.check_the_end()


def test_32_clients_file_5000_reports_while_others_read(scratch, serve_from):
    crew, done = serve_from(scratch), threading.Event()
    reads = []

    def read(route):
        while not done.wait(0.2):
            reads.append(crew.ask(route))

    with ThreadPoolExecutor(3) as readers, ThreadPoolExecutor(32) as clients:
        reading = [
            readers.submit(read, route)
            for route in (INDICES, "failure-reports/?page_size=20", "plant-models/p/reliability/")
        ]
        try:
            outcomes = list(clients.map(lambda _: crew.report(), range(5000)))
        finally:
            done.set()

    assert (outcomes, [each.exception() for each in reading]) == ([None] * 5000, [None] * 3)
    assert len(reads) > 30
    crew.check_the_end()
