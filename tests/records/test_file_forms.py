"""Files as people and their spreadsheets save them give the same records as a clean one."""

import datetime
import io
import zipfile

import pytest
import xlsxwriter
import xlwt
from django.core.management import CommandError
from odf import opendocument, table, text

from apps.exchange import quantities, sheets, workbooks
from apps.exchange.choices import save_match
from apps.exchange.matches import Match
from apps.fleet.models import SteamingPeriod
from apps.reports.models import FailureReport

DAY = datetime.date(2020, 2, 1)


@pytest.fixture(autouse=True)
def unit(fleet, load):
    load("equipment", "hull,tag,type\nD1,007,pump")


def stored(*fields):
    return list(FailureReport.objects.order_by("pk").values_list(*fields, flat=len(fields) == 1))


def column(load, name, cells, *options, separator=";"):
    others = {"hull": "D1", "tag": "007", "date": "2020-01-05"}
    rows = [[*others | {name: ""}], *([*(others | {name: cell}).values()] for cell in cells)]
    return load("failures", "\n".join(separator.join(row) for row in rows), *options)


@pytest.mark.parametrize(
    "cells",
    [
        ("01/02/2020", "13/02/2020"),
        ("2/1/2020 3:15 PM", "2/13/2020 0:00"),
        ("1.2.2020", "13.2.2020 14:30:00"),
        ("1 Feb 2020", "13-FEB-20"),
        ("February 1st, 2020", "Feb 13 2020"),
        ("43862", "43874.99"),
        ("20200201", "2020-02-13T23:30:00-11:00"),
    ],
)
def test_dates(load, cells):
    column(load, "date", cells)

    assert stored("date") == [DAY, DAY.replace(day=13)]


@pytest.mark.parametrize(("order", "expected"), [("day-first", DAY), ("month-first", datetime.date(2020, 1, 2))])
def test_dates_that_read_both_ways_are_asked_about(load, order, expected):
    with pytest.raises(
        CommandError, match=r"line 3, column date: .*day-first for 2020-02-01; --date-order month-first for 2020-01-02"
    ):
        column(load, "date", ["03/03/2020", "01/02/2020"])

    column(load, "date", ["01/02/2020"], "--date-order", order)

    assert stored("date") == [expected]


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        (
            "date",
            ["13/01/2020", "14/01/2020", "01/15/2020"],
            "line 4, column date: .*column's style, which is day-first",
        ),
        ("date", ["13/01/20"], "--date-order year-first for 2013-01-20"),
        ("date", ["2020"], "'2020' is not a date"),
        ("date", ["Feb 2020"], "'Feb 2020' is not a date"),
        ("repair_hours", ["2,5", "3,5", "1.5"], "line 4, column repair_hours: .*which is comma"),
        ("repair_hours", ["2:75"], "'2:75' is not a number"),
        ("repair_hours", ["2 days"], "'2 days' is not a number"),
        ("cost", ["12,34,5"], "is not a number"),
    ],
)
def test_a_cell_that_does_not_fit_its_column_is_refused(load, name, cells, message):
    with pytest.raises(CommandError, match=message):
        column(load, name, cells)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.250", "2,5"], [1250, 2.5]),
        (["1,250", "2.5"], [1250, 2.5]),
        (["1.250,5", "1 250,5", "1\u00a0250", "0,125"], [1250.5, 1250.5, 1250, 0.125]),
        (["2:30", "2.5 h", "2h 30m", "150 min", "30:15:00", "n/a"], [2.5, 2.5, 2.5, 2.5, 30.25, None]),
        (["2,5 hours", "1.000 h"], [2.5, 1000]),
    ],
)
def test_numbers_and_durations(load, cells, expected):
    column(load, "repair_hours", cells)

    assert stored("repair_hours") == expected


def test_a_column_takes_its_style_from_the_others_or_from_the_option(load):
    load("failures", "hull;tag;date;cost;repair_hours\nD1;007;2020-01-04;1.250 €;0,5")
    column(load, "cost", ["$1,250"], "--decimal", "point")
    column(load, "cost", ["1.250"], separator=",")

    assert stored("cost") == [1250, 1250, 1.25]


def test_crosses_mean_yes_and_their_gaps_no(load):
    column(load, "significant", ["x", "", "X"])

    assert stored("significant") == [True, False, True]


