"""Files that are not in our columns or words, and files of which only some rows are good."""

import csv
import io
import sys

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from apps.exchange import sheets, text_files
from apps.exchange.headers import match_headings
from apps.fleet.models import Equipment, EquipmentType, MeterReading, Ship
from apps.reports.models import FailureReport
from tests.records.test_file_forms import DAY, xlsx

pytestmark = pytest.mark.usefixtures("fleet")

ORDERS = """
    Boat,Raised,Order type,Why,Stopped
    D1,2020-01-05,PM01,Rust,ja
    D1,2020-01-06,pm01 ,Gremlins,nein
    D2,2020-01-07,PM02,Rust,ja
    D2,2020-01-08,PM01,leak,ja
"""
MATCH = (
    *("--column", "hull=Boat", "--column", "date=raised", "--column", "cause=Why", "--column", "significant=Stopped"),
    *("--map", "cause:rust=corrosion", "--map", "cause:*=other", "--map", "significant:ja=yes"),
    *("--map", "significant:nein=no", "--keep", "Order type=PM01"),
)


def reports(*fields):
    return list(FailureReport.objects.order_by("pk").values_list(*fields, flat=len(fields) == 1))


def test_columns_values_and_rows_are_matched(load):
    summary = load("failures", ORDERS, *MATCH, "--set", "tag=P1")

    assert reports("ship__hull", "date__day", "cause", "cause_detail", "significant") == [
        ("D1", 5, "corrosion", "", True),
        ("D1", 6, "other", "Gremlins", False),
        ("D2", 8, "leak", "", True),
    ]
    assert "Imported 3 of 4 rows of failures; 1 left out." in summary
    assert "'PM02' (1)" in summary


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--column", "hul=Boat"), "no column 'hul'. Did you mean 'hull'"),
        (("--column", "hull=Bote"), "the header has no column 'Bote'"),
        (("--set", "tag"), "has no '='"),
        (("--map", "rust=corrosion"), "name the column first"),
        (("--match", "absent"), "no saved match 'absent'"),
        (("--header-line", "0"), "--header-line: "),
        ((*MATCH, "--set", "tag=P1", "--create"), "needs a class or type"),
    ],
)
def test_a_wrong_match_is_named(load, options, message):
    with pytest.raises(CommandError, match=message):
        load("failures", ORDERS, *options)


def test_a_saved_match_is_used_again_for_the_same_headings(load):
    rows = ORDERS.replace("Boat,", "Tag,Boat,").replace(" D", " P1,D")
    load("failures", rows, *MATCH, "--save-match", "Orders")

    assert "Used the saved match 'Orders'" in load("failures", rows.replace("2020-01", "2020-03").lower())
    assert len(reports("pk")) == 6
    with pytest.raises(CommandError, match="lacks the column hull"):
        load("failures", rows, "--match", "none")


def test_a_saved_value_for_every_row_is_used_only_by_name(load):
    load("failures", "tag,date\nP1,2020-01-05", "--set", "hull=D1", "--save-match", "Log")

    with pytest.raises(CommandError, match="gives every row one hull"):
        load("failures", "tag,date\nP1,2020-01-06")
    load("failures", "tag,date\nP1,2020-01-06", "--match", "log")
    load("failures", "tag,date\nP1,2020-01-06", "--set", "hull=D2")

    assert reports("ship__hull") == ["D1", "D1", "D2"]


def test_only_what_a_good_row_needs_is_created(load):
    rows = "hull,tag,date,cost\nD7,Gearbox,2020-01-05,1\nd7,GEARBOX,2020-01-06,1\n"
    rows += "D1,Hub,2020-01-05,1\nD8,Blade,2020-01-05,-1"
    options = ("--create", "--set", "class=wind", "--column", "type=tag", "--column", "tag=tag", "--partial")
    assert "New ships: D7." in load("failures", rows, *options, "--dry-run")
    assert Ship._base_manager.count() == 2

    load("failures", rows, *options)

    assert [(ship.hull, ship.class_code) for ship in Ship.objects.all()][2:] == [("D7", "wind")]
    assert sorted(EquipmentType._base_manager.values_list("code", flat=True)) == ["fan", "gearbox", "hub", "pump"]
    assert [str(report.equipment) for report in FailureReport.objects.order_by("pk")] == ["Gearbox in D7"] * 2 + [
        "Hub in D1"
    ]
    assert Equipment._base_manager.count() == 5


