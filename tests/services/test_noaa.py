"""NOAA's items, which are the rows of its exports."""

import csv
import json

import pytest

from registry import SyncError
from registry.catalog.snapshot import Snapshot
from registry.domain.facts import CompletePeriod, Report, VagueReport
from tests.services.stand_in import NOAA, as_json

EXPORT = """
    Year,Mo,Dy,Hr,Mn,Sec,Location Name,Latitude,Longitude,Deaths,Damage ($Mil),Death Description
    2020,3,1,4,5,6,SOMEWHERE:  A TOWN,42.7,13.2,299,1.125,3
"""


@pytest.fixture
def stored(sql):
    return lambda kind: list(Snapshot.at(sql).facts(kind).values())


@pytest.mark.parametrize("export_first", [True, False])
def test_an_item_and_an_exported_row_are_one(world, sync, load, stored, export_first):
    world.toll(deaths=299, deathsAmountOrder=3, damageMillionsDollars=1.125)
    steps = [sync, lambda: load(EXPORT)]
    assert [step().revision for step in (steps[::-1] if export_first else steps)] == [2, None]
    assert [row.direct_loss for row in stored(Report)] == [1_125_000]


def test_an_exported_row_whose_time_was_corrected_since(world, sync, load, stored):
    load(EXPORT)
    world.toll("2020-03-01T07:05:06", deaths=299)
    world.toll("2020-03-01T09:00:00", deaths=2, eqMagnitude=5)
    sync("noaa")
    assert {row.id: row.time.hour for row in stored(Report)} == {
        "noaa-20200301040506": 7,
        "noaa-20200301090000": 9,
    }


def test_an_item_stays_one_row_however_it_is_revised(world, sync, registry, events, stored):
    world.quake("us1")
    item = world.toll("2020-03-01T05:05:06", deaths=299, injuries=4)
    sync()
    registry.catalog.link("noaa-20200301050506", "us1")
    item |= {"day": 2, "latitude": 30, "deaths": 303}
    del item["injuries"]
    sync()
    assert [(row.id, row.injuries) for row in stored(Report)] == [("noaa-20200301050506", None)]
    assert events()["us1"].deaths == 303


def test_silence_counts_only_where_the_whole_list_was_read(world, sync, events):
    world.items_per_page = 1
    for id_, time in {"quiet": "2020-01-10", "vague": "2020-02-10", "recent": "2021-11-10"}.items():
        world.quake(id_, f"{time}T01:01:01")
    del world.toll("2020-02-10", deaths=80)["hour"]
    world.toll("2020-01-01", at=(0, 0))
    world.toll("2021-12-01", at=(0, 0))
    world.fail("page=2", as_json({"items": [], "totalPages": 3, "totalItems": 3}))
    with pytest.raises(SyncError, match="the page is empty"):
        sync()
    assert {event.deaths_range for event in events().values()} == {None}
    world.mend()
    sync()
    ranges = {name: event.deaths_range for name, event in events().items()}
    assert ranges == {"quiet": (0, 9), "vague": None, "recent": None}


def test_a_list_that_is_not_whole_is_not_taken(world, sync):
    item = world.toll()
    for items, pages, cause in (([item], 1, "hold 1 of 2 items"), ([item], 2, "changed between")):
        world.fail(NOAA, as_json({"items": items, "totalPages": pages, "totalItems": 2}))
        with pytest.raises(SyncError, match=cause):
            sync("noaa")


def test_a_faulty_item_is_left_out_and_its_event_does_not_pass_for_harmless(
    world, sync, events, warned
):
    world.quake("us1")
    world.quake("quiet", "2020-05-01T01:01:01")
    world.toll(deaths=-5)
    world.toll("2020-01-01", at=(0, 0))
    world.toll("2021-12-01", at=(0, 0))
    assert sync().noaa == {"matched": 0, "ambiguous": 0, "unmatched": 2}
    assert warned[0].startswith("NOAA's item 1, column deaths: -5 is negative")
    assert (events()["us1"].deaths, events()["us1"].deaths_range) == (None, None)
    assert events()["quiet"].deaths_range == (0, 9)


def test_an_item_that_goes_is_pointed_out(world, sync, registry, warned):
    world.toll(deaths=5)
    world.toll("2020-04-01")
    sync("noaa")
    del world.items[0]
    assert sync("noaa").revision is None
    assert warned.pop().startswith("NOAA no longer lists noaa-20200301040506")
    registry.catalog.link("noaa-20200301040506", None)
    sync("noaa")
    assert not warned


def test_the_real_items_are_the_real_exports_rows(world, sync, registry, stored, shared_data):
    path = shared_data / "noaa/api-items-2026-05.csv"
    with path.open(encoding="utf-8") as file:
        items = [{k: v for k, v in row.items() if v} for row in csv.DictReader(file)]
    world.items = [item | {"year": int(item["year"])} for item in items]
    registry.load(shared_data / "noaa/earthquakes-2025-10-29.tsv")
    result = sync("noaa", until=2024)
    assert result.counts["noaa_rows"]["unchanged"] > 800
    # Two rows had their times corrected by more than a minute, and must not stand twice.
    rows = [row for row in stored(Report) if 2008 <= row.time.year <= 2024]
    assert len(rows) == result.sources[0].listed - 1 == 940
    assert all(stored(kind) for kind in (CompletePeriod, VagueReport))
    registry.load(path)
    assert sync("noaa", until=2024).revision is None


def test_the_recorded_page(world, sync, stored, shared_data):
    page = json.loads((shared_data / "services/noaa/earthquakes_page.json").read_bytes())
    world.items = page["items"]
    assert sync("noaa", since=2000).sources[0].listed == 200
    (yaoan,) = (row for row in stored(Report) if row.id == "noaa-20000114233707")
    assert yaoan[6:] == (5, 7, 2528, 73.5e6, 73.5e6, 1, 1, 4)
