"""The country of a point or a cell, by the bundled borders."""

import math

import numpy as np

from registry.arrays import Ints
from registry.atlas.borders import SEA, Labels, borders, coast_in, land_on
from registry.atlas.distances import KM_PER_DEGREE, km_per_degree_east, surroundings
from registry.domain.cells import Cells, cell_index
from registry.domain.countries import countries
from registry.domain.us_regions import US_PARTS, us_parts_along, us_region

REACH_KM = 100
"""A coarse raster spreads people over the sea, and the smallest islands are not drawn."""

SOURCE = (
    "Countries are taken from Natural Earth's borders; people offshore count for the nearest coast."
)

_OFFSHORE_CELL = 0.05
_INSHORE_STEPS = 2


def country_at(latitude: float, longitude: float, reach_km: float = 0) -> str | None:
    """None at sea, unless a coast lies within `reach_km`. The United States come by part."""
    tiny = 1e-6
    label = land_on(Cells(longitude - tiny / 2, latitude + tiny / 2, tiny, tiny, 1, 1)).item()
    if label == SEA and reach_km:
        point = longitude, latitude, longitude, latitude
        longitudes, latitudes, labels = coast_in(surroundings(point, reach_km))
        east = (longitudes - longitude) * km_per_degree_east(latitude)
        distances = np.hypot(east, (latitudes - latitude) * KM_PER_DEGREE)
        if (distances <= reach_km).any():
            label = labels[distances.argmin()]
    code = borders().codes[label]
    if code == "US":
        return us_region(latitude, longitude)
    return code if code in countries() else None


def countries_on(cells: Cells, *, offshore: bool = True) -> tuple[tuple[str | None, ...], Ints]:
    """The countries, in order and followed by None, and each cell's place among them.

    With `offshore`, a cell at sea belongs to the nearest coast, up to about REACH_KM away.
    """
    inshore_steps = min(_INSHORE_STEPS, int(REACH_KM / KM_PER_DEGREE / cells.height))
    labels = land_and_waters(cells, inshore_steps) if offshore else land_on(cells)
    if offshore and (labels == SEA).any():
        labels = np.where(labels == SEA, _offshore(cells), labels)
    names = [*borders().codes, *US_PARTS]
    _divide_us(labels, names, cells)
    present = np.flatnonzero(np.bincount(labels.ravel()))
    codes = sorted(names[label] for label in present if names[label] in countries())
    place_of = np.full(len(names), len(codes))
    place_of[[names.index(code) for code in codes]] = np.arange(len(codes))
    return (*codes, None), place_of[labels]


def _offshore(cells: Cells) -> Labels:
    """The nearest coast, found on larger cells that also cover the coasts beyond the edge."""
    west, south, east, north = bounds = surroundings(cells.bounds, REACH_KM)
    size_km = min(max(cells.height, _OFFSHORE_CELL) * KM_PER_DEGREE, REACH_KM)
    coarse = Cells.filling(
        bounds,
        rows=math.ceil((north - south) * KM_PER_DEGREE / size_km),
        columns=math.ceil((east - west) * km_per_degree_east((south + north) / 2) / size_km),
    )
    rows = cell_index((north - cells.latitudes) / coarse.height).clip(0, coarse.rows - 1)
    columns = cell_index((cells.longitudes - west) / coarse.width)
    labels: Labels = land_and_waters(coarse, round(REACH_KM / size_km))[np.ix_(rows, columns)]
    return labels


def land_and_waters(cells: Cells, steps: int) -> Labels:
    """The land, with islands smaller than a cell, grown into the sea by so many cells."""
    labels = land_on(cells)
    longitudes, latitudes, coast = coast_in(cells.bounds)
    rows = cell_index((cells.north - latitudes) / cells.height).clip(0, cells.rows - 1)
    columns = cell_index((longitudes - cells.west) / cells.width).clip(0, cells.columns - 1)
    at_sea = labels[rows, columns] == SEA
    labels[rows[at_sea], columns[at_sea]] = coast[at_sea]
    for step in range(steps):
        before = labels.copy()
        _grow_along_rows(labels, before)
        # Taking the corners on every other step makes the reach an octagon, close to a circle.
        _grow_along_rows(labels.T, (labels.copy() if step % 2 else before).T)
    return labels


def _grow_along_rows(labels: Labels, source: Labels) -> None:
    np.copyto(labels[:, 1:], source[:, :-1], where=labels[:, 1:] == SEA)
    np.copyto(labels[:, :-1], source[:, 1:], where=labels[:, :-1] == SEA)


def _divide_us(labels: Labels, names: list[str], cells: Cells) -> None:
    undivided = labels == names.index("US")
    longitudes, latitudes = (cells.longitudes + 180) % 360 - 180, cells.latitudes
    for row in np.flatnonzero(undivided.any(axis=1)):
        for part, west, east in reversed(us_parts_along(latitudes[row])):
            within = undivided[row] & (west <= longitudes) & (longitudes <= east)
            labels[row, within] = names.index(part)
