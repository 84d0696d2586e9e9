"""A map of shaking, and its values on other cells."""

from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats, Ints
from registry.domain.cells import Bounds, Cells, cell_index
from registry.domain.records import EventRecord
from registry.formats.shakemap import ReadSpectra

_ROUNDED_BOUNDS = 0.01
"""In cells: grid.xml gives its bounds to four decimals."""


@dataclass(frozen=True, eq=False)
class ShakingMap:
    record: EventRecord
    """The earthquake, as yet without exposure."""
    cells: Cells
    mmi: Floats
    """NaN where the map has no value."""
    at_points: bool
    """A ShakeMap gives values at the cells' centres; a raster's hold for whole cells."""
    read_spectra: ReadSpectra | None = None
    scatter: float = 0.0
    """Where shaking is modelled, `mmi` is its mean and this the standard deviation about it."""

    @property
    def bounds(self) -> Bounds:
        """Where shaking is known. Nothing is extrapolated beyond the outermost points."""
        west, south, east, north = self.cells.bounds
        inset = 0.5 - _ROUNDED_BOUNDS if self.at_points else 0.0
        across, down = inset * self.cells.width, inset * self.cells.height
        return west + across, south + down, east - across, north - down

    def on(self, cells: Cells, layer: Floats) -> Floats:
        """One of the map's layers at the centres of `cells`: bilinear between points."""
        own = self.cells
        if cells == own:
            return layer
        down = (own.north - cells.latitudes) / own.height
        across = (cells.longitudes - own.west) / own.width
        if not self.at_points:
            rows = np.clip(cell_index(down), 0, own.rows - 1)
            return layer[np.ix_(rows, np.clip(cell_index(across), 0, own.columns - 1))]
        above, below, share = _neighbours(down, own.rows)
        layer = layer[above] + (layer[below] - layer[above]) * share[:, None]
        left, right, share = _neighbours(across, own.columns)
        return layer[:, left] + (layer[:, right] - layer[:, left]) * share

    def at(self, longitudes: Floats, latitudes: Floats) -> Floats:
        """The intensity at each place within the bounds."""
        own, mmi = self.cells, self.mmi
        down, across = (own.north - latitudes) / own.height, (longitudes - own.west) / own.width
        if not self.at_points:
            rows = np.clip(cell_index(down), 0, own.rows - 1)
            return mmi[rows, np.clip(cell_index(across), 0, own.columns - 1)]
        above, below, lower = _neighbours(down, own.rows)
        left, right, farther = _neighbours(across, own.columns)
        west, east = (
            mmi[above, c] + (mmi[below, c] - mmi[above, c]) * lower for c in (left, right)
        )
        return np.asarray(west + (east - west) * farther)


def _neighbours(position: Floats, count: int) -> tuple[Ints, Ints, Floats]:
    # Rounded, so that a centre on a point takes that point's value alone.
    position = np.clip(np.round(position - 0.5, 7), 0, count - 1)
    before = np.floor(position)
    return before.astype(np.intp), np.ceil(position).astype(np.intp), position - before
