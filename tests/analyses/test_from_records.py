"""The analyses of the records. The ships steam 24 hours a day, so a failure on day n, from 0, is at 24n + 12 hours."""

import datetime
import math
from dataclasses import asdict, replace

import numpy as np
import pytest
from django.utils import timezone
from scipy import stats

from apps.analyses.attention import fleet_attention
from apps.analyses.comparisons import before_and_after, sisters
from apps.fleet.models import ShipClass
from apps.indices.counting import tally_types
from apps.indices.history import FAILURE
from apps.indices.selection import Selection
from apps.indices.snapshots import load_snapshot
from apps.indices.watch import watch_types
from tests.pages.reading import charts_of, text_of

START = datetime.date(2010, 1, 1)
PUMP = "classes/daring/types/pump/"


def day(number):
    return START + datetime.timedelta(int(number))


@pytest.fixture
def get(api, work):
    def body(route):
        work()
        response = api.get(f"/api/v1/{route}")
        assert response.status_code == 200, response.json()
        return response.json()

    return body


@pytest.fixture
def pumps(load):
    """For 1,000 days."""
    load("ships", f"hull,class,commissioned\nD1,daring,{START}\nD2,daring,{day(-731)}")
    load(
        "equipment",
        f"hull,tag,type,installed,manufacturer,system\nD1,P,pump,{START},Weir,steering\nD2,P,pump,{START},Sulzer,",
    )
    load("steaming-hours", f"hull,from,to,hours\nD1,{START},{day(999)},24000\nD2,{START},{day(999)},24000")
    return lambda columns, *rows: load(
        "failures", f"tag,hull,date,{columns}\n" + "\n".join(f"P,{hull},{day(n)},{rest}" for hull, n, rest in rows)
    )


def test_a_trend_is_found_and_its_warning_reaches_the_rates_and_the_plants(pumps, get, command, write, pages_as):
    days = np.array([500, 700, 800, 850, 900, 950, 980])
    pumps("part", *(("D1", n, "Seal") for n in (*days, 1010)))
    command(
        "import_plant",
        write("{name: Feed, class: daring, top: a, components: {a: {type: pump}}}", ".yaml"),
        "--slug",
        "feed",
    )

    trend, ages = get(f"{PUMP}trend/"), 24 * days + 12

    assert trend["laplace"] == pytest.approx((ages.mean() - 12_000) / 24_000 * math.sqrt(12 * 7))
    assert trend["power_law"]["shape"] == pytest.approx(7 / np.log(24_000 / ages).sum())
    assert (trend["mcf"][-1]["mean"], "until hours are logged for their dates: 1 failure" in trend["notes"][0]) == (
        3.5,
        True,
    )
    assert get("classes/daring/indices/")["types"][0]["laplace"] == pytest.approx(trend["laplace"])
    assert "can mislead" in get(f"{PUMP}lifetimes/?part=seal")["notes"][0]
    for url in ("/classes/daring/", "/plants/feed/"):
        assert "rising with age for Pump" in text_of(pages_as("viewer").get(url))
    assert "Getting worse: Pump in Daring" in text_of(pages_as("viewer").get("/"))


def test_filters_choose_units_and_failures(pumps, get, api):
    pumps("part,cause", ("D1", 1, "Seal; Shaft,leak"), ("D1", 2, "seal,water"), ("D2", 3, "Shaft,leak"))

    def counted(query):
        row = get(f"classes/daring/indices/?{query}")["types"][0]
        return row["failures"], row["unit_hours"]

    assert [*map(counted, ("manufacturer=weir", "part=SEAL", "cause=leak&part=shaft&hull=D2"))] == [
        (2, 24_000),
        (2, 48_000),
        (1, 24_000),
    ]
    assert "Did you mean 'Seal'" in api.get(f"/api/v1/{PUMP}trend/?part=seel").json()["part"][0]


