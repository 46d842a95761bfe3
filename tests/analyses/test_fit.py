"""`fit`, its page and its route."""

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from scipy import stats

from tests.pages.reading import charts_of, text_of
from tests.records.test_file_forms import xlsx

ONE_FAILURE = "hours,failed\n100,1\n50,0\n200,0\n300,0"


@pytest.fixture
def fit(command, write):
    return lambda text, *options: command("fit", write(text), "--json", *options)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("fan", (1.058446, 26296.85, 10.14324, 1.679593)),
        ("bearingcage", (2.035319, 11792.18, 10.75405, 1.554268)),
        ("aarset", (0.949043, 44.9125, 3.078984, 1.748113)),
        ("repairtimes", (1.186456, 12.72392, 2.089289, 0.924524)),
    ],
)
def test_public_lifetimes(public, command, name, expected):
    body = command("fit", public / f"life-data/{name}.csv", "--json")

    found = (body["weibull"]["shape"], body["weibull"]["scale"], body["lognormal"]["mu"], body["lognormal"]["sigma"])
    assert found == pytest.approx(expected, rel=5e-6)


@pytest.mark.parametrize(
    ("name", "expected", "trend"),
    [
        ("grampus", (0.397379, 1.135071, 0.461277, 56), None),
        ("halfbeak", (7.595954, 2.760310, 5.447256, 71), "rising"),
        ("valveseat", (2.378693, 1.399579, 553.6430, 1.542688), "rising"),
    ],
)
def test_public_repairable_units(public, command, name, expected, trend):
    body = command("fit", public / f"life-data/{name}.csv", "--json")

    found = (body["laplace"], body["power_law"]["shape"], body["power_law"]["scale"], body["mcf"][-1]["mean"])
    assert (found, body["trend"]) == (pytest.approx(expected, rel=5e-6), trend)


def test_aarsets_devices_show_both_phases(public, command):
    phases = command("fit", public / "life-data/aarset.csv", "--json")["bathtub"]

    assert (phases["early"]["supported"], phases["wear_out"]["supported"]) == (True, True)


@pytest.mark.parametrize(
    "content",
    [
        ONE_FAILURE,
        "Test 4\n\nTime;Status;\n100,0;F;\n50;S;\n200 h;suspended;\n300:00;S;".encode("utf-16"),
        "hours,censored\n100,no\n50,yes\n200,1\n300,TRUE",
        "hours,failed\n100,T\n50,F\n200,F\n300,F",
        "hours,failed,count,entry\n100,x,,\n50,,1,0\n200,,,\n300,,,\n7,x,0,",
        xlsx(Log=[["Hours", "Failed"], [100, True], [50, False], [200, 0], [300, "no"]]),
    ],
)
def test_a_table_reads_the_same_in_any_form(fit, content):
    body = fit(content)

    assert (body["weibull"]["shape"], body["weibull"]["scale"]) == pytest.approx((1.3269, 488.45), rel=4e-5)
    assert "rests on one failure" in " ".join(body["notes"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("hours,failed\n5,1\n\n-2,0", "line 4, column hours: -2 is negative"),
        ("hours,failed\n5,maybe\n,1", r"(?s)line 2, column failed: 'maybe'.*line 3, column hours: A value"),
        ("hours,failed,entry\n5,1,0\n6,0,7", "line 3, column entry: 7 is after"),
        ("hours,failed\n1e999,1", "line 2, column hours"),
        ("hours,broke\n5,1", "lacks the column failed"),
        ("hours,failed,cuont\n5,1,2", "Did you mean 'count'"),
        ("hours;failed\n1.250;1", "--decimal"),
        ("unit,hours,failed\nA,9,1\nA,5,0", "line 3, column hours: 5 ends the record of unit A"),
        ("hours,failed\n", "no rows"),
    ],
)
def test_a_wrong_table_is_refused_at_its_line(fit, content, message):
    with pytest.raises(CommandError, match=message):
        fit(content)


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("hours,failed\n10,0\n20,0\n30,0", "the mean life is at least 20.0 hours"),
        ("hours\n5\n5\n5\n5", "Every failure is at the same age"),
        ("hours,failed\n900,1\n400,0\n650,0\n880,0", "The only failure is the longest time"),
        ("hours\n0\n3\n9", "1 failure at an age of 0: failed on installation"),
        ("hours,failed\n990,1\n1000,1\n1001,0", "by the Weibull fit"),
        ("Time (days),failed,count\n10,1,40\n20,1,30\n20,0,9", "times of inspection"),
        ("unit,hours\nA,5\nB,9", "For lifetimes, leave out"),
        ("hours\n0", "No life has any hours"),
        ("cycles\n1e-9\n3e-9\n4e-9", "Times are in cycles"),
        ("hours,failed,count,entry\n5,1,1e9,2\n9,0,1,8\n11,1,1,10", "Every unit at risk"),
        (ONE_FAILURE, "rests on one failure"),
        ("unit,hours,failed\nA,5,0", "no failure to test"),
        ("unit,hours\n" + "".join(f"A,{age}\n" for age in (1e-6, 2e-6, *range(85, 100))), "but not steadily"),
        ("unit,hours\nA,0", "failed on installation"),
        ("unit,hours\nA,5\na,9\nB,2", "taken to end at the last failure: 2 units"),
    ],
)
def test_the_command_the_page_and_the_route_say_the_same_of_an_awkward_sample(
    fit, command, write, pages_as, api_as, content, told
):
    page = pages_as("viewer").post("/fits/", {"text": content}, follow=True)
    sent = api_as("viewer").post(
        "/api/v1/fit/", {"file": SimpleUploadedFile("a.csv", content.encode())}, format="multipart"
    )

    assert told in command("fit", write(content))
    assert told in text_of(page)
    assert sent.json() == fit(content)
    charts_of(page)


