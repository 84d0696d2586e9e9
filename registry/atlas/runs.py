"""A raster of labels that covers the world, stored as runs of equal cells along its rows."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from registry.arrays import Floats, Ints
from registry.atlas.distances import KM_PER_DEGREE, km_between
from registry.domain.cells import Cells, cell_index

Labels = NDArray[np.int16]


class Runs(NamedTuple):
    """A label is looked up by position, so it cannot depend on the window that is asked for."""

    world: Cells
    starts: Ints
    """Each run's first cell, counted row by row, and then the number of cells. A run keeps to
    one row."""
    labels: Labels

    @classmethod
    def of(cls, bands: Iterable[Labels]) -> "Runs":
        """From bands of whole rows of square cells, north to south, that begin at 180° W."""
        starts, labels, cells = [], [], 0
        for band in bands:
            begins = np.ones(band.shape, dtype=np.bool_)
            begins[:, 1:] = band[:, 1:] != band[:, :-1]
            starts.append(cells + np.flatnonzero(begins))
            labels.append(band[begins])
            cells += band.size
        return cls(_world(cells), np.concatenate([*starts, [cells]]), np.concatenate(labels))

    @classmethod
    def load(cls, path: Path) -> "Runs":
        with np.load(path) as file:
            starts = np.cumsum(np.insert(file["lengths"], 0, 0), dtype=np.intp)
            return cls(_world(int(starts[-1])), starts, file["labels"])

    def save(self, path: Path, **more: Any) -> None:
        lengths = np.diff(self.starts).astype(np.min_scalar_type(self.world.columns))
        np.savez_compressed(path, lengths=lengths, labels=self.labels, **more)

    def at(self, latitudes: ArrayLike, longitudes: ArrayLike) -> Labels:
        """The label at each point."""
        cells = self._rows(latitudes) * self.world.columns + self._columns(longitudes)
        return self.labels[self._run_of(cells)]

    def on(self, cells: Cells) -> Labels:
        """The label at the centre of each cell."""
        row_starts = self._rows(cells.latitudes) * self.world.columns
        columns = self._columns(cells.longitudes)
        sides = np.split(columns, np.flatnonzero(columns[1:] < columns[:-1]) + 1)
        return np.hstack([self._crossings(row_starts, side) for side in sides])

    def near(self, latitude: float, km: float) -> slice:
        """The runs of the rows that lie within so many km of a parallel."""
        reach = km / KM_PER_DEGREE
        top, bottom = self._rows([latitude + reach, latitude - reach]) * self.world.columns
        first, last = np.searchsorted(self.starts, [top, bottom + self.world.columns])
        return slice(first, last)

    def km_to(self, runs: Ints, latitude: float, longitude: float) -> Floats:
        """From a point to each of the runs, which are given by number."""
        world = self.world
        rows, columns = np.divmod(self.starts[runs], world.columns)
        half = (self.starts[runs + 1] - self.starts[runs]) * world.width / 2
        middle = world.west + columns * world.width + half
        beside = (np.abs((longitude - middle + 180) % 360 - 180) - half).clip(min=0)
        return km_between(latitude, 0, world.north - (rows + 0.5) * world.height, beside)

    def _crossings(self, row_starts: Ints, columns: Ints) -> Labels:
        """For columns that rise. Each run is repeated, which is faster than a search by cell."""
        first, last = self._run_of(row_starts + columns[0]), self._run_of(row_starts + columns[-1])
        counts = last + 1 - first
        runs = np.repeat(last + 1 - np.cumsum(counts), counts) + np.arange(counts.sum())
        offsets = np.repeat(row_starts, counts)
        begins = np.searchsorted(columns, self.starts[runs] - offsets)
        ends = np.searchsorted(columns, self.starts[runs + 1] - offsets)
        return np.repeat(self.labels[runs], ends - begins).reshape(row_starts.size, columns.size)

    def _run_of(self, cells: Ints) -> Ints:
        return np.searchsorted(self.starts, cells, side="right") - 1

    def _columns(self, longitudes: ArrayLike) -> Ints:
        world = self.world
        return cell_index((np.asarray(longitudes) - world.west) / world.width) % world.columns

    def _rows(self, latitudes: ArrayLike) -> Ints:
        world = self.world
        rows = cell_index((world.north - np.asarray(latitudes)) / world.height)
        return np.minimum(np.maximum(rows, 0), world.rows - 1)


def _world(cells: int) -> Cells:
    rows = round((cells / 2) ** 0.5)
    return Cells.filling((-180, -90, 180, 90), rows, 2 * rows)
