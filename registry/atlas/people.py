"""A rough population of the world, for when the user has no raster.

It is a raster of 1′ that is worked out tile by tile, so no window or cell size can change it.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from registry.arrays import Floats, Ints
from registry.atlas.distances import KM_PER_DEGREE, km_per_degree_east, surroundings
from registry.atlas.gazetteer import gazetteer, radius_km
from registry.atlas.runs import Labels
from registry.atlas.territory import OPEN_SEA, land_on, world
from registry.data import FOLDER
from registry.domain.cells import TIE, Cells, cell_index

YEAR = 2018
"""Of most of GeoNames' national totals."""

SOURCE = (
    "People are the bundled ones: GeoNames' towns, with the rest of each country's population "
    "spread over the land about them. They are rough; --population takes a raster instead."
)

WORLD = Cells.filling((-180, -90, 180, 90), rows=180 * 60, columns=360 * 60)
COUNTRYSIDE_FILE = FOLDER / "countryside.npz"
COUNTRYSIDE = Cells.filling(WORLD.bounds, rows=180 * 8, columns=360 * 8)

_SPREAD = 0.7
"""A town's people thin out as a bell, whose standard deviation is this part of its radius."""
_TAIL = 3
"""In standard deviations."""
_WIDEST_KM = 90
"""The tail of the largest city ends within this."""
_TILE = 120
"""In cells along a side."""
_TILES_KEPT = 2500
"""At most 144 MB."""
_CELLS_AT_ONCE = 1 << 21


class Countryside(NamedTuple):
    """Where the people live whom no town accounts for."""

    levels: NDArray[np.uint8]
    """On COUNTRYSIDE."""
    densities: Floats
    """By level. Times a country's factor, they give people to a km² of that country's land."""
    factors: Floats
    """By the label of the land."""

    def on(self, cells: Cells) -> Floats:
        rows = cell_index((COUNTRYSIDE.north - cells.latitudes) / COUNTRYSIDE.height)
        columns = cell_index((cells.longitudes - COUNTRYSIDE.west) / COUNTRYSIDE.width)
        densities = self.densities[self.levels[rows][:, columns]]
        return np.asarray(self.factors[land_on(cells)] * densities * cells.areas[:, None])


def people_on(cells: Cells) -> Floats:
    """People in each cell, in YEAR. Those of WORLD's cells are shared out by area."""
    west, south, east, north = cells.bounds
    top, bottom = (WORLD.north - north) / WORLD.height, (WORLD.north - south) / WORLD.height
    left, right = (west - WORLD.west) / WORLD.width, (east - WORLD.west) / WORLD.width
    rows = range(math.floor(top + TIE), math.ceil(bottom - TIE))
    columns = range(math.floor(left + TIE), math.ceil(right - TIE))
    shifts = top - rows.start, bottom - rows.stop, left - columns.start, right - columns.stop
    if cells.shape == (len(rows), len(columns)) and max(map(abs, shifts)) < TIE:
        return _window(rows, columns)
    if cells.rows > 1 and len(rows) * max(len(columns), cells.rows) > _CELLS_AT_ONCE:
        return np.vstack([people_on(half) for half in _halves(cells)])
    by_row = _shared_out(_window(rows, columns), top - rows.start, bottom - rows.start, cells.rows)
    return _shared_out(
        by_row.T, left - columns.start, right - columns.start, cells.columns
    ).T.copy()


