"""A first sync, and what later ones make of ComCat's changes."""

import io
import zipfile
from datetime import UTC, date, datetime

import pytest

from registry import DatabaseError, InputError, Registry
from registry.domain.services import SERVICES, WORLD_BANK
from registry.ingest.sync.sources import SOURCES
from tests.exposure.rasters import SHAKEMAP_3, SHAKEMAP_4, italy_population, write_raster
from tests.services.stand_in import SEARCHES
from tests.services.world import IN_ITALY
from tests.support import SAMPLES

REVISED = {"IT": {6: 300_000, 9: 1_000}}
ON_A_BORDER = {"IQ": {5: 4e6, 7: 90_000}, "IR": {6: 2e6, 8: 300_000}, "UK": {5: 30}, "TR": {3: 9e5}}
TOLL = "event_id,time,country,deaths\n{},2020-03-01 04:05:06,IT,{}"


def test_a_first_run_reads_all_three_into_one_revision(world, lossreg, events, exposure, sql):
    world.quake("us1", ids=("at1",))
    world.toll(deaths=299, injuries=400, damageAmountOrder=4)
    world.income("ITA", 2023, 39_003.3)
    world.income("EUU", 2023, 41_000, alpha2="EU")
    world.income("FRA", 2023, None)
    before = datetime.now(UTC)
    said = lossreg("sync --requests-per-minute 0 -m Monthly").stdout
    assert "ComCat, since 2008-01-01: 1 event of intensity 4.5 or more; 1 read in this run." in said
    assert "Saved as revision 2." in said
    event = events()["us1"]
    assert (event.ids, event.country, event.deaths) == (("us1", "at1"), "IT", 299)
    assert event.loss_usd_range == (25e6, None)
    assert exposure("us1") == IN_ITALY
    gdp = sql.execute("SELECT country, usd_per_capita FROM api.gdp WHERE year = 2023")
    assert gdp.fetchall() == [("IT", 39_003.3)]

    revision = lossreg.json("catalog log")[0]
    assert (revision["action"], revision["message"]) == ("sync", "Monthly")
    assert [a["url"] for a in revision["addresses"]] == [world.url + r for r in world.requests]
    assert all(datetime.fromisoformat(a["read_at"]) > before for a in revision["addresses"])
    assert f"{world.url}/hazel" in lossreg("catalog log").stdout
    status = lossreg("catalog status").stdout
    assert (
        "for events since 2008-01-01; its latest figure in the catalog is for 2020-03-01." in status
    )
    assert "(within a day); its latest figure in the catalog is for 2023." in status


def test_a_service_with_no_reader_is_never_taken_for_another(world, sync, monkeypatch):
    assert list(SOURCES) == list(SERVICES.values())
    monkeypatch.setitem(SERVICES, "imf", WORLD_BANK._replace(name="imf"))
    monkeypatch.setenv("LOSSREG_IMF_URL", world.url)
    with pytest.raises(KeyError, match="imf"):
        sync("imf")
    assert not world.requests


def test_nothing_new_takes_only_the_searches_and_makes_no_revision(world, sync, registry):
    world.quake("us1")
    world.toll(deaths=3)
    world.income("ITA", 2023, 39_003.3)
    first = sync()
    world.requests.clear()
    assert sync().revision is None
    assert len(world.asked("/fdsnws")) == SEARCHES
    assert not world.asked("/product")
    assert registry.catalog.status().sources[0].read_at > first.sources[0].read_at


def test_events_are_chosen_by_shaking_alone(world, sync, events):
    world.quake("weak", "2020-01-01T01:01:01", mmi=4.4, alert="red")
    world.quake("unmapped", "2020-01-02T01:01:01", mmi=None)
    world.quake("blast", "2020-01-03T01:01:01", type="nuclear explosion")
    world.quake("at-sea", "2020-01-04T01:01:01", {"UK": {}}, at=(-40, -120), mmi=4.5)
    world.toll("2020-01-01T01:01:01", deaths=500)
    sync()
    assert list(events()) == ["at-sea"]
    assert events()["at-sea"].estimated_deaths == 0


def test_the_period(world, sync, events, load):
    load("event_id,time,country,mmi_7\nlate,2023-01-01 10:00,TR,1000")
    for id_, time in {
        "a": "2007-12-31T23:59:59",
        "b": "2008-01-01",
        "c": "2009-12-31T23:59:59.5",
    }.items():
        world.quake(id_, time, at=(ord(id_) % 90, 0))
    world.quake("d", "2010-01-01")
    sync("comcat", until=2009)
    assert set(events()) == {"late", "b", "c"}
    sync("comcat", since="2007-12-31")
    assert set(events()) == {"late", "a", "b", "c", "d"}
    sync("comcat", since=2020)
    assert sync("comcat").sources[0].since == date(2007, 12, 31)


