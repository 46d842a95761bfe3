"""How figures are written for people."""

import math

UNKNOWN = "–"
_MOST_NINES = 9


def figure(value: float | None) -> str:
    """Three significant figures, and every digit of a whole part: 0.00124, 12.4, 2886, 215,308."""
    if value is None:
        return UNKNOWN
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return _scientific(value)
    places = max(0, 2 - math.floor(math.log10(abs(float(f"{value:.3g}")))))
    return f"{value:,.{places}f}" if abs(value) >= 9999.5 else f"{value:.{places}f}"


def plain(value: float | None) -> str:
    """A number that someone entered or counted, as it is: 2.5, 100, 52,560."""
    if value is None:
        return UNKNOWN
    return f"{value:,.12g}" if abs(value) >= 10_000 else f"{value:.12g}"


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
