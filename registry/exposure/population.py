"""People on the working cells. Counts are divided or added, never interpolated."""

import math
from typing import NamedTuple

import numpy as np

from registry.arrays import Bools, Floats
from registry.atlas.people import people_on
from registry.domain.cells import TIE, Bounds, Cells, cell_index, degrees_east
from registry.exposure.counts import as_counts
from registry.exposure.projection import cell_size, in_degrees, probe, rows_and_columns, to_degrees
from registry.exposure.raster import Raster
from registry.exposure.sampling import covered, sample, strips
from registry.exposure.shaking import ShakingMap

MOST_WORKING_CELLS = 2_500_000

_FINEST_REPROJECTED = 1 / 120
"""In degrees, unless the map itself is finer."""
_FINEST_BUNDLED = 1 / 120
_ENOUGH_BUNDLED = 500_000
"""In cells. The bundled people are too rough to gain from more."""
_ABOUT_EQUAL = 0.05
_MOST_CELLS_READ = 10**10
_MOST_CUTS = 2000


class Population(NamedTuple):
    cells: Cells
    people: Floats
    covered: Bools
    no_data: Bools


def read_population(raster: Raster, shaking: ShakingMap) -> Population:
    """The people on the map, on cells about as fine as the finer of the two."""
    if in_degrees(raster):
        width, height = raster.transform.a, abs(raster.transform.e)
        cells, people, no_data = _on_own_lattice(raster, shaking, width, height)
        inside = covered(raster, cells)
    else:
        width, height = cell_size(raster, shaking.bounds)
        cells, people = _reprojected(raster, shaking, width, height)
        values, inside = sample(raster, cells)
        no_data = ~(values >= 0)
        raster.notes.append("The population raster is reprojected to longitude and latitude.")
    if (ratio := max(width / shaking.cells.width, height / shaking.cells.height)) >= 1.5:
        raster.notes.append(
            f"The population raster's cells are {ratio:,.0f} times as wide as the map's. People "
            "are spread evenly within each, which blurs towns near the strongest shaking."
        )
    return Population(cells, people, inside, no_data)


def bundled_population(shaking: ShakingMap) -> Population:
    cells = shaking.cells if shaking.record.shaking_model else _finer_cells(shaking)
    everywhere = np.ones(cells.shape, dtype=np.bool_)
    return Population(cells, people_on(cells), covered=everywhere, no_data=~everywhere)