def test_the_refused_rows_come_back_as_a_file_that_imports_once_mended(load, command, tmp_path):
    rows = "hull;tag;date;cost;remarks\nD1;P1;2020-01-05;1,5;\nD3;P1;2020-01-06;2,5;=A1\n"
    rows += 'D1;P1;2020-01-07;3;"5" pipe\nD1;P1;2020-01-08;4;a;b\n'
    refused = tmp_path / "refused.csv"

    outcome = load("failures", rows + "D2;P1;2020-01-09;5;", "--partial", "--refused", refused, "--json")

    assert (outcome["added"], outcome["refused"]) == (2, 3)
    assert outcome["faults"][0] == {"line": 3, "column": "hull", "value": "D3", "cause": "Unknown ship 'D3'."}
    text = refused.read_text("utf-8-sig")
    assert [row[0][:19] for row in csv.reader(io.StringIO(text), delimiter=";")] == [
        *("Why refused [load:" + text[18], "Line 3. hull: Unkno", "Line 4. The quoting", "Line 5. 'b' is unde")
    ]
    assert "'=A1" in text
    load("failures", text.replace(";D3;", ";D2;").replace("a;b", "a b"))
    assert reports("cost", "remarks") == [(1.5, ""), (5, ""), (2.5, "=A1"), (3, "5 pipe"), (4, "a b")]


def test_a_workbooks_refused_rows_keep_their_numbers_and_dates(command, write, load):
    file = write(xlsx(Log=[["hull", "tag", "date", "repair_hours"], ["D3", "P1", DAY, 1.125]]), ".xlsx")
    command("import_records", "failures", file, "--partial")
    load("equipment", "hull,tag,type\nD3,P1,pump", "--create", "--set", "class=daring")

    command("import_records", "failures", file.with_name(f"{file.stem}-refused.xlsx"))

    assert reports("date", "repair_hours") == [(DAY, 1.125)]


def test_the_rows_of_a_partial_import_are_good_without_the_refused_ones(load):
    rows = "D1,F1,2020-01-01,500,\nD1,F1,2020-01-02,400,yes\nD1,F1,2020-01-03,410,\nD1,F1,2020-02-01,600,"

    outcome = load("meter-readings", f"hull,tag,date,hours,new_meter\n{rows}", "--partial", "--json")

    assert [fault["line"] for fault in outcome["faults"]] == [3, 4]
    assert list(MeterReading.objects.values_list("hours", flat=True)) == [500, 600]


@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_rows_and_lines_are_the_same_wherever_the_batches_end(load, monkeypatch, size):
    monkeypatch.setattr(sheets, "BATCH_ROWS", size)
    monkeypatch.setattr(text_files, "_MOST_LINES_A_ROW", 4)
    remarks = ['"a\nb\nc"', "d\n", '"never closed', "e", '"f\n"', '"g,""h"""']
    rows = [f"D1,P1,2020-01-{day:02},{text}" for day, text in enumerate(remarks, 1)]

    outcome = load("failures", "\n".join(["Title", "hull,tag,date,remarks", *rows, "Total,,,"]), "--partial", "--json")

    assert reports("remarks") == ["a\nb\nc", "d", "e", "f", 'g,"h"']
    assert (outcome["rows"], [fault["line"] for fault in outcome["faults"]]) == (6, [8])


def test_a_quote_that_swallows_rows_is_pointed_out(load):
    assert "Line 2: a quoted value runs on" in load(
        "failures", 'hull,tag,date,remarks\nD1,P1,2020-01-05,"a\nD1,P1,2020-01-06,5"'
    )


def test_progress_is_drawn_only_on_a_terminal(load, capsys, monkeypatch):
    load("failures", "hull,tag,date\nD1,P1,2020-01-05")
    assert capsys.readouterr().err == ""

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    load("failures", "hull,tag,date\nD1,P1,2020-01-06")
    assert f"Importing [{'#' * 30}] 1 of 1 rows" in capsys.readouterr().err


@pytest.fixture
def send(api, work):
    def post(route, content=None, **fields):
        files = {"kind": "failures", "file": SimpleUploadedFile("log.csv", content.encode())} if content else {}
        response = api.post(f"/api/v1/imports/{route}", files | fields, format="multipart" if files else "json")
        assert response.status_code == 202, response.json()
        work()
        return api.get(response["Location"]).json()

    return post


def test_the_route_asks_previews_imports_and_undoes(send, api, load):
    load("failures", "Boat,tag,date\nD1,P1,2020-01-05", "--column", "hull=Boat", "--save-match", "Log")

    job = send("", "Boat,tag,date\nD1,P1,01/02/2020\nD5,P1,01/02/2020", dry_run="true")
    assert (job["state"], job["question"]["option"]) == ("asking", "date_order")
    job = send(f"{job['id']}/run/", date_order="day-first")
    assert (job["state"], job["outcome"]["refused"], len(reports("pk"))) == ("previewed", 1, 1)
    assert b"Unknown ship" in api.get(f"/api/v1/imports/{job['id']}/refused/").getvalue()
    job = send(f"{job['id']}/run/", values={"hull": {"D5": "D2"}})
    assert (job["state"], reports("date")[1:]) == ("done", [DAY, DAY])
    assert (
        api.post(f"/api/v1/imports/{job['id']}/run/").status_code
        == api.delete(f"/api/v1/imports/{job['id']}/").status_code
        == 409
    )
    assert (send(f"{job['id']}/undo/")["state"], len(reports("pk"))) == ("undone", 1)


