"""Tables of positions and magnitudes are read to be estimated, and never loaded."""

from collections import Counter
from datetime import UTC, datetime

import pytest

from tests.formats.helpers import (
    as_xlsx,
    contents,
    one_row,
    read_to_estimate,
    refusal,
    rows_of,
    sample,
)

MOMENT = datetime(2010, 4, 23, 14, 30, tzinfo=UTC)


def listed(data):
    (part,) = read_to_estimate(data).parts
    return part


@pytest.mark.parametrize(
    "data", [sample("comcat.csv"), as_xlsx(rows_of("comcat.csv"))], ids=["csv", "xlsx"]
)
def test_comcat_gives_its_earthquakes_and_counts_the_rest(data):
    part = listed(data)
    first, second = part.epicentres
    assert (first.event_id, first.source, first.row, first.time) == ("xx1", "epicentre", 2, MOMENT)
    assert (first.latitude, first.longitude, first.depth) == (42.351, 13.38, 8.8)
    assert (first.magnitude, first.name) == (6.3, "4 km SW of Città Vecchia, Italy")
    assert (second.event_id, second.row, second.depth) == ("xx4", 5, None)
    assert part.skipped == {
        "not an earthquake: nuclear explosion": 1,
        "not an earthquake: quarry blast": 1,
        "no magnitude above 0": 1,
    }
    assert not part.events


@pytest.mark.parametrize(
    "data", [sample("comcat.csv"), "lat,lon,mag\n1,2,6"], ids=["comcat", "plain"]
)
def test_loading_epicentres_points_to_sync_and_estimate(data):
    message = str(refusal(data))
    assert "`sync comcat`" in message
    assert "`estimate " in message


def test_ids_and_times_are_optional():
    found = listed("Lat;Lon;Mw\n1,5;200;6,5\n-3;4;7").epicentres
    assert [(e.event_id, e.time, e.longitude, e.magnitude) for e in found] == [
        ("row-2", None, -160, 6.5),
        ("row-3", None, 4, 7),
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Year,Mo,Dy,Hr,Mn,Sec", "2010,4,23,14,30,0"),
        ("year,month,day,time", "2010,4,23,14:30"),
        ("date,hour,minute", "2010-04-23,14,30"),
        ("year,month,day,hour,minute,tz", "2010,4,23,23,30,JST"),
        ("year,Origin Time (UTC)", "2010,2010/04/23 14:30"),
    ],
)
def test_a_time_in_parts(header, cells):
    assert listed(f"lat,lon,mag,{header}\n1,2,6,{cells}").epicentres[0].time == MOMENT


def test_a_year_alone_is_used_with_a_warning():
    reading = read_to_estimate("lat,lon,mag,year\n1,2,6,1976")
    assert reading.parts[0].epicentres[0].time.year == 1976
    assert "no month or day" in reading.warnings[0]


@pytest.mark.parametrize(
    ("data", "where"),
    [
        ("lat,lon,mag\n1,2,6\n95,2,6", "in, row 3, column lat: 95 is above 90"),
        ("lat,lon,mag\n1,2,", "in, row 2, column mag: a number is needed"),
        ("lat,lon,mag,depth\n1,2,6,10000", "in, row 2, column depth"),
        ("lat,lon,mag,Depth (m)\n1,2,6,700", "in, row 1, column Depth (m)"),
        ("lat,NS,lon,mag\n1,S,2,6", "in, row 2, column NS"),
        ("id,lat,lon,mag\na,1,2,6\na,1,2,7", "in, row 3: repeats the id of row 2"),
        ("lat,lon,mag,mmi_7\n1,2,6,1000", "a table with exposure needs"),
        (one_row(time=""), "in, row 2, column time: a value is needed"),
    ],
)
def test_a_fault_is_named_by_row_and_column(data, where):
    assert where in str(refusal(data, read_to_estimate))


def test_a_curators_table_without_exposure_loads_and_can_be_estimated():
    data = "id,time,country,lat,lon,mag,deaths\n" + "\n".join(
        f"a,2010-04-23 14:30,{country},46,13,6.5,3" for country in ("IT", "SI")
    )
    assert len(contents(data).events[0].losses) == 2
    part = listed(data)
    (found,) = part.epicentres
    assert (found.event_id, found.time, found.magnitude, found.losses) == ("a", MOMENT, 6.5, ())
    assert not part.events


def test_an_exposure_is_preferred_to_an_epicentre():
    part = listed(one_row(lat=46, lon=13, mag=6.5))
    assert (len(part.events), part.epicentres) == (1, [])


@pytest.mark.parametrize("name", ["noaa.tsv", "noaa-signif.txt"])
def test_noaas_rows_are_epicentres_too(name):
    reports = contents(sample(name)).reports
    expected = [(r.time, r.latitude, r.longitude, r.magnitude) for r in reports if r.magnitude]
    found = listed(sample(name)).epicentres
    assert [(e.time, e.latitude, e.longitude, e.magnitude) for e in found] == expected != []


def test_comcats_real_files(shared_data):
    recent = read_to_estimate(shared_data / "comcat/m5-2013-2015.csv")
    (part,) = recent.parts
    assert (len(part.epicentres) + part.skipped.total(), recent.warnings) == (4893, [])
    older = listed(shared_data / "comcat/m5.5-1973-2012.csv")
    assert (len(older.epicentres), Counter(older.skipped).total()) == (18_806, 175)
