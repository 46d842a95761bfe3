"""A type's rate predicted from its parts, beside what service has shown."""

import datetime
import io
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from django import forms

from apps.audit.trail import Author
from apps.exchange.quantities import read_number
from apps.exchange.reading import FileError, ReadingOptions, UnsettledError
from apps.exchange.sheets import TOTAL_WORD
from apps.exchange.small_tables import Wanted, read_small_table
from apps.exchange.styles import Style
from apps.exchange.whole_sheets import faults_text
from apps.fleet.models import to_code
from apps.fleet.writing import add_one, change_one
from apps.indices.answers import stored_tallies, type_names
from apps.indices.counting import Tally
from apps.indices.models import ClassSnapshot
from apps.indices.questions import ConfidenceQuestion
from apps.indices.selection import Selection
from apps.indices.snapshots import every_snapshot
from apps.planning.inputs import Amount, Inputs
from apps.plants.kinds import FACTORS, MAX_PARTS, PredictionKind
from apps.plants.models import StoredPrediction
from apps.presentation.numbers import marked
from apps.presentation.spreadsheets import unguarded, write_csv
from reliability_engine.life import Estimate, estimate_rate
from reliability_engine.planning import Environment, GenericPart, move_rate, predict_rate

_RATES = ("minimum", "mean", "maximum")
_MOST_BORROWED = 30


class PredictionQuestion(ConfidenceQuestion, Inputs):
    field_order = ["parts", "application", "operating", "design", "to_application", "to_operating", "like"]

    parts = forms.CharField(
        label="Parts, with each one's failures per million hours",
        required=False,
        max_length=100_000,
        widget=forms.Textarea({"rows": 8, "placeholder": "part,quantity,minimum,mean,maximum\nShaft,1,0.15,0.35,0.62"}),
        help_text="A table of part, quantity, minimum, mean and maximum, per million hours. The default is the stored.",
    )
    application = Amount("Application factor", "For what goes on inside it.", *FACTORS)
    operating = Amount("Operating factor", "For where it works.", *FACTORS)
    design = Amount("Design factor", "For how well developed it is.", *FACTORS)
    to_application = Amount("Application, elsewhere", "That of another environment.", *FACTORS)
    to_operating = Amount("Operating, elsewhere", "That of another environment.", *FACTORS)
    like = forms.CharField(
        required=False,
        max_length=100,
        widget=forms.HiddenInput,
        help_text="With no parts given or stored, the type whose observed rates to start from. By default, this one.",
    )

    def clean_parts(self) -> list[GenericPart]:
        try:
            return read_parts(text) if (text := self.cleaned_data["parts"]) else []
        except UnsettledError as error:
            raise forms.ValidationError(f"{error.doubt} Write it with a point, and another digit.") from None
        except FileError as error:
            raise forms.ValidationError(str(error).splitlines()) from None


@dataclass(frozen=True)
class PartShare(GenericPart):
    share: float | None


@dataclass(frozen=True)
class Observed:
    """`moved` is for the other environment, taking this rate to be of the prediction's."""

    class_: str
    name: str
    simulated: bool
    failures: int
    unit_hours: float
    rate: Estimate
    moved: Estimate


@dataclass(frozen=True)
class PredictedRate:
    """`rate` runs from the minimum to the maximum, and is null with no parts. `stored` is whether these inputs are."""

    computed_at: datetime.datetime | None
    stale: bool
    simulated: bool
    type: str
    parts: list[PartShare]
    application: float
    operating: float
    design: float
    rate: Estimate
    moved: Estimate
    observed: list[Observed]
    stored: bool
    like: str | None
    """The type whose observed rates stand as they are for the parts."""
    notes: list[str]


def read_parts(text: str) -> list[GenericPart]:
    """Raises `FileError`."""
    columns = {"part": Wanted(("part", "name", "component"), required=True)} | {
        name: Wanted((name, *others), Style(read_number, "a number", None), required=name == "mean")
        for name, *others in (
            ("quantity", "qty", "count"),
            ("minimum", "min"),
            ("mean", "rate", "failure_rate"),
            ("maximum", "max"),
        )
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "parts").write_bytes(text.encode(errors="replace"))
        table = read_small_table(path, "Parts", ReadingOptions(), columns, MAX_PARTS)
    if table.notes:  # a column passed over may hold the quantities
        raise FileError(
            "\n".join([*table.notes, f"Give one row a part, and only these columns: {', '.join(columns)}."])
        )
    parts, faults = [], []
    for line, row in table.rows.items():
        quantity, rates = float(row.get("quantity", 1)), [float(row.get(name, row["mean"])) for name in _RATES]
        if TOTAL_WORD.fullmatch(row["part"]):
            faults.append((line, "", "Leave out the total, or it would count twice."))
        elif not (0 <= quantity <= 1e6 and 0 <= rates[0] <= rates[1] <= rates[2] <= 1e6):
            faults.append((line, "", "Numbers run from 0 to a million, with the mean between the minimum and maximum."))
        else:
            parts.append(GenericPart(unguarded(row["part"])[:200], quantity, *(rate / 1e6 for rate in rates)))
    if faults:
        raise FileError(faults_text("Parts", faults))
    return parts


