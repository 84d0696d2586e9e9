"""What is known of an earthquake in its first minutes: its position, magnitude and depth."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats
from registry.domain.cells import EARTH_RADIUS_KM, Cells
from registry.errors import InputError

DEFAULT_DEPTH = 10.0

Position = Sequence[float] | str
"""Latitude and longitude in degrees: `(42.35, 13.38)`, `42.35,13.38` or `42.35N,13.38E`."""

_DEGREES = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*°?\s*"
_POSITION = re.compile(rf"{_DEGREES}([NS]?)\s*[,;\s]{_DEGREES}([EW]?)\s*", re.IGNORECASE)
_DEPTHS = (-10, 800)
_LARGEST_MAGNITUDE = 10


@dataclass(frozen=True)
class Earthquake:
    latitude: float
    longitude: float
    magnitude: float
    given_depth: float | None = None

    @classmethod
    def at(cls, position: Position, magnitude: float | None, depth: float | None) -> "Earthquake":
        if magnitude is None:
            raise InputError("--epicentre needs --magnitude")
        latitude, longitude = _coordinates(position)
        return cls(latitude, longitude, magnitude, depth)

    def __post_init__(self) -> None:
        if not (abs(self.latitude) <= 90 and abs(self.longitude) <= 180):
            raise InputError(
                f"--epicentre {self.latitude:g},{self.longitude:g} is not on the globe; give the "
                "latitude first, from -90 to 90, and then the longitude, from -180 to 180"
            )
        if not 0 < self.magnitude <= _LARGEST_MAGNITUDE:
            raise InputError(
                f"--magnitude must be above 0 and at most {_LARGEST_MAGNITUDE}, "
                f"not {self.magnitude:g}"
            )
        low, high = _DEPTHS
        if not low <= self.depth <= high:
            raise InputError(f"--depth is in km and runs from {low} to {high}, not {self.depth:g}")

    @property
    def depth(self) -> float:
        return DEFAULT_DEPTH if self.given_depth is None else self.given_depth

    def distances(self, cells: Cells) -> Floats:
        """From the epicentre to the centre of each cell, in km along the surface."""
        here, there = math.radians(self.latitude), np.radians(cells.latitudes)[:, None]
        across = np.sin(np.radians(cells.longitudes - self.longitude) / 2) ** 2
        haversine = np.sin((there - here) / 2) ** 2 + math.cos(here) * np.cos(there) * across
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)))


def _coordinates(position: Position) -> tuple[float, float]:
    fault = InputError(f"--epicentre: cannot read {position!r}; write it as LAT,LON: 42.35,13.38")
    if not isinstance(position, str):
        try:
            latitude, longitude = map(float, position)
        except (TypeError, ValueError):
            raise fault from None
        return latitude, longitude
    if not (match := _POSITION.fullmatch(position.replace("−", "-").upper())):
        raise fault
    north, north_side, east, east_side = match.groups()
    if (north_side and "-" in north) or (east_side and "-" in east):
        raise fault
    latitude = -float(north) if north_side == "S" else float(north)
    longitude = -float(east) if east_side == "W" else float(east)
    return latitude, longitude