@pytest.mark.parametrize(
    ("content", "stopped", "answer"),
    [
        ("hull,tag,date\nD1,P1,01/02/2020", "asking", {"date_order": "day-first"}),
        ("tag,date\nP1,2020-02-01", "failed", {"fixed": {"hull": "D1"}}),
    ],
)
@pytest.mark.parametrize(
    ("at_upload", "with_answer", "state"),
    [({"dry_run": "true"}, {}, "previewed"), ({"dry_run": "true"}, {"dry_run": False}, "done"), ({}, {}, "done")],
)
def test_a_dry_run_stays_one_until_it_is_previewed(send, content, stopped, answer, at_upload, with_answer, state):
    job = send("", content, **at_upload)
    assert job["state"] == stopped

    job = send(f"{job['id']}/run/", **answer, **with_answer)

    assert (job["state"], reports("date")) == (state, [DAY] if state == "done" else [])


def test_the_route_imports_in_one_step_or_says_why_not(send, api):
    assert send("", "tag,date\nP1,2020-01-05", fixed='{"hull": "D1"}')["outcome"]["added"] == 1
    assert "lacks the column hull" in send("", "tag,date\nP1,2020-01-05")["problem"]
    wrong = {"kind": "failures", "file": SimpleUploadedFile("a.csv", b"a"), "keep": '{"a": "b"}'}
    assert "Give JSON of this form" in api.post("/api/v1/imports/", wrong, format="multipart").json()["keep"][0]


def test_mended_rows_read_as_their_file_did_and_are_not_taken_for_its_other_rows(load, tmp_path):
    rows = 'hull,tag,date,significant,cost\nD1,P1,25/01/2020,x,"10,5"\nD1,P1,02/01/2020,,2.500\nD1,PX,02/01/2020,,2.500'
    load("failures", rows, "--partial", "--refused", refused := tmp_path / "refused.csv")

    for _ in range(2):
        load("failures", refused.read_text("utf-8-sig").replace(",PX,", ",P1,"))

    assert reports("date__day", "significant", "cost") == [(25, True, 10.5), (2, False, 2500), (2, False, 2500)]


def test_a_saved_style_answers_only_what_a_file_cannot_settle(load):
    load(
        "failures",
        "hull;tag;date;cost\nD1;P1;01/02/2020;1.250",
        "--date-order",
        "day-first",
        "--decimal",
        "comma",
        "--save-match",
        "de",
    )

    load("failures", "hull,tag,date,cost\nD1,P1,01/13/2020,1.250")
    told = load("failures", "hull;tag;date;cost\nD1;P1;02/03/2020;2.500")

    assert "Read date as day-first, as the saved match says" in told
    assert "Read cost with a decimal comma, as the saved match says" in told
    assert reports("date__month", "cost") == [(2, 1250), (1, 1.25), (3, 2500)]


def test_one_wrong_reading_is_refused_by_itself(load):
    rows = "".join(f"\nD1,F1,2020-0{month}-01,{hours}" for month, hours in enumerate((100, 20_000, 300, 400), 1))

    assert [
        fault["line"] for fault in load("meter-readings", f"hull,tag,date,hours{rows}", "--partial", "--json")["faults"]
    ] == [3]


def test_short_forms_of_hours_and_a_currency_are_understood_but_no_other_unit():
    headings = ["Repair hrs", "Cost (£)", "Down hr", "Waiting (min)", "Cost (£k)"]

    found = match_headings(headings, ["repair_hours", "cost", "down_hours", "waiting_hours"])

    assert found == ["repair_hours", "cost", "down_hours", "waiting_(min)", "cost_(£k)"]
    assert match_headings(["Running hrs"], ["hours"]) == ["hours"]


@pytest.mark.parametrize(
    ("kind", "options", "told"),
    [
        ("failures", (), "Rows whose 'Job' is 'Preventive' are taken for failures too"),
        ("maintenance", ("--set", "kind=service"), "Rows whose 'Job' is 'Corrective' are taken for planned"),
        ("failures", ("--keep", "Job=Corrective", "--keep", "Job=Preventive"), "Rows whose 'Job' is 'Preventive'"),
        ("failures", ("--keep", "Job=Corrective"), None),
        ("failures", ("--keep", "Shop=Engine"), None),
    ],
)
def test_work_of_the_other_kind_is_pointed_out_unless_it_is_left_out(fleet, load, kind, options, told):
    orders = "hull,tag,date,Job,Shop\nD1,P1,2020-01-05,Corrective,Engine\nD1,P1,2020-01-06,Preventive,Deck"

    said = load(kind, orders, *options)

    assert told in said if told else "are taken for" not in said


def test_a_cancelled_job_that_is_read_as_closed_is_pointed_out(fleet, load):
    orders = "hull,tag,date,State\nD1,P1,2020-01-05,Closed\nD1,P1,2020-01-06,Cancelled"

    said = load("failures", orders, "--column", "open=State", "--map", "open:Cancelled=no")

    assert "Rows whose 'State' is 'Cancelled' are taken for failures too" in said