def _finer_cells(shaking: ShakingMap) -> Cells:
    """The map's own cells, or equal parts of them where they are coarse."""
    own = shaking.cells
    west, south, east, north = shaking.bounds
    rows, columns = round((north - south) / own.height), round((east - west) / own.width)
    finer = min(
        round(own.height / _FINEST_BUNDLED), math.isqrt(_ENOUGH_BUNDLED // (rows * columns))
    )
    finer = max(1, finer)
    return Cells.filling(shaking.bounds, rows * finer, columns * finer)


def _on_own_lattice(
    raster: Raster, shaking: ShakingMap, width: float, height: float
) -> tuple[Cells, Floats, Bools]:
    """The raster's cells, or equal parts, with centres on the map; their people; and no data."""
    west, south, east, north = shaking.bounds
    across = max(1, math.ceil(width / shaking.cells.width - _ABOUT_EQUAL))
    down = max(1, math.ceil(height / shaking.cells.height - _ABOUT_EQUAL))
    cell_degrees = math.sqrt(width * height)
    width, height = width / across, height / down
    left, top = raster.transform.c, raster.transform.f
    left += 360 * round(((west + east) / 2 - left - raster.transform.a * raster.columns / 2) / 360)
    first_column, columns = _centres_between((west - left) / width, (east - left) / width)
    first_row, rows = _centres_between((top - north) / height, (top - south) / height)
    parts = Cells(
        left + first_column * width, top - first_row * height, width, height, rows, columns
    )

    if rows * columns > _MOST_CELLS_READ:
        raise raster.error("the raster is too fine for a map this large; sum it to larger cells")
    block = math.ceil(math.sqrt(rows * columns / MOST_WORKING_CELLS))
    cells = parts._replace(
        width=width * block,
        height=height * block,
        rows=math.ceil(rows / block),
        columns=math.ceil(columns / block),
    )
    if block > 1:
        raster.notes.append(f"The map is large, so people are summed {block} by {block} cells.")
    source_rows, source_columns = rows_and_columns(raster, parts)
    people, no_data = np.empty(cells.shape), np.empty(cells.shape, dtype=np.bool_)
    for strip in strips(cells.rows, columns * block):
        chosen = source_rows[strip.start * block : strip.stop * block]
        values = raster.crossings(chosen, source_columns)
        counts = as_counts(raster, values, cell_degrees)
        no_data[strip] = ~(values[::block, ::block] >= 0)
        if block > 1:
            counts = np.add.reduceat(counts, np.arange(0, chosen.size, block), axis=0)
            counts = np.add.reduceat(counts, np.arange(0, columns, block), axis=1)
        people[strip] = counts / (across * down)
    return cells, people, no_data


def _centres_between(start: float, end: float) -> tuple[int, int]:
    """The first cell, and the count of cells, with a centre from `start` up to `end`."""
    first = math.ceil(start - 0.5 - TIE)
    return first, max(1, math.ceil(end - 0.5 - TIE) - first)


def _reprojected(
    raster: Raster, shaking: ShakingMap, width: float, height: float
) -> tuple[Cells, Floats]:
    """Each of the raster's cells is cut into equal parts, and each part lands in one cell."""
    west, south, east, north = bounds = shaking.bounds
    own = shaking.cells
    finer = round(own.height / max(height, _FINEST_REPROJECTED))
    finer = max(1, min(finer, math.isqrt(MOST_WORKING_CELLS // (own.rows * own.columns))))
    rows, columns = round((north - south) / own.height), round((east - west) / own.width)
    cells = Cells.filling(bounds, rows * finer, columns * finer)

    cuts = math.ceil(2 * max(width / cells.width, height / cells.height) - _ABOUT_EQUAL) or 1
    if cuts > _MOST_CUTS:
        raise raster.error("the raster's cells are too large to reproject onto this map")
    down, across = (np.indices((cuts, cuts)).reshape(2, -1) + 0.5) / cuts
    people = np.zeros(cells.shape)
    for top, bottom, left, right in _windows(raster, bounds):
        for strip in strips(bottom - top, (right - left) * cuts**2):
            values = raster.window(top + strip.start, top + strip.stop, left, right)
            counts = as_counts(raster, values, math.sqrt(width * height))
            r, c = np.nonzero(counts)
            longitudes, latitudes = to_degrees(
                raster, top + strip.start + r[:, None] + down, left + c[:, None] + across
            )
            row = cell_index((north - latitudes) / cells.height)
            column = cell_index(degrees_east(longitudes, west, cells.width) / cells.width)
            on_map = (row >= 0) & (row < cells.rows) & (column >= 0) & (column < cells.columns)
            shares = np.broadcast_to(counts[r, c][:, None] / cuts**2, on_map.shape)
            np.add.at(people, (row[on_map], column[on_map]), shares[on_map])
    return cells, people


def _windows(raster: Raster, bounds: Bounds) -> list[tuple[int, int, int, int]]:
    """Top, bottom, left and right. A world raster has the two sides of 180° far apart."""
    west, south, east, north = bounds
    sides = [(west, 180 - 1e-9), (180 + 1e-9, east)] if west < 180 < east else [(west, east)]
    windows = []
    for start, end in sides:
        rows, columns = probe(raster, (start, south, end, north))
        if not np.isnan(rows).all():
            windows.append((*_span(rows, raster.rows), *_span(columns, raster.columns)))
    windows = [w for w in windows if w[0] < w[1] and w[2] < w[3]]
    if len(windows) == 2:
        tops, bottoms, lefts, rights = zip(*windows, strict=True)
        if max(tops) < min(bottoms) and max(lefts) < min(rights):
            return [(min(tops), max(bottoms), min(lefts), max(rights))]
    return windows


def _span(positions: Floats, count: int) -> tuple[int, int]:
    low, high = float(np.nanmin(positions)), float(np.nanmax(positions))
    # An edge may bulge between two probes.
    margin = 1 + (high - low) / 1000
    return max(0, math.floor(low - margin)), min(count, math.ceil(high + margin))
