import datetime
from decimal import Decimal

import pytest
from django.apps import apps
from django.core.management import CommandError

from apps.audit.models import Change, Load
from apps.fleet.ledger import open_ledger
from apps.fleet.models import Equipment, EquipmentType, Ship, ShipClass, SteamingPeriod
from apps.reports.models import FailureReport

pytestmark = pytest.mark.usefixtures("fleet")

NEXT_WEEK = datetime.datetime.now(datetime.UTC).date() + datetime.timedelta(days=7)
HEADERS = {
    "ships": "hull,class\nD3,newer",
    "equipment": "hull,tag,type,installed,removed,basis\nD1,V1,valve,,,calendar",
    "steaming-hours": "hull,from,to,hours\nD1,2021-01-01,2021-01-31,100",
    "meter-readings": "hull,tag,date,hours,new_meter\nD1,F1,2020-01-01,500,",
    "failures": "hull,tag,date,significant,cause,repair_hours,reference\nD1,P1,2020-01-05,yes,,,J1",
    "maintenance": "hull,tag,date,kind\nD1,P1,2020-01-05,check",
    "totals": "class,type,failures,unit_hours,significant,age_from,age_to\nnewer,valve,1,100,,,",
}


def everything():
    return {
        model: list(model.objects.values())
        for app in ("audit", "fleet", "reports")
        for model in apps.all_models[app].values()
    }


@pytest.mark.parametrize(
    ("kind", "row", "message"),
    [
        ("ships", "d3,newer", "hull: There is another ship with the hull number D3"),
        ("ships", "D3,other", r"hull: .*\(line 2\)"),
        ("ships", "D4,", "class: A value is needed"),
        ("equipment", "D9,V2,valve,,,", "hull: Unknown ship 'D9'"),
        ("equipment", "D1,p1,pump,2020-06-01,,", "tag: This overlaps another unit 'P1'"),
        ("equipment", "D1,V2,valve,2020-06-01,2020-06-01,", "removed: 2020-06-01 is not after"),
        ("equipment", "D1,V2,valve,,,running", "basis: Other units of type 'valve' have the basis calendar"),
        ("equipment", "D1,P2,pump,,,running", "basis: Other units of type 'pump' have the basis steaming"),
        ("steaming-hours", "D1,2021-02-01,2021-02-28,-5", "hours: -5 is negative"),
        ("steaming-hours", "D1,2021-02-01,2021-02-28,672.5", "hours: 672.5 hours is more than 28 days can hold"),
        ("steaming-hours", "D1,2021-01-31,2021-02-28,5", r"from: This overlaps the period 2021-01-01 to .*\(line 2\)"),
        (
            "steaming-hours",
            "D1,2020-02-01,2020-03-01,5",
            r"from: This overlaps the period 2020-03-01 to .*already stored",
        ),
        ("steaming-hours", "D1,2021-03-02,2021-03-01,5", "to: 2021-03-01 is before"),
        ("steaming-hours", f"D1,2022-01-01,{NEXT_WEEK},5", "to: .* is in the future"),
        ("steaming-hours", "D1,2021-02-01,2021-02-28,nan", "hours: 'nan' is not a number"),
        ("steaming-hours", "D1,2021-02-01,2021-02-30,5", "to: '2021-02-30' is not a date"),
        ("steaming-hours", "D1,soon,2021-02-28,5", "from: 'soon' is not a date"),
        ("meter-readings", "D1,F1,2020-02-01,400,", "hours: The meter runs backwards.*new_meter"),
        ("meter-readings", "D1,F1,2020-01-03,600,", "hours: .* is 100 hours, more than 2 days can hold"),
        ("meter-readings", "D1,F1,2020-01-03,900,yes", "hours: .*A new meter counts from 0"),
        ("meter-readings", "D1,F1,2020-01-01,501,", "date: This meter has another reading"),
        ("failures", "D1,P11,2020-01-05,yes,,,", "tag: Unknown tag 'P11' in ship D1. Did you mean 'P1'"),
        ("failures", "D2,F1,2020-01-05,yes,,,", "tag: Unknown tag 'F1' in ship D2"),
        ("failures", f"D1,P1,{NEXT_WEEK},yes,,,", "date: .* is in the future"),
        ("failures", "D1,P1,2020-01-05,maybe,,,", "significant: 'maybe' is neither yes nor no"),
        ("failures", "D1,P1,2020-01-05,,,,", "significant: It is empty, while other rows say"),
        ("failures", "D1,P1,2020-01-05,yes,vibrations,,", "cause: .*Did you mean 'vibration'"),
        ("failures", "D1,P1,2020-01-05,yes,,-1,", "repair_hours: -1 is negative"),
        ("failures", "D1,P1,2020-01-06,yes,,,J1", "reference: 'J1' is the reference of another record"),
        ("maintenance", "D1,P1,2020-01-05,paint", "kind: 'paint' is not one of: check, service, overhaul"),
        ("totals", "newer,valve,1.5,100,,,", "failures: '1.5' is not a whole number"),
        ("totals", "newer,valve,1,100,2,,", "significant: 2 is more than all 1 failures"),
        ("totals", "newer,valve,1,0,,,", "unit_hours: Failures need hours"),
        ("totals", "newer,valve,1,100,,50,", "age_to: An age band needs both"),
        ("totals", "newer,valve,1,100,,50,50", "age_to: 50 is not above"),
    ],
)
def test_a_wrong_row_is_named_and_nothing_changes(load, kind, row, message):
    before = everything()

    with pytest.raises(CommandError, match=rf"file\d+\.csv, line 3, column {message}"):
        load(kind, f"{HEADERS[kind]}\n{row}")

    assert everything() == before


