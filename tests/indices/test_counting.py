"""The rules of counting, each on a case small enough to work by hand."""

import math

import pytest
from django.core.management import CommandError

from apps.reports.models import FailureReport

pytestmark = pytest.mark.usefixtures("fleet")


def test_indices_follow_from_failures_hours_and_timed_repairs(load, indices):
    load(
        "failures",
        "hull,tag,date,significant,repair_hours\nD1,P1,2020-01-05,y,4\nD1,P1,2020-01-06,y,\nD1,P1,2020-03-07,y,8\n"
        "D2,P1,2020-01-08,n,30",
    )

    pump = indices("--hours", 250)["pump"]

    assert (pump["failures"], pump["unit_hours"], pump["rate"], pump["mtbf"]) == (3, 1500, 0.002, 500)
    assert (pump["reliability"], pump["mttr"], pump["availability"]) == pytest.approx((math.exp(-0.5), 6, 1 / 1.012))
    assert [pump["rate_low"], pump["rate_high"]] == pytest.approx([1.635 / 3000, 15.507 / 3000], rel=3e-4)  # χ² tables
    assert (indices("--failures", "all")["pump"]["failures"], indices("--failures", "all")["pump"]["mttr"]) == (4, 14)


@pytest.mark.parametrize(
    ("date", "counts"),
    [("2019-12-31", False), ("2020-01-31", True), ("2020-02-01", False), ("2020-06-01", True), ("2020-06-02", False)],
)
def test_a_failure_counts_in_logged_time_or_up_to_62_days_after_the_latest_log(load, indices, date, counts):
    load("failures", f"hull,tag,date\nD1,P1,{date}")

    assert (indices()["pump"]["failures"], indices()["pump"]["set_aside"]) == (counts, not counts)


def test_a_rejected_report_does_not_count(load, indices, api):
    load("failures", "hull,tag,date\nD1,P1,2020-01-05")
    assert indices()["pump"]["failures"] == 1

    api.patch(
        f"/api/v1/failure-reports/{FailureReport.objects.get().pk}/", {"status": "rejected", "rejection": "duplicate"}
    )

    assert (indices()["pump"]["failures"], indices()["pump"]["set_aside"]) == (0, 0)


def test_no_failures_give_an_upper_limit_and_no_exposure_gives_nothing(indices, command):
    pump, fan = indices()["pump"], indices()["fan"]

    assert (pump["rate"], pump["mtbf"], pump["availability"]) == (0, None, None)
    assert pump["rate_high"] == pytest.approx(-math.log(0.05) / 1500)
    assert {fan[name] for name in ("rate", "rate_low", "rate_high", "mtbf", "reliability")} == {None}
    assert ["< 1,997" in line for line in command("indices", "daring").splitlines()[-2:]] == [True, False]
    assert "unknown" in command("indices", "daring").splitlines()[-1]


@pytest.mark.parametrize("significant", [True, False])
def test_the_hours_of_an_unfinished_repair_count_once_it_is_closed(load, api, work, significant):
    load("failures", "hull,tag,date,repair_hours\nD1,P1,2020-01-05,4\nD1,P1,2020-01-15,8")
    so_far = {"hull": "D2", "tag": "P1", "date": "2020-01-20", "open": True, "repair_hours": 3}
    number = api.post("/api/v1/failure-reports/", so_far | {"significant": significant}).json()["id"]

    def means():
        work()
        rates, down = (
            api.get(f"/api/v1/classes/daring/{route}/?failures=all").json() for route in ("indices", "availability")
        )
        return next(it["mttr"] for it in rates["types"] if it["type"] == "pump"), down["repair_times"]["mean"]

    assert means() == (6, 6)
    api.patch(f"/api/v1/failure-reports/{number}/", {"open": False})
    assert means() == (5, 5)


def test_totals_pool_with_records_until_a_ship_or_a_date_is_chosen(load, indices):
    load("failures", "hull,tag,date,repair_hours\nD1,P1,2020-01-05,2")
    load("totals", "class,type,failures,significant,unit_hours,repair_hours\ndaring,pump,6,3,8500,60")

    def counted(*options):
        pump = indices(*options)["pump"]
        return pump["failures"], pump["unit_hours"], pump["mttr"]

    assert counted() == (4, 10_000, 8)
    assert counted("--failures", "all") == (7, 10_000, pytest.approx(62 / 7))
    assert counted("--hull", "d1") == (1, 1000, 2)
    assert counted("--hull", "D1", "--hull", "D2") == counted("--from", "1990-01-01") == (1, 1500, 2)
    assert counted("--from", "2020-01-01", "--to", "2020-01-05", "--hull", "D1") == (1, 100, 2)


def test_a_new_meter_counts_from_zero_unless_the_old_one_was_read_that_day(load, indices):
    load(
        "meter-readings",
        """
        hull,tag,date,hours,new_meter
        D1,F1,2020-01-01,1000,
        D1,F1,2020-02-01,1300,
        D1,F1,2020-03-01,50,yes
        D1,F1,2020-04-01,250,
        D1,F1,2020-04-01,7000,yes
        D1,F1,2020-05-01,7010,
        """,
    )

    assert indices()["fan"]["unit_hours"] == 300 + 50 + 200 + 10


