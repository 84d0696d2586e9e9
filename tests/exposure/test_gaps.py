"""A population raster that lacks shaken land: here, the Syrian side of a map around Afrin."""

import numpy as np
import pytest

from tests.exposure.exposing import expose
from tests.exposure.rasters import write_raster, write_shakemap

CORNER = {"west": 36.3, "north": 36.7}
TURKEY, SYRIA = 792, 760
SHAPE, BORDER = (30, 70), 28


def warnings(tmp_path, people, *, east=9, grid=True, country=None, **profile):
    mmi = np.where(np.arange(8) < 3, 6, east) * np.ones((4, 1))
    shakemap = write_shakemap(tmp_path / "map.xml", mmi, **CORNER)
    codes = np.where(np.arange(SHAPE[1]) < BORDER, TURKEY, SYRIA) * np.ones((SHAPE[0], 1))
    countries = write_raster(tmp_path / "iso.tif", codes, size=0.01, **CORNER) if grid else None
    population = write_raster(tmp_path / "people.tif", people, size=0.01, **CORNER, **profile)
    record = expose(shakemap, population, country=country, country_grid=countries).record
    assert set(record.warnings) <= set(record.notes)
    return "\n".join(record.warnings)


def ending_at(column, beyond):
    people = np.full(SHAPE, 100.0)
    people[:, column:] = beyond
    return people


@pytest.mark.parametrize(
    ("beyond", "profile", "lack"),
    [
        (-99999, {"nodata": -99999}, "no data"),
        (np.nan, {}, "no data"),
        (-200, {}, "no data"),
        (0, {}, "nobody"),
    ],
)
def test_a_country_that_the_raster_lacks(tmp_path, beyond, profile, lack):
    said = warnings(tmp_path, ending_at(BORDER, beyond), **profile)
    assert f"has {lack} anywhere in Syria on this map, where intensity reaches IX" in said


def test_a_raster_that_spills_a_little_over_the_border(tmp_path):
    said = warnings(tmp_path, ending_at(BORDER + 2, np.nan))
    assert "no data for 95% of the shaken land of Syria, where intensity reaches IX" in said


@pytest.mark.parametrize("country", [None, "TR"])
def test_without_a_country_grid_the_bundled_borders_tell(tmp_path, country):
    said = warnings(tmp_path, ending_at(BORDER, np.nan), grid=False, country=country)
    assert "Syria" in said


def test_a_town_in_a_hole(tmp_path):
    people = np.full(SHAPE, 100.0)
    people[12:26, 50:64] = 0
    assert "nobody in ‘Afrīn (SY)" in warnings(tmp_path, people)


def test_nothing_is_said_of_a_whole_raster_or_of_land_that_is_hardly_shaken(tmp_path):
    assert not warnings(tmp_path, np.full(SHAPE, 100.0))
    assert not warnings(tmp_path, ending_at(BORDER + 2, np.nan), east=3)


def test_nothing_is_said_of_the_sea(tmp_path):
    off_pescara = {"west": 14.3, "north": 43.0}
    shakemap = write_shakemap(tmp_path / "map.xml", np.full((4, 4), 8), **off_pescara)
    population = write_raster(tmp_path / "people.tif", [[5, np.nan, np.nan]] * 3, **off_pescara)
    assert not expose(shakemap, population).record.warnings
