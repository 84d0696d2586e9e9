"""Natural Earth's first-level divisions: states, provinces, regions and the like."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from registry.arrays import Floats
from registry.data import FOLDER
from registry.domain.areas import Area, Polygon
from registry.domain.cells import Bounds

FILE = FOLDER / "divisions.npz"
STEPS_PER_DEGREE = 400
"""Positions are stored as whole steps of about 280 m."""


def divisions_in(bounds: Bounds) -> list[Area]:
    """Those with a polygon that may touch the bounds."""
    stored, (west, south, east, north) = _stored(), bounds
    left, bottom, right, top = stored["boxes"].T / STEPS_PER_DEGREE
    east_of_west = (left - west) % 360
    across = (east_of_west <= east - west) | (east_of_west + right - left >= 360)
    polygons = np.flatnonzero(across & (bottom <= north) & (top >= south))
    numbers = np.searchsorted(stored["first_polygons"], polygons, side="right") - 1
    return [_division(number) for number in sorted(set(numbers.tolist()))]


def inner_borders(divisions: Sequence[Area], bounds: Bounds) -> Iterator[Floats]:
    """The lines that two divisions of one country share, each once."""
    seen: set[tuple[str | None, complex, complex]] = set()
    for division in divisions:
        for ring in (ring for polygon in division.polygons_in(bounds) for ring in polygon):
            edges = list(pairwise((ring[:, 0] + 1j * ring[:, 1]).tolist()))
            # Neighbours run along their border in opposite directions.
            shared = np.array([(division.country, end, start) in seen for start, end in edges])
            shared &= (ring[:-1, 0] % 360 != 180) | (ring[1:, 0] % 360 != 180)
            seen.update((division.country, start, end) for start, end in edges)
            changes = np.flatnonzero(np.diff(shared, prepend=False, append=False))
            yield from (ring[first : last + 1] for first, last in changes.reshape(-1, 2))


@cache
def _stored() -> dict[str, NDArray[Any]]:
    """Each `first_` array says where an item's parts begin, and ends with the count of all."""
    with np.load(FILE) as file:
        stored = dict(file)
    stored["points"] = np.cumsum(stored.pop("steps"), axis=1, dtype=np.int32).T
    return stored


@cache
def _division(number: int) -> Area:
    stored = _stored()
    code, name, country = stored["labels"][number].decode().split("|")
    polygons = range(*stored["first_polygons"][number : number + 2])
    return Area(code, name, list(map(_polygon, polygons)), country)


def _polygon(number: int) -> Polygon:
    stored = _stored()
    first, end = stored["first_rings"][number : number + 2]
    spans = pairwise(stored["first_points"][first : end + 1])
    return [stored["points"][start:stop] / STEPS_PER_DEGREE for start, stop in spans]
