"""How figures are written for people."""

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_FLOOR, Decimal
from typing import Any

from reliability_engine.life import Estimate

UNKNOWN = "–"
_MOST_NINES = 9
_SCIENTIFIC_FROM = 1e12


def figure(value: float | None) -> str:
    """Three significant figures, and every digit of a whole part: 0.00124; 12.4; 2,886; 215,308."""
    if value is None:
        return UNKNOWN
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < _SCIENTIFIC_FROM:
        return _scientific(value)
    places = max(0, 2 - math.floor(math.log10(abs(float(f"{value:.3g}")))))
    return f"{value:,.{places}f}"


def figure_at_most(value: float | None) -> str:
    """For a limit that is to be kept within: rounded down, where `figure` would pass it."""
    if not value:
        return figure(value)
    exact = Decimal(f"{value:.12g}")
    third_digit = exact.adjusted() - 2
    last_shown = min(0, third_digit) if value < _SCIENTIFIC_FROM else third_digit
    return figure(float(exact.quantize(Decimal(1).scaleb(last_shown), ROUND_FLOOR)))


def plain(value: float | None) -> str:
    """A number that someone entered or counted, as it is: 2.5, 100, 52,560."""
    return UNKNOWN if value is None else f"{value:,.12g}"


def per_million(rate: float | None) -> str:
    return figure(None if rate is None else rate * 1e6)


def chance(value: float | None, places: int = 3) -> str:
    """A probability, with enough places to show two digits past its nines. It is never rounded up to 1."""
    if value is None:
        return UNKNOWN
    if value > 1 - 10.0**-_MOST_NINES:
        return "> 0." + "9" * _MOST_NINES
    if value < 10.0 ** (2 - places):
        return figure(value)
    return f"{value:.{max(places, 1 - math.floor(math.log10(1 - value)))}f}"


def per_cent(share: float) -> str:
    return f"{share * 100:.6g}%"


def counted(number: float, noun: str, plural: str = "") -> str:
    return f"{plain(number)} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    between = "; " if any("," in name for name in names) else ", "
    return between.join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def joined(names: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def marked(name: object, simulated: bool) -> str:
    """Simulated data says so wherever it shows."""
    return f"{name} (simulated)" if simulated else str(name)


def value_text(value: object) -> str:
    """Any value that a record holds, as the audit trail shows it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | dict):
        inner = map(value_text, value.values() if isinstance(value, dict) else value)
        return (" " if isinstance(value, dict) else ", ").join(inner) or "empty"
    return "empty" if value in (None, "") else plain(value) if isinstance(value, float) else str(value)


def _scientific(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def p_text(p_value: float | None) -> str:
    if p_value is None:
        return UNKNOWN
    return "p < 0.0001" if p_value < 1e-4 else "p > 0.99" if p_value > 0.99 else f"p = {p_value:.2g}"


def limits_text(
    estimate: Estimate, style: Callable[[Any], str] = figure, *, lower: str = "{} or more", upper: str = "{} or less"
) -> str:
    """`lower` and `upper` word a limit that stands alone."""
    low, high = estimate.low, estimate.high
    if estimate.value and low and high and high > 1e9 * estimate.value > 0:  # it says nothing
        high = None
    if low and 0 < low < 1e-5 * (estimate.value or high or 0):  # its digits say nothing
        low = None
    if high is None:
        return UNKNOWN if low is None else lower.format(style(low).removeprefix("> "))
    return upper.format(style(high)) if low is None else f"{style(low)} to {style(high)}"


def estimate_text(estimate: Estimate, style: Callable[[Any], str] = figure) -> str:
    """With its limits: 12.4 (8.10 to 19.0)."""
    if estimate.value is None:
        return limits_text(estimate, style)
    if style is chance and estimate.value == 1 and estimate.low not in (None, 1):  # no failure is no proof
        return limits_text(Estimate(low=estimate.low), style)
    limits = limits_text(estimate, style, lower="lower limit {}", upper="upper limit {}")
    if estimate.low is None and estimate.high == estimate.value:
        limits = "no lower limit"
    return style(estimate.value) + f" ({limits})" * (limits != UNKNOWN and estimate.low != estimate.high)


def share_text(share: float | None) -> str:
    return figure(None if share is None else 100 * share)
