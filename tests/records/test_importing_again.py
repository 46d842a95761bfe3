"""A file that overlaps what is stored adds only what is new, and an import can be undone."""

import itertools
import random
from collections import Counter

import pytest
from django.core.management import CommandError

from apps.audit.models import Change
from apps.fleet.models import Equipment, EquipmentType, MeterReading, Ship, ShipClass, SteamingPeriod
from apps.reports.models import FailureReport
from tests.pages.reading import picture, text_of

pytestmark = pytest.mark.usefixtures("fleet")

JOBS = "hull,tag,date,reference,cost,cause\n"


def reports(*fields):
    return list(FailureReport.objects.order_by("pk").values_list(*fields, flat=len(fields) == 1))


def fates(outcome):
    return {name: outcome[name] for name in ("added", "changed", "already_stored", "refused") if outcome[name]}


@pytest.mark.parametrize("seed", range(6))
def test_overlapping_exports_in_any_order_leave_each_failure_once(load, seed):
    rng = random.Random(seed)
    log = sorted(
        (f"2020-01-{rng.randint(1, 6):02}", rng.choice(["D1", "D2"]), rng.choice(["leak", "noise"]), f"J{number}")
        for number in range(30)
    )
    for first, last in rng.sample([(1, 3), (2, 5), (4, 6), (1, 6), (3, 3)], 5):
        width = rng.choice([4, 5])
        rows = [["date", "hull", "remarks", "tag", "reference"]]
        rows += rng.sample(
            part := [[*row[:3], "P1", row[3]] for row in log if first <= int(row[0][-2:]) <= last], len(part)
        )
        load("failures", "\n".join(",".join(row[:width]) for row in rows))

    stored = Counter((str(date), hull, text) for date, hull, text in reports("date", "ship__hull", "remarks"))
    assert stored == Counter(row[:3] for row in log)


def test_a_later_export_changes_the_records_of_its_references_and_an_old_one_does_not_change_them_back(load, api):
    files = [f"{JOBS}D1,P1,2020-01-05,J1,{cost},leak" for cost in (10, 20, 30)]
    assert [fates(load("failures", file, "--json")) for file in files] == [{"added": 1}, {"changed": 1}, {"changed": 1}]
    api.patch(f"/api/v1/failure-reports/{reports('pk')[0]}/", {"cause": "corrosion"})

    assert [fates(load("failures", file, "--json")) for file in files] == [{"already_stored": 1}] * 3
    summary = load("failures", f"{JOBS}D1,P1,2020-01-05,J1,40,leak")
    load("failures", f"{JOBS}D1,P1,2020-01-05,J1,,")

    assert reports("cost", "cause") == [(40, "corrosion")]
    assert "The later one stays" in summary


def test_an_export_of_two_failures_alike_of_which_one_was_edited_adds_nothing(load, api):
    load("failures", "hull,tag,date,cost\nD1,P1,2020-01-05,1\nD1,P1,2020-01-05,2")
    for pk, cost in zip(reports("pk"), (3, 1), strict=True):
        api.patch(f"/api/v1/failure-reports/{pk}/", {"cost": cost})

    assert fates(load("failures", "hull,tag,date,cost\nD1,P1,2020-01-05,1\nD1,P1,2020-01-05,3", "--json")) == {
        "already_stored": 2
    }


def test_a_reference_used_again_for_another_failure_overwrites_nothing(load):
    load("failures", f"{JOBS}D1,P1,2020-01-05,J1,10,leak")

    with pytest.raises(
        CommandError, match=r"reference of another record of D1 \(already stored\)\. If it is the same job"
    ):
        load("failures", f"{JOBS}D1,P1,2020-03-05,J1,10,leak")


def test_a_job_number_that_pandas_made_a_float_is_the_same_job(load, api):
    load("failures", f"{JOBS}D1,P1,2020-01-05,7001,10,leak")
    sent = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "reference": 7001.0, "cost": 10, "cause": "leak"}

    again = load("failures", f"{JOBS}D1,P1,2020-01-05,7001.0,10,leak\nD1,P1,2020-01-05,7001.10,10,leak", "--json")

    assert fates(again) == {"already_stored": 1, "added": 1}
    assert api.post("/api/v1/failure-reports/", sent).status_code == 200
    assert sorted(reports("reference")) == ["7001", "7001.10"]


