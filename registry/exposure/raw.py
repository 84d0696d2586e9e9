"""A raw raster whose header spells everything out, as USGS writes them, read without GDAL.

Loading GDAL takes longer than laying a ShakeMap over such rasters. Other headers are left to it.
"""

import glob
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from registry.arrays import Bools

_NUMBERS = ("NROWS", "NCOLS", "ULXMAP", "ULYMAP", "XDIM", "YDIM", "NODATA")
_ROW_LENGTHS = ("BANDROWBYTES", "TOTALROWBYTES")
_FIXED = {"BYTEORDER": "LSBFIRST", "LAYOUT": "BIL", "NBANDS": "1"}
_TYPES = {("FLOAT", "32"): "<f4", ("SIGNEDINT", "16"): "<i2", ("SIGNEDINT", "32"): "<i4"}
_KEYS = {*_NUMBERS, *_ROW_LENGTHS, *_FIXED, "PIXELTYPE", "NBITS"}
_LARGEST_NO_DATA = 2**15 - 1
"""Every whole number up to this is exact in each of the types."""

Window = tuple[tuple[int, int], tuple[int, int]]


class Transform(NamedTuple):
    """Named as in rasterio: x = a × column + c, and y = e × row + f."""

    a: float
    c: float
    e: float
    f: float
    b: float = 0.0
    d: float = 0.0
    is_identity: bool = False
    is_degenerate: bool = False


class RawDataset:
    """As much of a rasterio dataset as `Raster` uses."""

    count, crs, scales, offsets = 1, None, (1.0,), (0.0,)

    def __init__(self, values: NDArray[Any], transform: Transform, no_data: float) -> None:
        self._values, self.transform, self._no_data = values, transform, no_data
        self.height, self.width = values.shape
        self.res = transform.a, -transform.e
        south, east = (
            transform.f + transform.e * self.height,
            transform.c + transform.a * self.width,
        )
        self.bounds = transform.c, south, east, transform.f

    def read(self, band: int, window: Window, out_dtype: str) -> NDArray[Any]:
        (top, bottom), (left, right) = window
        return np.array(self._values[top:bottom, left:right], dtype=out_dtype)

    def read_masks(self, band: int, window: Window) -> Bools:
        (top, bottom), (left, right) = window
        return np.asarray(self._values[top:bottom, left:right] != self._no_data)


def open_raw(path: Path) -> RawDataset | None:
    """None if anything about the file is out of the ordinary, faults included."""
    header = path.with_suffix(".hdr") if path.suffix in (".flt", ".bil") else None
    # Any further file, such as a .prj, may change what the header means.
    if not header or {*path.parent.glob(f"{glob.escape(path.stem)}.*")} != {path, header}:
        return None
    try:
        fields = dict(line.split() for line in header.read_text("ascii").upper().splitlines())
        if fields.keys() != _KEYS or not fields.items() >= _FIXED.items():
            return None
        dtype = np.dtype(_TYPES[fields["PIXELTYPE"], fields["NBITS"]])
        rows, columns, x, y, width, height, no_data = (float(fields[key]) for key in _NUMBERS)
        ordinary = (
            all(float(fields[key]) == columns * dtype.itemsize for key in _ROW_LENGTHS)
            and path.stat().st_size == int(rows) * int(columns) * dtype.itemsize
            and (width > 0 and height > 0)
            and (no_data.is_integer() and abs(no_data) <= _LARGEST_NO_DATA)
        )
        if not ordinary:
            return None
        values = np.memmap(path, dtype, mode="r", shape=(int(rows), int(columns)))
    except (OSError, ValueError, KeyError, OverflowError):
        return None
    return RawDataset(
        values, Transform(a=width, c=x - width / 2, e=-height, f=y + height / 2), no_data
    )
