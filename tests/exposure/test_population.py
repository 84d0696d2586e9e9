import subprocess
import sys

import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from registry.errors import FileError, InputError, RegistryError
from registry.exposure import population as population_module
from registry.exposure.raster import Raster
from tests.exposure.exposing import by_step, expose, notes, total
from tests.exposure.rasters import CELLS_ON_SAMPLES, SHAKEMAP_4, write_raster, write_shakemap

MOLLWEIDE = "ESRI:54009"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def counts(rows, columns):
    # Even, so that none is a mark for no data.
    elements = st.integers(1, 50_000).map(lambda n: 2 * n)
    return arrays(float, (rows, columns), elements=elements, fill=st.nothing())


def intensities(rows, columns):
    return arrays(float, (rows, columns), elements=st.integers(10, 100).map(lambda n: n / 10))


def test_intensity_is_interpolated_between_points(tmp_path, population):
    # The four columns of people have their centres at 5.5, 6.5, 7.5 and 8.5, and halves go up.
    result = expose(write_shakemap(tmp_path / "a.xml", [[5, 7, 9]] * 2), population)
    assert by_step(result.record.exposures) == {6: 2000, 7: 2000, 8: 2000, 9: 2000}


def test_a_point_without_intensity_blanks_the_cells_around_it(tmp_path, population):
    result = expose(write_shakemap(tmp_path / "a.xml", [[7, 7, np.nan], [7, 7, 7]]), population)
    assert total(result) == 4000
    assert "4,000 people live where the map has no value" in notes(result)


@pytest.mark.parametrize("size", [0.01, 0.05, 0.1, 0.2])
def test_finer_and_coarser_population_give_the_same_total(tmp_path, size):
    values = np.full((round(3 / size),) * 2, 1000 * (size / 0.05) ** 2)
    result = expose(SHAKEMAP_4, write_raster(tmp_path / "p.tif", values, 12, 44, size))
    assert total(result) == pytest.approx(1000 * CELLS_ON_SAMPLES)
    assert ("spread evenly" in notes(result)) == (size > 0.1)


def test_a_coarse_cell_is_shared_between_intensities_and_the_land_off_the_map(tmp_path):
    people = write_raster(tmp_path / "p.tif", [[1000]], size=1)
    result = expose(write_raster(tmp_path / "map.tif", [[6, 8, 8]]), people)
    assert by_step(result.record.exposures) == pytest.approx({6: 10, 8: 20})


@given(counts(4, 5), intensities(9, 9), st.floats(0.01, 0.3), st.floats(0, 0.3), st.booleans())
def test_people_are_conserved(folder, people, mmi, size, shift, at_points):
    write = write_shakemap if at_points else write_raster
    shaking = write(folder / "map", mmi, 12, 43, 0.25)
    raster = write_raster(folder / "p.tif", people, 12 + shift, 43 - shift, size)
    result = expose(shaking, raster, raster_values="mmi")
    assert total(result) == pytest.approx(people.sum(), rel=1e-12)
    assert sum(by_step(result.record.half_steps).values()) == pytest.approx(people.sum())


@settings(max_examples=12)
@given(
    counts(4, 5),
    st.floats(500, 15_000),
    st.sampled_from(
        [
            ("EPSG:32633", 330_000, 4_730_000),
            ("EPSG:3857", 1_430_000, 5_260_000),
            (MOLLWEIDE, 1_080_000, 5_090_000),
        ]
    ),
)
def test_people_in_another_projection_are_conserved(folder, people, size, place):
    crs, west, north = place
    shaking = write_shakemap(folder / "map", np.full((9, 13), 7), 12, 43.5, 0.25)
    result = expose(shaking, write_raster(folder / "p.tif", people, west, north, size, crs=crs))
    assert total(result) == pytest.approx(people.sum(), rel=1e-12)
    assert "population raster is reprojected" in notes(result)


def test_reprojected_people_land_where_they_live(tmp_path):
    # In this zone, an easting of 500 km is 15° E.
    people = write_raster(
        tmp_path / "p.tif", [[10, 0, 0, 1]], 498_000, 4_700_000, 1000, crs="EPSG:32633"
    )
    result = expose(write_raster(tmp_path / "map.tif", [[6, 8]], 14.5, 42.7, 0.5), people)
    assert by_step(result.record.exposures) == {6: 10, 8: 1}