def test_the_bathtub_by_age_of_ship(pumps, get):
    pumps("part", ("D1", 10, ""), ("D2", 10, ""), ("D2", 400, ""))

    intervals = get(f"{PUMP}bathtub/?age=ship")["intervals"]

    assert [(row["failures"], row["units"]) for row in intervals] == [(1, 1), (0, 1), (1, 2), (1, 1), (0, 1)]
    assert [row["unit_hours"] for row in intervals] == pytest.approx(
        [8766, 8766, 24_000 - 17_532 + 8754, 8766, 24_000 - 8754 - 8766]
    )


@pytest.mark.parametrize(
    ("query", "failed", "hours", "in_service"),
    [
        ("", [252], 252 + 24_000, {"D2": 24_000}),
        ("life=between", [240, 252, 1920], 48_000, {"D1": 24_000 - 2412, "D2": 24_000}),
        # The lesser failure on day 50 renews the seal, and the one on day 100 gives the seal's own hours.
        ("part=seal", [252, 900], 48_000 - 300, {"D1": 24_000 - 2412, "D2": 24_000}),
        (f"part=seal&hull=D1&from={day(5)}&to={day(29)}", [252], 25 * 24, {"D1": 24_000 - 2412}),
        (f"from={day(15)}", [], 24_000 - 360, {"D2": 24_000}),
    ],
)
def test_lives_are_cut_from_the_records(pumps, get, query, failed, hours, in_service):
    timed = '"[{""name"": ""Seal"", ""hours"": 900}]"'
    pumps(
        "significant,part,parts",
        ("D1", 10, "yes,Seal,"),
        ("D1", 20, "yes,Shaft,"),
        ("D1", 50, "no,Seal,"),
        ("D1", 100, f"yes,,{timed}"),
    )

    body = get(f"{PUMP}lifetimes/?{query}")

    assert [step["hours"] for step in body["kaplan_meier"]] == pytest.approx(failed)
    assert body["unit_hours"] == pytest.approx(hours)
    assert {unit["hull"]: unit["age"] for unit in body["in_service"]} == pytest.approx(in_service)


def test_karassiks_pump(load, get):
    load("equipment", "hull,tag,type,class\nD1,P,pump,daring", "--create")
    load("steaming-hours", f"hull,from,to,hours\nD1,{START},{day(3332)},{80_000 - 336 - 8}")
    load("failures", "hull,tag,date,repair_hours" + "".join(f"\nD1,P,{day(600 * n)},48" for n in range(1, 6)))
    load("maintenance", f"hull,tag,date,kind,down_hours\nD1,P,{day(1666)},overhaul,48\nD1,P,{day(3300)},overhaul,48")

    whole = get(f"{PUMP}availability/")["overall"]

    assert (round(whole["operational"], 5), round(whole["achieved"], 5)) == (0.9958, 0.9958)
    assert (whole["repair_hours"], whole["waiting_hours"], whole["planned_hours"]) == (240, 0, 96)
    assert whole["inherent"] == get("classes/daring/indices/")["types"][0]["availability"]


@pytest.mark.parametrize("seed", range(3))
def test_down_time_agrees_with_a_count_made_hour_by_hour(pumps, load, get, seed):
    rng = np.random.default_rng(seed)
    outages = [
        (f"D{rng.integers(1, 3)}", int(rng.integers(90)), int(down := rng.integers(1, 200)), int(rng.integers(down)))
        for _ in range(25)
    ]
    planned = [(f"D{rng.integers(1, 3)}", int(rng.integers(90)), int(rng.integers(1, 100))) for _ in range(10)]
    pumps(
        "down_hours,repair_hours,significant",
        *((hull, n, f"{down},{repair},{n % 2}") for hull, n, down, repair in outages),
    )
    load(
        "maintenance",
        "tag,kind,hull,date,down_hours" + "".join(f"\nP,service,{hull},{day(n)},{down}" for hull, n, down in planned),
    )
    spent = {(hull, 24 * n + hour): "planned_hours" for hull, n, down in planned for hour in range(down)}
    spent |= {(hull, 24 * n + hour): "waiting_hours" for hull, n, down, _ in outages for hour in range(down)}
    spent |= {
        (hull, 24 * n + down - 1 - hour): "repair_hours" for hull, n, down, repair in outages for hour in range(repair)
    }

    for by, key_of in (
        ("ship", lambda hull, hour: hull),
        ("month", lambda hull, hour: f"{day(hour // 24):%Y-%m}"),
        ("system", lambda hull, hour: "steering" * (hull == "D1")),
    ):
        rows = get(f"classes/daring/availability/?by={by}&from={day(20)}")["rows"]
        assert sum(row["calendar_hours"] for row in rows) == 2 * 24 * 980
        for row in rows:
            own = [kind for (hull, hour), kind in spent.items() if key_of(hull, hour) == row["key"] and hour >= 20 * 24]
            assert row["operational"] == pytest.approx(1 - len(own) / row["calendar_hours"])
            assert all(row[kind] == own.count(kind) for kind in ("repair_hours", "waiting_hours", "planned_hours"))


