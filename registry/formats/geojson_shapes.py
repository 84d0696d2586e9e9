"""The polygons of a GeoJSON file, in longitude and latitude."""

import json
import re
from typing import Any

import numpy as np

from registry.arrays import Floats
from registry.domain.areas import Polygon
from registry.errors import FileError
from registry.formats.files import InputFile

_EPSG = re.compile(r"EPSG\D+(?:[\d.]*[:/])?(\d{4,6})\b", re.IGNORECASE)
_LIKE_WGS84 = {4326, 4979, 4258, 4269, 4283, 4674, 6668}
"""WGS 84, and the continental systems in degrees that lie within a few metres of it."""
_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
_NEAR_180 = 150
_HOW_TO_PROJECT = "`ogr2ogr -s_srs EPSG:CODE -t_srs EPSG:4326 new.geojson FILE` converts it"


class Shapes:
    def __init__(self, file: InputFile, crs: object) -> None:
        """`crs` is the member that GeoJSON had before RFC 7946, and that many files still have."""
        self._file, self._epsg = file, None
        self.notes: list[str] = []
        if crs and "CRS84" not in (text := json.dumps(crs)):
            if not (match := _EPSG.search(text)):
                raise file.error(f"its `crs` gives no EPSG code; {_HOW_TO_PROJECT}")
            if int(match[1]) not in _LIKE_WGS84:
                self._epsg = int(match[1])
                self.notes.append(f"The areas are reprojected from EPSG:{self._epsg}.")

    def polygons(self, geometry: Any, feature: int) -> list[Polygon]:
        """None for a point, a line or a null geometry."""
        try:
            if not geometry or geometry["type"] in _WITHOUT_AREA:
                return []
            if geometry["type"] == "GeometryCollection":
                return [p for part in geometry["geometries"] for p in self.polygons(part, feature)]
            coordinates = geometry["coordinates"]
            given = {"Polygon": [coordinates], "MultiPolygon": coordinates}[geometry["type"]]
            polygons = [list(map(_ring, rings)) for rings in given if rings and rings[0]]
        except (KeyError, TypeError, ValueError, OverflowError):
            cause = (
                "the geometry is not a Polygon or MultiPolygon whose rings have at least three "
                "positions, each of two numbers"
            )
            raise self._error(feature, cause) from None
        return [
            _in_one_piece([self._in_degrees(ring, feature) for ring in rings]) for rings in polygons
        ]

    def _in_degrees(self, ring: Floats, feature: int) -> Floats:
        if self._epsg:
            ring = self._reprojected(ring, feature)
        outside = (np.abs(ring) > (360, 90.001)).any(axis=1)
        if not outside.any():
            return ring
        x, y = ring[outside.argmax()]
        if abs(x) <= 90 and abs(y) <= 360:
            cause = f"{y:g} is no latitude; GeoJSON puts the longitude first, so swap the axes"
        else:
            cause = (
                f"{x:.10g}, {y:.10g} is no longitude and latitude, and the file names no "
                f"projection; {_HOW_TO_PROJECT}"
            )
        raise self._error(feature, cause)

    def _reprojected(self, ring: Floats, feature: int) -> Floats:
        system = f"EPSG:{self._epsg}"
        try:
            import rasterio.warp
            from rasterio._err import CPLE_BaseError
        except ImportError:
            cause = f"reading {system} needs the `grids` extra; or else {_HOW_TO_PROJECT}"
            raise self._file.error(cause) from None
        try:
            with rasterio.Env():
                crs = rasterio.CRS.from_epsg(self._epsg)
                if crs.is_projected and (np.abs(ring) <= 180).all():
                    cause = f"the positions look like degrees, but the file's `crs` is {system}"
                    raise self._error(feature, cause)
                degrees = np.column_stack(rasterio.warp.transform(crs, "EPSG:4326", *ring.T))
        except (ValueError, CPLE_BaseError):
            degrees = np.array([np.nan])
        if not np.isfinite(degrees).all():
            raise self._error(feature, f"the positions cannot be reprojected from {system}")
        return degrees

    def _error(self, feature: int, cause: str) -> FileError:
        return self._file.error(f"feature {feature}: {cause}")


def _ring(positions: Any) -> Floats:
    """Closed, and without heights."""
    ring = np.array([position[:2] for position in positions])
    if ring.dtype.kind not in "if" or ring.shape[1:] != (2,) or len(ring) < 3:
        raise ValueError
    if not np.isfinite(ring).all():
        raise ValueError
    return np.asarray(ring if (ring[0] == ring[-1]).all() else [*ring, ring[0]], dtype=np.float64)


def _in_one_piece(rings: Polygon) -> Polygon:
    """With the outline's west end within ±180°, and no jump from 179° to -179°."""
    rings = list(map(_without_jumps, rings))
    west = (rings[0][:, 0].min() + 180) % 360 - 180
    return [
        ring + np.array([360 * np.ceil((west - ring[:, 0].min() - 1) / 360), 0]) for ring in rings
    ]


def _without_jumps(ring: Floats) -> Floats:
    longitudes = ring[:, 0]
    jumps = np.flatnonzero(np.abs(np.diff(longitudes)) > 180)
    if not jumps.size or np.abs(longitudes[[jumps, jumps + 1]]).min() < _NEAR_180:
        return ring
    joined = np.unwrap(longitudes, period=360)
    # A ring around a pole, or around the whole world, is meant as it stands.
    if abs(joined[0] - joined[-1]) > 180 or not np.ptp(joined):
        return ring
    return np.column_stack((joined, ring[:, 1]))
