"""Esri's ASCII rasters, as editors and other programs leave them."""

import numpy as np
import pytest

from registry.errors import FileError
from registry.exposure.raster import open_raster

TEXT = """ncols 3
nrows 30
xllcorner -118.5
yllcorner 20
cellsize 0.5
NODATA_value -9999
{}5.5 -9999 7.25
""".format("1 2 3\n" * 29)


@pytest.fixture(params=["on disk", "in memory"])
def last_row(request, tmp_path):
    def read(text):
        (path := tmp_path / "a.asc").write_bytes(text.encode())
        with open_raster(path if request.param == "on disk" else text.encode(), "a.asc") as raster:
            assert tuple(raster.dataset.bounds) == (-118.5, 20, -117, 35)
            return raster.window(29, 30, 0, 3)[0]

    return read


@pytest.mark.parametrize(
    "change", [("\n", "\r\n"), (" ", "\t"), (".", ","), ("-9999", "nan"), ("7.25", "725E-2")]
)
def test_other_ways_to_write_it(last_row, change):
    assert last_row(TEXT.replace(*change)) == pytest.approx([5.5, np.nan, 7.25], nan_ok=True)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("5.5 ", ""), "it has 89 values, but its header gives 90 cells"),
        (("nrows 30", "nrows 29"), "it has 90 values, but its header gives 87 cells"),
        (("nrows", " nrows"), "line 2, in the header, begins with a space"),
        (("NODATA", "  \nNODATA"), "line 6, in the header, begins with a space"),
        (("5.5 -9999 7.25", "1,200 -9999 2,000,000"), "the commas may separate thousands"),
        (("5.5", "NA"), "'NA' is neither a number nor"),
        (("5.5", "-"), "'-' is neither a number nor"),
        (("5.5", "2.5.5"), "'2.5.5' is neither a number nor"),
        (("5.5", "1,005.5"), "both points and commas"),
        (("-118", "−118"), "XLLCORNER in the header is '−118.5'"),
    ],
)
def test_what_gdal_would_misread_is_refused(last_row, change, cause):
    with pytest.raises(FileError, match=cause):
        last_row(TEXT.replace(*change))
