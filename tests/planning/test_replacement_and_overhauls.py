import numpy as np
import pytest
from scipy import stats

from apps.indices.wear import shows_wear
from reliability_engine.life import LifeSample, fit_chance_and_wear
from tests.pages.reading import charts_of, text_of

SEAL, PUMP = "/classes/daring/types/seal/", "/classes/daring/types/pump/"


def test_replacement_starts_from_the_lives_and_costs_on_record(worn, ask, pages_as):
    shape, _, scale = stats.weibull_min.fit(worn, floc=0)
    ages = range(500, 4000)
    life = stats.weibull_min(shape, scale=scale)
    costs = (500 + 4700 * life.cdf(ages)) / life.sf([age + 0.5 for age in range(3999)]).cumsum()[499:]

    found = ask(f"{SEAL}replacement", planned_cost=500, down_hour_cost=10, distribution="weibull")
    page = pages_as("viewer").get(f"{SEAL}replacement/?planned_cost=500")

    assert ask(f"{SEAL}replacement")["missing"] == ["planned_cost"]
    assert (found["shape"], found["failure_cost"]) == pytest.approx((shape, 5200), rel=1e-3)
    assert found["plan"]["by_age"]["interval"] == pytest.approx(ages[costs.argmin()], abs=3)
    assert found["saving_low"] < found["saving"] < found["saving_high"]
    assert "Replace at an age of" in text_of(page)
    assert "Each policy, if failures are only repaired" in text_of(page)
    assert [trace.name for trace in charts_of(page)[1].data[:3]] == [
        "By age",
        "At fixed intervals",
        "Running to failure",
    ]


def test_wear_that_the_data_do_not_show_is_not_acted_on(pumps, ask, pages_as):
    options = {"planned_cost": 1, "failure_cost": 100}

    assert ask(f"{PUMP}replacement", scale=100, **options)["plan"] is None
    assert "cannot show that planned replacement would pay" in text_of(
        pages_as("viewer").get(f"{PUMP}replacement/", options)
    )


def test_a_life_can_be_entered(pumps, ask):
    life = {"chance_rate": 20, "wear_mean": 8000, "wear_deviation": 1500}

    found = ask(f"{PUMP}replacement", planned_cost=1000, failure_cost=10_000, **life)

    assert (found["fitted"], found["plan"]["by_age"]["interval"]) == (False, pytest.approx(4796.1, abs=0.05))


def test_overhauls_pay_only_where_parts_wear(worn, ask, pages_as):
    found = ask(f"{SEAL}overhauls", major_down_hours=2, interval=500)
    constant = ask(f"{SEAL}overhauls", major_down_hours=2, **{"shape.rest": 1, "scale.rest": 1000})

    assert found["without"]["availability"] == pytest.approx(1 / (1 + 20 / worn.mean()), abs=1e-4)
    assert found["best"]["availability"] > max(found[plan]["availability"] for plan in ("chosen", "without"))
    assert (constant["best"]["interval"], constant["best"]["availability"]) == (None, pytest.approx(1 / 1.02))
    assert "Down for a major, h”" in text_of(pages_as("viewer").get(f"{SEAL}overhauls/"))
    assert len(charts_of(pages_as("viewer").get(f"{SEAL}overhauls/?major_down_hours=2"))) == 1


def test_a_constant_rate_seldom_passes_for_wear():
    rng = np.random.default_rng(4)
    samples = [LifeSample.of(rng.exponential(1, size)) for size in (6, 12, 30) for _ in range(50)]

    assert sum(shows_wear(it) or fit_chance_and_wear(it).reason is None for it in samples) <= 11


def test_overhauls_follow_a_whole_unit_that_wears_though_no_part_shows_it(command, ask):
    command("simulate", "--ships", 12, "--equipment", 5, "--years", 10)

    found = ask("/classes/simulated-1/types/sim-sea-water-pump/overhauls", major_down_hours=20)

    # By the true hazard, 0.9 early failures and (T ÷ 11,500)⁴ of wear at 17 h each, the best is 10,500 h.
    assert (found["only_repaired"], found["best"]["interval"]) == (True, pytest.approx(10_500, rel=0.2))


