"""Well-known files that are not read are named, with what to use instead."""

import json

import pytest

from tests.formats.helpers import as_xlsx, as_zip, facts, read, refusal, sample


def feature(types):
    return {
        "type": "Feature",
        "id": "xx1",
        "properties": {"mag": 6.4, "time": 1_500_000_000_000, "types": types},
        "geometry": {"coordinates": [13.2, 42.8, 10]},
    }


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


EM_DAT = [["DisNo.", "Disaster Type", "ISO", "Country", "Start Year", "Total Deaths"], [1] * 6]
COUNTRIES = "Country Code,Region,IncomeGroup\nITA,Europe,High income\n"


@pytest.mark.parametrize(
    ("data", "kind", "advice"),
    [
        ("time,latitude,longitude,mag,magType,id\n2019,1,2,5,mb,x", "ComCat", "`sync comcat`"),
        ("#EventID|Time|Latitude|Longitude|MagType\nx|2019|1|2|mb", "epicentres", "--epicentre"),
        ('<q:quakeml xmlns:q="q"/>', "QuakeML", "--epicentre"),
        (collection(feature(""), feature("")), "ComCat", "`sync comcat`"),
        (json.dumps(feature(",losspager,")), "ComCat", "`estimate --event xx1`"),
        (collection(feature(",origin,")), "ComCat", "--epicentre 42.8,13.2 --magnitude 6.4`"),
        (collection({"properties": {"value": 7}}), "contours", "grid.xml"),
        ('{"type": "Coverage", "domain": {}, "ranges": {}}', "CoverageJSON", "grid.xml"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF", "grid.xml"),
        (as_xlsx(EM_DAT), "EM-DAT", "`sync noaa`"),
        ('{"items": [], "totalPages": 9}', "NOAA", "`sync noaa`"),
        ('{"empirical_fatality": {}}', "PAGER's own estimate", "exposures.json"),
        (sample("pager-json/event.json"), "PAGER", "exposures.json"),
        (sample("model.json"), "model parameters", "`model import`"),
        (COUNTRIES, "World Bank", "file of figures"),
        ("Series Name,Series Code,Time,Italy [ITA]\nGDP,X,2023,1", "World Bank", "in columns"),
        ("LocID,Variant,Time,PopTotal\n380,Medium,2020,6", "UN", "Demographic Indicators"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_known_file_is_named_with_what_to_use(data, kind, advice):
    (problem,) = refusal(data).problems
    assert kind in problem.cause
    assert advice in problem.cause


def test_a_table_with_countries_is_not_sent_to_model_import():
    assert "model import" not in str(refusal("Country Name,Country Code,Cows\nItaly,ITA,9"))


def test_an_archive_may_hold_what_only_goes_with_the_figures():
    product = {"pager.xml": sample("pager-total.xml")}
    archive = as_zip(product | {"contents.xml": "<contents/>", "onepager.pdf": b"%PDF\0"})
    assert facts(archive) == facts(product["pager.xml"])
    assert ["onepager.pdf" in warning for warning in read(archive).warnings] == [True]


@pytest.mark.parametrize("members", [{"a.pdf": b"%PDF\0"}, {"Metadata_Country_API.csv": COUNTRIES}])
def test_an_archive_with_nothing_else_is_refused(members):
    assert refusal(as_zip(members)).problems[0].file == f"in/{min(members)}"
