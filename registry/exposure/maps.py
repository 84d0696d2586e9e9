"""Recognise a map of shaking, a ShakeMap grid or a raster, and read it."""

import math
import re
from dataclasses import replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from registry.domain.cells import Cells
from registry.domain.records import EventRecord
from registry.exposure import layers
from registry.exposure.intensity import as_intensity
from registry.exposure.options import GridOptions
from registry.exposure.projection import cell_size, footprint, in_degrees
from registry.exposure.raster import Raster, open_raster
from registry.exposure.sampling import sample
from registry.exposure.shaking import ShakingMap
from registry.formats import limits, shakemap
from registry.formats.files import InputFile, open_zip, write_file

# Naming the driver keeps GDAL from formats that point to other files or to addresses.
_DRIVERS = {
    "GTiff": re.compile(rb"II[*+]\0|MM\0[*+]"),
    "AAIGrid": re.compile(rb"\s*ncols\s+\d+\s+nrows\s", re.IGNORECASE),
    "netCDF": re.compile(rb"CDF[\x01\x02\x05]|\x89HDF\r\n"),
    "HFA": re.compile(rb"EHFA_HEADER_TAG"),
}


def read_map(file: InputFile, options: GridOptions) -> ShakingMap | None:
    """None if the file is neither a ShakeMap grid nor a raster."""
    if shakemap.is_grid(file):
        shaking = _from_grid(shakemap.read_grid(file, time_given=options.time is not None))
    elif driver := _driver(file):
        shaking = _from_raster(file, driver, options)
    else:
        return None
    return replace(shaking, record=_as_given(shaking, options))


def read_raster_archive(file: InputFile, options: GridOptions) -> list[ShakingMap]:
    """The maps in a zip archive of rasters, such as ShakeMap's raster.zip; none for other files."""
    if not file.data.startswith(b"PK\x03\x04"):
        return []
    with open_zip(file) as archive:
        names = [name for name in archive.namelist() if not PurePath(name).name.startswith(".")]
        chosen = layers.layers_to_read(names, options.raster_values)
        if not chosen or not layers.holds_only_rasters(names):
            return []
        packed = {
            name: {side: archive.read(side) for side in (name, *layers.side_files(name, names))}
            for name in chosen
        }
    return [_unpacked(f"{file.name}/{name}", files, options) for name, files in packed.items()]


def _unpacked(name: str, files: dict[str, bytes], options: GridOptions) -> ShakingMap:
    """From a raster, which comes first, and the files that GDAL looks for beside it."""
    with TemporaryDirectory() as folder:
        paths = [Path(folder, PurePath(member).name) for member in files]
        for path, data in zip(paths, files.values(), strict=True):
            write_file(path, data)
        raster = InputFile.read(paths[0], name)
        if (shaking := read_map(raster, options)) is None:
            raise raster.error("this is not a raster that can be read, or it is damaged")
    return shaking


def _driver(file: InputFile) -> str | None:
    if file.name.lower().endswith(".hdr"):
        raise file.error("this is a raster's header; name the .flt or .bil file beside it")
    if file.name.lower().endswith(layers.RAW_SUFFIXES):
        if file.path is None:
            raise file.error(
                "this raster needs its .hdr file beside it; name it on disk, or in a zip archive "
                "of rasters alone"
            )
        return "EHdr"
    return next((name for name, sign in _DRIVERS.items() if sign.match(file.data[:200])), None)


def _from_grid(grid: shakemap.ShakeMapGrid) -> ShakingMap:
    (west, south, east, north), (rows, columns) = grid.bounds, grid.mmi.shape
    width, height = (east - west) / (columns - 1), (north - south) / (rows - 1)
    cells = Cells(west - width / 2, north + height / 2, width, height, rows, columns)
    return ShakingMap(grid.record, cells, grid.mmi, at_points=True, read_spectra=grid.read_spectra)


def _from_raster(file: InputFile, driver: str, options: GridOptions) -> ShakingMap:
    source = file.path if file.path and file.path.is_file() else file.data
    with open_raster(source, file.name, driver) as raster:
        cells = _cells(raster)
        if cells.rows * cells.columns > limits.MOST_CELLS:
            cause = f"the map has more than the limit of {limits.MOST_CELLS:,} cells; clip it"
            raise file.error(cause)
        mmi, notes, doubts = as_intensity(raster, sample(raster, cells)[0], options.raster_values)
    stem = PurePath(file.name.removesuffix(".gz")).stem
    record = EventRecord(
        event_id=stem, source=shakemap.SOURCE, file=file.name, notes=(*raster.notes, *notes)
    )
    return ShakingMap(record.with_warnings(doubts), cells, mmi, at_points=False)


def _cells(raster: Raster) -> Cells:
    if in_degrees(raster):
        left, bottom, right, top = raster.dataset.bounds
        width, height = raster.transform.a, abs(raster.transform.e)
        # A world raster may repeat its first column at the end.
        columns = raster.columns if right - left <= 360 else round(360 / width)
        return Cells(
            (left + 180) % 360 - 180, max(top, bottom), width, height, raster.rows, columns
        )
    west, south, east, north = bounds = footprint(raster)
    width, height = cell_size(raster, bounds)
    raster.notes.append("The map is reprojected to longitude and latitude.")
    # At half the size, so that none of the raster's cells falls between two centres.
    rows, columns = math.ceil(2 * (north - south) / height), math.ceil(2 * (east - west) / width)
    return Cells.filling(bounds, rows, columns)


def _as_given(shaking: ShakingMap, options: GridOptions) -> EventRecord:
    record, time = shaking.record, options.utc_time
    notes = [
        f"The {what} given with {option} is used in place of the ShakeMap's, {own}."
        for what, option, given, own in (
            ("id", "--event-id", options.event_id, record.event_id),
            ("time", "--time", time, record.time),
        )
        if shaking.at_points and given and own and given != own
    ]
    return replace(
        record,
        event_id=options.event_id or record.event_id,
        time=time or record.time,
        notes=(*record.notes, *notes),
    )
