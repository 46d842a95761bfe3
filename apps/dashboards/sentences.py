"""The sentence with which each page answers its question."""

from collections.abc import Sequence

from apps.indices.answers import Bathtub, ClassIndices, TypeIndices
from apps.plants.assessment import Assessment, PowerBand
from apps.plants.names import words
from apps.presentation.numbers import chance, counted, figure, figure_at_most, per_cent, per_million, plain
from reliability_engine.systems import Arrangement, Band

_ALL_BUT_SURE = 0.9995


def rate_phrase(row: TypeIndices, confidence: float) -> str:
    limits = f"{per_cent(confidence)} limits {per_million(row.rate_low)} to {per_million(row.rate_high)}"
    return f"{per_million(row.rate)} per million hours ({limits})"


def evidence_phrase(row: TypeIndices) -> str:
    aside = f"; {plain(row.set_aside)} more set aside" if row.set_aside else ""
    return f"{counted(row.failures, 'failure')} in {figure(row.unit_hours)} unit-hours{aside}"


def class_sentence(indices: ClassIndices) -> str:
    known = [row for row in indices.types if row.rate is not None]
    if not known:
        return "No logged hours match, so no rate is known."
    worst = max(known, key=lambda row: row.rate or 0)
    if not worst.failures:
        hours = figure(sum(row.unit_hours for row in known))
        return f"No failure counts in {hours} unit-hours, so only upper limits are known."
    return (
        f"{worst.name} has the highest failure rate: {rate_phrase(worst, indices.confidence)}, "
        f"from {evidence_phrase(worst)}."
    )


def type_sentence(row: TypeIndices, curve: Bathtub) -> str:
    if row.rate is None:
        waiting = row.failures + row.set_aside
        reports = f" for the {counted(waiting, 'failure')} reported" if waiting else ""
        return f"The rate is unknown: no {row.basis} hours are logged{reports}."
    if not row.failures:
        return (
            f"The rate is below {per_million(row.rate_high)} per million hours, its upper limit: "
            f"{evidence_phrase(row)}."
        )
    return f"It fails at {rate_phrase(row, curve.confidence)}, from {evidence_phrase(row)}."


def phases_sentence(curve: Bathtub) -> str:
    early, wear_out = curve.fit.early, curve.fit.wear_out
    if early.p_value is None:
        return ""
    if early.supported == wear_out.supported:
        return (
            "Both early failures and wear-out are shown."
            if early.supported
            else "Neither early failures nor wear-out is shown."
        )
    return (
        "Early failures are shown; wear-out is not."
        if early.supported
        else "Wear-out is shown; early failures are not."
    )


def ships_in(share: float) -> str:
    """A chance as a natural frequency."""
    if share > 0.995:
        return "Nearly every ship"
    if share < 5e-7:
        return "Fewer than 1 ship in a million"
    crowd = next(
        crowd for crowd in (100, 1000, 10_000, 100_000, 1_000_000) if share * crowd >= 1.5 or crowd == 1_000_000
    )
    return f"About {counted(round(share * crowd) or 1, 'ship')} in {plain(crowd)}"


def power_phrase(band: Band) -> str:
    return "lose full power" if band.up_to == 100 else f"fall below {plain(band.up_to)}% power"


def _share(share: float) -> str:
    return "over 99.9%" if share >= _ALL_BUT_SURE else f"{figure(100 * share)}%"


def plant_sentence(
    band: PowerBand, found: Assessment, arrangement: Arrangement | None, *, is_tree: bool = False
) -> str:
    if band.unreliability is None:
        return "Reliability over a mission is unknown, because a component has only an availability."
    low, high, hours = band.unreliability_low, band.unreliability_high, counted(found.hours, "hour")
    if is_tree:
        limits = f" ({per_cent(found.confidence)} limits {chance(low)} to {chance(high)})" * (low is not None)
        if band.reliability == 0 or band.unreliability == 0:
            return f"The top event {'is certain' if band.unreliability else 'cannot occur'}{limits * (low != high)}."
        return f"The top event has a probability of {chance(band.unreliability)} at {hours}{limits}."
    sentence = f"{ships_in(band.unreliability)} would {power_phrase(band)} within {hours}, with no repair"
    if low is not None and low >= _ALL_BUT_SURE:
        sentence += f" ({_share(low)}, even at the lower limit)"
    elif low is not None and high is not None:
        limits = f"{per_cent(found.confidence)} limits {_share(low)} to {_share(high)}"
        sentence += f" ({_share(band.unreliability)}, with {limits})"
    if band.unreliability >= _ALL_BUT_SURE and band.mttf:
        sentence += f"; on average that takes {figure(band.mttf)} hours"
    if arrangement and arrangement.kind == "series" and len(arrangement.members) > 1 and band.unreliability:
        weakest = min(arrangement.members, key=lambda member: 1 if member.reliability is None else member.reliability)
        sentence += f"; the weakest stage, taken whole, is {words(weakest.name)}"
    return f"{sentence}."


def mission_sentence(bands: Sequence[Band], missions: Sequence[float | None], reliability: float) -> str:
    if missions[0] is None:
        power = plain(bands[0].up_to)
        return (
            f"No longest mission can be given for {power}% power: "
            "either it rests on a fixed chance, or its equipment is taken never to fail."
        )
    sentence = (
        f"For a {per_cent(reliability)} chance of holding {plain(bands[0].up_to)}% power with no repair, "
        f"keep a mission within {figure_at_most(missions[0])} hours"
    )
    if len(bands) > 1 and missions[-1] is not None:
        sentence += f"; for {plain(bands[-1].up_to)}% power, within {figure_at_most(missions[-1])} hours"
    return sentence + "."


def tree_mission_sentence(hours: float | None, reliability: float) -> str:
    if hours is None:
        return "No longest mission can be given: the top event rests on a fixed chance or a negation, or cannot occur."
    return (
        f"For a {per_cent(reliability)} chance that the top event does not occur, with no repair, keep a mission "
        f"within {figure_at_most(hours)} hours. That is a best estimate."
    )
