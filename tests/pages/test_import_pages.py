import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.exchange import jobs
from apps.exchange.models import Import, SavedMatch
from apps.reports.models import FailureReport
from tests.pages.reading import form_values, text_of
from tests.records.test_file_forms import DAY, xlsx


class Visit:
    def __init__(self, client, work):
        self.client, self.work = client, work

    def post(self, url, values):
        self.page = self.client.post(url, values)
        self.url = self.page.get("Location", url)
        if self.page.status_code == 302:
            self.work()
            self.page = self.client.get(self.url, follow=True)
            self.url = self.page.request["PATH_INFO"]
        return text_of(self.page)

    def upload(self, content, kind="failures"):
        content = content if isinstance(content, bytes) else content.encode()
        return self.post("/imports/", {"kind": kind, "file": SimpleUploadedFile("<log>.csv", content)})

    def send(self, **changes):
        return self.post(
            self.url, form_values(self.page) | {name.replace("__", "-"): it for name, it in changes.items()}
        )


@pytest.fixture
def visit(fleet, pages_as, work):
    return Visit(pages_as("engineer"), work)


def test_values_are_mapped_and_the_match_is_offered_for_the_next_file(visit):
    rows = "Vessel,Asset,Date of failure,Cause,Significant\n"
    rows += "D1,P1,2020-01-05,rust,ja\nDaring,P1,2020-01-06,RUST,\nD1,P1,2020-01-07,leak,no"
    assert "3 rows" in visit.upload(rows)
    asked = visit.send()
    assert "rust 2 rows" in asked
    assert "leak 1 row" not in asked

    preview = visit.send(
        value__hull__0="D2", value__cause__0="corrosion", value__significant__0="yes", value__significant__1="no"
    )
    assert "Would import 3 of 3" in preview
    assert not FailureReport.objects.exists()
    assert "Imported 3 of 3" in visit.send(confirm="whole")

    stored = FailureReport.objects.order_by("pk").values_list("ship__hull", "cause", "significant")
    assert list(stored) == [("D1", "corrosion", True), ("D2", "corrosion", False), ("D1", "leak", False)]
    assert "Used the saved match '<log>'" in visit.upload(rows.replace("2020-01", "2020-03"))
    visit.send()
    assert "Would import 3 of 3" in visit.send()
    assert "<log>" not in visit.page.text


def test_a_file_in_our_own_columns_saves_no_match_and_a_doubt_is_asked(visit):
    assert "code page cannot be told" in visit.upload("hull,tag,date,remarks\nD1,P1,2020-01-05,Течь".encode("cp1251"))
    assert "Течь" in visit.send(answer="cp1251")
    visit.send()
    visit.send(confirm="whole")
    assert not SavedMatch.objects.exists()

    visit.upload("hull,tag,date\nD1,P1,01/02/2020")
    assert "2020-02-01 (day-first)" in visit.send()
    visit.send(answer="day-first")
    visit.send(confirm="whole")
    assert FailureReport.objects.first().date == DAY


def test_the_question_of_the_decimal_mark_shows_each_reading_plainly(visit):
    visit.upload('hull,tag,date,cost\nD1,P1,2020-01-05,"€3,000"')

    assert "3000, if the point is the decimal mark 3, if the comma is the decimal mark" in visit.send()

    visit.send(answer="point")
    visit.send(confirm="whole")
    assert FailureReport.objects.get().cost == 3000


def test_a_column_that_is_needed_is_asked_for(visit):
    visit.upload("Kutter;Wann\nD1;2020-01-05")

    assert visit.send().count("This is needed") == 3
    assert "not both" in visit.send(column__hull="0", fixed__hull="D1", column__date="1", fixed__tag="P1")
    assert "Would import 1 of 1" in visit.send(fixed__hull="")


def test_another_sheet_can_be_chosen(visit):
    visit.upload(xlsx(Notes=[["a", "b", "c"]], Log=[["Title"], ["Kutter", "Wann"], ["D1", DAY]]))

    assert "Kutter Wann D1 2020-02-01" in visit.post(visit.url, {"table": "", "sheet": "Log", "header_line": "1"})


