"""Imports through the browser and a real worker, and imports that are killed."""

import csv
import io
import re
from collections import Counter

import psutil
import pytest
from playwright.sync_api import expect

from tests.running_site import FLEETREL, wait_for

LONG = 60_000


def upload(page, kind, file):
    page.goto("/data/")
    page.get_by_role("link", name="Import a file").click()
    page.get_by_label("What does it hold?").select_option(label=kind)
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("button", name="Continue").wait_for(timeout=LONG)


def tally(page, first):
    page.get_by_text(first, exact=True).wait_for(timeout=LONG)
    return [int(number.replace(",", "")) for number in page.locator(".tally dd").all_inner_texts()]


@pytest.mark.slow
def test_real_work_orders_load_with_every_row_accounted_for(installation, visit, public):
    orders = public / "work-orders/excavators.csv"
    rows = list(csv.reader(orders.read_text().splitlines()))[1:]
    corrective = [row for row in rows if row[3] == "PM01"]
    good = [row for row in corrective if float(row[4]) >= 0]
    with installation.serving() as site:
        token, page = installation.last_line("create_token", "admin"), visit(site, "admin", site.passwords["admin"])
        upload(page, "Failure reports", orders)
        expect(page.get_by_label("Column for date").locator(":checked")).to_have_text("BscStartDate")
        page.get_by_label("Column for hull").select_option(label="Asset")
        page.get_by_label("Column for tag").select_option("")
        page.get_by_label("one value for tag").fill("machine")
        page.get_by_label("PMType", exact=True).check()
        page.get_by_label("Create the ships").check()
        page.get_by_label("one value for class").fill("Excavators")
        page.get_by_label("one value for type").fill("Excavator")
        page.get_by_role("button", name="Continue").click()
        for box in page.get_by_role("checkbox").all():
            box.uncheck()
        page.get_by_label("PM01").check()
        page.get_by_role("button", name="Preview").click()
        expected = [len(good), 0, 0, len(rows) - len(corrective), len(corrective) - len(good)]
        assert tally(page, "To add") == expected
        assert site.api(token, "ships/")["count"] == 0
        page.get_by_role("button", name=re.compile("good rows only")).click()
        assert tally(page, "Added") == expected
        with page.expect_download() as download:
            page.get_by_role("link", name=re.compile("refused rows")).click()
        refused = list(csv.reader(io.StringIO(download.value.path().read_text("utf-8-sig"))))[1:]
        assert [row[3] for row in refused if "is negative" in row[0]] == [
            row[2] for row in corrective if row not in good
        ]
        by_ship = {hull: site.api(token, f"failure-reports/?hull={hull}")["count"] for hull in "ABCDE"}
        assert by_ship == Counter(row[1] for row in good)

        # Again, by the saved match, and with every type of order: the shifted row is now refused too.
        upload(page, "Failure reports", orders)
        expect(page.get_by_label("one value for tag")).to_have_value("machine")
        page.get_by_label("PMType", exact=True).uncheck()
        page.get_by_role("button", name="Continue").click()
        wrong = sum(not re.fullmatch(r"[\d.]+", row[4]) for row in rows)
        assert tally(page, "To add") == [len(rows) - len(good) - wrong, 0, len(good), 0, wrong]
        expect(page.get_by_text("'PM01' is not a number")).to_be_visible()

        upload(page, "Failure reports", public / "work-orders/Historical-Failure-Logbook-2016.xlsx")
        page.get_by_label("Column for hull").select_option(label="Turbine_ID")
        page.get_by_label("Column for tag").select_option(label="Component")
        page.get_by_label("Column for component").select_option("")
        page.get_by_label("Create the ships").check()
        page.get_by_label("one value for class").fill("Turbines")
        page.get_by_label("Column for type").select_option(label="Component")
        page.get_by_role("button", name="Continue").click()
        page.get_by_role("button", name="Import 16 rows").click()
        assert tally(page, "Added") == [16, 0, 0, 0, 0]
        gearbox = site.api(token, "failure-reports/?hull=T01&type=gearbox")["results"][0]
        assert (gearbox["date"], gearbox["remarks"]) == ("2016-07-18", "Gearbox pump damaged")

        page.get_by_text("Undo this import").click()
        page.get_by_role("button", name="Undo it").click()
        page.get_by_text("This import was undone. Removed 16 records.").wait_for(timeout=LONG)
        assert site.api(token, "ships/")["count"] == 5
    assert visit.problems == []


def long_file(folder, rows=120_000):
    path = folder / "long.csv"
    path.write_text("hull,tag,date,reference\n" + "".join(f"D1,P1,2020-01-05,J{number}\n" for number in range(rows)))
    return path


def ask(installation, question):
    imports = "from apps.reports.models import FailureReport as R; from apps.fleet.models import Ship"
    return installation.last_line("shell", "-v0", "-c", f"{imports}; print({question})")


@pytest.mark.slow
def test_a_killed_import_leaves_nothing_and_can_be_run_again_at_once(installation, tmp_path):
    command = (
        "import_records",
        "failures",
        str(long_file(tmp_path, 300_000)),
        "--create",
        "--set",
        "class=c",
        "--set",
        "type=t",
    )
    installation.last_line("create_user", "admin", "--role", "admin")
    with installation.process(FLEETREL, *command) as (process, _):
        wait_for(lambda: ask(installation, "R._base_manager.exists()") == "True")
        process.kill()

    assert ask(installation, "R._base_manager.exists(), R.with_withdrawn.count(), Ship.objects.count()") == "True 0 0"
    installation.last_line(*command)
    assert (
        ask(installation, "R._base_manager.count(), R.objects.count(), Ship._base_manager.count()") == "300000 300000 1"
    )


@pytest.mark.slow
def test_an_import_whose_worker_is_killed_is_done_once_while_crews_report(installation, visit, tmp_path):
    (tmp_path / "units.csv").write_text("hull,tag,type,class\nD1,P1,pump,daring")
    installation.last_line("import_records", "equipment", tmp_path / "units.csv", "--create")
    with installation.serving() as site:
        token, page = installation.last_line("create_token", "admin"), visit(site, "admin", site.passwords["admin"])
        upload(page, "Failure reports", long_file(tmp_path))
        page.get_by_role("button", name="Continue").click()
        page.get_by_role("button", name="Import 120,000 rows").click(timeout=LONG)
        page.get_by_text(re.compile("Importing: .* of 120,000 rows")).wait_for(timeout=LONG)
        [worker] = [child for child in psutil.Process(site.process.pid).children() if child.cmdline()[-1] == "long"]
        worker.kill()

        site.api(token, "failure-reports/", {"hull": "D1", "tag": "P1", "date": "2020-01-06"})
        assert site.api(token, "failure-reports/")["count"] == 1
        assert tally(page, "Added") == [120_000, 0, 0, 0, 0]
        assert site.api(token, "failure-reports/")["count"] == 120_001