def parts_text(parts: Sequence[GenericPart]) -> str:
    file = io.BytesIO()
    rows = [[it.name, *(f"{n:.12g}" for n in (it.quantity, *(1e6 * getattr(it, r) for r in _RATES)))] for it in parts]
    write_csv(file, [["part", "quantity", *_RATES], *rows])
    return file.getvalue().decode("utf-8-sig")


def answer_prediction(code: str, question: PredictionQuestion) -> PredictedRate:
    asked, stored, notes = question.cleaned_data, StoredPrediction.objects.filter(code=code).first(), list[str]()
    factors = [question.value(name, getattr(stored, name, 1.0)) for name in ("application", "operating", "design")]
    here, kept = Environment(*factors[:2]), [GenericPart(**part) for part in stored.parts] if stored else []
    there = Environment(
        question.value("to_application", here.application), question.value("to_operating", here.operating)
    )
    snapshots, source = every_snapshot(), to_code(asked["like"]) or code
    parts = asked["parts"] or kept or _borrowed(snapshots, source, asked["confidence"], notes)

    def moved(rate: Estimate) -> Estimate:
        ends = (rate.value, rate.low, rate.high) if here != there else ()
        return Estimate(*(None if it is None else move_rate(it, here, there) for it in ends))

    found, observed = predict_rate(parts, here, factors[2]), []
    for snapshot, tally in _service(snapshots, code):
        seen, own = estimate_rate(tally.failures, tally.unit_hours, asked["confidence"]), snapshot.ship_class
        rate = Estimate(seen.rate, seen.rate_low, seen.rate_high)
        about = (own.code, marked(own, own.simulated), own.simulated, tally.failures, tally.unit_hours)
        observed.append(Observed(*about, rate, moved(rate)))
    generic = sum(it.quantity * it.mean for it in parts)
    shares = [PartShare(**vars(it), share=it.quantity * it.mean / generic if generic else None) for it in parts]
    rate = Estimate(found.mean, found.minimum, found.maximum) if parts else Estimate()
    same = bool(
        stored
        and parts_text(parts) == parts_text(kept)
        and factors == [stored.application, stored.operating, stored.design]
    )
    like = source if notes and factors == [1, 1, 1] and here == there else None
    unused = f"It has parts of its own, so the rates of '{source}' are not used."
    return PredictedRate(
        min((it.computed_at for it in snapshots if it.computed_at), default=None),
        any(it.stale for it in snapshots),
        any(it.simulated for it in observed)
        or bool(notes and any(own.ship_class.simulated for own, _ in _service(snapshots, source)[:1])),
        code,
        shares,
        here.application,
        here.operating,
        factors[2],
        rate,
        moved(rate),
        observed,
        same,
        like,
        notes + [unused] * bool(asked["like"] and (asked["parts"] or kept)),
    )


def _service(snapshots: list[ClassSnapshot], code: str) -> list[tuple[ClassSnapshot, Tally]]:
    """The most exposure first."""
    found = [(own, it) for own in snapshots for it in stored_tallies(own) if it.type == code and it.unit_hours]
    return sorted(found, key=lambda pair: -pair[1].unit_hours)


def _borrowed(snapshots: list[ClassSnapshot], code: str, confidence: float, notes: list[str]) -> list[GenericPart]:
    """The observed rates of a type's parts. A report counts once, for its first part."""
    for snapshot, tally in _service(snapshots, code)[:1]:
        history, counts = snapshot.records_of(code), dict[str, int]()
        uncounted = Selection().failures(history, code) & history.failures["counts"]
        for name in snapshot.figures["names"][code]["part"][:_MOST_BORROWED]:
            own = replace(Selection(), part=name).failures(history, code) & uncounted
            counts[name], uncounted = int(own.sum()), uncounted & ~own
        counts = {name: count for name, count in counts.items() if count}
        if (rest := tally.failures - sum(counts.values())) or not counts:
            counts["Other parts" if counts else "The whole unit"] = rest
        notes.append(
            f"To start from, these are the rates and limits seen for {type_names([code])[0]} in "
            f"{marked(snapshot.ship_class, snapshot.ship_class.simulated)}. They hold that environment already, so "
            "give factors relative to it, or put generic rates in their place."
        )
        rates = {name: estimate_rate(count, tally.unit_hours, confidence) for name, count in counts.items()}
        return [
            GenericPart(name, 1, *(float(f"{end:.4g}") for end in (it.rate_low, it.rate, it.rate_high)))
            for name, it in rates.items()
        ]
    return []


def save_prediction(found: PredictedRate, author: Author, revision: int | None) -> None:
    """`revision` is that of the stored one from which this began, if any. Raises what `change_one` does."""
    values: dict[str, Any] = {name: getattr(found, name) for name in ("type", "application", "operating", "design")}
    values["parts"] = [{name: it for name, it in asdict(part).items() if name != "share"} for part in found.parts]
    if stored := StoredPrediction.objects.filter(code=found.type).first():
        change_one(PredictionKind(), stored, values, author, revision or 0)
    else:
        add_one(PredictionKind(), values, author)
