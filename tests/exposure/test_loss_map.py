import numpy as np
import pytest
import rasterio

from registry.errors import FileError
from registry.exposure.loss_map import cell_losses, write_loss_map
from tests.exposure.exposing import expose
from tests.exposure.rasters import (
    SAN_MARINO,
    SHAKEMAP_4,
    italy_countries,
    write_raster,
    write_shakemap,
)


def rate(country, mmi):
    return mmi / (100 if country == "IT" else 10)


@pytest.mark.parametrize("east", [SAN_MARINO, 0])
def test_the_cells_sum_to_the_estimate(tmp_path, population, east):
    result = expose(SHAKEMAP_4, population, country_grid=italy_countries(tmp_path / "c.tif", east))
    bands = {"deaths": rate, "people": lambda country, mmi: np.ones_like(mmi)}
    write_loss_map(tmp_path / "loss.tif", result, bands)
    named = [exposure for exposure in result.record.exposures if exposure.country]
    with rasterio.open(tmp_path / "loss.tif") as written:
        assert written.descriptions == ("deaths", "people")
        assert written.crs.to_epsg() == 4326
        assert tuple(written.bounds) == pytest.approx((12.6, 41.6, 14.2, 43.0))
        deaths, people = written.read().sum(axis=(1, 2), dtype=float)
    assert deaths == pytest.approx(sum(rate(e.country, np.array(e.mmi)) @ e.people for e in named))
    assert people == sum(sum(exposure.people) for exposure in named)


@pytest.mark.parametrize(
    ("per_km2", "km2", "unit"), [(False, 1, "per cell"), (True, 61.92, "per km2")]
)
def test_loss_per_cell_and_per_km2(tmp_path, per_km2, km2, unit):
    # A tenth of a degree is 11.12 km from north to south, and half that across at 60° N.
    shaking = write_raster(tmp_path / "map.tif", [[6, 8, np.nan]], north=60)
    result = expose(shaking, write_raster(tmp_path / "p.tif", [[100, 1000, 5]], north=60))
    write_loss_map(tmp_path / "loss.tif", result, {"deaths": rate}, per_km2=per_km2)
    with rasterio.open(tmp_path / "loss.tif") as written:
        assert written.units == (unit,)
        assert written.read(1)[0] * km2 == pytest.approx([6, 80, np.nan], rel=1e-3, nan_ok=True)


def test_us_cells_keep_their_loss_beside_empty_cells_of_the_same_part(tmp_path):
    shaking = write_shakemap(tmp_path / "a.xml", np.full((2, 4), 7), -90, 37, 1)
    people = write_raster(tmp_path / "p.tif", [[0, 100, 100]], -90, 37, 1)
    codes = write_raster(tmp_path / "c.tif", [[903, 840, 840]], -90, 37, 1)
    result = expose(shaking, people, country_grid=codes)
    assert cell_losses(result, rate)[0] == pytest.approx([0, 70, 70])


def test_a_path_that_cannot_be_written_is_refused(tmp_path, population):
    with pytest.raises(FileError, match="cannot write it"):
        write_loss_map(tmp_path / "no" / "a.tif", expose(SHAKEMAP_4, population), {"deaths": rate})
