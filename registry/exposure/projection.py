"""Between longitude and latitude, and a raster's own rows and columns."""

from typing import Any

import numpy as np

from registry.arrays import Floats, Ints
from registry.domain.cells import Bounds, Cells, cell_index, degrees_east
from registry.exposure.raster import Raster

WGS84 = "EPSG:4326"

_SAME_PLACE = 5e-4
"""Degrees, about 50 m: a datum that differs from WGS 84 by less needs no reprojection."""
_PROBES = 65


def in_degrees(raster: Raster) -> bool:
    """Whether the raster's rows and columns follow parallels and meridians of WGS 84."""
    if raster.transform.b or raster.transform.d or raster.transform.a < 0:
        return False
    if not raster.crs or not raster.crs.is_geographic:
        return not raster.crs
    x, y = _middle(raster)
    longitude, latitude = _transform(raster.crs, WGS84, x, y)
    shift = np.hypot((longitude - x + 180) % 360 - 180, latitude - y)
    return bool(shift[0] < _SAME_PLACE)


def rows_and_columns(raster: Raster, cells: Cells) -> tuple[Ints, Ints]:
    """For a raster in degrees: its row under each row of cells, and its column likewise."""
    to_world = raster.transform
    east = degrees_east(cells.longitudes, to_world.c, to_world.a)
    return cell_index((cells.latitudes - to_world.f) / to_world.e), cell_index(east / to_world.a)


def to_raster(raster: Raster, longitudes: Floats, latitudes: Floats) -> tuple[Floats, Floats]:
    """Fractional rows and columns; NaN where the projection does not reach."""
    x, y = _transform(WGS84, raster.crs or WGS84, (longitudes + 180) % 360 - 180, latitudes)
    if not raster.crs or raster.crs.is_geographic:
        middle, _ = _middle(raster)
        x = (x - middle + 180) % 360 + middle - 180
    columns, rows = _apply(~raster.transform, x, y)
    return rows, columns


def to_degrees(raster: Raster, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
    return _transform(raster.crs or WGS84, WGS84, *_apply(raster.transform, columns, rows))


def probe(raster: Raster, bounds: Bounds) -> tuple[Floats, Floats]:
    """`to_raster` on a coarse lattice over the bounds, edges included."""
    west, south, east, north = bounds
    lattice = np.meshgrid(np.linspace(west, east, _PROBES), np.linspace(north, south, _PROBES))
    return to_raster(raster, lattice[0], lattice[1])


def cell_size(raster: Raster, bounds: Bounds) -> tuple[float, float]:
    """The typical width and height of the raster's cells within the bounds, in degrees."""
    rows, columns = probe(raster, bounds)
    sizes = []
    for axis, span in ((1, bounds[2] - bounds[0]), (0, bounds[3] - bounds[1])):
        steps = np.hypot(np.diff(rows, axis=axis), np.diff(columns, axis=axis))
        if not (steps > 0).any():
            raise raster.error("the raster's projection does not reach the map")
        sizes.append(span / (_PROBES - 1) / float(np.median(steps[steps > 0])))
    return sizes[0], sizes[1]


def footprint(raster: Raster) -> Bounds:
    """The bounds in degrees of a raster that is not in degrees."""
    lattice = np.meshgrid(*(np.linspace(0, n, _PROBES) for n in (raster.rows, raster.columns)))
    longitudes, latitudes = to_degrees(raster, lattice[0], lattice[1])
    known = np.isfinite(longitudes)
    if not known.any():
        raise raster.error("the raster lies outside the range of its own projection")
    # The raster lies outside the widest gap between its longitudes, wherever 180° falls.
    around = np.sort((longitudes[known] + 180) % 360 - 180)
    gaps = np.diff(around, prepend=around[-1] - 360)
    west = float(around[gaps.argmax()])
    east = west + 360 - float(gaps.max())
    return west, float(latitudes[known].min()), east, float(latitudes[known].max())


def _middle(raster: Raster) -> tuple[Floats, Floats]:
    return _apply(raster.transform, np.array([raster.columns / 2]), np.array([raster.rows / 2]))


def _apply(affine: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    # Spelled out, since the affine package's operator is `*` in version 2 and `@` in 3.
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


def _transform(source: Any, target: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    from rasterio._err import CPLE_BaseError
    from rasterio.warp import transform

    try:
        points = np.array(transform(source, target, x.ravel().tolist(), y.ravel().tolist()))
    except (CPLE_BaseError, SystemError):
        # One point beyond the projection's range fails them all, so halve until it is alone.
        if x.size == 1:
            return np.full(x.shape, np.nan), np.full(x.shape, np.nan)
        halves = zip(np.array_split(x.ravel(), 2), np.array_split(y.ravel(), 2), strict=True)
        points = np.hstack([_transform(source, target, *half) for half in halves])
    points[:, ~np.isfinite(points).all(axis=0)] = np.nan
    return points[0].reshape(x.shape), points[1].reshape(x.shape)