def test_the_bathtub_of_a_table_ends_at_its_oldest_age(pages_as):
    page = pages_as("viewer").post("/fits/", {"text": "hours\n100\n150\n230\n310"}, follow=True)

    assert charts_of(page)[-1].layout.xaxis.range == (0, 310)


@pytest.mark.parametrize(
    ("shape", "told"),
    [(1.1, "so neither wear-out"), (1.32, "but a constant rate fits about as well"), (1.5, "so it wears out")],
)
def test_wear_is_stated_flatly_only_where_a_constant_rate_fits_worse(command, write, shape, told):
    """At 1.32, scipy's likelihood ratio is 3.8: past the 2.7 of the limits, and 1.5 in AICc."""
    lives = 1000 * stats.weibull_min.ppf((np.arange(30) + 0.5) / 30, shape)

    assert told in command("fit", write("hours\n" + "\n".join(f"{life:.0f}" for life in lives)))


def test_a_normal_fit_with_many_lives_below_zero_is_not_quoted(command, write):
    told = command("fit", write("hours\n1\n2\n3\n1000"), "--distribution", "normal")

    assert told.startswith("The Normal fit puts over one life in ten below 0")


def test_the_mean_of_a_normal_fit_is_that_of_its_lives_however_wide_they_scatter(fit):
    normal = fit("hours\n100\n200\n300\n1000")["normal"]

    assert normal["mean"] == pytest.approx(400)


def test_options_reach_the_figures_and_a_table_is_its_owners_to_delete(fit, pages_as):
    exponential = fit(ONE_FAILURE, "--reliability", "50", "--hours", "650", "--at-age", "99")["exponential"]
    assert (exponential["life"], exponential["mission_reliability"]) == pytest.approx(
        (650 * 0.693147, 0.367879), rel=1e-5
    )

    owner = pages_as("viewer")
    url = owner.post("/fits/", {"text": ONE_FAILURE}).url
    assert owner.get(f"{url}?csv=lives").text.startswith(
        "\ufeffdistribution,aicc_difference,aicc,log_likelihood,b10,b10_low"
    )
    assert "more than 1,000 intervals" in text_of(owner.get(f"{url}?width=1e-9"))
    assert pages_as("engineer").post(url).status_code == 200
    assert (owner.post(url).status_code, owner.get(url).status_code) == (302, 404)


@pytest.mark.parametrize("hours", [(10_880, 13_607, 14_134, 17_774), (900, 6_000, 14_134, 35_000)])
def test_four_lives_lead_with_a_constant_rate_only_if_they_allow_one(command, write, hours):
    shape, _, scale = stats.weibull_min.fit(hours, floc=0)
    gain = stats.weibull_min.logpdf(hours, shape, 0, scale).sum() - stats.expon.logpdf(hours, 0, sum(hours) / 4).sum()
    file = write("hours,failed\n" + "".join(f"{it},yes\n" for it in hours))

    found, told = command("fit", file, "--json"), command("fit", file)

    assert (found["best"] == "exponential") == (2 * gain < stats.chi2.ppf(0.9, 1))
    assert "constant rate fits about as well" not in told
