import numpy as np
import pytest

from registry.errors import FileError, NotFoundError
from tests.exposure.exposing import by_country, expose, notes
from tests.exposure.rasters import (
    CELLS_ON_SAMPLES,
    ITALY,
    SAN_MARINO,
    SHAKEMAP_4,
    italy_countries,
    italy_urban,
    write_raster,
    write_shakemap,
)

PEOPLE = 1000 * CELLS_ON_SAMPLES


def test_one_country_for_the_whole_map(population):
    assert by_country(expose(SHAKEMAP_4, population, country="italy")) == {"IT": PEOPLE}
    with pytest.raises(NotFoundError):
        expose(SHAKEMAP_4, population, country="Atlantis")


@pytest.mark.parametrize(
    ("east", "code"), [(SAN_MARINO, "SM"), (516, "NA"), (0, None), (-999, None), (5000, None)]
)
def test_people_are_split_by_the_country_grid(tmp_path, population, east, code):
    result = expose(SHAKEMAP_4, population, country_grid=italy_countries(tmp_path / "c.tif", east))
    assert by_country(result) == {"IT": 0.75 * PEOPLE, code: 0.25 * PEOPLE}
    assert result.record.country == "IT"
    assert ("not in ISO 3166 (5000)" in notes(result)) == (east == 5000)


def test_people_beyond_the_country_grid_are_in_no_country(tmp_path, population):
    codes = write_raster(tmp_path / "c.tif", [[ITALY]], 11, 43.5, 2)
    result = expose(SHAKEMAP_4, population, country_grid=codes)
    assert by_country(result) == {"IT": 0.25 * PEOPLE, None: 0.75 * PEOPLE}
    assert result.record.country is None
    assert "does not cover 672,000 people on the map" in notes(result)


def test_a_country_grid_in_another_projection(tmp_path, population):
    # The border is at 13.8° E, which is 1,536,209 m in this projection.
    codes = write_raster(
        tmp_path / "c.tif", [[ITALY, SAN_MARINO]], 536_209, 5_500_000, 1e6, crs="EPSG:3857"
    )
    result = expose(SHAKEMAP_4, population, country_grid=codes)
    assert by_country(result) == {"IT": 0.75 * PEOPLE, "SM": 0.25 * PEOPLE}
    assert result.record.country == "IT"


@pytest.mark.parametrize("value", [12.5, 1000])
def test_another_raster_given_as_the_country_grid_is_refused(tmp_path, population, value):
    codes = write_raster(tmp_path / "c.tif", [[value]], size=3)
    with pytest.raises(FileError, match="ISO 3166 numeric code"):
        expose(SHAKEMAP_4, population, country_grid=codes)


def test_an_epicentre_in_the_us_is_placed_by_position(tmp_path):
    shaking = write_shakemap(tmp_path / "a.xml", np.full((3, 3), 7), -119, 35, 0.5)
    people = write_raster(tmp_path / "p.tif", [[100]], -119, 35, 1)
    assert by_country(expose(shaking, people, country="US")) == {"XF": 100}


@pytest.mark.parametrize(("urban", "rural"), [(2, 1), (1, 0)])
def test_both_codings_of_an_urban_grid(tmp_path, population, urban, rural):
    grid = italy_urban(tmp_path / "u.tif", urban, rural)
    record = expose(SHAKEMAP_4, population, urban_grid=grid).record
    for (exposure,) in (record.exposures, record.half_steps):
        # The sample is symmetric about the line between urban and rural.
        assert exposure.urban == tuple(people / 2 for people in exposure.people)


def test_open_country_is_not_mistaken_for_an_urban_mask(tmp_path, population):
    grid = write_raster(tmp_path / "u.tif", [[1, 2]], size=3)
    assert not any(expose(SHAKEMAP_4, population, urban_grid=grid).record.exposures[0].urban)


def test_an_urban_grid_with_other_classes_is_refused(tmp_path, population):
    with pytest.raises(FileError, match="this one holds 30"):
        expose(SHAKEMAP_4, population, urban_grid=italy_urban(tmp_path / "u.tif", 30))


def test_spectral_exposure_keeps_each_countrys_people(tmp_path, population):
    codes = italy_countries(tmp_path / "c.tif", SAN_MARINO)
    result = expose(SHAKEMAP_4, population, country_grid=codes, spectra=True)
    assert {s.country: sum(s.people) for s in result.record.spectra} == by_country(result)
    italy = result.record.spectra[0]
    assert np.divide(italy.sa03, italy.sa10) == pytest.approx(2.5, rel=0.01)
    assert 1 < max(italy.sa03) < 1.8
