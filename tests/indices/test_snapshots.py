import datetime
import socket

import pytest
from celery import Celery
from django.utils import timezone

from apps.fleet import workers
from apps.fleet.models import ShipClass
from apps.indices import pieces, snapshots, tasks
from apps.indices.exposure import read_history
from apps.indices.models import ClassSnapshot, StoredHistory

pytestmark = pytest.mark.usefixtures("fleet")

INDICES = "/api/v1/classes/daring/indices/"


@pytest.fixture
def report(api):
    return lambda: api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-05"})


@pytest.fixture
def shown(api):
    def failures_and_staleness():
        body = api.get(INDICES).json()
        return body["types"][1]["failures"], body["stale"]

    return failures_and_staleness


@pytest.fixture
def runs(monkeypatch):
    versions = []

    def counted(class_id):
        snapshots.compute_snapshot(class_id)
        versions.append(ClassSnapshot.objects.get().data_version)

    monkeypatch.setattr(tasks, "compute_snapshot", counted)
    return versions


def test_a_route_says_that_it_is_stale_until_the_worker_has_run(api, report, shown, work):
    work()
    etag = api.get(INDICES)["ETag"]
    assert api.get(INDICES, headers={"If-None-Match": etag}).status_code == 304

    report()
    assert shown() == (0, True)
    assert api.get(INDICES, headers={"If-None-Match": etag}).status_code == 200

    work()
    assert shown() == (1, False)


def test_a_burst_of_writes_and_their_tasks_cause_one_run(report, shown, runs):
    for _ in range(5):
        report()
    for _ in range(5):
        tasks.refresh_class(ShipClass.objects.get().pk)

    assert (len(runs), shown()) == (1, (5, False))


def test_an_older_result_never_replaces_a_newer_one(report, shown, work):
    class_id = ShipClass.objects.get().pk
    slow_worker = read_history(class_id)
    report()
    work()

    snapshots.store_snapshot(class_id, *slow_worker)

    assert shown() == (1, False)


def test_a_dead_workers_claim_runs_out(report, shown, work):
    work()
    report()
    ClassSnapshot.objects.update(claimed_until=timezone.now() + datetime.timedelta(seconds=30))
    work()
    assert shown() == (0, True)

    ClassSnapshot.objects.update(claimed_until=timezone.now() - datetime.timedelta(seconds=1))
    work()

    assert shown() == (1, False)


def test_a_task_that_fails_is_not_retried_at_once(work, monkeypatch):
    monkeypatch.setattr(snapshots, "read_history", lambda class_id: 1 / 0)

    work()

    assert (snapshots.classes_behind().count(), snapshots.due_classes().count()) == (1, 0)
    assert ClassSnapshot.objects.get().problem.startswith("ZeroDivisionError")


def test_a_snapshot_of_another_layout_is_computed_again(shown, work):
    work()
    ClassSnapshot.objects.update(layout=-1, figures={}, history_key=None)

    assert snapshots.due_classes()
    assert shown() == (0, False)


def test_a_report_is_stored_while_the_broker_is_down(
    report, settings, monkeypatch, django_capture_on_commit_callbacks, caplog
):
    with socket.socket() as closed_port:
        closed_port.bind(("127.0.0.1", 0))
        settings.REDIS_URL = f"redis://127.0.0.1:{closed_port.getsockname()[1]}"
        app = Celery(broker=settings.REDIS_URL, set_as_current=False, broker_transport_options={"max_retries": 0})
        monkeypatch.setattr(workers, "current_app", app)

        with django_capture_on_commit_callbacks(execute=True):
            response = report()

    assert response.status_code == 201
    assert "Redis cannot be reached" in caplog.text
    assert snapshots.due_classes()


def test_a_history_of_many_pieces_comes_back_whole(report, work, monkeypatch):
    monkeypatch.setattr(pieces, "_PIECE_BYTES", 50)
    report()
    work()

    stored, (_, read) = ClassSnapshot.objects.get().base, read_history(ShipClass.objects.get().pk)

    assert StoredHistory.objects.count() > 20
    assert (stored.hulls.tolist(), stored.units.tolist()) == (["D1", "D2"], read.units.tolist())
    assert (stored.failures.tobytes(), stored.clocks.hours.tolist()) == (
        read.failures.tobytes(),
        read.clocks.hours.tolist(),
    )