def test_a_run_with_both_ends_given_does_not_move_the_start(world, sync):
    sync("comcat", since="2025-03-28", until="2025-03-28")
    assert sync("comcat", dry_run=True).sources[0].since == date(2008, 1, 1)
    sync("comcat", since=2024)
    sync("comcat", since=1999, until=1999)
    assert sync("comcat").sources[0].since == date(2024, 1, 1)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"since": 2020, "until": 2019}, "before the first day"),
        ({"since": 2999}, "in the future"),
        ({"requests_per_minute": -1}, "0 for no pacing"),
        ({"population": "people.tif"}, "needs --population-year"),
        ({"population": "no.tif", "population_year": 2020, "country_grid": "no.tif"}, "no.tif"),
    ],
)
def test_bad_options_are_refused_before_any_request(world, sync, given, cause):
    with pytest.raises(InputError, match=cause):
        sync(**given)
    assert not world.requests


def test_a_dry_run_writes_nothing(world, sync, sql, events):
    world.quake("us1")
    world.toll(deaths=3)
    tried = sync(dry_run=True)
    assert not events()
    for table in ("sync_source", "sync_event", "sync_report"):
        assert not sql.execute(f"TABLE catalog.{table}").fetchall()
    assert tried.counts == sync().counts


def test_a_dry_run_shows_the_earthquakes_first(world, lossreg):
    world.quake("us1")
    for year in range(1960, 2020):
        world.toll(f"{year}-01-01T00:00:00", deaths=3)
    said = lossreg("sync --since 1960 --dry-run --requests-per-minute 0").stdout
    assert said.index("Events: 1 added") < said.index("NOAA rows: 60 added")
    assert said.index("exposure IT") < said.index("noaa-1960")


def test_a_catastrophe_on_a_border_reaches_the_fit(world, sync, events, lossreg, sql):
    world.quake("us1", exposure=ON_A_BORDER, at=(34.9, 45.96))
    world.quake("us2", "2020-04-01T01:01:01", ON_A_BORDER, at=(29.5, 49.5))
    world.toll(at=(34.9, 45.96), deaths=630)
    world.toll("2020-04-01T01:01:01", at=(29.5, 49.5), deaths=40)
    sync()
    assert (events()["us1"].country, events()["us1"].deaths) == ("IR", 630)
    assert events()["us1"].countries == ("IQ", "IR")
    assert events()["us2"].country == "IR"  # at sea, so the hardest hit
    lossreg("calibrate fatality --country IR --min-events 2")
    fitted = sql.execute("SELECT event_id, observed FROM api.fitted_events WHERE version = 2")
    assert dict(fitted) == {"us1": 630, "us2": 40}


def test_an_epicentre_in_california_keeps_its_curves_when_mexico_is_hit_harder(
    world, sync, registry
):
    world.quake("ci1", exposure={"US": {8: 50_000}, "MX": {8: 900_000}}, at=(32.8, -115.5))
    (from_comcat,) = registry.estimate(event="ci1")
    sync("comcat")
    (synced,) = registry.estimate(event="ci1")
    assert synced.country == "XF"
    assert synced.economic.by_country == from_comcat.economic.by_country


def test_a_revised_product_replaces_the_whole_exposure(world, sync, exposure, registry):
    world.quake("us1", exposure=IN_ITALY | {"HR": {5: 100}})
    sync()
    world.pager("us1", REVISED)
    assert sync().counts["events"]["changed"] == 1
    assert exposure("us1") == REVISED
    past = [f for f in registry.catalog.show("us1") if f.figure == "exposure" and not f.in_use]
    assert sorted(figure.place for figure in past) == ["HR", "IT"]


def test_an_update_of_something_else_does_not_fetch_the_product(world, sync, events):
    world.quake("us1")
    sync()
    world.requests.clear()
    world.revise("us1", felt=80)
    assert sync().revision is None
    world.revise("us1", mag=6.4)
    sync()
    assert events()["us1"].magnitude == 6.4
    assert not world.asked("/product")


def test_the_preferred_product_may_be_an_older_one(world, sync, exposure, events, warned):
    world.quake("us1")
    world.pager("us1", REVISED, source="ci", weight=200)
    world.pager("us1", {"IT": {5: 1}}, source="nc", weight=50)
    sync()
    assert exposure("us1") == REVISED
    for source in ("ci", "nc"):
        world.product("us1", "losspager", {}, source=source, weight=999, status="DELETE")
    sync()
    assert exposure("us1") == IN_ITALY
    world.product("us1", "losspager", {}, status="DELETE")
    assert sync().sources[0].without_product == 1
    assert not events()
    assert "us1: ComCat has withdrawn its product; it leaves the catalog" in warned