def test_a_bathtub_says_what_it_assumes_and_leaves_out(load, command):
    load("equipment", "hull,tag,type,installed\nD2,P2,pump,2005-01-01")
    load("totals", "class,type,failures,unit_hours\ndaring,pump,6,8500")

    curve = command("bathtub", "daring", "pump", "--json", "--width", 500)

    assert [row["unit_hours"] for row in curve["intervals"]] == [1500, 500]
    assert "1 unit may have run before the logs begin" in curve["notes"][0]
    assert "8,500 unit-hours" in curve["notes"][1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("indices darring", "no class 'darring'. Did you mean 'daring'"),
        ("indices daring --hull D9", "--hull: In class 'daring': Unknown ship 'D9'"),
        ("indices daring --hours 0", "--hours: Give a number of hours above 0"),
        ("indices daring --hours nan", "--hours: Enter a number"),
        ("indices daring --confidence 1", "--confidence: Give a confidence"),
        ("indices daring --confidence 100", "--confidence: Give a confidence"),
        ("indices daring --from 3/4/2020", "--from: Write the date as year-month-day"),
        ("indices daring --from 2020-02-01 --to 2020-01-01", "--to: 2020-01-01 is before"),
        ("indices daring --failures some", "--failures: Select a valid choice"),
        ("bathtub daring pumps", "no type 'pumps'. Did you mean 'pump'"),
        ("bathtub daring pump --width 1e-9", "--width: .*more than 1,000 intervals"),
    ],
)
def test_a_wrong_question_is_refused(command, arguments, message):
    with pytest.raises(CommandError, match=message):
        command(*arguments.split())


def test_routes_return_what_commands_print(load, command, api):
    load("failures", "hull,tag,date\nD1,P1,2020-01-05")

    for arguments, route in [
        ("indices daring", "indices/"),
        ("indices daring --confidence 0.8 --hours 5 --hull D1", "indices/?confidence=80&hours=5&hull=D1"),
        ("bathtub daring pump", "types/pump/bathtub/"),
        ("bathtub daring Pump --width 300 --to 2020-03-10", "types/pump/bathtub/?width=300&to=2020-03-10"),
    ]:
        assert command(*arguments.split(), "--json") == api.get(f"/api/v1/classes/daring/{route}").json()


@pytest.mark.parametrize(
    ("route", "status", "field"),
    [
        ("daring/indices/?hour=5", 400, "hour"),
        ("daring/indices/?hours=inf", 400, "hours"),
        ("daring/types/pump/bathtub/?width=1e-9", 400, "width"),
        ("daring/types/valve/bathtub/", 404, "detail"),
        ("absent/indices/", 404, "detail"),
        ("daring/nothing/", 404, "detail"),
    ],
)
def test_a_route_refuses_a_wrong_question(api, route, status, field):
    response = api.get(f"/api/v1/classes/{route}")

    assert (response.status_code, list(response.json())) == (status, [field])


def test_the_time_before_a_new_meter_at_zero_has_no_exposure(load, indices):
    load(
        "meter-readings",
        "hull,tag,date,hours,new_meter\nD1,F1,2020-01-01,9,\nD1,F1,2020-12-01,0,y\nD1,F1,2020-12-31,300,",
    )
    load("failures", "hull,tag,date\nD1,F1,2020-06-01\nD1,F1,2020-12-05")

    assert [indices()["fan"][name] for name in ("failures", "set_aside", "unit_hours")] == [1, 1, 300]


def test_the_failure_that_ends_a_unit_goes_with_its_last_day_fitted(load, indices):
    load("equipment", "hull,tag,type,removed\nD1,V1,served,2020-02-01\nD1,V2,unseen,2020-01-01")
    load("failures", "hull,tag,date\nD1,V1,2020-02-01\nD1,V2,2020-01-01")

    assert (indices()["served"]["failures"], indices()["unseen"]["set_aside"]) == (1, 1)


def test_an_overhaul_long_before_the_logs_leaves_the_age_assumed(load, command):
    load("maintenance", "hull,tag,date,kind\nD1,P1,2015-01-01,overhaul")

    assert "1 unit may have run" in command("bathtub", "daring", "pump", "--age", "overhaul")


def test_a_rate_raised_by_failures_ahead_of_the_logs_says_so(load, command):
    load("failures", "hull,tag,date\nD1,P1,2020-03-31\nD1,P1,2020-04-20")

    assert "too high: Pump (1 of 2)" in command("indices", "daring", "--from", "2020-03-31")
    assert "too high" not in command("indices", "daring", "--to", "2020-03-31")


def test_a_filter_says_that_it_leaves_totals_out(fleet, load, command):
    assert "leaves them out" not in command("indices", "daring", "--hull", "D1")
    load("totals", "class,type,failures,unit_hours\ndaring,pump,1,100")

    assert ["leaves them out" in command("indices", "daring", *it) for it in ((), ("--hull", "D1"))] == [False, True]


def test_an_option_that_takes_one_value_is_refused_twice_over(fleet, api):
    answer = api.get("/api/v1/classes/daring/indices/?cause=leak&cause=water&hull=D1&hull=D2")

    assert (answer.status_code, answer.json()) == (400, {"cause": ["This takes one value."]})
