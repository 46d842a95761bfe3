"""The St. Laurent plant, with nothing carried over from one run to the next."""

import csv
from collections.abc import Iterator
from importlib.resources import files

import yaml

from benchmarks.measurement import Measurement, median_seconds
from reliability_engine.systems import Plant, TypeFigures, parse_model

_RUNS = 101


def st_laurent() -> tuple[str, dict[str, TypeFigures]]:
    published = files("apps.demo") / "published"
    text = (published / "st-laurent.yaml").read_text()
    totals = csv.DictReader((published / "st-laurent-totals.csv").read_text().splitlines())
    evidence = {row["type"]: (int(row["significant"]), float(row["unit_hours"])) for row in totals}
    types = {name: TypeFigures(failures / hours, None, failures, hours) for name, (failures, hours) in evidence.items()}
    return text, types


def measure() -> Iterator[Measurement]:
    text, types = st_laurent()
    best = median_seconds(lambda: Plant(parse_model(text), types).evaluate(), _RUNS)
    yield Measurement(
        f"St. Laurent from its text, all bands with MTTF (median of {_RUNS})",
        "ms",
        1000 * best,
        20,
        "yaml.safe_load of that text",
        1000 * median_seconds(lambda: yaml.safe_load(text), _RUNS),
    )
    yield Measurement(
        "St. Laurent from its text, limits on all bands from 2,000 draws (median of 11)",
        "ms",
        1000 * median_seconds(lambda: Plant(parse_model(text), types).limits(draws=2000), 11),
        500,
        "the best estimates",
        1000 * best,
    )
