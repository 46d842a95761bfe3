import math

import pytest

from tests.pages.reading import text_of

PUMP = "/classes/daring/types/pump/"
PART = {"name": "Shaft", "minimum": 1e-6, "mean": 2e-6, "maximum": 4e-6}


def test_a_plant_uses_a_prediction_only_until_there_are_hours(api, ask, load, work):
    model = "{name: New, class: daring, hours: 1000, top: a, components: {a: {type: New pump}}}"
    load("ships", "hull,class\nD1,daring")
    assert api.post("/api/v1/plant-models/", {"definition": model}).status_code == 400
    api.post("/api/v1/predictions/", {"type": "New pump", "parts": [PART | {"quantity": 2}], "operating": 10})
    api.post("/api/v1/plant-models/", {"definition": model})

    def seen():
        found = ask("/plant-models/new/reliability")
        return -math.log(found["bands"][0]["reliability"]), found["predicted"]

    assert seen() == (pytest.approx(0.04), ["new-pump"])
    api.patch("/api/v1/predictions/new-pump/", {"design": 2})
    assert seen() == (pytest.approx(0.08), ["new-pump"])
    api.delete("/api/v1/predictions/new-pump/")
    assert api.get("/api/v1/plant-models/new/reliability/").status_code == 409
    api.post("/api/v1/predictions/new-pump/restore/")
    load("totals", "class,type,failures,unit_hours\ndaring,new-pump,1,1000")
    work()
    assert seen() == (pytest.approx(1), [])


def test_the_published_prediction_stands_beside_service(published, ask):
    found = ask("/predictions/fire-pump/comparison", to_operating=7)

    assert [1e6 * found[name] for name in ("rate_low", "rate", "rate_high", "moved")] == pytest.approx(
        [72.8, 346.55, 640.4, 173.28], abs=0.05
    )
    assert found["observed"][0]["moved"] == pytest.approx(found["observed"][0]["rate"] / 2)


def test_a_prediction_reached_from_a_type_keeps_its_tabs_through_saving(pumps, pages_as):
    engineer, address = pages_as("engineer"), "/predictions/pump/?class=daring"

    saved = engineer.post(address, {"parts": "part,mean\nShaft,2", "do": "save"}, follow=True)

    assert f'href="{address}"' in engineer.get(PUMP).text
    assert "This is the stored prediction" in text_of(saved)
    assert f'href="{PUMP}lifetimes/"' in saved.text
    assert f'href="{address}" aria-current="page"' in saved.text
    assert "lifetimes/" not in engineer.get("/predictions/pump/?class=unknown").text


def test_a_prediction_starts_from_a_like_type_or_a_pasted_list(pumps, ask, pages_as):
    engineer = pages_as("engineer")
    pasted = "Part\tQty\tMin\tMean\tMax\r\n=Shaft\t2\t0,15\t0,35\t0,62\r\n"

    borrowed = ask("/predictions/new/comparison", like="pump")
    page = engineer.post("/predictions/new/", {"parts": pasted, "operating": 10, "do": "save"}, follow=True)

    assert {it["name"]: it["mean"] for it in borrowed["parts"]} == {"Seal": 1.5e-3, "Impeller": 5e-4}
    assert (ask("/predictions/new")["mean"], ask("/predictions/new")["parts"][0]["name"]) == (
        pytest.approx(7e-6),
        "=Shaft",
    )
    assert "This is the stored prediction" in text_of(page)
    assert "line 2" in text_of(engineer.post("/predictions/new/", {"parts": "part,min,mean\na,2,1"}))


def test_saving_a_prediction_keeps_the_environment_that_it_was_moved_to(pumps, pages_as):
    saved = pages_as("engineer").post(
        "/predictions/pump/", {"parts": "part,mean\nShaft,2", "to_application": 3, "do": "save"}
    )

    assert saved.url == "/predictions/pump/?to_application=3"


def test_a_part_needs_only_its_mean_rate(api):
    parts = [{"name": "Shaft", "mean": 2e-6}, {"name": "Seal", "mean": 3e-6, "maximum": 5e-6}]

    stored = api.post("/api/v1/predictions/", {"type": "new", "parts": parts}).json()

    assert [stored[name] for name in ("minimum", "mean", "maximum")] == pytest.approx([5e-6, 5e-6, 7e-6])
    assert api.patch("/api/v1/predictions/new/", {"parts": [{"name": "Shaft"}]}).status_code == 400
