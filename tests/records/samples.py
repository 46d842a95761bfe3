"""A record of each kind, and a change to it, as the routes take them."""

REPORT = {"hull": "D1", "tag": "P1", "date": "2020-01-05"}
RECORDS = {
    "classes": ({"code": "leander", "name": "Leander"}, {"name": "Broad-beam"}),
    "ships": ({"hull": "M/V 3.1", "class": "daring"}, {"class": "other"}),
    "equipment-types": ({"code": "valve", "basis": "calendar"}, {"basis": "running"}),
    "systems": ({"code": "hotel", "name": "Hotel services"}, {"name": "Hotel"}),
    "failure-modes": ({"code": "jam", "name": "Jammed"}, {"name": "Stuck"}),
    "equipment": ({"hull": "D1", "tag": "007", "type": "pump"}, {"removed": "2021-01-01"}),
    "steaming-hours": ({"hull": "D2", "from": "2021-01-01", "to": "2021-01-02", "hours": 48}, {"hours": 7.5}),
    "meter-readings": ({"hull": "D1", "tag": "F1", "date": "2020-01-05", "hours": 9}, {"new_meter": True}),
    "failure-reports": (
        REPORT | {"significant": False, "cost": 12.5},
        {"status": "rejected", "rejection": "duplicate"},
    ),
    "maintenance": (REPORT | {"kind": "overhaul"}, {"remarks": "<b>"}),
    "totals": ({"class": "daring", "type": "pump", "failures": 2, "unit_hours": 10}, {"significant": 1}),
}


def address(route, body):
    return f"/api/v1/{route}/{body.get('id') or body.get('code') or body['hull']}/"
