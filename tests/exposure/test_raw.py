"""Raw rasters that are read without GDAL read just as they do with it."""

import numpy as np
import pytest

from registry.errors import FileError
from registry.exposure.raster import open_raster
from registry.exposure.raw import RawDataset

HEADER = """BYTEORDER  LSBFIRST
LAYOUT  BIL
NROWS  3
NCOLS  4
NBANDS  1
NBITS  {bits}
BANDROWBYTES  {row}.0
TOTALROWBYTES  {row}.0
PIXELTYPE  {kind}
ULXMAP  -118.85
ULYMAP  36.9
XDIM  0.1
YDIM  0.2
NODATA  -999.0
"""


def write(path, dtype="<f4", change=("", "")):
    values = np.array([[1, 2, -999, 4], [5, 6.5, 7, -8], [9, 10, 11, 999]]).astype(dtype)
    values.tofile(path)
    kind = "FLOAT" if values.dtype.kind == "f" else "SIGNEDINT"
    header = HEADER.format(bits=8 * values.itemsize, row=4 * values.itemsize, kind=kind)
    path.with_suffix(".hdr").write_text(header.replace(*change), "utf-8")
    return path


def seen(path):
    with open_raster(path) as raster:
        placed = [*raster.dataset.bounds, *(getattr(raster.transform, name) for name in "abcdef")]
        return type(raster.dataset), placed, raster.window(0, 3, 1, 4), raster.notes


@pytest.mark.parametrize(("name", "dtype"), [("a.flt", "<f4"), ("a.bil", "<i2"), ("a.bil", "<i4")])
def test_both_ways_agree(tmp_path, monkeypatch, name, dtype):
    path = write(tmp_path / name, dtype)
    reader, placed, values, notes = seen(path)
    monkeypatch.setattr("registry.exposure.raster.open_raw", lambda path: None)
    gdal, gdal_placed, gdal_values, gdal_notes = seen(path)
    assert reader is RawDataset is not gdal
    assert (placed, notes) == (pytest.approx(gdal_placed), gdal_notes)
    assert np.array_equal(values, gdal_values, equal_nan=True)


@pytest.mark.parametrize(
    "change", [("LSBFIRST", "M"), ("-999.0", "-3.4e38"), ("LAYOUT", "SKIPBYTES 0\nLAYOUT")]
)
def test_any_other_header_is_left_to_gdal(tmp_path, change):
    assert seen(write(tmp_path / "a.flt", change=change))[0] is not RawDataset


def test_a_header_named_in_capitals_is_read_and_checked(tmp_path):
    values = seen(write(tmp_path / "a.flt"))[2]
    (tmp_path / "a.hdr").rename(tmp_path / "a.HDR")
    assert np.array_equal(seen(tmp_path / "a.flt")[2], values, equal_nan=True)
    write(tmp_path / "b.flt", change=("XDIM  0.1\n", ""))
    (tmp_path / "b.hdr").rename(tmp_path / "b.HDR")
    with pytest.raises(FileError, match="has no XDIM"):
        seen(tmp_path / "b.flt")


def test_a_coordinate_system_or_a_cut_is_left_to_gdal(tmp_path):
    path = write(tmp_path / "a.flt")
    path.with_suffix(".prj").write_text("")
    assert seen(path)[0] is not RawDataset
    path.with_suffix(".prj").unlink()
    path.write_bytes(path.read_bytes()[:-5])
    with pytest.raises(FileError, match="damaged"):
        seen(path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("BYTEORDER  LSBFIRST\n", ""), "a.hdr has no BYTEORDER"),
        (("BYTEORDER", "\ufeffBYTEORDER"), "byte-order mark"),
        (("XDIM  0.1\n", ""), "has no XDIM or CELLSIZE"),
        (("ULYMAP  36.9\n", ""), "has no ULYMAP or YLLCORNER"),
        (("-118", "−118"), "ULXMAP in a.hdr is '−118.85'"),
        (("NROWS  3", "NROWS  2"), "longer than a.hdr says"),
    ],
)
def test_a_header_that_gdal_would_misread_is_refused(tmp_path, change, cause):
    with pytest.raises(FileError, match=cause):
        seen(write(tmp_path / "a.flt", change=change))
