"""A curator puts right what an earlier load got wrong."""

import pandas as pd
import pytest

from registry import FileError, RefusedError
from tests.support import SAMPLES, write

HEADER = "event_id,time,country,latitude,longitude,mmi_7,mmi_8,deaths"
VALLE_FINTA = "198403141020"


def rows(registry, *columns):
    return registry.catalog.events()[["country", *columns]].fillna(-1).to_numpy().tolist()


@pytest.mark.parametrize("figures", ["1000,200,30", "1000,200,", ",,"])
def test_an_event_moves_to_another_country(registry, load, warned, figures):
    load(f"{HEADER}\na,2020-01-01T10:00,IR,,,1000,200,30")
    for _ in range(2):
        result = load(f"{HEADER}\na,2020-01-01T10:00,IQ,,,{figures}")
    assert rows(registry, "mmi_7", "deaths", "epicentre_country") == [["IQ", 1000, 30, "IQ"]]
    assert "moved from IR to IQ" in warned[0]
    assert result.revision is None


def test_an_edited_export_moves_other_sources_figures_too(registry):
    registry.load(SAMPLES / "expocat.csv", SAMPLES / "noaa.tsv")
    edited = registry.catalog.events().head(1).assign(country="SM")
    with pytest.raises(FileError, match="moves the event to SM, but epicentre_country is IT"):
        registry.load(edited)
    registry.load(edited.assign(epicentre_country="SM"))
    assert rows(registry, "deaths", "loss_usd")[:2] == [["SM", 85, 120.5e6], ["NA", -1, -1]]


def test_a_position_moves_a_us_event_to_its_part(registry, load):
    load(f"{HEADER}\na,1989-10-18T00:04,US,,,1000,200,33")
    load(f"{HEADER}\na,1989-10-18T00:04,US,37,-121.9,,,57")
    assert rows(registry, "mmi_7", "deaths") == [["XF", 1000, 57]]


def test_another_country_is_added_until_replace_withdraws_the_first(registry, load, warned):
    load(f"{HEADER}\na,2020-01-01T10:00,IR,,,1000,200,30")
    second = f"{HEADER}\na,2020-01-01T10:00,IQ,,,500,,"
    load(second)
    assert rows(registry, "deaths") == [["IQ", -1], ["IR", 30]]
    assert "--replace withdraws it" in warned[-1]
    load(second, replace=True)
    assert rows(registry, "mmi_7", "deaths") == [["IQ", 500, -1]]
    assert load(second, replace=True).revision is None


def test_replace_brings_an_outranked_figure_back(registry, load, in_use):
    registry.load(SAMPLES / "expocat.csv")
    load(f"event_id,time,country,deaths\n{VALLE_FINTA},1984-03-14,IT,999")
    load(f"event_id,time,country,deaths\n{VALLE_FINTA},1984-03-14,IT,", replace=True)
    assert in_use(VALLE_FINTA, "deaths") == 85


def test_an_update_for_one_of_two_countries_does_not_make_it_the_epicentres(registry, load):
    load(f"{HEADER}\na,1984-03-14T10:20,IT,41.7,14,900,,\na,1984-03-14T10:20,SM,41.7,14,50,,")
    registry.load(SAMPLES / "noaa.tsv")
    load(f"{HEADER}\na,1984-03-14,SM,,,,,2")
    assert ["SM", 2, -1] in rows(registry, "deaths", "loss_usd")
    assert "undivided-loss" in [finding.check for finding in registry.catalog.check()]


def test_a_reused_id_in_the_same_country_needs_a_match(load, in_use):
    load(f"{HEADER}\n1,1980-11-23T18:34,IT,40.9,15.4,1000,,2483")
    later = f"{HEADER}\n1,2012-05-20T02:03,IT,,,5,,"
    with pytest.raises(FileError, match="--match 1=1"):
        load(later)
    load(later, matches={"1": "1"})
    assert in_use("1", "time").year == 2012


def test_a_part_of_an_exposure_is_warned_of(load, warned):
    load(f"{HEADER}\na,2020-01-01,IT,,,1000,200,")
    load(f"{HEADER}\na,2020-01-01,IT,,,,250,")
    assert "now nobody is at 7" in warned[-1]


def test_a_coarser_time_keeps_the_known_one_and_a_wrong_one_warns_of_noaa(registry, load, warned):
    registry.load(SAMPLES / "expocat.csv", SAMPLES / "noaa.tsv")
    assert load(f"event_id,time,country\n{VALLE_FINTA},1984-03-14 10:20,IT").revision is None
    load(f"event_id,time,country\n{VALLE_FINTA},1984-03-14 11:20,IT")
    assert f"NOAA's rows no longer match {VALLE_FINTA}" in warned[-1]


@pytest.mark.parametrize(
    "table",
    [
        "country,year,gdp_per_capita\nIT,2020,{}000",
        f"{HEADER}\na,2020-01-01T10:00,IT,,,1,,{{}}",
        f"{HEADER}\na,2020-01-01T1{{}}:00,IT,,,1,,",
    ],
)
def test_files_of_one_load_may_not_disagree(registry, tmp_path, table):
    with pytest.raises(FileError, match=r"4\.csv.*another file of this load"):
        registry.load([write(tmp_path / f"{n}.csv", table.format(n)) for n in (3, 4)])


def test_a_first_gdp_figure_for_california_is_warned_of(load, warned):
    load("country,year,gdp_per_capita\nXF,2023,99000")
    assert "XF had the GDP series of US" in warned[0]


def test_revert_does_not_ask_to_undo_what_cancels_out(registry, load):
    for deaths in (1, 2):
        load(f"{HEADER}\na,2020-01-01,IT,,,1,,{deaths}")
    registry.catalog.revert(3)
    load(f"{HEADER}\na,2020-01-01,IT,,,1,,3")
    with pytest.raises(RefusedError, match=r"first revert revision 5$"):
        registry.catalog.revert(2)


def test_a_bare_date_is_a_likely_duplicate_of_that_days_event(registry, load):
    load(f"{HEADER}\nb,2020-01-01,JP,,,1,,\na,2020-01-01T10:00,JP,,,1,,")
    assert [(f.event_id, f.detail) for f in registry.catalog.check()] == [
        ("b", "on the same day as a")
    ]


def test_a_dataframe_of_text_loads_like_its_file(registry):
    registry.load(pd.read_csv(SAMPLES / "curator.csv", dtype=str, keep_default_na=False))
    assert registry.load(SAMPLES / "curator.csv").revision is None
