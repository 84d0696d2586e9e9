"""A raster's value under the centre of each cell: for codes and intensities, never for counts."""

from collections.abc import Iterator

import numpy as np

from registry.arrays import Bools, Floats
from registry.domain.cells import Cells, cell_index
from registry.exposure.projection import in_degrees, rows_and_columns, to_raster
from registry.exposure.raster import Raster

AT_ONCE = 500_000
"""How many cells or points are worked on together."""


def sample(raster: Raster, cells: Cells) -> tuple[Floats, Bools]:
    """The values, NaN where there is none, and which cells the raster covers."""
    if in_degrees(raster):
        rows, columns = rows_and_columns(raster, cells)
        return raster.crossings(rows, columns), covered(raster, cells)
    values, inside = np.empty(cells.shape), np.empty(cells.shape, dtype=np.bool_)
    for strip in strips(*cells.shape):
        longitudes, latitudes = np.meshgrid(cells.longitudes, cells.latitudes[strip])
        rows, columns = map(cell_index, to_raster(raster, longitudes, latitudes))
        values[strip] = raster.points(rows.ravel(), columns.ravel()).reshape(rows.shape)
        inside[strip] = (rows >= 0) & (rows < raster.rows) & (columns >= 0)
        inside[strip] &= columns < raster.columns
    return values, inside


def covered(raster: Raster, cells: Cells) -> Bools:
    """Which cells have their centre within the raster's bounds."""
    if not in_degrees(raster):
        return sample(raster, cells)[1]
    rows, columns = rows_and_columns(raster, cells)
    return np.outer((rows >= 0) & (rows < raster.rows), columns < raster.columns)


def strips(rows: int, cells_per_row: int) -> Iterator[slice]:
    step = max(1, AT_ONCE // max(1, cells_per_row))
    return (slice(top, min(top + step, rows)) for top in range(0, rows, step))