@pytest.mark.parametrize(("reference", "near"), [('"7,001"', True), ("7002", False)])
def test_a_job_number_spelt_another_way_is_pointed_out(load, reference, near):
    load("failures", f"{JOBS}D1,P1,2020-01-05,7001,10,leak")

    assert ("Both count" in load("failures", f"{JOBS}D1,P1,2020-01-05,{reference},10,leak")) is near


@pytest.mark.parametrize(("stored", "sent"), [("007001", "7001"), ("7001", "007001"), ("WO-77", "wo-77")])
def test_a_job_is_the_same_in_another_case_or_without_its_zeros(load, api, stored, sent):
    load("failures", f"{JOBS}D1,P1,2020-01-05,{stored},10,leak")
    report = {"hull": "D1", "tag": "P1", "date": "2020-01-05", "reference": sent}

    load("failures", f"{JOBS}D1,P1,2020-01-05,{sent},10,leak")
    load("failures", f"{JOBS}D1,P1,2020-01-05,{sent},10,water")
    same, other_values, other_day = (
        api.post("/api/v1/failure-reports/", report | more)
        for more in ({"cause": "water"}, {"cause": "fungus"}, {"date": "2020-01-06"})
    )

    assert [it.status_code for it in (same, other_values, other_day)] == [200, 400, 201]
    assert f"number {same.json()['id']}" in other_values.json()["reference"][0]
    assert sorted(FailureReport.objects.values_list("reference", "cause")) == sorted(
        [(stored, "water"), (sent, "unknown")]
    )


def test_jobs_that_a_file_tells_apart_by_their_zeros_stay_apart(load):
    load("failures", f"{JOBS}D1,P1,2020-01-05,07,10,leak\nD1,P1,2020-01-05,7,10,leak")

    load("failures", f"{JOBS}D1,P1,2020-01-05,7,10,water\nD1,P1,2020-01-05,07,10,fungus")

    assert dict(FailureReport.objects.values_list("reference", "cause")) == {"7": "water", "07": "fungus"}


def test_a_work_orders_status_says_whether_it_is_open(load):
    jobs = "hull,tag,date,reference,Status\nD1,P1,2020-01-05,J1,Closed\nD1,P1,2020-01-06,J2,{}"

    assert "Read 'Status' as open" in load("failures", jobs.format("OPEN"))
    assert sorted(reports("open")) == [False, True]
    load("failures", jobs.format("Completed"))
    assert reports("open") == [False, False]


def test_a_match_given_the_wrong_way_round_is_told_so(load):
    with pytest.raises(CommandError, match="your heading for hull, put the two the other way round"):
        load("failures", "Boat,tag,date\nD1,P1,2020-01-05", "--column", "Boat=hull")


def test_a_later_register_replaces_a_unit(load, command):
    outcome = load(
        "equipment", "hull,tag,type,installed,removed\nD1,p1,pump,,2020-02-01\nD1,P1,pump,2020-02-01,", "--json"
    )

    assert fates(outcome) == {"added": 1, "changed": 1}
    assert [unit.time_fitted for unit in Equipment.objects.filter(ship__hull="D1", tag="P1")] == [
        "from the start until 2020-02-01",
        "from 2020-02-01",
    ]
    command("undo_import", outcome["id"])
    assert Equipment.objects.get(ship__hull="D1", tag="P1").removed is None


def test_logged_hours_are_changed_only_on_request(load, indices):
    rows = "hull,from,to,hours\nD2,2020-01-01,2020-01-31,400"
    with pytest.raises(CommandError, match="column hours: The stored record has 500"):
        load("steaming-hours", rows)

    load("steaming-hours", rows, "--changes", "apply")

    assert indices()["pump"]["unit_hours"] == 1400


def test_rows_that_repeat_are_pointed_out_and_kept(load):
    outcome = load("failures", "hull,tag,date\nD1,P1,2020-01-05\nD2,P1,2020-01-05\nd1,P1,5 Jan 2020", "--json")

    assert (outcome["added"], outcome["repeated"]) == (3, 1)
    assert "line 4 (as 2)" in " ".join(outcome["notes"])


def test_an_import_is_one_entry_and_each_change_is_in_its_records_history(load, api, pages_as):
    load("failures", f"{JOBS}D1,P1,2020-01-05,J1,10,leak")
    before = api.get("/api/v1/changes/").json()["count"]

    load(
        "failures",
        f"{JOBS}D1,P1,2020-01-05,J1,20,leak\nD9,V1,2020-01-06,J2,,",
        "--create",
        "--set",
        "class=new",
        "--set",
        "type=valve",
    )

    trail = api.get("/api/v1/changes/").json()
    assert trail["count"] == before + 1
    assert trail["results"][0]["subject"].startswith("1 record added and 1 changed from file")
    assert "Cost: 10.00 → 20.00" in text_of(pages_as("viewer").get(f"/reports/{reports('pk')[0]}/"))


