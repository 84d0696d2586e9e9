"""The geometry of the report's plots. They are SVG, so that hundreds stay small and sharp."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

WIDTH, HEIGHT = 300, 230
LEFT, RIGHT, TOP, BOTTOM = 52, 288, 8, 192
_MOST_TICKS = 7
_SUFFIXES = ("", "k", "M", "B", "T", "P")


class Axis(NamedTuple):
    label: str
    low: float
    high: float
    ticks: dict[float, str]
    logarithmic: bool

    @classmethod
    def linear(cls, label: str, ticks: Sequence[float]) -> "Axis":
        return cls(label, ticks[0], ticks[-1], {tick: f"{tick:g}" for tick in ticks}, False)

    @classmethod
    def decades(cls, label: str, low: float, high: float) -> "Axis":
        first = math.floor(math.log10(low))
        last = max(math.ceil(math.log10(max(high, low))), first + 2)
        powers = range(last, first - 1, -math.ceil((last - first + 1) / _MOST_TICKS))
        return cls(label, 10.0**first, 10.0**last, {10.0**p: _power(p) for p in powers}, True)

    def share(self, value: float) -> float:
        """How far along the axis a value lies; below 0 or above 1 if it is off the plot."""
        if not self.logarithmic:
            return (value - self.low) / (self.high - self.low)
        return math.log10(max(value / self.low, 1e-6)) / math.log10(self.high / self.low)


def _power(exponent: int) -> str:
    if exponent < -2:
        return "10" + str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    if exponent < 0:
        return f"{10.0**exponent:g}"
    return f"{10 ** (exponent % 3)}{_SUFFIXES[exponent // 3]}"


@dataclass
class Chart:
    x: Axis
    y: Axis
    lines: list[tuple[str, str]] = field(default_factory=list)
    """A CSS class, and SVG points."""
    points: list[tuple[float, float, str]] = field(default_factory=list)

    def across(self, value: float) -> float:
        return round(LEFT + self.x.share(value) * (RIGHT - LEFT), 1)

    def down(self, value: float) -> float:
        return round(BOTTOM - self.y.share(value) * (BOTTOM - TOP), 1)

    def line(self, style: str, pairs: Iterable[tuple[float, float]]) -> None:
        self.lines.append((style, " ".join(f"{self.across(x)},{self.down(y)}" for x, y in pairs)))


def rate_chart(x: Axis, label: str, curves: dict[str, list[list[tuple[float, float]]]]) -> Chart:
    """`curves` holds lines of (x, rate) by CSS class. It shows seven decades below the highest."""
    highest = max((y for lines in curves.values() for line in lines for _, y in line), default=0)
    highest = max(highest, 1e-12)
    chart = Chart(x, Axis.decades(label, highest * 1e-6, highest))
    for style, lines in curves.items():
        for line in lines:
            chart.line(style, line)
    return chart


def scatter_chart(points: Sequence[tuple[float, float, str]], unit: str, floor: float) -> Chart:
    """Recorded against estimated, with the one-to-one and 10× lines. Zeros sit at `floor`."""
    highest = max(max(recorded, estimated) for recorded, estimated, _ in points)
    axis = Axis.decades(f"Recorded {unit}", floor, highest)
    chart = Chart(axis, axis._replace(label=f"Estimated {unit}"))
    for style, factor in (("tenfold", 10), ("tenfold", 0.1), ("equal", 1)):
        chart.line(style, [(value, value * factor) for value in (axis.low, axis.high)])
    chart.points = [
        (chart.across(max(recorded, floor)), chart.down(max(estimated, floor)), label)
        for recorded, estimated, label in points
    ]
    return chart


def reliability_chart(label: str, lines: dict[str, list[tuple[float, float, str]]]) -> Chart:
    """Chances that were given against how often they came true, in per cent, by CSS class."""
    axis = Axis.linear(label, range(0, 101, 25))
    chart = Chart(axis, axis._replace(label="How often it happened, %"))
    chart.line("tenfold", [(0, 0), (100, 100)])
    for style, points in lines.items():
        chart.line(style, [(said, seen) for said, seen, _ in points])
        chart.points += [
            (chart.across(said), chart.down(seen), text) for said, seen, text in points
        ]
    return chart
