import datetime
import io
import random

import pytest
from django.core.management import CommandError
from django.db import transaction
from python_calamine import CalamineWorkbook

from apps.audit.trail import COMMAND
from apps.exchange.kinds import FILE_KINDS, columns
from apps.fleet.writing import add_one

AWKWARD = [
    "=1+1",
    "'=x",
    "''@y",
    "-5",
    "+",
    "007",
    "1,250",
    "01/02/2020",
    'a "b", c;d',
    "Ölpumpe 泵",
    "one\r\ntwo",
    "Total",
    "n/a",
    "'",
    "TRUE",
    "_x000D_",
]


def fill(rng):
    def words():
        return " ".join(rng.sample(AWKWARD, rng.randint(1, 2)))

    def hours():
        return rng.choice([None, 0, 1.25, 1.125, 0.1 + 0.2, rng.uniform(0, 99)])

    def add(kind, /, **values):
        add_one(FILE_KINDS[kind](), values, COMMAND)

    add(
        "ships",
        hull="=D1",
        name=words(),
        commissioned=rng.choice([None, "1899-12-31", "2001-02-03"]),
        **{"class": "daring"},
    )
    add("steaming-hours", hull="=D1", to="2020-02-03", hours=hours() or 0, **{"from": "2020-01-02"})
    add(
        "totals",
        type="pump",
        failures=3,
        significant=rng.choice([None, 1]),
        unit_hours=1.25,
        source=words(),
        **{"class": "daring"},
    )
    for tag in rng.sample(AWKWARD, 4):
        unit = {"hull": "=D1", "tag": tag}
        plate = {name: words() for name in ("serial", "name", "manufacturer", "model", "cid", "allowance_group")}
        add(
            "equipment",
            **unit,
            **plate,
            type="pump",
            basis="running",
            removed="2020-03-04",
            initial_hours=hours(),
            system="steering",
        )
        add("equipment", **unit, type="pump", installed="2020-03-04")
        day = unit | {"date": "2020-03-04", "outgoing": rng.random() < 0.5}
        add("meter-readings", **day, hours=hours() or 0, new_meter=rng.random() < 0.5)
        add("maintenance", **day, kind="check", cost=rng.choice([None, "1250.10"]), remarks=words(), down_hours=hours())
        review = rng.choice(
            [{}, {"status": "rejected", "rejection": "duplicate", "review_note": words(), "corrective_action": words()}]
        )
        for _ in range(2):
            add(
                "failures",
                **day | review,
                **{name: words() for name in ("remarks", "cause_detail", "signed_by", "component", "serial")},
                **{name: hours() for name in ("waiting_hours", "power", "hours_since_failure", "down_hours")},
                significant=rng.random() < 0.5,
                in_operation=rng.choice([None, True, False]),
                mode=rng.choice(["", "vib"]),
                down_at=rng.choice([None, "2020-03-04 00:00"]),
                up_at=rng.choice([None, "2020-03-05 01:02"]),
                open=rng.random() < 0.5,
                parts=[{"name": words(), "hours": hours(), "number": words()} for _ in range(rng.randint(0, 2))],
            )


def everything():
    found = {}
    for name, kind in FILE_KINDS.items():
        names = [column for group in columns(kind()) for column in group]
        found[name] = [
            {column: row[column] for column in names} for row in kind(kind.stored().order_by("pk"), many=True).data
        ]
    return found


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_what_export_writes_import_reads_back_identically(command, tmp_path, seed, ending):
    with transaction.atomic():
        fill(random.Random(seed))
        before = everything()
        for kind in FILE_KINDS:
            command("export_records", kind, tmp_path / f"{kind}.{ending}")
            assert command("import_records", kind, tmp_path / f"{kind}.{ending}", "--json")["added"] == 0
        transaction.set_rollback(True)

    for kind in FILE_KINDS:
        command("import_records", kind, tmp_path / f"{kind}.{ending}")

    assert everything() == before


def test_a_template_has_the_columns_and_a_wrong_name_is_refused(fleet, command, tmp_path):
    command("export_records", "ships", tmp_path / "ships.csv", "--blank")

    assert (tmp_path / "ships.csv").read_text("utf-8-sig") == "hull,class,name,commissioned\n"
    for name, message in (("ships.txt", "end the name with .csv or .xlsx"), ("absent/ships.csv", "cannot write")):
        with pytest.raises(CommandError, match=message):
            command("export_records", "ships", tmp_path / name)


def test_a_page_downloads_as_a_workbook_in_which_text_is_no_formula(fleet, load, pages_as):
    load("failures", "hull,tag,date,repair_hours,remarks\nD1,P1,2020-01-05,2.5,=1+1")

    content = pages_as("viewer").get("/reports/?xlsx=reports").content

    row = dict(zip(*CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python(), strict=True))
    assert (row["date"], row["repair_hours"], row["remarks"]) == (datetime.date(2020, 1, 5), 2.5, "=1+1")