def test_down_hours_come_back_as_they_were_given(pumps, get):
    pumps("down_hours,repair_hours", ("D1", 50, "16.4,3.3"))

    overall = get(f"{PUMP}availability/")["overall"]

    assert (overall["down_hours"], overall["repair_hours"], overall["waiting_hours"]) == (16.4, 3.3, 13.1)


def test_a_missing_time_is_not_zero_and_an_open_outage_runs_to_now(pumps, get):
    pumps("down_hours", ("D1", 5, ""))
    body = get(f"{PUMP}availability/")
    assert [body["overall"][kind] for kind in ("inherent", "achieved", "operational")] == [None] * 3

    pumps("down_hours", ("D1", 50, "10"))
    assert get(f"{PUMP}availability/")["overall"]["undivided_hours"] == 20

    pumps("open", ("D2", 999, "yes"))
    since = (timezone.now() - datetime.datetime.combine(day(999), datetime.time(), datetime.UTC)).total_seconds() / 3600
    ship = get(f"{PUMP}availability/")["rows"][1]
    assert (ship["waiting_hours"], ship["calendar_hours"]) == pytest.approx((since, since + 999 * 24), abs=1.1)


def test_pareto(pumps, get):
    pumps(
        "part,cause,cost,down_hours",
        ("D1", 1, "Seal; Shaft,leak,100,4"),
        ("D1", 2, "seal,water,30,"),
        ("D2", 2000, ",leak,,6"),
    )

    def ranked(query, *fields):
        return [tuple(row[field] for field in fields) for row in get(f"classes/daring/pareto/?{query}")["rows"]]

    assert ranked("by=part&measure=cost", "name", "failures", "cost") == [
        ("Seal", 2, 80),
        ("Shaft", 1, 50),
        ("No part named", 1, None),
    ]
    assert ranked("by=cause&measure=down_hours", "key", "down_hours", "share") == [
        ("leak", 10, 1),
        ("water", None, None),
    ]
    assert get("attention/")["costly"][0]["cost"] == 130


def test_comparisons_are_exact(pumps, get):
    pumps("part", *(("D1", 900 + n, "") for n in range(9)), ("D2", 5, ""))

    body = get(f"{PUMP}comparisons/?split={day(800)}")

    halves, fifths = stats.binomtest(9, 10).pvalue, 2 * stats.binom.sf(8, 10, 0.2)
    assert [(ship["hull"], ship["expected"], ship["verdict"]) for ship in body["ships"]] == [
        ("D1", 5, "higher"),
        ("D2", 5, "lower"),
    ]
    [maker], [period] = body["manufacturers"], body["before_and_after"]
    assert (maker["group"], maker["ratio"], maker["adjusted_p"]) == ("Weir", 9, pytest.approx(halves))
    assert (period["ratio"], period["p_value"], period["verdict"]) == (36, pytest.approx(fifths), "higher")


