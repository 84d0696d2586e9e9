"""A table is taken for a kind only on evidence, and no column that changes another is ignored."""

import re
from datetime import UTC, datetime

import pytest

from registry.errors import FileError, InputError
from registry.formats.files import InputFile
from registry.formats.shakemap import read_grid
from registry.formats.table.dates import typed_time
from tests.formats.helpers import (
    as_csv,
    as_xlsx,
    contents,
    event,
    losses,
    one_row,
    read,
    read_to_estimate,
    refusal,
    sample,
)

KOBE = datetime(1995, 1, 16, 20, 46, 52, tzinfo=UTC)
TODAY = "Id,Year,Mo,Dy,Hr,Mn,Country,Region,Latitude,Longitude,Deaths,Damage ($Mil)"
OF_OLD = "I_D,YEAR,MONTH,DAY,HOUR,MINUTE,COUNTRY,LATITUDE,LONGITUDE,DEATHS,DAMAGE_MILLIONS_DOLLARS"


def filled(header):
    return f"{header}\n{','.join('1' for _ in header.split(','))}"


@pytest.mark.parametrize(
    ("header", "name"),
    [
        (f"{TODAY},Tsunami Event Validity,Earthquake Magnitude", "tsunamis"),
        (f"{OF_OLD},CAUSE_CODE,PRIMARY_MAGNITUDE", "tsunamis"),
        (f"{OF_OLD},eqMagnitude,eventValidity", "tsunamis"),
        (f"{TODAY},Tsunami Cause Code,Doubtful Runup", "tsunami runups"),
        (f"{OF_OLD},TSEVENT_ID,WATER_HT", "tsunami runups"),
        ("Year,Mo,Dy,Name,Country,Latitude,Longitude,VEI,Deaths", "volcanic eruptions"),
        ("Year,Month,Day,Country,Latitude,Longitude,Time,VEI,Agent,DEATHS", "volcanic eruptions"),
    ],
)
@pytest.mark.parametrize("reader", [read, read_to_estimate])
def test_noaas_other_tables_are_refused_by_name(header, name, reader):
    assert f"NOAA's table of {name}," in str(refusal(filled(header), reader))


def test_noaas_losses_need_a_column_that_only_its_earthquakes_have():
    assert "column magnitude" in str(
        refusal(filled(TODAY.removeprefix("Id,").replace("Region", "V")))
    )


@pytest.mark.parametrize(
    "header",
    [
        "Country,Region,Fatalities",
        "Country,Region,Kind,Total Deaths",
        "Country,Year,GDP,Damage",
        "Country,alpha,Killed",
        "Country,wealth,GDP,Magnitude",
        "Country,from_year,to_year,growth_percent,Affected",
    ],
)
def test_a_table_of_losses_is_no_table_of_reference_figures(header):
    assert "a table of earthquakes or losses" in str(refusal(filled(header)))


@pytest.mark.parametrize("header", ["Country,Region,Muertos", "Country,Year,GDP,a,b,c,d"])
def test_a_few_matching_columns_among_others_are_no_evidence(header):
    assert "remove those" in str(refusal(filled(header)))


def test_reference_figures_may_have_remarks():
    assert len(contents("region,country,notes\nAlps,IT,new").figures) == 2


def test_losses_by_region_in_local_time_lack_a_time_in_utc():
    data = (
        "Event_ID,Year,Country,Region,Event Name,Local Date,Local Time,Mw,Fatalities\n"
        "gorkha,2015,Nepal,Asia,Gorkha,25/04/2015,11:56:25,7.8,8831"
    )
    assert "column Local Time: this table of earthquakes lacks a time in UTC" in str(refusal(data))


def kobe(header, cells, title=()):
    return [*title, ["id", "country", "VII", *header.split(",")], ["a", "JP", 9, *cells.split(",")]]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date,Local Time,Time Zone", "1995-01-17,05:46:52,JST"),
        ("Local Date,Local Time,tz", "17/01/1995,05:46:52,Asia/Tokyo"),
        ("Local Date,Time,UTC offset", "1995-01-17,05:46:52,9"),
        ("time,zone", "1995-01-17 05:46:52,UTC+9"),
        ("time,offset", "1995-01-17 02:16:52,+05:30"),
        ("date,time,utc_offset", "1995-01-16,17:16:52,-3.5"),
        ("Date,Time (JST)", "1995-01-17,05:46:52"),
        ("Date,Time (UTC-8)", "1995-01-16,12:46:52"),
        ("Local Time", "1995-01-17T05:46:52+09:00"),
        ("time,timezone", "1995-01-16T20:46:52+00:00,Asia/Tokyo"),
        ("Time (UTC),timezone", "1995-01-16 20:46:52,Asia/Tokyo"),
        ("time,Local Time", "1995-01-16 20:46:52,05:46:52"),
        ("time,Local Time,zone", "1995-01-16 20:46:52,1995-01-17 05:46:52,JST"),
    ],
)
def test_a_local_time_is_converted(header, cells):
    rows = kobe(header, cells)
    assert event(as_csv(rows)).time == event(as_xlsx(rows)).time == KOBE


