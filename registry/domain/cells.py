"""A regular lattice of cells in longitude and latitude."""

from typing import NamedTuple

import numpy as np

from registry.arrays import Floats, Ints

Bounds = tuple[float, float, float, float]
"""West, south, east, north, in degrees. East exceeds 180 where a map crosses that meridian."""

EARTH_RADIUS_KM = 6371.0072
"""Of the sphere that has the Earth's area."""

TIE = 1e-6
"""In cells. A point on a border goes east or south, whatever rounding did to its position."""


class Cells(NamedTuple):
    """North up; `west` and `north` are outer edges, `width` and `height` those of one cell."""

    west: float
    north: float
    width: float
    height: float
    rows: int
    columns: int

    @classmethod
    def filling(cls, bounds: Bounds, rows: int, columns: int) -> "Cells":
        west, south, east, north = bounds
        return cls(west, north, (east - west) / columns, (north - south) / rows, rows, columns)

    def window(self, top: int, left: int, rows: int, columns: int) -> "Cells":
        """Cells of the same lattice, which may lie beyond these."""
        west, north = self.west + left * self.width, self.north - top * self.height
        return Cells(west, north, self.width, self.height, rows, columns)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def bounds(self) -> Bounds:
        south, east = self.north - self.rows * self.height, self.west + self.columns * self.width
        return self.west, south, east, self.north

    @property
    def longitudes(self) -> Floats:
        """Of the columns' centres."""
        return self.west + (np.arange(self.columns, dtype=np.float64) + 0.5) * self.width

    @property
    def latitudes(self) -> Floats:
        """Of the rows' centres."""
        return self.north - (np.arange(self.rows, dtype=np.float64) + 0.5) * self.height

    @property
    def areas(self) -> Floats:
        """Of one cell in each row, in km²."""
        edges = np.clip(self.north - np.arange(self.rows + 1) * self.height, -90, 90)
        bands = -np.diff(np.sin(np.radians(edges)))
        return np.asarray(EARTH_RADIUS_KM**2 * np.radians(self.width) * bands)


def cell_index(position: Floats) -> Ints:
    """The cell in which a position lies, given in cells from the edge; -1 for NaN."""
    return np.floor(np.where(np.isfinite(position), position, -1) + TIE).astype(np.intp)


def degrees_east(longitudes: Floats, west: float, width: float) -> Floats:
    """How far east of `west` each longitude is, in either convention, for cells of `width`."""
    slack = TIE * width / 2
    return (longitudes - west + slack) % 360 - slack