def test_a_whole_unit_that_wears_is_said_to_while_inputs_are_missing(load, ask, pages_as, work):
    years = range(2010, 2020)
    load("ships", "hull,class\nD1,daring")
    load("equipment", "hull,tag,type\nD1,P1,pump")
    load("steaming-hours", "hull,from,to,hours\n" + "\n".join(f"D1,{y}-01-01,{y}-12-31,4000" for y in years))
    days = [f"{y}-06-01" for y in years] + [f"2019-{month}-05" for month in range(1, 13)] * 2
    load("failures", "hull,tag,date,reference\n" + "\n".join(f"D1,P1,{day},{n}" for n, day in enumerate(days)))
    work()

    page, first = text_of(pages_as("viewer").get(f"{PUMP}overhauls/")), ask(f"{PUMP}overhauls")
    given = ask(f"{PUMP}overhauls", **dict.fromkeys(first["missing"], 8))

    assert ("the whole unit does" in page, "constant rate" in page) == (True, False)
    assert (len(first["missing"]), given["only_repaired"], given["best"] is None) == (2, True, False)


def load_worn_seals(load, pumps, deviation):
    days = np.random.default_rng(3).normal(100, deviation, (pumps, 12)).cumsum(axis=1)
    dates = np.datetime64("2020-01-01") + days.astype(int)
    load("ships", "hull,class,commissioned\nD1,daring,2020-01-01")
    units = (f"D1,P{at},pump,calendar,2020-01-01,{own[-1] + 1}" for at, own in enumerate(dates))
    load("equipment", "\n".join(["hull,tag,type,basis,installed,removed", *units]))
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2023-12-31,100")
    reports = (f"D1,P{at},{date},Seal,5000" for at, own in enumerate(dates) for date in own)
    load("failures", "\n".join(["hull,tag,date,part,cost", *reports]))


def test_a_part_that_wears_is_named_where_the_whole_unit_shows_no_wear(load, ask, pages_as):
    """Each pump's seal lasts 100 ± 10 days, and is renewed. Three pumps give too few first lives to show anything."""
    load_worn_seals(load, pumps=3, deviation=10)
    viewer, url = pages_as("viewer"), f"{PUMP}replacement/?planned_cost=500&life=first"

    assert ask(f"{PUMP}replacement", planned_cost=500, life="first")["wearing_parts"] == ["Seal"]
    assert "A part wears out, though the whole unit is not shown to: Seal." in text_of(viewer.get(url))
    assert '/replacement/?part=Seal">Seal</a>' in viewer.get(url).text
    assert "For the part Seal: Replace at an age of" in text_of(viewer.get(url.replace("life=first", "part=Seal")))


def test_replacement_starts_from_the_same_lives_as_lifetimes_and_offers_the_part(load, ask, pages_as):
    """As above, but with enough pumps for their first lives to show the wear."""
    load_worn_seals(load, pumps=8, deviation=20)

    page = pages_as("viewer").get(f"{PUMP}replacement/?planned_cost=500")

    assert [ask(f"{PUMP}{view}")["failures"] for view in ("lifetimes", "replacement")] == [96, 96]
    assert "Replace at an age of" in text_of(page)
    assert "It may be enough to replace a part that wears: Seal." in text_of(page)
    assert '/replacement/?part=Seal">Seal</a>' in page.text


def test_a_figure_of_the_other_life_is_not_ignored_in_silence(worn, ask):
    found = ask(f"{SEAL}replacement", planned_cost=500, distribution="weibull", wear_mean=3000)

    assert "Not used, being for the other kind of life: “Wear, mean h”." in found["notes"]


def test_what_was_entered_of_a_life_is_told_from_what_was_fitted(worn, pages_as):
    page = text_of(pages_as("viewer").get(f"{SEAL}replacement/?planned_cost=500&shape=2"))

    assert "Entered: “Weibull shape”. Any other figure is fitted" in page


