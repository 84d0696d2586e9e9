"""Natural Earth's coasts and borders at 1:10 million, and the land that they enclose.

Land is known by its label: a country's place in `Borders.codes`. The sea's label is 0.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from registry.arrays import Bools, Floats, Ints
from registry.data import FOLDER
from registry.domain.cells import TIE, Bounds, Cells

Labels = NDArray[np.int16]

FILE = FOLDER / "borders.npz"
SEA = 0
STEPS_PER_DEGREE = 400
"""Positions are stored as whole steps of about 280 m."""

# Land that crosses 180° may be stored in one piece, which reaches this far.
_EASTERNMOST = 191


class Borders(NamedTuple):
    """Lines laid end to end. Each has the same land, or the sea, all along either side."""

    codes: list[str]
    longitudes: NDArray[np.int32]
    latitudes: NDArray[np.int32]
    """Both in steps."""
    left: Labels
    right: Labels
    goes_on: Bools
    """Whether the next point belongs to the same line."""


class Stretches(NamedTuple):
    """Pieces of parallels that lie in one country, from `west` to `east`."""

    rows: Ints
    west: Floats
    east: Floats
    labels: Labels


class Line(NamedTuple):
    is_coast: bool
    longitudes: Floats
    latitudes: Floats


@cache
def borders() -> Borders:
    with np.load(FILE) as file:
        lengths = file["lengths"]
        longitudes, latitudes = np.cumsum(file["steps"], axis=1, dtype=np.int32)
        left, right = np.repeat(file["sides"].T, lengths, axis=1)
        goes_on = np.ones(left.size, dtype=np.bool_)
        goes_on[np.cumsum(lengths) - 1] = False
        return Borders(file["codes"].tolist(), longitudes, latitudes, left, right, goes_on)


def land_along(north: float, spacing: float, rows: int) -> Stretches:
    """The land on parallels that lie `spacing` apart, from `north` southward."""
    world = borders()
    edges = _edges_between(north - rows * spacing, north)
    start, end = ((north - world.latitudes[edges + n] / STEPS_PER_DEGREE) / spacing for n in (0, 1))
    first = np.ceil(np.minimum(start, end) - TIE).clip(0, rows).astype(np.intp)
    counts = np.ceil(np.maximum(start, end) - TIE).clip(0, rows).astype(np.intp) - first

    # One entry for each place where an edge crosses a parallel.
    row = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    edges, start, end = edges.repeat(counts), start.repeat(counts), end.repeat(counts)
    here, there = world.longitudes[edges], world.longitudes[edges + 1]
    longitude = (here + (there - here) * (row - start) / (end - start)) / STEPS_PER_DEGREE
    to_east = np.where(end < start, world.right[edges], world.left[edges])
    to_west = np.where(end < start, world.left[edges], world.right[edges])

    order = np.lexsort((longitude, row))
    row, longitude, to_east, to_west = row[order], longitude[order], to_east[order], to_west[order]
    # Summing the changes keeps the harm of two lines that overlap to the sliver between them.
    labels = np.cumsum(to_east - to_west, dtype=np.int16)[:-1]
    land = (labels != SEA) & ((labels == to_east[:-1]) | (labels == to_west[1:]))
    return Stretches(row[:-1][land], longitude[:-1][land], longitude[1:][land], labels[land])


def land_on(cells: Cells) -> Labels:
    """The label at the centre of each cell."""
    land = land_along(cells.north - cells.height / 2, cells.height, cells.rows)
    changes = np.zeros((cells.rows, cells.columns + 1), dtype=np.int16)
    for turn in _turns(cells.bounds):
        for longitudes, change in ((land.west, land.labels), (land.east, -land.labels)):
            column = np.ceil((longitudes + turn - cells.west) / cells.width - 0.5 - TIE)
            np.add.at(changes, (land.rows, column.clip(0, cells.columns).astype(np.intp)), change)
    return np.cumsum(changes[:, :-1], axis=1, dtype=np.int16)


def coast_in(bounds: Bounds) -> tuple[Floats, Floats, Labels]:
    """The longitudes, latitudes and labels of the points that the coast is drawn through."""
    world = borders()
    found = list(_edges_in(bounds))
    edges = np.concatenate([edges for edges, _ in found])
    longitudes = np.concatenate([world.longitudes[e] / STEPS_PER_DEGREE + t for e, t in found])
    left, right = world.left[edges], world.right[edges]
    coast = (left == SEA) | (right == SEA)
    return (
        longitudes[coast],
        world.latitudes[edges[coast]] / STEPS_PER_DEGREE,
        (left + right)[coast],
    )


def lines_in(bounds: Bounds) -> Iterator[Line]:
    """The coasts and borders that touch the bounds; their ends may lie outside."""
    world = borders()
    for edges, turn in _edges_in(bounds):
        for run in np.split(edges, np.flatnonzero(np.diff(edges) > 1) + 1):
            if run.size:
                points = slice(run[0], run[-1] + 2)
                yield Line(
                    is_coast=SEA in (world.left[run[0]], world.right[run[0]]),
                    longitudes=world.longitudes[points] / STEPS_PER_DEGREE + turn,
                    latitudes=world.latitudes[points] / STEPS_PER_DEGREE,
                )


def _edges_between(south: float, north: float) -> Ints:
    """An edge is known by the number of its first point."""
    world = borders()
    above = world.latitudes > math.ceil(north * STEPS_PER_DEGREE)
    below = world.latitudes < math.floor(south * STEPS_PER_DEGREE)
    outside = (above[:-1] & above[1:]) | (below[:-1] & below[1:])
    return np.flatnonzero(world.goes_on[:-1] & ~outside)


def _edges_in(bounds: Bounds) -> Iterator[tuple[Ints, int]]:
    """The edges that touch the bounds, and what to add to their longitudes."""
    west, south, east, north = bounds
    edges = _edges_between(south, north)
    ends = borders().longitudes[[edges, edges + 1]] / STEPS_PER_DEGREE
    least, most = ends.min(axis=0), ends.max(axis=0)
    # Natural Earth cuts land in two at 180°, and the cut is no coast.
    drawn = (np.abs(ends) != 180).any(axis=0)
    for turn in _turns(bounds):
        yield edges[drawn & (most + turn >= west) & (least + turn <= east)], turn


def _turns(bounds: Bounds) -> range:
    """The multiples of 360° that bring some of the stored world within the bounds."""
    west, _, east, _ = bounds
    return range(360 * math.ceil((west - _EASTERNMOST) / 360), math.floor(east + 180) + 1, 360)
