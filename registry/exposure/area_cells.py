"""The area that each cell lies in, or lies nearest to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PIL import Image, ImageDraw

from registry.arrays import Bools, Floats, Ints
from registry.atlas.distances import KM_PER_DEGREE, km_per_degree_east, surroundings
from registry.domain.areas import Area, Polygon
from registry.domain.cells import Cells

NOWHERE = -1
REACH_KM = 120
"""A little more than the sea that counts for a country."""

_MOST_PIXELS, _MOST_PIXELS_ACROSS_CELL = 10_000_000, 9
_TILE_DEGREES = 0.5


@dataclass(frozen=True, eq=False)
class AreaCells:
    """A cell is known by its number, row after row, and an area by its place in `areas`."""

    areas: Sequence[Area]
    cells: Cells
    places: Ints
    """Of the area at each cell's centre, or NOWHERE. Of two areas the smaller counts."""
    overlapping: set[int]

    @classmethod
    def of(cls, areas: Sequence[Area], cells: Cells) -> "AreaCells":
        places, overlapping = np.full(cells.shape, NOWHERE), set[int]()
        for place in sorted(range(len(areas)), key=lambda place: -areas[place].size):
            for polygon in areas[place].polygons_in(cells.bounds):
                window, inside = _rasterised(polygon, cells)
                twice = inside & (places[window] != NOWHERE) & (places[window] != place)
                # Neighbours may share a line of cells, but not a block of four.
                blocks = twice[1:, 1:] & twice[1:, :-1] & twice[:-1, 1:] & twice[:-1, :-1]
                if blocks.any():
                    overlapping |= {place, *places[window][1:, 1:][blocks].tolist()}
                places[window][inside] = place
        return cls(areas, cells, places, overlapping)

    def nearest(self, numbers: Ints, among: Sequence[int]) -> tuple[Ints, Floats]:
        """For these cells, the nearest of those areas, and its distance in km."""
        found, km = np.full(numbers.size, NOWHERE), np.full(numbers.size, np.inf)
        if not numbers.size:
            return found, km
        edges, owners = self._edges(among)
        if not owners.size:
            return found, km
        points = self._centres(numbers)
        tiles = np.floor(points / _TILE_DEGREES) @ (1, 10_000)
        order = np.argsort(tiles)
        for tile in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1):
            closest, km[tile] = _closest(points[tile], edges)
            found[tile] = owners[closest]
        return found, km

    def _edges(self, among: Sequence[int]) -> tuple[Floats, Ints]:
        """Points along the areas' edges, and whose each is.

        Corners alone would miss a long straight edge, and cells alone an islet.
        """
        numbers = self._rim[np.isin(self.places.flat[self._rim], among)]
        points, owners = [self._centres(numbers)], [self.places.flat[numbers]]
        around = surroundings(self.cells.bounds, REACH_KM)
        for place in among:
            for outline, *_ in self.areas[place].polygons_in(around):
                points.append(outline)
                owners.append(np.full(len(outline), place))
        return np.concatenate(points), np.concatenate(owners)

    @cached_property
    def _rim(self) -> Ints:
        """The cells that have a neighbour in another area, or in none."""
        rim = np.zeros(self.places.shape, dtype=np.bool_)
        for marks, places in ((rim, self.places), (rim.T, self.places.T)):
            differs = places[1:] != places[:-1]
            marks[1:] |= differs
            marks[:-1] |= differs
        return np.flatnonzero(rim)

    def _centres(self, numbers: Ints) -> Floats:
        rows, columns = np.divmod(numbers, self.cells.columns)
        return np.column_stack((self.cells.longitudes[columns], self.cells.latitudes[rows]))


def _rasterised(polygon: Polygon, cells: Cells) -> tuple[tuple[slice, slice], Bools]:
    """The polygon's rows and columns, and which of those cells have their centre in it.

    Pillow also fills the pixels that an edge passes through, so they are made smaller than cells.
    """
    rings = [(ring - (cells.west, cells.north)) / (cells.width, -cells.height) for ring in polygon]
    limits = cells.columns, cells.rows
    left, top = np.floor(rings[0].min(axis=0)).clip(0, limits).astype(int).tolist()
    right, bottom = np.ceil(rings[0].max(axis=0)).clip(0, limits).astype(int).tolist()
    window, columns, rows = np.s_[top:bottom, left:right], right - left, bottom - top
    if not rows * columns:
        return window, np.zeros((rows, columns), dtype=np.bool_)
    # An odd number, so that one pixel lies at the cell's centre.
    finer = min(math.isqrt(_MOST_PIXELS // (rows * columns)), _MOST_PIXELS_ACROSS_CELL) | 1
    image = Image.new("1", (columns * finer, rows * finer))
    draw = ImageDraw.Draw(image)
    for number, ring in enumerate(rings):
        pixels = np.floor((ring - (left, top)) * finer)
        pixels = pixels[np.diff(pixels, axis=0, prepend=np.nan).any(axis=1)]
        if len(pixels) > 2:
            draw.polygon(pixels.ravel().tolist(), fill=int(number == 0))
    return window, np.asarray(image.resize((columns, rows), Image.Resampling.NEAREST))


def _closest(points: Floats, others: Floats) -> tuple[Ints, Floats]:
    """For points that lie close together, the nearest of the others and its distance in km."""
    middle = points.mean(axis=0)
    to_km = np.array([km_per_degree_east(middle[1]), 1j * KM_PER_DEGREE])
    points_km, others_km = (points - middle) @ to_km, (others - middle) @ to_km
    from_middle = np.abs(others_km)
    near = np.flatnonzero(from_middle <= from_middle.min() + 2 * np.abs(points_km).max())
    parts = np.array_split(points_km, 1 + len(points) * near.size // 1_000_000)
    found = np.concatenate(
        [np.abs(part[:, None] - others_km[near]).argmin(axis=1) for part in parts]
    )
    return near[found], np.abs(points_km - others_km[near[found]])
