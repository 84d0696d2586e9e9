import zipfile

import numpy as np
import pytest

from registry.errors import FileError, InputError
from registry.loss.ground_motion import intensity_from_pga
from tests.exposure.exposing import by_step, expose, notes, read, total
from tests.exposure.rasters import write_raster

# One cell of these maps holds four cells of the population: 4,000 people.
MMI = [[5, 6.49], [6.5, 9]]
EXPOSED = {5: 4000, 6: 4000, 7: 4000, 9: 4000}


@pytest.mark.parametrize(
    ("name", "driver"),
    [("a.tif", "GTiff"), ("a.asc", "AAIGrid"), ("a.bil", "EHdr"), ("a.img", "HFA")],
)
def test_a_raster_of_intensity(tmp_path, population, name, driver):
    path = write_raster(tmp_path / name, MMI, driver=driver, dtype="float32")
    result = expose(path, population)
    assert by_step(result.record.exposures) == EXPOSED
    assert by_step(result.record.half_steps) == {5: 4000, 6.5: 8000, 9: 4000}
    assert result.record.event_id == "a"
    assert "are read as intensities" in notes(result)


def test_a_zipped_raster(tmp_path, population):
    with zipfile.ZipFile(tmp_path / "map.zip", "w") as archive:
        archive.write(write_raster(tmp_path / "map.tif", MMI), "map.tif")
    assert by_step(expose(tmp_path / "map.zip", population).record.exposures) == EXPOSED


def test_sengaras_equation():
    pga = np.array([0, 100, 1000, 9000, np.nan])
    assert intensity_from_pga(pga) == pytest.approx([1, 5.66, 9.32, 12, np.nan], nan_ok=True)


@pytest.mark.parametrize(("meaning", "unit"), [("pga", 1), ("pga-g", 980.665)])
def test_a_raster_of_peak_acceleration(tmp_path, population, meaning, unit):
    path = write_raster(tmp_path / "pga.tif", np.array([[100, 1000]]) / unit)
    assert read(path, raster_values=meaning).mmi[0] == pytest.approx([5.66, 9.32])
    result = expose(path, population, raster_values=meaning)
    assert by_step(result.record.exposures) == {6: 4000, 9: 4000}


@pytest.mark.parametrize(
    ("values", "meaning", "cause"),
    [
        ([[100, 400]], None, "say what they are"),
        ([[0.1, 1.2]], None, "say what they are"),
        ([[100, 400]], "mmi", "too high for an intensity"),
        ([[100, 400]], "pga-g", "too high for a peak acceleration in g"),
        ([[-9999, 7]], "mmi", "--nodata -9999"),
        ([[np.nan, np.nan]], "mmi", "holds no values"),
        ([MMI, MMI], "mmi", "2 bands"),
    ],
)
def test_values_in_doubt_are_refused(tmp_path, values, meaning, cause):
    with pytest.raises(FileError, match=cause):
        read(write_raster(tmp_path / "map.tif", values), raster_values=meaning)


def test_accelerations_that_look_like_g_are_noted(tmp_path):
    shaking = read(write_raster(tmp_path / "map.tif", [[0.1, 0.9]]), raster_values="pga")
    assert "give --raster-values pga-g" in notes(shaking)


@pytest.mark.parametrize(("nodata", "noted"), [(None, True), (0, False)])
def test_zeros_that_may_mean_no_data_are_noted(tmp_path, nodata, noted):
    shaking = read(write_raster(tmp_path / "map.tif", [[0, 6], [7, 8]], nodata=nodata))
    assert ("In 25% of the raster's cells the value is 0" in str(shaking.record.notes)) == noted


def test_people_where_the_map_has_no_data_are_reported(tmp_path, population):
    result = expose(write_raster(tmp_path / "map.tif", [[7, -1]], nodata=-1), population)
    assert by_step(result.record.exposures) == {7: 4000}
    assert "4,000 people live where the map has no value" in notes(result)