@pytest.mark.parametrize(
    "rows",
    [
        "Vessel;Month;Steaming hours (h)\nD2;Feb 2024;100\nTotal;;100",
        "hull;period;hours\nD2;2024-02;100",
        "hull;month;hours\nD2;02/2024;100",
        "hull;from;to;hours\nD2;February 2024;Feb-24;100",
        "hull;from;to;hours\nD2;01/02/2024;29/02/2024;100",
    ],
)
def test_a_month_stands_for_a_period(load, rows):
    load("steaming-hours", rows)

    assert str(SteamingPeriod.objects.get(hours=100)) == "2024-02-01 to 2024-02-29 in D2"


@pytest.mark.parametrize(
    ("remarks", "encoding", "options"),
    [
        ("Étanchéité à 80°", "cp1252", ()),
        ("Étanchéité", "utf-16-le", ()),
        ("Łożysko", "cp1250", ("--encoding", "cp1250")),
    ],
)
def test_accents_stay_intact(load, remarks, encoding, options):
    content = f"Vessel,Asset,Date of failure,Comments\nD1,007,2020-01-05,{remarks}".encode(encoding)
    if options:
        with pytest.raises(CommandError, match=f"--encoding {encoding} for '{remarks}'"):
            load("failures", content)

    summary = load("failures", content, *options)

    assert stored("remarks") == [remarks]
    assert "'Vessel' as hull" in summary


def test_one_stray_byte_does_not_spoil_every_accent(load):
    rows = "hull,tag,date,remarks\nD1,007,2020-01-05,étanchéité\n".encode() + b"D1,007,2020-01-06,caf\xe9"

    with pytest.raises(CommandError, match="line 3: most of the text is UTF-8"):
        load("failures", rows)


TABLE = [
    ["Failures of 2020"],
    [],
    ["", "Hull", "Tag", "Date", "Repair hours", "Reference"],
    ["", "D1", "007", DAY, 1.125, 42],
]


def xlsx(**named):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in named.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(rows):
                for place, cell in enumerate(row):
                    if cell == "#DIV/0!":
                        sheet.write_formula(line, place, "=1/0", None, cell)
                    else:
                        sheet.write(
                            line,
                            place,
                            cell,
                            *[book.add_format({"num_format": "[h]:mm"})] * isinstance(cell, datetime.timedelta),
                        )
    return file.getvalue()


def xls(**named):
    file, book = io.BytesIO(), xlwt.Workbook()
    for name, rows in named.items():
        sheet = book.add_sheet(name)
        for line, row in enumerate(rows):
            for place, cell in enumerate(row):
                sheet.write(line, place, cell, xlwt.easyxf(num_format_str="dd/mm/yy" if cell == DAY else "General"))
    book.save(file)
    return file.getvalue()


def ods(**named):
    file, book = io.BytesIO(), opendocument.OpenDocumentSpreadsheet()
    for name, rows in named.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row or [""]:
                typed = (
                    {"valuetype": "date", "datevalue": cell} if cell == DAY else {"valuetype": "float", "value": cell}
                )
                line.addElement(box := table.TableCell(**{"valuetype": "string"} if isinstance(cell, str) else typed))
                box.addElement(text.P(text=str(cell)))
    book.write(file)
    return file.getvalue()


@pytest.mark.parametrize("workbook", [xlsx, xls, ods])
def test_the_table_is_found_on_any_sheet_of_a_workbook(load, workbook):
    with pytest.raises(CommandError, match=r"--sheet 'Port'.*--sheet 'Starboard'"):
        load("failures", workbook(Port=TABLE, Starboard=TABLE))

    load("failures", workbook(Cover=[["Fleet"]], Empty=[], Log=TABLE))

    assert stored("equipment__tag", "date", "repair_hours", "reference") == [("007", DAY, 1.125, "42")]
    assert "1 already stored" in load("failures", workbook(Port=[], Starboard=TABLE), "--sheet", "starboard")


def test_a_workbooks_durations_are_hours_and_its_errors_are_pointed_out(load):
    rows = [
        ["D1", "007", DAY, hours] for hours in (datetime.timedelta(hours=2.5), datetime.timedelta(hours=30), "#DIV/0!")
    ]

    summary = load("failures", xlsx(Log=[["hull", "tag", "date", "repair_hours"], *rows]))

    assert stored("repair_hours") == [2.5, 30, None]
    assert "read as empty: D4" in summary