def test_undoing_removes_what_was_added_and_made_and_changes_back(load, command, indices):
    load("failures", f"{JOBS}D1,P1,2020-01-05,J1,10,")
    rows = f"{JOBS}D1,P1,2020-01-05,J1,20,leak\nD1,P1,2020-01-06,J2,,\nD9,V1,2020-01-06,J3,,"
    options = ("--create", "--set", "class=new", "--set", "type=valve", "--json")
    number = load("failures", rows, *options)["id"]
    assert (indices()["pump"]["failures"], list(indices(of="new"))) == (2, ["valve"])

    assert "Removed 2 records.\nChanged 1 record back." in command("undo_import", number)

    assert reports("reference", "cost", "cause") == [("J1", 10, "unknown")]
    assert [model._base_manager.count() for model in (ShipClass, Ship, EquipmentType, Equipment)] == [1, 2, 2, 3]
    assert indices()["pump"]["failures"] == 1
    assert Change.objects.first().action == "undone"
    with pytest.raises(CommandError, match="nothing to undo"):
        command("undo_import", number)
    assert fates(load("failures", rows, *options)) == {"added": 2, "changed": 1}


def test_imports_are_undone_one_after_another(load, command):
    numbers = [load("failures", f"{JOBS}D1,P1,2020-01-05,J1,{cost},", "--json")["id"] for cost in (10, 20, 30)]

    for number, expected in zip(numbers[::-1], ([20], [10], []), strict=True):
        command("undo_import", number)
        assert reports("cost") == expected


def test_imports_undone_from_the_earliest_leave_nothing(load, command):
    numbers = [load("failures", f"{JOBS}D1,P1,2020-01-05,J1,{cost},", "--json")["id"] for cost in (10, 20)]

    for number, expected in zip(numbers, ([20], []), strict=True):
        command("undo_import", number)
        assert reports("cost") == expected


def test_a_row_whose_record_is_withdrawn_is_pointed_out(load, api):
    load("failures", rows := f"{JOBS}D1,P1,2020-01-05,J1,10,")
    api.delete(f"/api/v1/failure-reports/{reports('pk')[0]}/")

    assert "Line 2: its stored record is withdrawn" in load("failures", rows)


def test_undoing_keeps_what_someone_has_worked_on(load, command, api):
    rows = JOBS + "\n".join(f"D9,V{n},2020-01-05,J{n},," for n in range(3))
    number = load("failures", rows, "--create", "--set", "class=new", "--set", "type=valve", "--json")["id"]
    edited, photographed, _ = reports("pk")
    api.patch(f"/api/v1/failure-reports/{edited}/", {"remarks": "Seen to"})
    api.post(f"/api/v1/failure-reports/{photographed}/photographs/", {"file": picture()}, format="multipart")

    assert "Removed 1 record.\nLeft 2 records" in command("undo_import", number)

    assert reports("pk") == [edited, photographed]
    assert list(Ship.objects.get(hull="D9").equipment_set.values_list("tag", flat=True)) == ["V0", "V1"]


def test_an_import_that_later_records_need_is_not_undone(load, command):
    ship = load("ships", "hull,class\nD9,daring", "--json")["id"]
    hours = load("steaming-hours", "hull,month,hours\nD9,2020-01,5", "--json")["id"]
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-01-01,900")
    meter = load("meter-readings", "hull,tag,date,hours,new_meter\nD1,F1,2020-02-01,5,yes", "--json")["id"]
    load("meter-readings", "hull,tag,date,hours\nD1,F1,2020-03-01,50")

    with pytest.raises(CommandError, match=r"depend on this import: steaming periods \(1\)"):
        command("undo_import", ship)
    with pytest.raises(CommandError, match="runs backwards"):
        command("undo_import", meter)
    command("undo_import", hours)
    command("undo_import", ship)

    assert (Ship.objects.count(), SteamingPeriod.objects.count(), MeterReading.objects.count()) == (2, 3, 3)


def test_undoing_leaves_to_a_later_import_what_its_file_had_too(load, command):
    first, second = (
        load("failures", "hull,tag,date" + "".join(f"\nD1,P1,2020-01-0{day}" for day in days), "--json")["id"]
        for days in ("12", "23")
    )

    assert "1 record that a later import also has" in command("undo_import", first)
    assert reports("date__day") == [2, 3]
    command("undo_import", second)
    assert reports("pk") == []


