"""The published plant models, to start one's own from."""

import csv
import re
from functools import cache
from pathlib import Path

from django.http import Http404

from apps.fleet.models import ShipClass
from reliability_engine.systems import read_model

FOLDER = Path(__file__).parent.parent / "demo/published"


@cache
def examples() -> dict[str, str]:
    """Each one's name, by its file's."""
    return {
        path.stem: read_model(path).name
        for path in sorted(FOLDER.glob("*.yaml"))
        if "\ntop:" in path.read_text("utf-8")
    }


def example_text(stem: str) -> str:
    """With the paper's rates written in, unless its class is here."""
    if stem not in examples():
        raise Http404("There is no such example.")
    text, model = (FOLDER / f"{stem}.yaml").read_text("utf-8"), read_model(FOLDER / f"{stem}.yaml")
    if not model.ship_class or ShipClass.objects.filter(code=model.ship_class).exists():
        return text
    totals = csv.DictReader((FOLDER / f"{model.ship_class}-totals.csv").read_text("utf-8").splitlines())
    rates = {row["type"]: int(row.get("significant") or row["failures"]) / float(row["unit_hours"]) for row in totals}
    return re.sub(
        r"\btype: ([\w-]+)", lambda found: f"rate: {rates[found[1]]:.9g}", re.sub(r"(?m)^class:.*\n", "", text)
    )