@pytest.mark.parametrize(
    ("header", "cells", "column"),
    [
        ("Date,Local Time", "1995-01-17,05:46:52", "Local Time"),
        ("time,Time (local)", "1995-01-17,05:46:52", "Time (local)"),
        ("Local Date,Time", "1995-01-17,05:46:52", "Time"),
        ("Date UTC,Local Time,zone", "1995-01-16,05:46:52,JST", "Local Time"),
        ("time,zone", "1995-01-17 05:46:52,", "zone"),
        ("time,zone", "1995-01-17 05:46:52,CST", "zone"),
        ("time,zone", "1995-01-17 05:46:52,local", "zone"),
        ("time,zone", "1995-01-17 05:46:52,4", "zone"),
        ("time,tz", "1995-01-17 05:46:52,540", "tz"),
        ("time,tz", "1995-01-17 05:46:52,5.30", "tz"),
        ("time,tz", "2016-10-30 02:30,Europe/Rome", "tz"),
        ("time,AM/PM", "1995-01-16 08:46:52,PM", "AM/PM"),
        ("time,Hours from UTC", "1995-01-17 05:46:52,9", "Hours from UTC"),
        ("time,Time basis", "1995-01-17 05:46:52,local", "Time basis"),
        ("date,calendar", "1373-10-27,Persian", "calendar"),
        ("date,Hora", "1995-01-17,05:46", "Hora"),
        ("date,hour,minute", "1995-01-16,20,46", "hour"),
    ],
)
def test_a_time_that_cannot_be_put_in_utc_is_refused(header, cells, column):
    assert [p.column for p in refusal(as_csv(kobe(header, cells))).problems] == [column]


def test_a_title_can_say_that_times_are_local():
    rows = kobe("time", "1995-01-17 05:46:52", title=[["All times are local"]])
    assert "lacks a time in UTC" in str(refusal(as_csv(rows)))


@pytest.mark.parametrize(
    ("column", "changing", "harmless"),
    [
        ("Currency", "EUR", "USD"),
        ("currency", "€", "$"),
        ("Loss unit", "millions", "US dollars"),
        ("units", "thousands", "people"),
        ("multiplier", "1000", "1"),
        ("UNIT_MULT", "6", "0"),
        ("Population unit", "k", "persons"),
        ("Price year", "2020", "current"),
        ("depth_unit", "m", "km"),
        ("Intensity scale", "JMA", "MMI"),
        ("Deaths qualifier", ">", "="),
        ("cumulative", "yes", "no"),
        ("N/S", "S", "N"),
        ("Lon dir", "W", "E"),
        ("Hemisphere", "south", "north"),
        ("Lat min", "30", "0"),
        ("EPSG", "32633", "4326"),
    ],
)
def test_a_column_that_changes_figures_is_refused_unless_it_agrees(column, changing, harmless):
    figures = {"lat": 35, "lon": 4, "depth": 700, "deaths": 3, "loss_usd": 5}
    (problem,) = refusal(one_row(**figures, **{column: changing})).problems
    assert (problem.row, problem.column) == (2, column)
    assert event(one_row(**figures, **{column: harmless})) == event(one_row(**figures))


@pytest.mark.parametrize(
    "data",
    [
        "country,year,gdp,currency\nIT,2020,28000,EUR",
        "country,year,GDP (€)\nIT,2020,28000",
        one_row(**{"MMI 8 (thousands)": 40}),
        "Population in thousands\n" + one_row(),
    ],
)
def test_other_units_are_refused_wherever_they_are_named(data):
    assert "give plain" in str(refusal(data))


def test_a_hemisphere_that_the_sign_repeats_is_harmless():
    assert event(one_row(lat=-35, lon=-4, NS="S", EW="W")).longitude == -4


def test_an_explosion_is_kept_out_of_fits():
    assert event(one_row(type="Explosion")).excluded == "not an earthquake: explosion"


@pytest.mark.parametrize("reader", [read, read_to_estimate])
@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"mmi_8": 2147483647}, "mark for no data"),
        ({"deaths": 4294967295}, "mark for no data"),
        ({"mmi_5": 6e9, "mmi_6": 6e9}, "more than live on Earth"),
    ],
)
def test_impossible_counts_are_refused(cells, cause, reader):
    assert cause in str(refusal(one_row(**cells), reader))


def test_a_shakemaps_epicentre_with_the_wrong_sign_is_refused():
    grid = sample("shakemap-4.xml")
    latitude = read_grid(InputFile("in", grid)).record.latitude
    mirrored = re.sub(rb' lat="[^"]*"', b' lat="%f"' % -latitude, grid)
    with pytest.raises(FileError, match="wrong sign"):
        read_grid(InputFile("in", mirrored))


def test_a_merely_implausible_count_is_left_to_the_catalog():
    assert losses(event(one_row(mmi_9=5e9, deaths=2_946_000))) == {"shaking_deaths": 2_946_000}


@pytest.mark.parametrize("data", ["event_id,deaths\na,12", "id,time,country,deaths\na,,,12"])
def test_a_correction_needs_no_time_or_country(data):
    record = event(data)
    assert (record.time, record.countries, losses(record)) == (None, set(), {"shaking_deaths": 12})


def test_a_correction_is_not_found_in_a_table_with_no_losses():
    assert "most like" in str(refusal(sample("alpha.csv").replace(b"alpha", b"id")))


def test_a_typed_time_takes_the_forms_of_a_table():
    assert typed_time("1995/01/17 05:46:52 JST") == typed_time(" 16 Jan 1995 20:46:52Z") == KOBE
    assert typed_time("2009/04/06 01:32:39") == datetime(2009, 4, 6, 1, 32, 39)
    for text in ("03/04/2010", "soon", ""):
        with pytest.raises(InputError, match="--time"):
            typed_time(text)