def test_a_page_left_open_confirms_nothing_that_has_changed_and_nothing_twice(visit):
    visit.upload("hull,tag,date\nD1,P1,2020-01-05")
    visit.send()
    url, old = visit.url, form_values(visit.page) | {"confirm": "whole"}
    visit.send(check="")

    assert "has moved on" in visit.post(url, old)
    assert not FailureReport.objects.exists()
    fresh = form_values(visit.page) | {"confirm": "whole"}
    visit.post(url, fresh)
    visit.post(url, fresh)
    assert FailureReport.objects.count() == 1


def test_refused_rows_stop_a_whole_import_and_a_discarded_file_is_gone(visit):
    visit.upload("hull,tag,date,cost\nD1,P1,2020-01-05,1\nD1,P11,2020-01-05,1")
    assert "3 tag P11 Unknown tag 'P11' in ship D1. Did you mean 'P1'?" in visit.send()
    assert "so nothing was imported" in visit.send(confirm="whole")
    folder = Import.objects.first().upload.parent

    visit.send(discard="")

    assert (FailureReport.objects.count(), folder.exists()) == (0, False)


def test_a_file_that_cannot_be_read_or_is_too_large_is_told_so(visit, monkeypatch):
    assert "not a workbook that can be read" in visit.upload(b"PK\x03\x04")
    monkeypatch.setattr(jobs, "MAX_BYTES", 3)
    assert "may be at most" in visit.upload(b"hull")


def test_templates_and_exports_download(visit):
    assert (
        visit.client.get("/exports/ships.csv?blank").getvalue().decode("utf-8-sig")
        == "hull,class,name,commissioned\r\n"
    )
    assert "2 rows" in visit.upload(visit.client.get("/exports/ships.xlsx").getvalue(), "ships")
    assert "2 already stored" in visit.send()
    assert visit.client.get("/exports/users.csv").status_code == 404


def test_rows_refused_for_one_cause_share_a_line(visit):
    rows = (f"D1,{year}-01-01,{year}-01-01,30" for year in range(2010, 2015))
    visit.upload("\n".join(["hull,from,to,hours", *rows]), "steaming-hours")

    told = visit.send()

    assert "2, 3, 4 and 2 more hours 30" in told
    assert told.count("can hold") == 1


def test_another_sheet_is_imported_with_no_second_upload(visit):
    failures = [["hull", "tag", "date"], ["D1", "P1", DAY]]
    visit.upload(xlsx(Ships=[["hull", "class"], ["D7", "daring"]], Failures=failures), "ships")
    visit.send()
    assert "Import another sheet" in visit.send(confirm="whole")

    assert "is from the sheet 'Failures'" in visit.post(
        visit.url, {"kind": "failures", "revision": Import.objects.first().revision}
    )
    visit.send(fixed__status="accepted")
    visit.send(confirm="whole")
    assert FailureReport.objects.get().status == "accepted"


def test_old_reports_are_taken_as_history_from_the_preview(visit):
    visit.upload("hull,tag,date,mode\nD1,P1,2020-01-05,VIB")
    preview = visit.send()
    assert "also wait for review" in preview
    assert "Vibration" in preview

    assert "also wait for review" not in visit.send(accept="")
    visit.send(confirm="whole")

    assert FailureReport.objects.get().status == "accepted"


def test_the_preview_leads_to_forcing_an_earlier_value(visit, load):
    right, slip = (f"hull,tag,date,reference,cost\nD1,P1,2020-01-05,J1,{cost}" for cost in (1, 2))
    load("failures", right)
    load("failures", slip)
    assert "Force those changes" not in visit.upload(right)
    assert "those changes can be forced" in visit.send()

    visit.url = f"{visit.url}columns/"
    visit.page = visit.client.get(visit.url)
    assert "Force those changes" in text_of(visit.page)
    visit.send(force="on", change="on")
    visit.send(confirm="whole")

    assert FailureReport.objects.get().cost == 1
