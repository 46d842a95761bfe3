"""A million simulated reports, imported by the command and by pandas with no checks, while a crew files reports."""

import datetime
import json
import random
import shutil
import sqlite3
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.measurement import Measurement, run_measured, seconds
from tests.running_site import FLEETREL, Installation

_REPORTS, _SHIPS, _TAGS, _DAYS = 1_000_000, 200, 100, 7300
_CAUSES = ("leak", "corrosion", "vibration", "loose-connection", "unknown", "foreign-matter")
_WORDS = "pump seal leaking at gland bearing noisy renewed and tested satisfactory after run found worn".split()  # noqa: SIM905


def write_files(folder: Path) -> None:
    """Rows come by date, as a maintenance system exports them, so that ships and tags are in no order."""
    rng, first = random.Random(1), datetime.date(2000, 1, 1)
    (folder / "ships.csv").write_text("hull,class\n" + "".join(f"S{n},class-{n % 10}\n" for n in range(_SHIPS)))
    units = (f"S{ship},T{tag},type-{tag % 40}\n" for ship in range(_SHIPS) for tag in range(_TAGS))
    (folder / "equipment.csv").write_text("hull,tag,type\n" + "".join(units))
    with (folder / "failures.csv").open("w") as file:
        file.write("hull,tag,date,reference,significant,cause,repair_hours,down_hours,cost,remarks\n")
        for number in range(_REPORTS):
            day, repair = first + datetime.timedelta(number * _DAYS // _REPORTS), rng.lognormvariate(1, 1)
            file.write(
                f"S{rng.randrange(_SHIPS)},T{rng.randrange(_TAGS)},{day},WO-{number},{rng.choice(('yes', 'no'))},"
                f"{rng.choice(_CAUSES)},{repair:.1f},{repair * rng.uniform(1, 5):.1f},{rng.lognormvariate(6, 1):.2f},"
                f"{' '.join(rng.choices(_WORDS, k=6))}\n"
            )


def insert_with_pandas(file: str, database: str) -> None:
    """The least that gets the rows into the table: names looked up, and the columns that may not be empty filled."""
    import pandas as pd

    connection = sqlite3.connect(database)
    connection.execute("DROP TRIGGER reports_failurereport_words_insert")  # the index of words is our cost alone
    start = time.perf_counter()
    units = "SELECT hull, tag, ship_id, u.id AS equipment_id FROM fleet_equipment u JOIN fleet_ship s ON s.id = ship_id"
    rows = pd.read_csv(file).merge(pd.read_sql(units, connection), how="left").drop(columns=["hull", "tag"])
    rows["significant"] = rows["significant"] == "yes"
    defaults = {
        "revision": 1,
        "withdrawn": 0,
        "open": 0,
        "parts": "[]",
        "status": "submitted",
        "reported_at": "2020-01-01",
    }
    for _, name, _, needed, _, key in connection.execute("PRAGMA table_info(reports_failurereport)").fetchall():
        if needed and not key and name not in rows:
            rows[name] = defaults.get(name, "")
    assert (
        rows.to_sql("reports_failurereport", connection, if_exists="append", index=False, chunksize=100_000) == _REPORTS
    )
    connection.close()
    print(time.perf_counter() - start)


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder)
        quiet, file = Installation(folder / "quiet"), folder / "failures.csv"
        for kind in ("ships", "equipment"):
            quiet.last_line("import_records", kind, folder / f"{kind}.csv")
        for copy in ("floor", "busy"):
            shutil.copytree(quiet.home, folder / copy)

        told, _, floor_memory = run_measured([sys.executable, "-m", __name__, file, folder / "floor/fleetrel.sqlite3"])
        command = [FLEETREL, "import_records", "failures", file, "--json"]
        output, taken, memory = run_measured(command, quiet.environment)
        assert json.loads(output)["added"] == _REPORTS
        floor, pandas = float(told), "pandas' read_csv and to_sql"
        yield Measurement("A million reports, imported", "s", taken, 3 * floor, pandas, floor)
        yield Measurement("Its peak resident memory", "MB", memory, 1000, pandas, floor_memory)
        output, again, memory = run_measured(command, quiet.environment)
        assert json.loads(output)["already_stored"] == _REPORTS
        yield Measurement("The same file again", "s", again, 3 * floor, pandas, floor)
        yield Measurement("Its peak resident memory", "MB", memory, 1000, pandas, floor_memory)
        yield _reporting_meanwhile(Installation(folder / "busy"), command)


def _reporting_meanwhile(busy: Installation, command: list[object]) -> Measurement:
    busy.last_line("create_user", "crew", "--role", "crew", "--hull", "S1")
    token = busy.last_line("create_token", "crew")
    with busy.serving() as site, ThreadPoolExecutor() as pool:

        def report() -> float:
            time.sleep(0.3)
            return seconds(
                lambda: site.api(token, "failure-reports/", {"hull": "S1", "tag": "T1", "date": "2021-01-01"})
            )

        before = max(report() for _ in range(10))
        importing = pool.submit(run_measured, command, busy.environment)
        during: list[float] = []
        while not importing.done() and len(during) < 2000:
            during.append(report())
        importing.result()
    return Measurement(
        f"A report filed during that import (slowest of {len(during)})",
        "s",
        max(during),
        5,
        "one filed before it",
        before,
    )


if __name__ == "__main__":
    insert_with_pandas(*sys.argv[1:])