@pytest.mark.parametrize("kind", HEADERS)
def test_a_dry_run_changes_nothing_and_a_second_import_adds_nothing(load, kind):
    before = everything()
    assert "Would import 1 of 1 row" in load(kind, HEADERS[kind], "--dry-run")
    assert everything() == before

    assert "Imported 1 of 1 row" in load(kind, HEADERS[kind])
    after = everything()
    assert after != before

    assert "1 already stored" in load(kind, HEADERS[kind])
    again = everything()
    assert again[Change].pop(0)["subject"].startswith("1 record already stored, from file")
    again[Load].remove(Load.objects.values().latest("pk"))
    assert again == after


def test_every_fault_is_listed_at_once(load):
    with pytest.raises(
        CommandError, match=r"(?s)3 faults.*line 2, column hull.*line 4, column to.*line 4, column hours"
    ):
        load(
            "steaming-hours",
            "hull,from,to,hours\nX,2021-01-01,2021-01-02,1\nD1,2021-01-01,2021-01-02,1\nD1,2021-02-01,,x",
        )


def test_two_failures_alike_are_both_kept(load):
    rows = "hull,tag,date" + "\nD1,P1,2020-01-05" * 2

    summary = load("failures", rows)
    load("failures", rows + "\nD1,P1,2020-01-05")

    assert "every failure there counts as significant" in summary
    assert FailureReport.objects.filter(significant=True).count() == 3


def test_every_column_of_a_report_is_stored(load):
    load(
        "failures",
        """
        hull,tag,date,reference,significant,cause,part,repair_hours,down_hours,cost,remarks
        d1,p1,2020-01-05 23:30,007,No,Lack of lubrication,Bearing,2.5,0,1200.50,"Noisy, then
        ""seized"" à 3h"
        """,
    )

    report = FailureReport.objects.get()
    assert (report.hull, report.tag, report.date, report.reference) == ("D1", "P1", datetime.date(2020, 1, 5), "007")
    assert (report.significant, report.cause, report.part) == (False, "lack-of-lubrication", "Bearing")
    assert (report.repair_hours, report.down_hours, report.cost) == (2.5, 0, Decimal("1200.50"))
    assert report.remarks == 'Noisy, then\n"seized" à 3h'


def test_a_class_or_type_is_one_however_it_is_spelt(load):
    load("ships", "hull,class\nF1,Type 23\nF2,type-23")
    load("equipment", "hull,tag,type\nF1,1,A/C Plant\nF2,1,a-c-plant")

    assert ShipClass.objects.get(code="type-23").ships.count() == 2
    assert (str(EquipmentType.objects.get(code="a-c-plant")), Equipment.objects.filter(tag="1").count()) == (
        "A/C Plant",
        2,
    )


def test_the_day_of_a_replacement_belongs_to_the_new_unit_unless_the_row_says_outgoing(load):
    load("equipment", "hull,tag,type,installed,removed,serial\nD1,V,valve,2020-01-10,,new\nD1,V,valve,,2020-01-10,old")

    summary = load("failures", "hull,tag,date,reference\nD1,V,2020-01-09,a\nD1,V,2020-01-10,b")
    load("failures", "hull,tag,date,reference,outgoing\nD1,V,2020-01-10,c,yes")

    assert dict(FailureReport.objects.values_list("reference", "equipment__serial")) == {
        "a": "old",
        "b": "new",
        "c": "old",
    }
    assert "Line 3: dated on the day of a replacement" in summary


def test_a_failure_when_no_unit_was_fitted_is_refused(load):
    load("equipment", "hull,tag,type,installed\nD1,V,valve,2020-01-10")

    with pytest.raises(CommandError, match="No unit 'V' was fitted in D1 on 2020-01-09"):
        load("failures", "hull,tag,date\nD1,V,2020-01-09")


HOURS = "hull,from,to,hours\nD2,2021-01-01,2021-01-31,100.5\n"