def test_limits_are_refused_before_the_file_is_laid_out(load, monkeypatch):
    far = io.BytesIO()
    with xlsxwriter.Workbook(far) as book:
        book.add_worksheet().write(1_000_000, 16_000, 1)
    with pytest.raises(CommandError, match="spans more than"):
        load("failures", far.getvalue())

    far, book = io.BytesIO(), opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="Log"))
    sheet.addElement(row := table.TableRow(numberrowsrepeated=1_000_000))
    row.addElement(table.TableCell(numbercolumnsrepeated=60, valuetype="float", value=1))
    book.write(far)
    with pytest.raises(CommandError, match="spans more than"):
        load("failures", far.getvalue())

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", bytes(2 * 10**6))
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(CommandError, match="unpacked, this workbook is larger than 1 MB"):
        load("failures", packed.getvalue())

    monkeypatch.setattr(sheets, "MAX_ROWS", 1)
    with pytest.raises(CommandError, match="at most 1 rows"):
        column(load, "cost", ["1", "2"])
    monkeypatch.setattr(sheets, "MAX_BYTES", 10)
    with pytest.raises(CommandError, match="may be at most"):
        column(load, "cost", ["1"])


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("failures", "hull,tag,date\nD1,007,15/01/20\nD1,007,31/04/22", "--date-order day-first for 2020-01-15"),
        ("steaming-hours", "hull,from,to,hours\nD2,11 May,21-May,100", "'11 May' is not a date"),
        (
            "failures",
            xlsx(Log=[["hull", "tag", "date", "power"], ["D1", "007", DAY, 0.8]]),
            "may be a share or per cent",
        ),
    ],
)
def test_what_could_be_misread_is_not_guessed(load, kind, content, message):
    with pytest.raises(CommandError, match=message):
        load(kind, content)


def test_less_common_forms(load):
    column(load, "date", ["20-Feb-01"], "--date-order", "year-first")
    load("failures", "hull,tag,date,repair_hours\nD2,P1,2020-02-01,PT26H30M00S")
    load("steaming-hours", "month,hours\n202203,1\n2022-04-30,2\nTotal,3", "--set", "hull=D2")

    assert stored("date", "repair_hours") == [(DAY, None), (DAY, 26.5)]
    assert [str(it)[:24] for it in SteamingPeriod.objects.filter(hours__lt=9)] == [
        "2022-03-01 to 2022-03-31",
        "2022-04-01 to 2022-04-30",
    ]
    assert quantities.read_hours(datetime.datetime.fromisoformat("1900-01-01 06:30"), "point") == "30.5"


def test_a_sheet_named_for_the_records_is_not_passed_over_for_one_that_fits_better(load):
    book = xlsx(Log=TABLE, Failures=[["hull", "tag", "when"], ["D1", "007", DAY]])

    with pytest.raises(CommandError, match=r"--sheet 'Failures'.*--sheet 'Log'"):
        load("failures", book)
    with pytest.raises(CommandError, match="lacks the column date, kind"):
        load("maintenance", xlsx(Log=TABLE, Maintenance=[["hull", "tag", "when", "what"]]))


def test_common_headings_of_maintenance_are_known_and_a_fault_names_the_users_own(load):
    header = "Vessel,Tag,Date,Work type,WO No\n"

    assert "'Work type' as kind, 'WO No' as reference" in load("maintenance", f"{header}D1,007,{DAY},service,7")
    with pytest.raises(CommandError, match=r"Tag: Unknown"):
        load("maintenance", f"{header}D1,XX,{DAY},service,8")


def test_a_sheet_named_for_other_records_is_no_rival(load):
    assert "is from the sheet 'Failures'" in load("failures", xlsx(**{"Meter readings": TABLE, "Failures": TABLE}))


def test_a_sheet_with_more_of_the_columns_is_not_passed_over_for_one_that_has_just_those_needed(load):
    jobs = [["hull", "tag", "Day logged", "cause", "repair hours"], ["D1", "007", DAY, "leak", 2]]

    with pytest.raises(CommandError, match=r"--sheet 'Jobs'.*--sheet 'Dockings'"):
        load("failures", xlsx(Dockings=[["hull", "tag", "date"], ["D1", "007", DAY]], Jobs=jobs))


def test_a_sheet_that_a_saved_match_fits_is_the_one_meant(load):
    book = xlsx(Overhauls=TABLE, Jobs=[["hull", "tag", "Day logged"], ["D1", "007", DAY]])
    save_match("failures", "Monthly", ["hull", "tag", "Day logged"], Match(columns={"date": "Day logged"}))

    assert "is from the sheet 'Jobs'" in load("failures", book)


def test_where_no_sheet_will_do_the_likeliest_is_not_the_widest(load):
    book = xlsx(Log=[["Vessel", "a", "b", "c", "d"]], Ours=[["Our ships"], ["Vessel", "Sort", "Delivered"]])

    with pytest.raises(CommandError, match="line 2: the header lacks the column class"):
        load("ships", book)