def test_overhauls_follow_the_whole_unit_where_a_repaired_part_only_seems_to_be_renewed(load, ask):
    """Failures come as a power law of shape 3 and scale 300 days, so the best interval is 300·(0.5 ÷ 2)^⅓ days."""
    rng, units, reports = np.random.default_rng(3), ["hull,tag,type,basis,installed"], ["hull,tag,date,part,down_hours"]
    for at in range(150):
        units.append(f"D1,P{at},pump,calendar,2020-01-01")
        days = 300 * rng.exponential(1, 20).cumsum() ** (1 / 3)
        reports += [f"D1,P{at},{np.datetime64('2020-01-01') + int(day)},seal,20" for day in days[days < 300]]
    load("ships", "hull,class,commissioned\nD1,daring,2020-01-01")
    load("equipment", "\n".join(units))
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2020-10-26,100")
    load("failures", "\n".join(reports))

    found = ask(f"{PUMP}overhauls", major_down_hours=10)

    assert found["parts"][0]["shape"] > 1
    assert (found["only_repaired"], found["best"]["interval"]) == (True, pytest.approx(7200 / 4 ** (1 / 3), rel=0.15))


@pytest.mark.parametrize("later_wear", [False, True])
def test_wear_in_first_failures_is_doubted_where_many_later_ones_show_none(load, ask, pages_as, later_wear):
    rng, rows = np.random.default_rng(3), []
    for unit in range(8):
        gaps = 80 * rng.weibull(4 if later_wear else 0.8, 40)
        days = np.unique(np.cumsum([60 + 5 * unit, *gaps]).astype(int))
        rows += [f"D1,S{unit},{np.datetime64('2020-01-01') + day},5000" for day in days[days < 1400]]
    load("ships", "hull,class,commissioned\nD1,daring,2020-01-01")
    load("equipment", "hull,tag,type,basis\n" + "".join(f"D1,S{unit},seal,calendar\n" for unit in range(8)))
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2023-10-31,100")
    load("failures", "\n".join(["hull,tag,date,cost", *rows]))

    pages = [text_of(pages_as("viewer").get(f"{SEAL}{view}/?life=first")) for view in ("replacement", "lifetimes")]
    answer = ask(f"{SEAL}replacement", life="first", planned_cost=500)

    assert answer["hazard_rises"]
    assert ["do not bear that out" in page for page in pages] == [not later_wear] * 2
    assert any(f"With the {len(rows) - 8} later failures" in note for note in answer["notes"]) != later_wear


def test_lives_between_failures_are_queried_where_the_rate_rises(load, ask):
    rng, start = np.random.default_rng(0), np.datetime64("2010-01-01")
    days = [np.unique((4000 * rng.random(10) ** (1 / 3)).astype(int)) for _ in range(6)]
    load("ships", "hull,class,commissioned\nD1,daring,2010-01-01")
    load("equipment", "hull,tag,type,basis\n" + "".join(f"D1,S{unit},seal,calendar\n" for unit in range(6)))
    load("steaming-hours", f"hull,from,to,hours\nD1,2010-01-01,{start + 4000},100")
    load("failures", "hull,tag,date\n" + "".join(f"D1,S{at},{start + day}\n" for at in range(6) for day in days[at]))

    notes = [" ".join(ask(f"{SEAL}replacement", life=life)["notes"]) for life in ("between", "first")]

    assert ["does not leave a unit as new" in it for it in notes] == [True, False]


def test_wear_is_not_doubted_where_the_rate_rises_through_overhauls(load, ask):
    rng, start, rows, overhauls = np.random.default_rng(0), np.datetime64("2010-01-01"), [], []
    for unit in range(12):
        days = np.unique((1900 * np.cumsum(rng.exponential(size=30)) ** (1 / 2.5)).astype(int))
        rows += [f"D1,S{unit},{start + day}" for day in days[days < 4000]]
        overhauls += [f"D1,S{unit},{start + day},overhaul" for day in range(500, 4000, 500)]
    load("ships", "hull,class,commissioned\nD1,daring,2010-01-01")
    load("equipment", "hull,tag,type,basis\n" + "".join(f"D1,S{unit},seal,calendar\n" for unit in range(12)))
    load("steaming-hours", f"hull,from,to,hours\nD1,2010-01-01,{start + 4000},100")
    load("failures", "\n".join(["hull,tag,date", *rows]))
    load("maintenance", "\n".join(["hull,tag,date,kind", *overhauls]))

    answer = ask(f"{SEAL}lifetimes", life="first")

    assert answer["weibull"]["shape_low"] > 1
    assert [sum(words in note for note in answer["notes"]) for words in ("is rising", "may well be chance")] == [1, 0]
