"""Values in a population raster that mark no data, though the file does not say so."""

import numpy as np
import pytest

from registry.errors import FileError
from tests.exposure.exposing import expose, total
from tests.exposure.rasters import SHAKEMAP_4, write_raster


def marked(path, value, dtype, people=100, **profile):
    values = np.zeros((250, 300)) + people
    values[120:123, 140:143] = value
    return write_raster(path / "p.tif", values, 12, 43.5, 0.01, dtype=dtype, **profile)


@pytest.mark.parametrize(
    ("value", "dtype"),
    [
        (2**31 - 1, "int32"),
        (2**31 - 1, "float32"),
        (2**32 - 1, "uint32"),
        (2**16 - 1, "uint16"),
        (2**15 - 1, "int16"),
        (99_999, "float32"),
        (999_999, "int32"),
        (88_888_888, "int32"),
        (3.4e38, "float32"),
        (np.inf, "float32"),
    ],
)
def test_an_undeclared_mark_is_refused(tmp_path, value, dtype):
    with pytest.raises(FileError, match="rio edit-info --nodata"):
        expose(SHAKEMAP_4, marked(tmp_path, value, dtype))


@pytest.mark.parametrize("value", [255, 999, 9999])
def test_a_mark_that_could_be_a_count_gets_one_warning(tmp_path, value):
    (warning,) = expose(SHAKEMAP_4, marked(tmp_path, value, "int16")).record.warnings
    assert f"exactly {value} are counted as people" in warning


def test_a_declared_mark_is_nobody(tmp_path):
    declared = expose(SHAKEMAP_4, marked(tmp_path, 2**31 - 1, "int32", nodata=2**31 - 1))
    assert total(declared) == total(expose(SHAKEMAP_4, marked(tmp_path, 0, "int32")))


def test_the_same_value_among_its_like_is_a_count(tmp_path):
    city = np.random.default_rng(1).integers(30_000, 35_000, (250, 300))
    assert not expose(SHAKEMAP_4, marked(tmp_path, 32_767, "int32", city)).record.warnings