def test_an_event_that_falls_below_the_rule_stays_with_its_new_product(world, sync, exposure):
    world.quake("us1")
    sync()
    world.pager("us1", {"IT": {3: 100}})
    world.revise("us1", mmi=3.2)
    sync()
    assert exposure("us1") == {"IT": {3: 100}}
    assert sync("comcat").sources[0].requests == SEARCHES


def test_a_changed_preferred_id(world, sync, events, load, exposure):
    world.quake("at1")
    sync()
    load(TOLL.format("at1", 7))
    world.prefer("at1", "us1")
    world.pager("us1", REVISED)
    sync()
    (event,) = events().values()
    assert (event.ids, event.deaths, exposure("at1")) == (("at1", "us1"), 7, REVISED)
    assert sync("comcat").sources[0].requests == SEARCHES


def test_close_events_stay_apart_even_in_two_runs(world, sync, events):
    world.quake("us1")
    sync()
    world.quake("us2", "2020-03-01T04:05:30")
    sync()
    assert set(events()) == {"us1", "us2"}


def test_a_merger_keeps_what_curators_said_and_can_be_reverted(world, sync, registry, events, load):
    world.quake("us1")
    world.quake("at1", "2020-03-01T04:05:10", REVISED)
    world.toll(damageMillionsDollars=5)
    sync()
    load(TOLL.format("at1", 7))
    registry.catalog.exclude("at1", message="Disputed")
    linked = registry.catalog.link("noaa-20200301040506", "at1").revision
    world.merge("at1", into="us1")
    merged = sync().revision
    (event,) = events().values()
    assert (event.ids, event.deaths, event.loss_usd) == (("us1", "at1"), 7, 5e6)
    assert event.excluded
    assert {figure.event_id for figure in registry.catalog.show("at1")} == {"us1", "at1"}
    assert sync().revision is None

    reverted = registry.catalog.revert(merged).revision
    assert not registry.catalog.diff(linked, reverted)
    assert not registry.catalog.diff(merged, sync().revision)


def test_a_merger_waits_where_it_would_lose_a_curators_figure(world, sync, events, load, warned):
    world.quake("us1")
    world.quake("at1", "2020-03-01T04:05:10")
    sync()
    load(TOLL.format("us1", 7))
    load(TOLL.format("at1", 9))
    world.merge("at1", into="us1")
    assert sync().sources[0].to_retry == ["us1"]
    assert {event.deaths for event in events().values()} == {7, 9}
    assert any("each has a curator's shaking_deaths" in text for text in warned)
    load(TOLL.format("at1", ""), replace=True)
    sync()
    assert [event.deaths for event in events().values()] == [7]


@pytest.mark.parametrize("first", ["us1", "at1"])
def test_an_event_parted_in_two(world, sync, events, exposure, first):
    world.quake(first, ids={"us1", "at1"} - {first})
    sync()
    world.quake("us1")
    world.quake("at1", "2020-03-01T04:05:10", REVISED)
    sync()
    assert sorted(event.ids for event in events().values()) == [("at1",), ("us1",)]
    assert (exposure("us1"), exposure("at1")) == (IN_ITALY, REVISED)


def test_a_deleted_event_leaves_with_its_history_kept(world, sync, events, registry):
    world.quake("us1")
    world.toll(deaths=3)
    sync()
    world.delete("us1")
    assert sync().counts["events"]["removed"] == 1
    assert not events()
    assert {figure.retired_in for figure in registry.catalog.show("us1")} == {3}
    assert sync("comcat").sources[0].requests == SEARCHES
    world.events["us1"] = world.deleted.pop("us1")
    sync()
    assert events()["us1"].deaths == 3


def test_a_curators_toll_survives_a_deletion_and_goes_to_the_successor(world, sync, events, load):
    world.quake("at1")
    sync()
    load(TOLL.format("at1", 7))
    world.delete("at1")
    sync()
    assert (events()["at1"].deaths, events()["at1"].estimated_deaths) == (7, None)
    world.quake("us1", "2020-03-01T04:05:10")
    sync()
    (event,) = events().values()
    assert (event.ids, event.deaths, event.countries) == (("at1", "us1"), 7, ("IT",))


def test_a_curators_event_is_matched_and_its_figures_outrank(world, sync, load, events, exposure):
    load("event_id,time,country,lat,lon,mmi_7,deaths\nmine,2020-03-01 04:05:20,IT,42.6,13.1,500,7")
    world.quake("us1")
    world.toll(deaths=299)
    sync()
    (event,) = events().values()
    assert (event.ids, event.deaths, exposure("mine")) == (("mine", "us1"), 7, {"IT": {7: 500}})


