"""In a process of its own: recomputing a class from nothing, or fetching the same rows through a bare cursor.

python -m benchmarks.recomputing ours|bare
"""

import sqlite3
import sys
import time
from typing import Any

import django
import psycopg

_ROWS = {
    "fleet_equipment": "id, ship_id, equipment_type_id, installed, removed, initial_hours, manufacturer, system_id",
    "fleet_steamingperiod": "ship_id, first_day, last_day, hours",
    "fleet_meterreading": "equipment_id, date, hours, new_meter",
    "reports_maintenance": "equipment_id, date, kind, down_hours, cost",
    "reports_failurereport": "id, equipment_id, date, significant, open, down_at, cause, failure_mode_id, part, "
    "repair_hours, waiting_hours, down_hours, cost",
}


def _bare() -> None:
    from django.db import connection

    options = connection.get_connection_params()
    database: Any = (
        sqlite3.connect(options["database"])
        if connection.vendor == "sqlite"
        else psycopg.connect(
            **{name: options[name] for name in ("dbname", "user", "password", "host", "port") if name in options}
        )
    )
    for table, columns in _ROWS.items():
        cursor = database.execute(f"SELECT {columns} FROM {table}")
        while cursor.fetchmany(600):
            pass


if __name__ == "__main__":
    django.setup()
    from apps.indices.models import ClassSnapshot
    from apps.indices.snapshots import compute_snapshot

    if sys.argv[1] == "ours":
        ClassSnapshot.objects.update(layout=0)
    began = time.perf_counter()
    compute_snapshot(1) if sys.argv[1] == "ours" else _bare()
    print(time.perf_counter() - began)
