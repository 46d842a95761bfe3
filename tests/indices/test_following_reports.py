"""Recomputing only what reports touch gives what reading everything again does."""

import random

import pytest

from apps.fleet.models import Equipment, ShipClass
from apps.indices import snapshots
from apps.indices.exposure import read_history
from apps.indices.models import ClassSnapshot
from apps.reports.models import FailureReport


def in_words(history):
    at = history.failures.dtype.names.index("mode")
    failures = [(*row[:at], history.modes[row[at]], *row[at + 1 :]) for row in history.failures.tolist()]
    parts = [(failure, str(history.part_names[name]), hours) for failure, name, hours in history.parts.tolist()]
    return repr((failures, parts))


@pytest.mark.parametrize("seed", range(2))
def test_any_run_of_report_writes(command, api, seed):
    by_version = {}
    for number in (1, 2):
        command("simulate", "--ships", 2, "--equipment", 6, "--years", 2, "--seed", number)
    rng, classes = random.Random(seed), list(ShipClass.objects.all())
    units = [{"hull": unit.hull, "tag": unit.tag, "date": str(unit.installed)} for unit in Equipment.objects.all()]
    keys = [snapshots.load_snapshot(own, fresh=True).history_key for own in classes]

    for _ in range(10):
        for _ in range(rng.randrange(1, 4)):
            stored = f"/api/v1/failure-reports/{rng.choice(FailureReport.with_withdrawn.all()).pk}/"
            parts = [
                {"name": f"New {rng.randrange(3)}", "hours": rng.choice([5, None])} for _ in range(rng.randrange(3))
            ]
            new = rng.choice(units) | {"parts": parts, "mode": rng.choice(["", "plu"]), "cost": 7}
            rng.choice(
                [
                    lambda: api.post("/api/v1/failure-reports/", new),  # noqa: B023
                    lambda: api.patch(stored, rng.choice(units)),  # noqa: B023
                    lambda: api.patch(stored, {"status": "rejected", "rejection": "duplicate"}),  # noqa: B023
                    lambda: api.delete(stored),  # noqa: B023
                    lambda: api.post(f"{stored}restore/"),  # noqa: B023
                ]
            )()
        for own in classes:
            followed, (_, whole) = snapshots.load_snapshot(own, fresh=True), read_history(own.pk)
            assert in_words(followed.records) == in_words(whole)
            assert in_words(followed.records_of("sim-gearbox")) == in_words(
                whole.within(whole.types[whole.units["type"]] == "sim-gearbox")
            )
            for code in whole.types.tolist():
                own_reports = in_words(followed.records_of(code))
                assert by_version.setdefault((code, followed.version_of(code)), own_reports) == own_reports

    for own, key in zip(classes, keys, strict=True):
        followed = snapshots.load_snapshot(own)
        ClassSnapshot.objects.filter(pk=own.pk).update(layout=0)
        assert (followed.history_key, bool(followed.newer_reports)) == (key, True)
        assert followed.figures | {"versions": {}} == snapshots.load_snapshot(own).figures


def test_any_other_write_has_the_class_read_again(fleet, api, work):
    work()
    key = ClassSnapshot.objects.get().history_key
    api.post("/api/v1/steaming-hours/", {"hull": "D2", "from": "2020-02-01", "to": "2020-02-29", "hours": 500})
    api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-05"})
    work()

    assert ClassSnapshot.objects.get().history_key != key
    assert api.get("/api/v1/classes/daring/indices/").json()["types"][1]["rate"] == 1 / 2000


def test_a_new_part_keeps_the_spelling_that_its_pages_offer(fleet, api, work):
    work()
    other = Equipment.objects.exclude(equipment_type__code="pump").first()
    first, second = sorted([Equipment.objects.get(ship__hull="D1", tag="P1"), other], key=lambda unit: -unit.pk)
    filed = api.post("/api/v1/failure-reports/", {"hull": first.hull, "tag": first.tag, "date": "2020-01-05"}).json()
    api.post(
        "/api/v1/failure-reports/", {"hull": second.hull, "tag": second.tag, "date": "2020-01-05", "part": "valve"}
    )
    work()
    api.patch(f"/api/v1/failure-reports/{filed['id']}/", {"part": "Valve"})
    work()

    snapshot = ClassSnapshot.objects.get()
    assert [names["part"] for names in snapshot.figures["names"].values() if names["part"]] == [["valve"]] * 2
    assert snapshot.records.part_names.tolist() == ["valve"]


def test_a_request_that_outlasts_two_recomputations_gets_the_newest(fleet, api, work):
    work()
    early = ClassSnapshot.objects.get()
    for tag in ("X1", "X2"):
        api.post("/api/v1/equipment/", {"hull": "D1", "tag": tag, "type": "pump"})
        work()

    assert len(early.records.units) == Equipment.objects.count()
    assert not early.stale
