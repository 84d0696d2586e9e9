"""ShakeMaps as agencies publish them: local times, scenarios, and the download of rasters."""

import re
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest

from registry.errors import FileError, InputError
from registry.exposure.options import GridOptions
from registry.formats.files import InputFile
from registry.formats.options import ReadOptions
from registry.inputs.reader import InputReader
from tests.exposure.exposing import bundled_growth, by_step, expose, notes, read, total
from tests.exposure.rasters import SHAKEMAP_4, write_raster

ORIGIN = datetime(2020, 5, 4, 1, 30, tzinfo=UTC)


@pytest.fixture
def grid(tmp_path):
    """The sample, with other values for some attributes."""

    def changed(**attributes):
        text = SHAKEMAP_4.read_text()
        for name, value in attributes.items():
            text, count = re.subn(rf' {name}="[^"]*"', f' {name}="{value}"', text)
            assert count
        (tmp_path / "grid.xml").write_text(text)
        return tmp_path / "grid.xml"

    return changed


def records(path, population, **options):
    grids = GridOptions(population, 2020, **options)
    reader = InputReader(bundled_growth, ReadOptions(), grids, "IT", 2020)
    return [event for part in reader.read(InputFile.read(path)).parts for event in part.events]


@pytest.mark.parametrize(
    "written",
    [
        "2020-05-04T08:30:00WIB",
        "2020-05-04T09:30:00WITA",
        "2020-05-04T10:30:00 wit",
        "2020-05-04T13:30:00.000NZST",
        "2020-05-04 07:15 (NPT)",
        "2020-05-03T18:30:00PDT",
        "2020-05-04T01:30:00GMT",
    ],
)
def test_a_zone_with_one_meaning_is_read(grid, written):
    record = read(grid(event_timestamp=written, process_timestamp=written)).record
    assert record.time == record.issued == ORIGIN


@pytest.mark.parametrize(
    ("zone", "cause"),
    [
        ("CST", r"-06:00 or -05:00 or \+08:00"),
        ("IST", r"\+05:30"),
        ("PST", r"\+08"),
        ("QQT", "QQT"),
    ],
)
def test_any_other_zone_is_settled_by_the_given_time(grid, zone, cause):
    written = f"2020-05-04T09:30:00{zone}"
    path = grid(event_timestamp=written, process_timestamp=written)
    with pytest.raises(FileError, match=f"{cause}.*--time"):
        read(path)
    assert read(path, time=ORIGIN).record.time == ORIGIN


@pytest.mark.parametrize("blank", ["", " ", "NaN", "0.0000"])
def test_a_scenario_may_have_no_epicentre(grid, population, blank):
    result = expose(grid(lat=blank, lon=blank, depth=""), population)
    assert (result.record.latitude, result.record.longitude) == (None, None)
    assert "gives no epicentre" in notes(result)
    assert total(result) == total(expose(SHAKEMAP_4, population))


def test_a_scenario_with_no_time_needs_a_year(grid, population):
    assert total(expose(grid(event_timestamp=""), population, year=2020)) > 0
    with pytest.raises(InputError, match="this ShakeMap has no date"):
        expose(grid(event_timestamp=""), population, year=None)


def zipped(folder, layers, suffix=".flt", leave_out=()):
    (folder / "layers").mkdir()
    for name, value in layers.items():
        path = folder / "layers" / f"{name}{suffix}"
        write_raster(path, np.full((2, 2), value), driver="EHdr", dtype="float32")
    with zipfile.ZipFile(folder / "raster.zip", "w") as archive:
        for path in (folder / "layers").iterdir():
            if path.suffix not in leave_out:
                archive.write(path, path.name)
    return folder / "raster.zip"


VERSION_4 = {"mmi_mean": 8, "mmi_std": 0.7, "pga_mean": -2.3, "pga_std": 0.6, "psa0p3_mean": -1}


@pytest.mark.parametrize(
    ("layers", "suffix", "values", "step"),
    [
        (VERSION_4, ".flt", None, 8),
        (VERSION_4, ".flt", "pga-ln-g", 6),
        ({"mi": 8, "pga": 10, "pgv": 9, "psa03": 20}, ".fit", None, 8),
        ({"scenario": 7}, ".bil", None, 7),
    ],
)
def test_one_layer_of_the_download_is_read(tmp_path, population, layers, suffix, values, step):
    (record,) = records(zipped(tmp_path, layers, suffix), population, raster_values=values)
    assert by_step(record.exposures) == {step: 16_000}


def test_a_download_without_its_header_says_so(tmp_path, population):
    with pytest.raises(FileError, match=r"raster.zip/mmi_mean.flt: .*needs its .hdr"):
        records(zipped(tmp_path, VERSION_4, leave_out=[".hdr"]), population)


@pytest.mark.parametrize(
    ("name", "time", "highest"),
    [
        ("bmkg-2013.xml", datetime(2013, 11, 4, 23, 8, 9, tzinfo=UTC), 3),
        ("bmkg-2015.xml", datetime(2015, 9, 18, 13, 10, 57, tzinfo=UTC), 2),
        ("ingv-raster.zip", None, 5),
    ],
)
def test_real_files(shared_data, name, time, highest):
    people = shared_data / "shakemap/gpw_v4_population_count_rev11_2000_15_min.tif"
    (record,) = records(shared_data / "field" / name, people)
    assert record.time == time
    assert max(by_step(record.exposures)) == highest