def _halves(cells: Cells) -> tuple[Cells, Cells]:
    upper = cells._replace(rows=cells.rows // 2)
    _, middle, _, _ = upper.bounds
    return upper, cells._replace(north=middle, rows=cells.rows - upper.rows)


def _shared_out(people: Floats, start: float, end: float, count: int) -> Floats:
    """The rows from `start` to `end`, which need not be whole, as `count` equal rows."""
    edges = np.linspace(start, end, count + 1).clip(0, len(people))
    cuts = np.union1d(edges, np.arange(math.ceil(edges[0]), edges[-1]))
    pieces = people[cuts[:-1].astype(np.intp)] * np.diff(cuts)[:, None]
    return np.asarray(np.add.reduceat(pieces, np.searchsorted(cuts, edges[:-1])))


def _window(rows: range, columns: range) -> Floats:
    """Some of WORLD's cells. Columns go on round the world, and beyond the poles is nobody."""
    people = np.zeros((len(rows), len(columns)))
    for top in range(max(rows.start, 0) // _TILE * _TILE, min(rows.stop, WORLD.rows), _TILE):
        for left in range(columns.start // _TILE * _TILE, columns.stop, _TILE):
            if (tile := _tile(top, left % WORLD.columns)) is not None:
                down, from_rows = _overlap(rows, top)
                across, from_columns = _overlap(columns, left)
                people[down, across] = tile[from_rows, from_columns]
    return people


def _overlap(window: range, tile_start: int) -> tuple[slice, slice]:
    """What a window and a tile have in common, as each of them counts it."""
    first, last = max(window.start, tile_start), min(window.stop, tile_start + _TILE)
    in_window = slice(first - window.start, last - window.start)
    return in_window, slice(first - tile_start, last - tile_start)


@lru_cache(_TILES_KEPT)
def _tile(top: int, left: int) -> NDArray[np.float32] | None:
    """None if nobody lives there."""
    cells = WORLD.window(top, left, _TILE, _TILE)
    if not world().on(cells).any():
        return None
    people = _countryside().on(cells) + _in_towns(cells)
    return people.astype(np.float32) if people.any() else None


@cache
def _countryside() -> Countryside:
    with np.load(COUNTRYSIDE_FILE) as file:
        return Countryside(file["levels"], file["densities"], file["factors"])


def _in_towns(cells: Cells) -> Floats:
    towns, longitudes = gazetteer().towns_within(surroundings(cells.bounds, _WIDEST_KM))
    latitudes, counts = gazetteer().latitudes[towns], gazetteer().people[towns]
    down, across = (cells.north - latitudes) / cells.height, (longitudes - cells.west) / cells.width
    positions = np.column_stack((down, across))
    spread_km = np.minimum(_SPREAD * radius_km(counts), _WIDEST_KM / _TAIL)
    cell_widths = km_per_degree_east(latitudes) * cells.width
    spreads = np.column_stack((spread_km / KM_PER_DEGREE / cells.height, spread_km / cell_widths))
    reaches = np.rint(_TAIL * spreads).astype(np.intp)
    homes = cell_index(positions)
    touching = ((homes + reaches >= 0) & (homes - reaches < cells.shape)).all(axis=1)
    if not touching.any():
        return np.zeros(cells.shape)

    # A town at the edge is spread as it would be in the middle, so the cells go on beyond it.
    top, left = np.minimum((homes - reaches)[touching].min(axis=0), 0).tolist()
    bottom, right = np.maximum((homes + reaches + 1)[touching].max(axis=0), cells.shape).tolist()
    land = land_on(cells.window(top, left, bottom - top, right - left))
    people = np.zeros(land.shape)
    for reach in set(map(tuple, reaches[touching].tolist())):
        alike = touching & (reaches == reach).all(axis=1)
        at, shares = _bells(positions[alike] - (top, left), spreads[alike], reach, land)
        np.add.at(people.ravel(), at.ravel(), (shares * counts[alike, None, None]).ravel())
    return people[-top : cells.rows - top, -left : cells.columns - left]


def _bells(
    positions: Floats, spreads: Floats, reach: tuple[int, ...], land: Labels
) -> tuple[Ints, Floats]:
    """For each town, the numbers of the cells about it, and each one's share of its people.

    Positions, spreads and the reach are in cells, down and across. A town keeps to the land of
    the country that it lies in.
    """
    rows, by_row = _bell_along(positions[:, :1], spreads[:, :1], reach[0])
    columns, by_column = _bell_along(positions[:, 1:], spreads[:, 1:], reach[1])
    at = rows[:, :, None] * land.shape[1] + columns[:, None, :]
    labels = land.ravel()[at]
    home = labels[:, reach[0], reach[1], None, None]
    allowed = np.where(home == OPEN_SEA, labels != OPEN_SEA, labels == home)
    allowed[:, reach[0], reach[1]] = True
    weights = by_row[:, :, None] * by_column[:, None, :] * allowed
    return at, weights / weights.sum(axis=(1, 2), keepdims=True)


def _bell_along(positions: Floats, spreads: Floats, reach: int) -> tuple[Ints, Floats]:
    lines = cell_index(positions) + np.arange(-reach, reach + 1)
    # A bell much narrower than a cell would vanish between the centres.
    distances = (lines + 0.5 - positions) / np.maximum(spreads, 0.1)
    return lines, np.exp(-0.5 * distances**2)