def test_of_two_candidates_none_is_guessed(world, sync, load, events, warned):
    load("""
        event_id,time,country,lat,lon,mmi_7
        one,2020-03-01 04:05:01,IT,42.6,13.1,500
        two,2020-03-01 04:05:20,IT,42.6,13.1,600
    """)
    world.quake("us1")
    assert sync().sources[0].to_retry == ["us1"]
    assert any("us1 could be the catalog's one, two" in text for text in warned)
    assert sync("comcat", matches={"us1": "two"}).sources[0].requests == SEARCHES
    assert events()["two"].ids == ("two", "us1")


def test_an_id_of_another_day_is_not_taken_over(world, sync, load, events, warned):
    load("event_id,time,country,mmi_7\nus1,1999-03-01 04:05,TR,500")
    world.quake("us1")
    assert sync("comcat").revision is None
    assert any("is on another day" in text for text in warned)


def test_of_a_product_loaded_by_hand_and_comcats_the_later_is_used(world, sync, registry, exposure):
    registry.load(SAMPLES / "pager-json")
    (event,) = registry.catalog.list()
    by_hand, time = exposure(event.event_id), f"{event.time:%Y-%m-%dT%H:%M:%S}"
    world.quake(event.event_id, time, None, ids=("at1",))
    world.pager(event.event_id, REVISED, updateTime=1)
    sync("comcat", since=1990, matches={})
    assert exposure(event.event_id) == by_hand
    assert registry.catalog.list()[0].ids == (event.event_id, "at1")
    world.pager(event.event_id, REVISED, updateTime=4e12)
    sync("comcat")
    assert exposure(event.event_id) == REVISED


def test_after_a_revert_the_next_run_says_so_and_reads_again(
    world, sync, registry, lossreg, warned
):
    world.quake("us1")
    world.toll(deaths=3)
    first = sync().revision
    registry.catalog.revert(first)
    assert not registry.catalog.list()
    assert "Revision 2 has been reverted since" in lossreg("catalog status").stdout
    world.requests.clear()
    again = sync().revision
    assert any(text.startswith("revision 2, a sync, has been reverted") for text in warned)
    assert world.asked("exposures.json")
    assert not registry.catalog.diff(first, again)
    assert "reverted" not in lossreg("catalog status").stdout
    assert sync("comcat").sources[0].requests == SEARCHES


def test_a_shakemap_waits_for_rasters_and_gives_way_to_pager(
    world, sync, exposure, rasters, lossreg
):
    world.quake("us1", exposure=None)
    world.product("us1", "shakemap", {"download/grid.xml": SHAKEMAP_4.read_bytes()})
    said = lossreg("sync comcat").stdout
    assert "Left for a run with --population: 1 event" in said
    assert not world.asked("eventid")
    sync(**rasters)
    from_map = exposure("us1")
    assert set(from_map) == {"IT", "SM"}

    world.product("us1", "shakemap", {"download/grid.xml.zip": zipped(SHAKEMAP_3)})
    assert sync().sources[0].needing_rasters == 1
    assert exposure("us1") == from_map
    sync(**rasters)
    assert max(exposure("us1")["IT"]) == 5

    world.pager("us1", REVISED)
    sync()
    assert exposure("us1") == REVISED


def test_a_shakemap_with_nobody_on_it_is_kept(world, sync, events, tmp_path, warned):
    world.quake("us1", exposure=None)
    world.product("us1", "shakemap", {"download/grid.xml": SHAKEMAP_4.read_bytes()})
    sync("comcat", population=italy_population(tmp_path / "empty.tif", 0), population_year=2020)
    assert events()["us1"].estimated_deaths is None
    assert any(text.startswith("us1: ") for text in warned)


def test_a_shakemap_beyond_the_raster_does_not_pass_for_harmless(
    world, sync, events, tmp_path, warned
):
    world.quake("us1", exposure=None)
    world.product("us1", "shakemap", {"download/grid.xml": SHAKEMAP_4.read_bytes()})
    elsewhere = write_raster(tmp_path / "elsewhere.tif", [[9, 9], [9, 9]], west=-118, north=34)
    result = sync("comcat", population=elsewhere, population_year=2020)
    assert (result.sources[0].to_retry, events()) == (["us1"], {})
    assert "elsewhere.tif" in warned[0]


def zipped(path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.write(path, "grid.xml")
    return packed.getvalue()


def test_a_curator_may_sync_and_a_reader_is_told_at_once(world, url, login):
    world.quake("us1")
    world.toll(deaths=3)
    world.income("ITA", 2023, 39_003.3)
    with pytest.raises(DatabaseError, match="lossreg_curator"):
        Registry.connect(login(url, "lossreg_reader")[1]).sync()
    assert not world.requests
    assert Registry.connect(login(url, "lossreg_curator")[1]).sync(requests_per_minute=0).revision
