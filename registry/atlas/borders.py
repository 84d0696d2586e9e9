"""Natural Earth's coasts and borders at 1:10 million, as lines to draw."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from registry.arrays import Bools, Floats
from registry.data import FOLDER
from registry.domain.cells import Bounds

FILE = FOLDER / "borders.npz"
STEPS_PER_DEGREE = 400
"""Positions are stored as whole steps of about 280 m."""

# Land that crosses 180° may be stored in one piece, which reaches this far.
_EASTERNMOST = 191


class Line(NamedTuple):
    is_coast: bool
    longitudes: Floats
    latitudes: Floats


class _Points(NamedTuple):
    """Those of all the lines, end to end."""

    longitudes: Floats
    latitudes: Floats
    is_coast: Bools
    is_joined: Bools
    """Whether a line is drawn to the next point."""


def lines_in(bounds: Bounds) -> Iterator[Line]:
    """The coasts and borders that touch the bounds; their ends may lie outside."""
    west, south, east, north = bounds
    points = _points()
    in_band = points.is_joined & _touches(points.latitudes, south, north)
    for turn in range(360 * math.ceil((west - _EASTERNMOST) / 360), math.floor(east + 181), 360):
        edges = np.flatnonzero(in_band & _touches(points.longitudes, west - turn, east - turn))
        for run in np.split(edges, np.flatnonzero(np.diff(edges) > 1) + 1):
            if run.size:
                line = slice(run[0], run[-1] + 2)
                is_coast = bool(points.is_coast[run[0]])
                yield Line(is_coast, points.longitudes[line] + turn, points.latitudes[line])


def _touches(positions: Floats, low: float, high: float) -> Bools:
    """Whether the span from each position to the next reaches between the two limits."""
    below, above = positions < low, positions > high
    return np.asarray(~(below[:-1] & below[1:]) & ~(above[:-1] & above[1:]))


@cache
def _points() -> _Points:
    with np.load(FILE) as file:
        lengths = file["lengths"]
        longitudes, latitudes = np.cumsum(file["steps"], axis=1) / STEPS_PER_DEGREE
        is_coast = np.repeat(file["is_coast"], lengths)
    # Natural Earth cuts land in two at 180°, and the cut is no coast.
    on_cut = np.abs(longitudes) == 180
    is_joined = ~(on_cut[:-1] & on_cut[1:])
    is_joined[np.cumsum(lengths)[:-1] - 1] = False
    return _Points(longitudes, latitudes, is_coast, is_joined)
