import numpy as np
import pytest
import rasterio

from tests.exposure.exposing import bundled_growth, by_country, by_step, expose, notes, total

NORTHRIDGE = [1817, 1_767_260, 5_840_985, 5_780_299, 2_738_374, 1_559_656, 4094]
"""People at intensities 3 to 9, by USGS's code."""


def northridge(shared_data, **options):
    folder = shared_data / "northridge"
    return expose(
        folder / "northridge_grid.xml",
        folder / "northridge_gpw.flt",
        population_year=2012,
        country_grid=folder / "northridge_isogrid.bil",
        **options,
    )


def test_northridge_from_intensity_4_up(shared_data):
    urban = shared_data / "northridge" / "northridge_urban.bil"
    result = northridge(shared_data, year=None, urban_grid=urban)
    people = by_step(result.record.exposures)
    assert list(people) == list(range(3, 10))
    assert list(people.values())[1:] == pytest.approx(NORTHRIDGE[1:], rel=0.005)
    assert result.record.country == "XF"
    assert 0.9 < sum(result.record.exposures[0].urban) / total(result) < 1


def test_northridge_differs_from_usgs_only_in_how_people_are_scaled(shared_data):
    # USGS rounds every cell every year, so its sparse cells, all of intensity 3, hardly shrink.
    unscaled, periods = northridge(shared_data, year=2012), bundled_growth({"US"})
    people = unscaled.people
    for year in range(2012, 1994, -1):
        period = min(periods, key=lambda period: abs(period.to_year - year))
        people = np.round(people / (1 + period.percent / 100))
    steps = np.floor(unscaled.mmi + 0.5).astype(int)
    assert np.bincount(steps.ravel(), people.ravel())[3:] == pytest.approx(NORTHRIDGE, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "country"), [("italy-2004-v4.xml", "IT"), ("albania-2019-v3.xml", "AL")]
)
def test_real_grids_on_the_coarse_world_raster(shared_data, name, country):
    world = shared_data / "shakemap" / "gpw_v4_population_count_rev11_2000_15_min.tif"
    result = expose(shared_data / "shakemap" / name, world, country=country, spectra=True)

    def shares(starts, low, high):
        return np.clip(np.minimum(starts + 0.25, high) - np.maximum(starts, low), 0, None) / 0.25

    west, south, east, north = result.bounds
    with rasterio.open(world) as raster:
        people = raster.read(1, masked=True).filled(0)
    rows = shares(np.arange(89.75, -90.25, -0.25), south, north)
    columns = shares(np.arange(-180, 180, 0.25), west, east)
    assert by_country(result) == {country: pytest.approx(rows @ people @ columns)}
    assert sum(result.record.spectra[0].people) == pytest.approx(total(result))
    assert "spread evenly" in notes(result)
