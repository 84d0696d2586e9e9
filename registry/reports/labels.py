"""Put names beside their points so that none covers another."""

from typing import NamedTuple

FONT_SIZE = 10.5

_GAP = 4
_NARROW, _WIDE = "fijlrtI'’‘.,-() ", "mwMW"


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, x: float, y: float, radius: float) -> "Box":
        return cls(x - radius, y - radius, x + radius, y + radius)

    def overlaps(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, other: "Box") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom


class Label(NamedTuple):
    text: str
    x: float
    y: float
    """Of the point that is named."""
    box: Box
    """The page fits the text to its width, whatever the reader's font."""


class Labeller:
    """Names are taken in order of importance; one that finds no room is left out."""

    def __init__(self, frame: Box, covered: list[Box]) -> None:
        self.labels: list[Label] = []
        self._frame, self._covered = frame, list(covered)

    def add(self, text: str, x: float, y: float) -> None:
        point = Box.around(x, y, _GAP - 1)
        if not self._frame.holds(point) or any(point.overlaps(one.box) for one in self.labels):
            return
        width, height = _width(text), FONT_SIZE * 1.2
        for gap in (_GAP, 2.5 * _GAP):
            right, left, centre = x + gap, x - gap - width, x - width / 2
            above, below, level = y - gap - height, y + gap, y - height / 2
            sides = [(right, level), (left, level), (centre, above), (centre, below)]
            corners = [(x, above), (x, below), (x - width, above), (x - width, below)]
            for start, top in sides + corners:
                box = Box(start, top, start + width, top + height)
                if self._frame.holds(box) and not any(map(box.overlaps, self._covered)):
                    self.labels.append(Label(text, x, y, box))
                    self._covered += [point, Box(box.left - 3, box.top, box.right + 3, box.bottom)]
                    return


def _width(text: str) -> float:
    """About that of Helvetica."""
    return FONT_SIZE * sum(
        0.29
        if letter in _NARROW
        else 0.85
        if letter in _WIDE
        else 0.68
        if letter.isupper()
        else 0.55
        for letter in text
    )
