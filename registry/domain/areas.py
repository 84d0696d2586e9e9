"""Parts of a country, and what an earthquake did to each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from registry.arrays import Floats
from registry.domain.cells import Bounds

Polygon = list[Floats]
"""The outline and then its holes: closed rings, with a longitude and a latitude in each row."""


@dataclass(frozen=True, eq=False)
class Area:
    """A ring never jumps at the 180° meridian: it is cut there, or goes on beyond it."""

    code: str
    name: str
    polygons: list[Polygon]
    country: str | None = None
    """None for a user's area. The United States are whole."""

    @cached_property
    def size(self) -> float:
        """Within the outlines, in square degrees."""
        return sum(abs(signed_area(polygon[0])) for polygon in self.polygons)

    def polygons_in(self, bounds: Bounds) -> list[Polygon]:
        """Those that may touch the bounds, with longitudes as the bounds count them."""
        west, south, east, north = bounds
        left, bottom, right, top = self._boxes.T
        turns = np.array([[-360], [0], [360]])
        touching = (left + turns <= east) & (right + turns >= west)
        touching &= (bottom <= north) & (top >= south)
        return [
            [ring + np.array([turns[turn, 0], 0]) for ring in self.polygons[at]]
            for turn, at in zip(*touching.nonzero(), strict=True)
        ]

    @cached_property
    def _boxes(self) -> Floats:
        return np.array([[*ring.min(axis=0), *ring.max(axis=0)] for ring, *_ in self.polygons])


@dataclass(frozen=True)
class Areas:
    """A user's own boundaries."""

    file: str
    areas: list[Area]
    notes: list[str]
    name_field: str | None = None
    source: tuple[str, str] | None = None
    """The name and SHA-256 of what the user named, which may be an archive around `file`."""


@dataclass(frozen=True)
class Province:
    """The share of one country's figures that falls to a division, or to a user's area."""

    code: str | None
    """None for the people of the country who are in no division or area."""
    name: str
    country: str
    people: dict[float, float]
    """By intensity."""
    deaths: float
    loss_usd: float


def signed_area(ring: Floats) -> float:
    """Positive for a ring that runs anticlockwise.

    >>> signed_area(np.array([[0, 0], [2, 0], [2, 1], [0, 0]]))
    1.0
    """
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
