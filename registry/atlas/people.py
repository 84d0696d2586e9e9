"""A rough population of the world on any cells, for when the user has no raster."""

import math

import numpy as np

from registry.arrays import Floats, Ints
from registry.atlas.borders import SEA, Labels, land_on
from registry.atlas.countryside import countryside
from registry.atlas.distances import KM_PER_DEGREE, km_per_degree_east, surroundings
from registry.atlas.gazetteer import gazetteer, radius_km
from registry.domain.cells import Cells, cell_index

YEAR = 2018
"""Of most of GeoNames' national totals."""

SOURCE = (
    "People are the bundled ones: GeoNames' towns, with the rest of each country's population "
    "spread over the land about them. They are rough; --population takes a raster instead."
)

SPREAD = 0.7
"""A town's people thin out as a bell, whose standard deviation is this part of its radius."""

_TAIL = 3
"""In standard deviations."""
_WIDEST_KM = 90
"""The tail of the largest city ends within this."""
_SMALLEST_CELL, _LARGEST_CELL = 1 / 240, 1 / 20
_CELLS_AT_ONCE = 1 << 19


def people_on(cells: Cells) -> Floats:
    """People in each cell, in YEAR."""
    down, across = (math.ceil(size / _LARGEST_CELL - 1e-6) for size in (cells.height, cells.width))
    if down == across == 1:
        return countryside().on(cells, land_on(cells)) + _in_towns(cells)
    # The centre of a large cell says too little of its coast.
    parts = Cells.filling(cells.bounds, cells.rows * down, cells.columns * across)
    people = people_on(parts).reshape(cells.rows, down, cells.columns, across)
    return np.asarray(people.sum(axis=(1, 3)))


def _in_towns(cells: Cells) -> Floats:
    """On very small cells a city's bell would take more memory than the whole map."""
    down, across = (math.ceil(_SMALLEST_CELL / size - 1e-6) for size in (cells.height, cells.width))
    blocks = cells._replace(
        width=cells.width * across,
        height=cells.height * down,
        rows=math.ceil(cells.rows / down),
        columns=math.ceil(cells.columns / across),
    )
    people = _spread_towns(blocks)
    if blocks == cells:
        return people
    parts = people[np.ix_(np.arange(cells.rows) // down, np.arange(cells.columns) // across)]
    return np.asarray(parts / (down * across))


def _spread_towns(cells: Cells) -> Floats:
    places = gazetteer()
    towns, longitudes = places.towns_within(surroundings(cells.bounds, _WIDEST_KM))
    latitudes, counts = places.latitudes[towns], countryside().town_people[towns]
    spread_km = np.clip(SPREAD * radius_km(places.populations[towns]), 0.1, _WIDEST_KM / _TAIL)
    positions = np.column_stack(
        ((cells.north - latitudes) / cells.height, (longitudes - cells.west) / cells.width)
    )
    spreads = spread_km[:, None] / np.column_stack(
        (
            np.full(towns.size, KM_PER_DEGREE * cells.height),
            km_per_degree_east(latitudes) * cells.width,
        )
    )
    reaches = np.rint(_TAIL * spreads.max(axis=1)).astype(np.intp)
    homes, reach = cell_index(positions), reaches[:, None]
    touching = ((homes + reach >= 0) & (homes - reach < cells.shape)).all(axis=1)
    if not touching.any():
        return np.zeros(cells.shape)

    # A town at the edge is spread as it would be in the middle, so the cells go on beyond it.
    top, left = np.minimum((homes - reach)[touching].min(axis=0), 0).tolist()
    bottom, right = np.maximum((homes + reach + 1)[touching].max(axis=0), cells.shape).tolist()
    wider = cells._replace(
        west=cells.west + left * cells.width,
        north=cells.north - top * cells.height,
        rows=bottom - top,
        columns=right - left,
    )
    land, people = land_on(wider), np.zeros(wider.shape)
    for size in np.flatnonzero(np.bincount(reaches[touching])).tolist():
        alike = np.flatnonzero(touching & (reaches == size))
        for some in np.array_split(alike, 1 + alike.size * (2 * size + 1) ** 2 // _CELLS_AT_ONCE):
            at, shares = _bells(positions[some] - (top, left), spreads[some], size, land)
            np.add.at(people.ravel(), at.ravel(), (shares * counts[some, None, None]).ravel())
    return people[-top : cells.rows - top, -left : cells.columns - left]


def _bells(positions: Floats, spreads: Floats, reach: int, land: Labels) -> tuple[Ints, Floats]:
    """For each town, the numbers of the cells about it, and each one's share of its people.

    Positions and spreads are in cells, down and across. A town keeps to its own country's land.
    """
    lines = cell_index(positions)[:, :, None] + np.arange(-reach, reach + 1)
    # A bell much narrower than a cell would vanish between the centres.
    distances = (lines + 0.5 - positions[:, :, None]) / np.maximum(spreads, 0.1)[:, :, None]
    heights = np.exp(-0.5 * distances**2)
    weights = heights[:, 0, :, None] * heights[:, 1, None, :]
    at = lines[:, 0, :, None] * land.shape[1] + lines[:, 1, None, :]
    labels = land.ravel()[at]
    home = labels[:, reach, reach, None, None]
    allowed = np.where(home == SEA, labels != SEA, labels == home)
    allowed[:, reach, reach] = True
    weights *= allowed
    return at, weights / weights.sum(axis=(1, 2), keepdims=True)
