"""The published files, read in place."""

import pytest

from registry.formats.files import InputFile
from registry.formats.model_files import ModelFiles
from registry.formats.options import ReadOptions
from registry.inputs import locations
from tests.formats.helpers import contents, event, facts, losses, people, read, read_model


def test_the_expocat_csv(shared_data):
    events = {e.event_id: e for e in contents(shared_data / "expocat/EXPO_CAT_2007_12.csv").events}
    deaths = [losses(e)["shaking_deaths"] for e in events.values() if "shaking_deaths" in losses(e)]
    assert (len(events), len(deaths), sum(count > 0 for count in deaths)) == (5637, 1077, 589)
    friuli = people(events["197605062000"].exposures[0])
    assert friuli[5] + friuli[5.5] == 17_460_864
    assert sum(count for step, count in friuli.items() if step >= 9) == 41_275


def test_the_expocat_workbook(shared_data):
    path = shared_data / "expocat/expocat.xlsx"
    events = contents(path).events
    assert len(events) == len({record.event_id for record in events}) == 5646 - 10
    assert (events[0].name, losses(events[0])["shaking_deaths"]) == ("Agadir, Morocco", 13_100)
    assert InputFile.read(path).sha256 == locations.DOWNLOADS["expocat"][1]


@pytest.mark.parametrize(
    ("name", "lines_above"),
    [("earthquakes-2025-04-19.tsv", 2), ("earthquakes-2025-10-29.tsv", 2), ("signif.txt", 1)],
)
def test_every_noaa_row_is_read_or_counted(shared_data, name, lines_above):
    path = shared_data / "noaa" / name
    part = contents(path)
    rows = len(path.read_bytes().strip().splitlines()) - lines_above
    assert len(part.reports) + part.skipped.total() == rows
    assert len(part.reports) > rows / 2


def test_noaa_keeps_the_tsunami_apart(shared_data):
    reports = contents(shared_data / "noaa/earthquakes-2025-10-29.tsv").reports
    (tohoku,) = [r for r in reports if r.time.year == 2011 and r.magnitude == 9.1]
    assert (tohoku.direct_loss, tohoku.total_loss) == pytest.approx((4.4e9, 220e9), rel=0.01)


def test_every_pager_product(shared_data):
    found = locations.locate([shared_data / "pager-products"], [])
    events = {record.event_id: record for record in (event(place.path) for place in found)}
    assert set(events) == {"nc72852151", "hokkaido-2018", "us1000778i", "us20005iis", "us10004u1y"}
    (japan,) = [e for e in events["us20005iis"].exposures if e.country == "JP"]
    assert [people(japan)[step] for step in (5, 9, 10)] == [8_041_148, 54_893, 654]
    assert (events["us1000778i"].country, len(events["us1000778i"].exposures)) == ("NZ", 1)
    assert events["us10004u1y"].country is None


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("fatality.xlsx", "fatality"),
        ("fatality.xml", "fatality"),
        ("economic.xlsx", "economic"),
        ("economy.xml", "economic"),
    ],
)
def test_the_published_parameters(shared_data, name, kind):
    model = read_model(shared_data / "usgs-models" / name)
    assert (model.kind.name, len(model.countries), "NA" in model.countries) == (kind, 252, True)


def test_namibia_has_its_own_parameters(shared_data):
    model = read_model(shared_data / "usgs-models/fatality.xlsx")
    assert model.countries["NA"].curve.theta == 14.571514


def test_the_semi_empirical_workbooks(shared_data):
    files = [InputFile.read(path) for path in sorted(shared_data.glob("usgs-models/semi_*.xlsx"))]
    assert (len(files), ModelFiles(files, ReadOptions(), []).kind.name) == (4, "semi-empirical")


def test_the_world_bank_workbook(shared_data):
    (path,) = shared_data.glob("usgs-models/API_*.xls")
    reading = read(path)
    years = {gdp.year for gdp in reading.parts[0].figures if gdp.country == "NA"}
    assert (reading.warnings, years >= set(range(1990, 2021))) == ([], True)


def test_the_un_workbook(shared_data):
    (path,) = shared_data.glob("usgs-models/WPP*.xls")
    periods = [growth.from_year for growth in facts(path) if growth.country == "NA"]
    assert periods == list(range(1950, 2100, 5))
