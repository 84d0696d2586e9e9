"""Open a raster through rasterio, and read only the parts that are asked for."""

import io
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from registry.arrays import Floats, Ints
from registry.errors import FileError, Problem, RegistryError
from registry.exposure import headers
from registry.exposure.layers import RAW_SUFFIXES

_BLOCK = 1024
"""Windows are read in squares of at most this many cells a side, to keep memory flat."""
_CACHE_BYTES = 64 * 2**20
_FARTHEST = 1e8
"""No projection puts a place this far from its origin, in metres or in feet."""
_SMALLEST_CELL = 1e-7
"""A centimetre in degrees, and less in any other unit."""


def require_rasterio() -> ModuleType:
    try:
        import rasterio
    except ImportError:
        raise RegistryError(
            "rasters are read with rasterio, which is not installed; install the `grids` extra "
            "(loss-registry[grids]), or just `pip install rasterio`"
        ) from None
    module: ModuleType = rasterio
    return module


class Raster:
    """One band. Values come as floats, with NaN for no data."""

    def __init__(self, name: str, dataset: Any) -> None:
        self.name, self.dataset = name, dataset
        self.rows: int = dataset.height
        self.columns: int = dataset.width
        self.transform, self.crs = dataset.transform, dataset.crs
        self.notes: list[str] = []
        self.warnings: list[str] = []
        if dataset.count != 1:
            cause = f"the raster has {dataset.count} bands; save the one to use as a file by itself"
            raise self.error(cause)
        reach, size = np.abs(dataset.bounds).max(), np.min(dataset.res)
        unplaced = self.transform.is_identity or self.transform.is_degenerate
        if unplaced or not (reach < _FARTHEST and size > _SMALLEST_CELL):
            raise self.error("the raster does not say where on Earth it lies")
        if not self.crs or self.crs.is_geographic:
            self._require_degrees()
        elif not self.crs.is_projected:
            raise self.error("the raster's coordinate system is not tied to the Earth")

    def error(self, cause: str) -> FileError:
        return FileError(Problem(self.name, cause))

    @property
    def short_name(self) -> str:
        return Path(self.name).name

    def window(self, top: int, bottom: int, left: int, right: int) -> Floats:
        area = ((top, bottom), (left, right))
        try:
            values: Floats = self.dataset.read(1, window=area, out_dtype="float64")
            values[self.dataset.read_masks(1, window=area) == 0] = np.nan
        except OSError as error:
            cause = f"the raster is damaged or cut short ({error.__cause__ or error})"
            raise self.error(cause) from None
        values *= self.dataset.scales[0]
        values += self.dataset.offsets[0]
        return values

    def crossings(self, rows: Ints, columns: Ints) -> Floats:
        """The value where each row crosses each column; NaN outside the raster."""
        values = np.full((rows.size, columns.size), np.nan)
        column_groups = list(_groups(_blocks(columns, self.columns)))
        for down in _groups(_blocks(rows, self.rows)):
            for across in column_groups:
                values[np.ix_(down, across)] = self._pick(rows[down, None], columns[across])
        return values

    def points(self, rows: Ints, columns: Ints) -> Floats:
        """The value at each pair of a row and a column; NaN outside the raster."""
        values = np.full(rows.size, np.nan)
        down, across = _blocks(rows, self.rows), _blocks(columns, self.columns)
        for group in _groups(np.where((down < 0) | (across < 0), -1, down * self.columns + across)):
            values[group] = self._pick(rows[group], columns[group])
        return values

    def _pick(self, rows: Ints, columns: Ints) -> Floats:
        top, left = int(rows.min()), int(columns.min())
        window = self.window(top, int(rows.max()) + 1, left, int(columns.max()) + 1)
        return window[rows - top, columns - left]

    def _require_degrees(self) -> None:
        west, south, east, north = self.dataset.bounds
        # A world raster may overhang by a cell, and one across 180° may run on past 360.
        slack = min(max(self.dataset.res), 90)
        if max(abs(west), abs(east)) > 540 or max(abs(south), abs(north)) > 90 + slack:
            named = "a coordinate system in degrees" if self.crs else "no coordinate system"
            raise self.error(
                f"the raster names {named}, and its bounds are not degrees; "
                "assign the right one, as with `rio edit-info --crs EPSG:32611 FILE`"
            )
        if not self.crs:
            self.notes.append(
                f"{self.short_name} names no coordinate system, "
                "and is read as longitude and latitude."
            )


@contextmanager
def open_raster(
    source: Path | str | bytes, name: str | None = None, driver: str | None = None
) -> Iterator[Raster]:
    """A local file, or the bytes of one."""
    name = name or str(source)
    rasterio = require_rasterio()
    # `Raster` refuses such a file in words of its own. Threads cannot share `catch_warnings`.
    warnings.filterwarnings("ignore", "Dataset has no geotransform", module="rasterio")
    with ExitStack() as stack:
        # By default GDAL reads zeros past the end of a raw file that was cut short.
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_ONE_BIG_READ="NO"))
        try:
            if isinstance(source, bytes):
                dataset = stack.enter_context(rasterio.MemoryFile(source)).open(driver=driver)
            else:
                dataset = rasterio.open(_local(Path(source), name), driver=driver)
        except (OSError, rasterio.errors.RasterioError, rasterio.errors.CRSError):
            cause = "this is not a raster that can be read, or it is damaged"
            if name.lower().endswith((".zip", ".gz")):
                cause = "unpack the archive, and name the raster in it"
            elif name.lower().endswith(RAW_SUFFIXES):
                cause += "; it needs its .hdr file beside it"
            raise FileError(Problem(name, cause)) from None
        raster = Raster(name, stack.enter_context(dataset))
        if fault := _unnoticed_fault(source, dataset):
            raise raster.error(fault)
        yield raster


def _unnoticed_fault(source: Path | str | bytes, dataset: Any) -> str | None:
    if dataset.driver == "AAIGrid":
        with io.BytesIO(source) if isinstance(source, bytes) else Path(source).open("rb") as data:
            text = io.TextIOWrapper(data, "utf-8", errors="replace")
            return headers.text_fault(text, dataset.height * dataset.width)
    if dataset.driver == "EHdr":
        path = Path(dataset.files[0])
        cell_bytes = np.dtype(dataset.dtypes[0]).itemsize
        # GDAL finds the header in any case, but does not tell how its name is spelled.
        name = path.with_suffix(".hdr").name.lower()
        beside = (file for file in sorted(path.parent.iterdir()) if file.name.lower() == name)
        if header := max(beside, key=lambda file: file.stem == path.stem, default=None):
            return headers.raw_fault(path, header, dataset.height, dataset.width, cell_bytes)
    return None


def _local(path: Path, name: str) -> Path:
    try:
        path.stat()
    except OSError as error:
        raise FileError(Problem(name, f"cannot read it: {error.strerror}")) from None
    return path.absolute()


def _blocks(indexes: Ints, count: int) -> Ints:
    return np.where((indexes >= 0) & (indexes < count), indexes // _BLOCK, -1)


def _groups(blocks: Ints) -> Iterator[Ints]:
    """The positions that share each block, but for block -1."""
    order = np.argsort(blocks, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
        if group.size and blocks[group[0]] >= 0:
            yield group