@settings(max_examples=30)
@given(
    counts(4, 6),
    intensities(5, 7),
    st.integers(-6, 0),
    st.sampled_from([-180, 0]),
    st.sampled_from(["wrapped", "past 180", "before -180"]),
    st.sampled_from([0.5, 1, 2]),
)
def test_a_map_moved_across_180_gives_the_same(folder, people, mmi, shift, edge, written, step):
    def exposure(west, edge, wrap=False):
        world = np.zeros((10, 360))
        world[:4, (np.arange(6) + west - edge) % 360] = people
        raster = write_raster(folder / "p.tif", world, edge, -15, 1)
        shaking = write_shakemap(folder / "map", mmi, west, -15, step, wrap=wrap)
        return by_step(expose(shaking, raster).record.exposures)

    west = shift + (-180 if written == "before -180" else 180)
    assert exposure(west, edge, written == "wrapped") == pytest.approx(exposure(20, -180))


@pytest.mark.parametrize("map_west", [179, -181])
@pytest.mark.parametrize("people_west", [179, -181])
def test_rasters_that_span_180_in_either_convention(tmp_path, map_west, people_west):
    shaking = write_raster(tmp_path / "map.tif", [[6, 8]], map_west, -16, 1)
    people = write_raster(tmp_path / "p.tif", [[1, 2, 30, 40]], people_west, -16, 0.5)
    codes = write_raster(tmp_path / "c.tif", [[776, 242]], -180, 90, 180)
    fiji, tonga = expose(shaking, people, country_grid=codes).record.exposures
    assert (fiji.country, by_step([fiji])) == ("FJ", {6: 3})
    assert (tonga.country, by_step([tonga])) == ("TO", {8: 70})


def test_a_projected_world_is_read_on_both_sides_of_180(tmp_path):
    world, half = np.zeros((2, 400)), 20_037_508.342789244
    world[:, 0], world[:, -1] = 5, 100
    people = write_raster(tmp_path / "p.tif", world, -half, 0, half / 200, crs="EPSG:3857")
    result = expose(write_raster(tmp_path / "map.tif", [[6, 8]], 178, 0, 2), people)
    assert by_step(result.record.exposures) == pytest.approx({6: 200, 8: 10})


def test_a_raster_stored_south_up(tmp_path):
    south_up = rasterio.Affine(0.1, 0, 12, 0, 0.1, 42.8)
    people = write_raster(tmp_path / "p.tif", [[1], [20]], transform=south_up)
    result = expose(write_raster(tmp_path / "map.tif", [[6], [8]]), people)
    assert by_step(result.record.exposures) == {6: 20, 8: 1}


def test_a_large_map_is_summed_in_blocks(monkeypatch, population):
    monkeypatch.setattr(population_module, "MOST_WORKING_CELLS", 100)
    result = expose(SHAKEMAP_4, population)
    assert total(result) == 1000 * CELLS_ON_SAMPLES
    assert "summed 3 by 3" in notes(result)


@pytest.mark.parametrize(("blank", "nodata"), [(999, 999), (np.nan, None), (-9999, None)])
def test_no_data_is_nobody(tmp_path, blank, nodata):
    people = write_raster(tmp_path / "p.tif", [[blank, 12]], nodata=nodata)
    result = expose(write_raster(tmp_path / "map.tif", [[7, 7]]), people)
    assert total(result) == 12
    assert ("Negative values" in notes(result)) == (blank < 0)


def test_a_huge_undeclared_no_data_value_is_refused(tmp_path):
    with pytest.raises(FileError, match="no count of people"):
        expose(SHAKEMAP_4, write_raster(tmp_path / "p.tif", [[3e38]], size=3))