def test_an_import_that_added_nothing_holds_its_records_too(load, command):
    rows = "hull,tag,date,reference,cost\nD1,P1,2020-01-01,B1,2\nD1,P1,2020-01-02,B2,3"
    first = load("failures", rows, "--json")["id"]
    version = ShipClass.objects.get().data_version
    again = load("failures", rows, "--json")["id"]
    assert ShipClass.objects.get().data_version == version
    changed = load("failures", rows.replace("B2,3", "B2,4"), "--json")["id"]

    for number in (first, changed):
        assert "Removed 0 records" in command("undo_import", number)
    assert reports("cost") == [2, 3]
    command("undo_import", again)
    assert reports("pk") == []


@pytest.mark.parametrize("seed", range(8))
def test_undone_in_any_order_a_record_has_the_value_of_the_latest_standing_import(load, command, seed):
    """Each file corrects the one before, or repeats it."""
    rng = random.Random(seed)
    costs = itertools.accumulate(rng.choice((0, 1, 1)) for _ in range(5))
    standing = {load("failures", f"{JOBS}D1,P1,2020-01-05,J1,{cost},", "--json")["id"]: cost for cost in costs}

    for number in rng.sample(list(standing), len(standing)):
        command("undo_import", number)
        del standing[number]
        assert reports("cost") == list(standing.values())[-1:]


def test_an_old_file_does_not_hold_a_change_that_it_never_had(load, command):
    numbers = [load("failures", f"{JOBS}D1,P1,2020-01-05,J1,{cost},", "--json")["id"] for cost in (2, 9, 2, 9)]

    assert "Left 1 change that a later import also has" in command("undo_import", numbers[1])
    assert reports("cost") == [9]
    command("undo_import", numbers[3])
    assert reports("cost") == [2]


def test_a_slip_mended_at_its_source_is_counted_and_can_be_forced(load, command):
    right, slip = (f"{JOBS}D1,P1,2020-01-05,J1,{cost}," for cost in (1, 2))
    load("failures", right)
    load("failures", slip)

    assert (load("failures", right, "--json")["outdated"], reports("cost")) == (1, [2])
    forced = load("failures", right, "--changes", "force", "--json")
    assert (fates(forced), forced["outdated"], reports("cost")) == ({"changed": 1}, 0, [1])
    command("undo_import", forced["id"])
    assert reports("cost") == [2]


def test_undoing_takes_a_review_back(load, command):
    load("failures", f"{JOBS}D1,P1,2020-01-05,J1,10,water")
    rows = "hull,tag,date,reference,cause,status,review_note\nD1,P1,2020-01-05,J1,leak,accepted,Seen"

    command("undo_import", load("failures", rows, "--json")["id"])

    assert reports("cause", "status", "review_note", "reviewed_at") == [("water", "submitted", "", None)]


def test_a_row_finds_its_record_in_another_ship_and_behind_a_withdrawn_one(load, api):
    load("failures", rows := f"{JOBS}D1,P1,2020-01-05,J1,10,\nD1,P1,2020-01-06,J2,10,")
    moved, withdrawn = reports("pk")
    api.patch(f"/api/v1/failure-reports/{moved}/", {"hull": "D2"})
    api.delete(f"/api/v1/failure-reports/{withdrawn}/")
    again = api.post("/api/v1/failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-06", "cost": 11}).json()
    api.patch(f"/api/v1/failure-reports/{again['id']}/", {"reference": "J2"})

    load("failures", rows.removesuffix("10,") + "30,")

    assert reports("ship__hull", "cost") == [("D2", 10), ("D1", 30)]


def test_a_newer_row_may_bring_back_a_value_that_only_an_import_changed(load):
    for values in ("no,10", "yes,20", "no,30"):
        load("failures", f"hull,tag,date,reference,open,cost\nD1,P1,2020-01-05,J1,{values}")

    assert reports("open", "cost") == [(False, 30)]


def test_a_job_in_another_spelling_is_not_added_by_a_second_row(load):
    load("failures", f"{JOBS}D1,P1,2020-01-05,007001,10,leak")

    with pytest.raises(CommandError, match="is the reference of another record"):
        load("failures", JOBS + "D1,P1,2020-01-05,7001,10,leak\n" * 2)

    assert reports("reference") == ["007001"]
