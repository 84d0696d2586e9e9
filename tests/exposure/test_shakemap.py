import gzip
import random
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest

from registry.errors import FileError, RegistryError
from registry.formats.files import InputFile
from registry.formats.shakemap import is_grid, read_grid
from tests.exposure.exposing import expose, notes, read
from tests.exposure.rasters import SHAKEMAP_3, SHAKEMAP_4

TEXT = SHAKEMAP_4.read_text()
FIRST_POINT = TEXT.splitlines()[13]


def parse(data):
    return read_grid(InputFile("grid.xml", data.encode() if isinstance(data, str) else data))


def with_first_point(field, value):
    words = FIRST_POINT.split()
    words[field] = value
    return TEXT.replace(FIRST_POINT, " ".join(words))


@pytest.mark.parametrize(
    ("path", "event_id", "time", "magnitude", "peak", "at"),
    [
        (SHAKEMAP_3, "sample3", datetime(2015, 3, 2, 12, 15, 30, tzinfo=UTC), 4.8, 5.4, (6, 7)),
        (SHAKEMAP_4, "sample4", datetime(2020, 5, 4, 1, 30, tzinfo=UTC), 6.7, 9.1, (7, 8)),
    ],
)
def test_both_versions_are_read_by_field_name(path, event_id, time, magnitude, peak, at):
    record, bounds, mmi, _ = read_grid(InputFile.read(path))
    assert (record.event_id, record.time, record.magnitude) == (event_id, time, magnitude)
    assert bounds == pytest.approx((12.6, 41.6, 14.2, 43.0))
    assert mmi.shape == (15, 17)
    assert mmi[at] == mmi.max() == peak


@pytest.mark.parametrize("units", ["%g", "pctg"])
def test_spectra_come_in_g(units):
    sa03, sa10 = parse(TEXT.replace("%g", units)).read_spectra()
    written = [float(word) / 100 for word in FIRST_POINT.split()[5:7]]
    assert [sa03[0, 0], sa10[0, 0]] == pytest.approx(written)


def test_a_grid_may_lack_spectra():
    assert read_grid(InputFile.read(SHAKEMAP_3)).read_spectra is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_first_point(5, "-1"), "row 14, column PSA03: -1 is not an acceleration"),
        (TEXT.replace("%g", "gal"), "PSA03 is in 'gal'"),
        (TEXT.replace("%g", "ln(g)"), "PSA03: .* is not an acceleration"),
    ],
    ids=["value", "units", "mislabelled"],
)
def test_faulty_spectra_are_refused_only_when_needed(text, cause):
    grid = parse(text)
    with pytest.raises(FileError, match=cause):
        grid.read_spectra()


def test_an_archive_gives_the_same_exposure(tmp_path, population):
    with zipfile.ZipFile(tmp_path / "grid.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(SHAKEMAP_4, "grid.xml")
    (tmp_path / "grid.xml.gz").write_bytes(gzip.compress(SHAKEMAP_4.read_bytes()))
    plain = expose(SHAKEMAP_4, population).record.exposures
    for name in ("grid.zip", "grid.xml.gz"):
        assert expose(tmp_path / name, population).record.exposures == plain


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("UTF-8", "UTF-16").encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("\n", "\n\n\t").encode(),
        TEXT.replace("<grid_data>", "<grid_data><!-- checked -->").encode(),
    ],
    ids=["bom", "utf-16", "crlf", "cr", "indented", "comment"],
)
def test_a_grid_saved_another_way_reads_the_same(data):
    assert is_grid(InputFile("grid.xml", data))
    assert parse(data).record == parse(TEXT).record
    assert np.array_equal(parse(data).mmi, parse(TEXT).mmi)


FAULTS = {
    "no field MMI": TEXT.replace('name="MMI"', 'name="MI"'),
    "repeat or skip an index": TEXT.replace('index="8"', 'index="9"'),
    "event_timestamp in <event>: 'x2020": TEXT.replace('event_timestamp="', 'event_timestamp="x'),
    "lat in <event> is '142.3000'": TEXT.replace('lat="42.3000"', 'lat="142.3000"'),
    "do not describe a grid": TEXT.replace('lat_max="43.0000"', 'lat_max="41"'),
    "254 points": TEXT.replace(FIRST_POINT + "\n", ""),
    "row 14: in <grid_data>, a line has 7 values": with_first_point(7, ""),
    "row 14, column MMI: 'IV' is not a number": with_first_point(2, "IV"),
    "row 14, column MMI: 13 is not an intensity": with_first_point(2, "13"),
    "row 14, column LON: 13 is not where": with_first_point(0, "13"),
    "entities": TEXT.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named(cause):
    with pytest.raises(FileError, match=cause):
        parse(FAULTS[cause])


@pytest.mark.parametrize("path", [SHAKEMAP_3, SHAKEMAP_4])
def test_a_truncated_sample_is_refused(path):
    data = path.read_bytes()
    for end in range(0, len(data) - 2, 97):
        with pytest.raises(RegistryError):
            parse(data[:end])


@pytest.mark.parametrize("path", [SHAKEMAP_3, SHAKEMAP_4])
def test_a_scrambled_sample_is_refused(path):
    chance, data = random.Random(1), path.read_bytes()
    for _ in range(60):
        start = chance.randrange(len(data) - 300)
        scrambled = bytes(chance.sample(data[start : start + 300], 300))
        with pytest.raises(RegistryError):
            parse(data[:start] + scrambled + data[start + 300 :])


def test_other_files_are_left_to_other_readers(tmp_path):
    for content in ("<pager/>", "event_id,time\n", ""):
        (tmp_path / "other").write_text(content)
        assert read(tmp_path / "other") is None


def test_a_scenario_says_so():
    assert "marked as a scenario" in parse(TEXT.replace("ACTUAL", "SCENARIO")).record.notes[0]


def test_a_given_id_and_time_replace_the_grids_own(population):
    result = expose(SHAKEMAP_4, population, event_id="drill", time=datetime(2021, 1, 1))
    assert result.record.event_id == "drill"
    assert result.record.time == datetime(2021, 1, 1, tzinfo=UTC)
    assert "in place of the ShakeMap's, sample4" in notes(result)