@pytest.mark.parametrize(
    "failures", [[], [("D1", 0, "")], [("D1", 5, "2"), ("D1", 5, "3"), ("D2", 1001, "0"), ("D2", 3000, "")]]
)
def test_every_view_stands_with_little_data(pumps, load, pages_as, get, failures):
    load("totals", "class,type,failures,unit_hours\ndaring,fan,1,100\nempty,fan,0,0")
    load("equipment", "hull,tag,type,basis\nD1,M,motor,running")
    if failures:
        pumps("repair_hours", *failures)
    client, views = (
        pages_as("viewer"),
        ("availability/", "availability/?by=month", "pareto/?by=part&measure=cost", "comparisons/"),
    )
    for of in (
        "daring/",
        "empty/",
        *(f"daring/types/{code}/" for code in ("pump", "fan", "motor")),
        "empty/types/fan/",
    ):
        for view in (
            *views,
            *("lifetimes/", "lifetimes/?life=between&age=overhaul", "availability/?to=1999-01-01") * ("types" in of),
        ):
            get(f"classes/{of}{view}")
            charts_of(client.get(f"/classes/{of}{view}"))
        charts_of(client.get(f"/classes/{of}" + "?age=ship" * ("types" in of)))


def test_a_fleet_of_constant_rates_raises_each_alarm_no_more_often_than_stated(load, get):
    load(
        "equipment",
        "hull,tag,type,class" + "".join(f"\nD{s},T{t},t{t},daring" for s in range(6) for t in range(5)),
        "--create",
    )
    load(
        "steaming-hours",
        "hull,from,to,hours" + "".join(f"\nD{s},{day(200 * s)},{day(1999)},{9 * (2000 - 200 * s)}" for s in range(6)),
    )
    snapshot, rng, runs, alarms = load_snapshot(ShipClass.objects.get()), np.random.default_rng(1), 400, []
    history, units = snapshot.records, snapshot.records.units
    for _ in range(runs):
        unit = np.repeat(
            np.arange(30), rng.poisson((units["logs_end"] - units["first_day"]) * (1 + units["type"]) / 600)
        )
        failures = np.zeros(len(unit), FAILURE)
        failures["unit"], failures["significant"], failures["counts"] = unit, True, True
        failures["day"] = rng.integers(units["first_day"][unit], units["logs_end"][unit])
        drawn = replace(history, failures=failures)
        snapshot.figures |= {
            "tallies": [*map(asdict, tally_types(drawn, Selection()))],
            "watched": [*map(asdict, watch_types(drawn))],
        }
        tables = sisters(drawn, Selection(), None, 0.9), before_and_after(drawn, Selection(), None, day(1200), 0.9)
        alarms.append(
            [bool(fleet_attention([snapshot]).worsening), *(any(row.verdict for row in rows) for rows in tables)]
        )

    assert all(0 < share <= 0.05 + 2 * math.sqrt(0.05 * 0.95 / runs) for share in np.mean(alarms, axis=0))


def test_units_that_are_replaced_when_they_fail_show_no_trend(pumps, load, get):
    load(
        "equipment",
        "hull,tag,type,installed,removed" + "".join(f"\nD1,V,valve,{day(n)},{day(n + 30)}" for n in range(0, 900, 30)),
    )
    load("failures", "hull,tag,outgoing,date" + "".join(f"\nD1,V,yes,{day(n + 30)}" for n in range(0, 900, 30)))

    assert (
        get("classes/daring/types/valve/trend/")["trend"] is get("classes/daring/indices/")["types"][1]["trend"] is None
    )


def test_survivors_count_though_their_lives_began_before_the_logs(pumps, load, get):
    load("equipment", f"hull,tag,type,installed,initial_hours\nD2,P,pump,{START},5000")
    pumps("part", ("D1", 10, "Seal"), ("D1", 10, "Seal"))

    body = get(f"{PUMP}lifetimes/?part=seal")

    assert (body["unit_hours"], body["failures"], body["failed_on_installation"]) == (pytest.approx(48_000), 1, 0)


def test_one_bad_ship_does_not_make_the_rest_stand_out(load, get):
    load("equipment", "hull,tag,type,class" + "".join(f"\nD{ship},P,pump,daring" for ship in range(4)), "--create")
    load("steaming-hours", "hull,month,hours" + "".join(f"\nD{ship},2020-01,500" for ship in range(4)))
    load(
        "failures",
        "hull,tag,date" + "".join(f"\nD{ship},P,2020-01-05" * count for ship, count in enumerate((80, 10, 10, 10))),
    )

    assert [ship["verdict"] for ship in get("classes/daring/comparisons/")["ships"]] == ["higher", None, None, None]