@pytest.mark.parametrize(
    "content",
    [
        HOURS.encode("utf-8-sig"),
        HOURS.replace(",", "\t").encode("utf-16"),
        HOURS.replace("\n", "\r").encode(),
        ("sep=;\r\n" + HOURS.replace(",", ";")).encode(),
        b"Hours for 2021,,,\n\n Hull , FROM,To,Hours,\n,,,,\n d2 ,2021/01/01, 2021-01-31T00:00:00 ,100.5,\n\n",
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(load, content):
    load("steaming-hours", content)

    period = SteamingPeriod.objects.get(first_day__year=2021)
    assert (period.hull, str(period), period.hours) == ("D2", "2021-01-01 to 2021-01-31 in D2", 100.5)


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("ships", b"", "the file is empty"),
        ("ships", b"hull,klass\nA,b", "line 1: the header lacks the column class.*Did you mean 'class' for 'klass'"),
        ("ships", b"hull,class,hull\nA,b,C", "the column 'hull' appears twice"),
        ("ships", b"hull,class\nA,b,c", "line 2: 'c' is under no column's name"),
        ("ships", b'hull,class\nA,"b\nC,d', "line 2: The quoting is broken"),
        (
            "ships",
            "hull,class\nA,Аврора".encode("cp1251"),
            "line 2: the text is not UTF-8.*--encoding cp1251 for 'Аврора'",
        ),
        ("ships", b"PK\x03\x04", "workbook"),
        ("failures", b"hull,tag,date,signficant\nD1,P1,2020-01-05,no", "unknown column 'signficant'.*'significant'"),
        (
            "totals",
            b"class;type;failures;unit_hours\na;b;1;215.308",
            "'215.308' can be read in more than one way.*--decimal comma for 215308",
        ),
        (
            "totals",
            b'class,type,failures,unit_hours\na,b,1,"1,250"',
            "--decimal point for 1250; --decimal comma for 1.25\\. Nothing",
        ),
    ],
)
def test_a_file_that_is_broken_or_ambiguous_is_refused(load, kind, content, message):
    with pytest.raises(CommandError, match=message):
        load(kind, content)


def test_a_code_page_can_be_named_and_extra_columns_are_reported(load):
    summary = load("ships", "hull,class,name,yard\nA,b,Châteauguay,x".encode("cp1252"), "--encoding", "cp1252")

    assert Ship.objects.get(hull="A").name == "Châteauguay"
    assert "not imported: yard" in summary


def test_a_report_that_was_corrected_or_whose_unit_was_replaced_is_not_added_again(load, api):
    rows = "hull,tag,date\nD1,P1,2020-01-05"
    load("failures", rows)
    report = FailureReport.objects.get()
    api.patch(f"/api/v1/failure-reports/{report.pk}/", {"repair_hours": 3, "status": "accepted"})
    api.patch(f"/api/v1/equipment/{report.equipment_id}/", {"removed": "2020-01-05"})
    load("equipment", "hull,tag,type,installed\nD1,P1,pump,2020-01-05")

    assert "1 already stored" in load("failures", rows)
    assert "1 already stored" in load("failures", "hull,tag,date,repair_hours,status\nD1,P1,2020-01-05,3,accepted")


def test_a_changed_status_is_not_passed_over_in_silence(load):
    load("failures", "hull,tag,date,reference\nD1,P1,2020-01-05,J1")

    summary = load("failures", "hull,tag,date,reference,status\nD1,P1,2020-01-05,J1,accepted")

    assert "status from submitted to accepted" in summary
    assert FailureReport.objects.get().status == "accepted"


def test_a_ship_that_changes_class_during_an_import_raises_its_new_classs_version():
    other = ShipClass.objects.create(code="other")

    with open_ledger() as ledger:
        ledger.ship("D1")
        Ship.objects.filter(hull="D2").update(ship_class=other)
        ledger.ship("D2")

    assert ShipClass.objects.get(code="other").data_version == 1


@pytest.mark.parametrize(
    ("kind", "rows", "note"),
    [
        ("failures", "hull,tag,date,repair_hours\nD1,P1,2020-01-05,25", "Line 2: a stored record is of the same thing"),
        ("totals", "class,type,failures,unit_hours\nDarring,pump,1,5", "New classes: darring."),
        ("steaming-hours", "hull,from,to,hours\nD2,2010-01-01,2019-12-31,5", "before the ship was commissioned"),
        ("meter-readings", "hull,tag,date,hours\nD1,P1,2020-01-05,25", "under Data › Equipment types: pump"),
    ],
)
def test_the_summary_points_out_a_likely_slip(load, kind, rows, note):
    load("failures", "hull,tag,date,repair_hours\nD1,P1,2020-01-05,2.5")

    assert note in load(kind, rows, "--dry-run")


def test_a_file_of_another_kind_is_not_taken_for_failures(load):
    with pytest.raises(CommandError, match="looks like a file of maintenance"):
        load("failures", HEADERS["maintenance"])