def test_a_map_in_another_projection(tmp_path, population):
    path = write_raster(
        tmp_path / "utm.tif", np.full((40, 40), 7), 340_000, 4_720_000, 1000, crs="EPSG:32633"
    )
    result = expose(path, population)
    km2_per_cell = 0.05**2 * 111.08 * 82.3
    assert total(result) == pytest.approx(40 * 40 / km2_per_cell * 1000, rel=0.01)
    assert "The map is reprojected" in notes(result)


def test_a_raster_needs_a_year(tmp_path, population):
    with pytest.raises(InputError, match="a raster has no date"):
        expose(write_raster(tmp_path / "map.tif", MMI), population, year=None)


def test_a_truncated_raster_is_refused(tmp_path):
    path = write_raster(tmp_path / "map.tif", np.full((40, 40), 7))
    data = path.read_bytes()
    for end in (4, 100, 300, len(data) // 2, len(data) - 1):
        path.write_bytes(data[:end])
        with pytest.raises(FileError):
            read(path)


PGA_IN_G = np.array([[0.05, 0.1], [0.3, 0.8]])


@pytest.mark.parametrize(
    ("meaning", "values"), [("pga-percent-g", 100 * PGA_IN_G), ("pga-ln-g", np.log(PGA_IN_G))]
)
def test_shakemaps_units_of_acceleration(tmp_path, meaning, values):
    shaking = read(write_raster(tmp_path / "map.tif", values), raster_values=meaning)
    assert shaking.mmi == pytest.approx(intensity_from_pga(PGA_IN_G * 980.665))
    assert "wrong unit" not in notes(shaking)


@pytest.mark.parametrize("meaning", [None, "mmi", "pga", "pga-g", "pga-percent-g"])
@pytest.mark.parametrize("peak", [0.8, 1.4])
def test_logarithms_are_recognised(tmp_path, meaning, peak):
    path = write_raster(tmp_path / "map.tif", np.log([[0.05, 0.1], [0.3, peak]]))
    with pytest.raises(FileError, match=r"look like ln\(g\).*mmi_mean.flt.*pga-ln-g"):
        read(path, raster_values=meaning)


@pytest.mark.parametrize(
    ("name", "values", "meaning", "cause"),
    [
        ("map.tif", PGA_IN_G, "pga-ln-g", "1 g or more everywhere"),
        ("map.tif", [[-2, -1], [0, 0]], "pga-ln-g", "--nodata 0"),
        ("map.tif", [[-2, -9999]], "pga-ln-g", "--nodata -9999"),
        ("map.tif", MMI, "pga-g", "too high over most of the map"),
        ("map.tif", [[300, 700]], "pga-percent-g", "too high over most of the map"),
        ("pga.tif", MMI, None, "say what they are"),
        ("pga.tif", MMI, "mmi", "by its name the raster holds pga"),
        ("pgv_mean.tif", np.log(PGA_IN_G), "pga-ln-g", "neither intensity nor peak"),
        ("mmi_std.tif", PGA_IN_G, "mmi", "neither intensity nor peak"),
    ],
)
def test_values_that_cannot_be_what_is_declared(tmp_path, name, values, meaning, cause):
    with pytest.raises(FileError, match=cause):
        read(write_raster(tmp_path / name, values), raster_values=meaning)


@pytest.mark.parametrize(
    ("values", "meaning", "advice"),
    [
        (100 * PGA_IN_G, "pga", "pga-percent-g (up to IX)"),
        (PGA_IN_G, "pga-percent-g", "pga-g (up to IX)"),
        ([[20, 50], [90, 600]], "pga-percent-g", "pga (up to IX)"),
        ([[0.2, 0.5], [1, 8]], "pga-g", "pga-percent-g (up to V)"),
        ([[0.2, 0.5], [1, 8]], "mmi", "pga-percent-g (up to V)"),
        (MMI, "pga-percent-g", "mmi (up to IX)"),
    ],
)
def test_values_that_are_likelier_in_another_unit(tmp_path, values, meaning, advice):
    shaking = read(write_raster(tmp_path / "map.tif", values), raster_values=meaning)
    assert advice in notes(shaking)
