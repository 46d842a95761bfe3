"""An import holds no lock while it checks its rows, so anything may be written meanwhile."""

import pytest

from apps.audit.models import Load
from apps.exchange import importing, jobs
from apps.exchange.bulk import Insertion
from apps.exchange.choices import Choices
from apps.exchange.matches import Match
from apps.exchange.models import Import
from apps.exchange.reading import FileError
from apps.fleet.models import Equipment, Ship, SteamingPeriod
from apps.reports.models import FailureReport
from tests.pages.reading import text_of

pytestmark = pytest.mark.usefixtures("fleet")

REPORT = "hull,tag,date,reference,cost\nD2,P1,2020-01-20,J1,5"


@pytest.fixture
def during(write):
    def run(kind, rows, meanwhile, **choices):
        def progress(stage, done, total):
            if stage == "Importing":
                meanwhile()

        return jobs.import_now(kind, write(rows), Choices(**choices), progress=progress)[0]

    return run


def test_nothing_of_it_shows_until_it_ends_and_crews_can_report(during, api, pages_as, indices):
    def look():
        assert FailureReport._base_manager.count() == 2
        assert api.get("/api/v1/failure-reports/").json()["count"] == indices()["pump"]["failures"] == 0
        assert [ship["hull"] for ship in api.get("/api/v1/ships/").json()["results"]] == ["D1", "D2"]
        assert "D9" not in "".join(
            text_of(pages_as("viewer").get(page)) for page in ("/reports/", "/records/ships/", "/audit/")
        )
        assert (
            api.post("/api/v1/failure-reports/", {"hull": "D2", "tag": "P1", "date": "2020-01-09"}).status_code == 201
        )

    during(
        "failures",
        f"{REPORT}\nD9,P1,2020-01-20,J1,",
        look,
        create=True,
        match=Match(fixed={"class": "daring", "type": "pump"}),
    )

    assert (FailureReport.objects.count(), indices()["pump"]["failures"], Ship.objects.count()) == (3, 2, 3)


@pytest.mark.parametrize(
    ("method", "body", "message"),
    [("patch", {"removed": "2020-01-10"}, "It has failure reports up to"), ("delete", {}, "was withdrawn")],
)
def test_a_unit_that_was_removed_meanwhile_stops_it(during, api, method, body, message):
    route = f"/api/v1/equipment/{Equipment.objects.get(ship__hull='D2').pk}/"

    with pytest.raises(FileError, match=f"changed while this ran: .*{message}"):
        during("failures", REPORT, lambda: getattr(api, method)(route, body))

    assert not FailureReport._base_manager.exists()
    assert not Load.objects.filter(hidden=True).exists()


@pytest.mark.parametrize("first_day", ["2021-01-01", "2021-01-15"])
def test_hours_logged_meanwhile_are_not_doubled(write, api, monkeypatch, first_day):
    def log_first(insertion, run=Insertion.run):
        monkeypatch.undo()
        api.post("/api/v1/steaming-hours/", {"hull": "D2", "from": first_day, "to": "2021-02-15", "hours": 5})
        run(insertion)

    monkeypatch.setattr(Insertion, "run", log_first)
    with pytest.raises(FileError, match="changed while this ran"):
        jobs.import_now("steaming-hours", write("hull,month,hours\nD2,2021-01,100"))

    assert not SteamingPeriod._base_manager.filter(hours=100).exists()


def test_an_edit_made_meanwhile_is_not_overwritten(load, write, api, monkeypatch):
    load("failures", REPORT)

    def edit_first(*arguments, prepare=importing.Amendments):
        api.patch(f"/api/v1/failure-reports/{FailureReport.objects.get().pk}/", {"cost": 7})
        return prepare(*arguments)

    monkeypatch.setattr(importing, "Amendments", edit_first)
    with pytest.raises(FileError, match="was changed"):
        jobs.import_now("failures", write(REPORT + "0"))

    assert FailureReport.objects.get().cost == 7


def test_a_step_at_which_workers_keep_dying_is_given_up(work):
    job = Import.objects.create(kind="failures", state="loading", attempts=3)

    work()

    job.refresh_from_db()
    assert (job.state, job.problem[:26]) == ("failed", "The worker stopped 3 times")