def test_only_the_window_of_a_world_raster_is_read(tmp_path, monkeypatch):
    world = {"width": 43_200, "height": 21_600, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    transform = rasterio.Affine(1 / 120, 0, -180, 0, -1 / 120, 90)
    path = tmp_path / "world.tif"
    with rasterio.open(path, "w", transform=transform, tiled=True, sparse_ok=True, **world) as file:
        for left in (0, 43_190):
            file.write(np.ones((10, 10)), 1, window=((12_700, 12_710), (left, left + 10)))
    cells_read, window = [], Raster.window

    def counting(raster, top, bottom, left, right):
        cells_read.append((bottom - top) * (right - left))
        return window(raster, top, bottom, left, right)

    monkeypatch.setattr(Raster, "window", counting)
    result = expose(write_shakemap(tmp_path / "a.xml", np.full((3, 3), 7), 179, -15, 1), path)
    assert total(result) == 200
    assert sum(cells_read) < 250**2


def test_a_map_partly_off_the_raster_is_reported(tmp_path):
    people = write_raster(tmp_path / "p.tif", [[10, 10, 10]])
    result = expose(write_raster(tmp_path / "map.tif", [[5, 5, 5, 8]]), people)
    assert total(result) == 30
    assert "does not cover 25% of the map, where intensity reaches VIII" in notes(result)


def test_a_map_wholly_off_the_raster_is_refused(tmp_path):
    with pytest.raises(FileError, match="does not cover any of the map"):
        expose(SHAKEMAP_4, write_raster(tmp_path / "p.tif", [[10]], 100, 10))


def test_a_map_with_nobody_on_it(tmp_path):
    result = expose(SHAKEMAP_4, write_raster(tmp_path / "p.tif", [[0]], size=3))
    assert total(result) == 0
    assert "nobody on the map" in notes(result)


def test_strong_shaking_at_the_edge_is_reported(tmp_path, population):
    assert expose(SHAKEMAP_4, population).record.notes == (
        "Everybody on the map is taken to be in IT, as given.",
    )
    cut = write_shakemap(tmp_path / "a.xml", [[3, 3, 3], [3, 7, 7], [3, 7, 7]])
    assert "Intensity reaches VII at the edge" in notes(expose(cut, population))


def test_a_raster_without_a_coordinate_system(tmp_path):
    degrees = write_raster(tmp_path / "p.tif", [[10]], size=3, crs=None)
    assert "is read as longitude and latitude" in notes(expose(SHAKEMAP_4, degrees))
    metres = write_raster(tmp_path / "p.tif", [[10]], 340_000, 4_720_000, 1000, crs=None)
    with pytest.raises(FileError, match="bounds are not degrees"):
        expose(SHAKEMAP_4, metres)


@pytest.mark.parametrize(
    ("west", "north", "size", "crs", "cause"),
    [
        (340_000, 4_720_000, 1000, "EPSG:4326", "bounds are not degrees"),
        (1e30, 4_720_000, 1000, "EPSG:32633", "where on Earth"),
        (13, 42, 1e-30, "EPSG:4326", "where on Earth"),
        (13, 42, 1e-6, "EPSG:4326", "too fine"),
        (0, 2e7, 2e7, "EPSG:3857", "too large to reproject"),
    ],
)
def test_absurd_georeferencing_is_refused(tmp_path, west, north, size, crs, cause):
    with pytest.raises(FileError, match=cause):
        expose(SHAKEMAP_4, write_raster(tmp_path / "p.tif", [[10]], west, north, size, crs=crs))


def test_a_raster_that_cannot_be_read_is_named(tmp_path):
    raw = write_raster(
        tmp_path / "p.bil", np.ones((50, 60)), 12, 43.5, 0.05, driver="EHdr", dtype="float32"
    )
    raw.write_bytes(raw.read_bytes()[:7000])
    for path, cause in (
        (raw, "cut short"),
        (tmp_path / "absent.tif", "cannot read it"),
        (SHAKEMAP_4, "not a raster"),
    ):
        with pytest.raises(FileError, match=f"{path.name}: .*{cause}"):
            expose(SHAKEMAP_4, path)


def test_all_that_is_missing_is_asked_for_at_once():
    with pytest.raises(InputError, match=r"--population RASTER.*--population-year"):
        expose(SHAKEMAP_4, None, population_year=None, country=None)


def test_without_rasterio_the_message_says_what_to_install(monkeypatch, population):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(RegistryError, match=r"pip install rasterio"):
        expose(SHAKEMAP_4, population)


def test_neither_pandas_nor_scipy_is_imported(pytestconfig, population):
    script = (
        "import sys; from tests.exposure import exposing, rasters;"
        "exposing.expose(rasters.SHAKEMAP_4, sys.argv[1], spectra=True); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, population]
    modules = subprocess.check_output(command, cwd=pytestconfig.rootpath, text=True).split()
    assert "rasterio" in modules
    assert not {"pandas", "scipy"} & set(modules)
