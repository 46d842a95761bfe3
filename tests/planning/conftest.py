import datetime

import numpy as np
import pytest


@pytest.fixture
def worn(load):
    """Eighty seals, each run by the calendar to its first failure at a Weibull(3, 4,000 h) age, and then removed."""
    days = np.maximum(4000 * np.random.default_rng(1).weibull(3, 80) // 24, 1)
    dates = [datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in days]
    load("ships", "hull,class,commissioned\nD1,daring,2020-01-01")
    units = (f"D1,S{at},seal,calendar,2020-01-01,{date + datetime.timedelta(1)}" for at, date in enumerate(dates))
    load("equipment", "\n".join(["hull,tag,type,basis,installed,removed", *units]))
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2021-12-31,100")
    reports = (f"D1,S{at},{date},5000,20" for at, date in enumerate(dates))
    load("failures", "\n".join(["hull,tag,date,cost,down_hours", *reports]))
    return 24 * days + 12


@pytest.fixture
def pumps(load, api):
    """Two half-size pumps by two makers, with 2,000 unit-hours and four failures, in a plant."""
    load("ships", "hull,class,commissioned\nD1,daring,2020-01-01")
    load("equipment", "hull,tag,type,manufacturer\nD1,P1,pump,Acme\nD1,P2,pump,Best")
    load("steaming-hours", "hull,from,to,hours\nD1,2020-01-01,2020-04-09,1000")
    load(
        "failures",
        """
        hull,tag,date,cause,part,down_hours,repair_hours,cost
        D1,P1,2020-01-11,leak,Seal,48,4,100
        D1,P2,2020-01-12,corrosion,Impeller,12,4,900
        D1,P1,2020-02-01,leak,Seal,6,4,100
        D1,P1,2020-03-01,leak,Seal,6,4,100
        """,
    )
    model = """{name: Feed, class: daring, hours: 100, top: feed, components: {pump: {type: pump, capacity: 50}},
        blocks: {feed: {parallel: [pump], copies: 2}}, tags: {pump.1: P1, pump.2: P2}}"""
    assert api.post("/api/v1/plant-models/", {"definition": model}).status_code == 201


@pytest.fixture
def ask(api):
    def get(route, **options):
        response = api.get(f"/api/v1{route}/", options)
        assert response.status_code == 200, response.json()
        return response.json()

    return get
