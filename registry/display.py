"""Numbers and lists as messages, tables and pages show them. Nothing else rounds."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_SYMBOLS = {
    "theta": "θ",
    "beta": "β",
    "a": "a",
    "b": "b",
    "bias": "bias",
    "zeta": "ζ",
    "alpha": "α",
}
_LEAST_DOLLARS = 100_000
ALERT_EDGES = (1, 100, 1_000)
"""In deaths or million USD. A figure just below one is not rounded up into the next colour."""


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """'1 event', '1,200 events'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 12) -> str:
    """A comma-separated list, cut short when it is long."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def joined(names: Sequence[str]) -> str:
    """'a, b and c'."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def shortened(text: str | None, most: int) -> str | None:
    return text if text is None or len(text) <= most else f"{text[: most - 1]}…"


def people(count: float) -> str:
    """An estimated number of people: whole from 10 up, with one decimal below."""
    shown = _rounded(count, decimals=0 if count >= 10 else 1, unit=1)
    return f"{shown:,.1f}".removesuffix(".0")


def rough(count: float) -> str:
    """An estimate as people read it: whole, and to two significant figures.

    >>> [rough(count) for count in (0.9, 3.9, 999.7, 12_094, 8_640_000)]
    ['0', '4', '990', '12,000', '8.6 million']
    """
    return _in_words(two_figures(count))


def rough_dollars(usd: float) -> str:
    if usd < _LEAST_DOLLARS:
        return f"under ${_LEAST_DOLLARS:,}"
    return f"${_in_words(two_figures(usd, unit=1e6))}"


def two_figures(value: float, *, unit: float = 1) -> float:
    """Whole, and on its own side of the alerts' edges, which are counted in `unit`."""
    return _rounded(value, decimals=min(1 - Decimal(float(value)).adjusted(), 0), unit=unit)


def about(count: float) -> str:
    return "less than 1" if count < 1 else f"about {rough(count)}"


def about_dollars(usd: float) -> str:
    return rough_dollars(usd) if usd < _LEAST_DOLLARS else f"about {rough_dollars(usd)}"


def chance(probability: float) -> str:
    """No outcome is shown as certain or as impossible."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


def in_no_country(count: float) -> str:
    return f"{people(count)} people at intensity 5 or more are in no country; left out."


def dollars(usd: float) -> str:
    """An amount to three digits, such as '$5.5 billion'."""
    usd = _rounded(usd, decimals=2 - Decimal(float(usd)).adjusted(), unit=1e6)
    return f"${_in_words(usd)}"


def _in_words(number: float) -> str:
    for size, name in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if number >= size:
            return f"{number / size:,g} {name}"
    return f"{number:,.0f}"


def _rounded(value: float, *, decimals: int, unit: float) -> float:
    """To the nearest, but down where that would reach an edge between two alerts."""
    nearest = round(float(value), decimals)
    if any(value < edge * unit <= nearest for edge in ALERT_EDGES):
        return round(nearest - 10.0**-decimals, decimals)
    return nearest


def percent(share: float) -> str:
    """A share to two digits, for figures that may be tiny."""
    if 0 < share < 1e-4:
        return "<0.01%"
    return f"{float(f'{share * 100:.2g}'):,g}%"


def factor(ratio: float) -> str:
    """'×2.5' for a rise, '÷40' for a fall."""
    if ratio == 0 or ratio == float("inf"):
        return "to 0" if ratio == 0 else "from 0"
    size = float(f"{max(ratio, 1 / ratio):.3g}")
    return f"{'×' if ratio >= 1 or size == 1 else '÷'}{size:,g}"


def intensity(mmi: float) -> str:
    """Roman numerals for whole steps, decimals for the rest."""
    return ROMAN[int(mmi) - 1] if mmi == int(mmi) and 1 <= mmi <= len(ROMAN) else f"{mmi:g}"


def figure(value: float | None, digits: int = 4) -> str:
    return "" if value is None else f"{value:.{digits}g}"


def parameters(curve: Mapping[str, Any]) -> str:
    """Those that a curve has, each with its standard error if that is known."""
    return "  ".join(
        f"{symbol} {figure(curve[name], 3 if name in ('zeta', 'alpha') else 4)}"
        + ("" if (error := curve.get(f"{name}_se")) is None else f" ±{figure(round(error, 6), 2)}")
        for name, symbol in _SYMBOLS.items()
        if curve.get(name) is not None
    )
