"""`estimate --event`."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from registry import Registry
from registry.estimation.by_id import find_event
from tests.exposure.rasters import SHAKEMAP_4
from tests.services.stand_in import Answer, milliseconds
from tests.services.world import IN_ITALY


def test_any_id_of_a_catalog_event_needs_no_network(world, sync, lossreg, url, login):
    world.quake("us1", ids=("at1",))
    world.toll(deaths=299, damageAmountOrder=4)
    sync()
    world.requests.clear()
    reader = Registry.connect(login(url, "lossreg_reader")[1])
    (typed,) = reader.estimate(exposure=IN_ITALY, year=2020)
    for id_ in ("us1", "at1", " AT1"):
        (estimate,) = reader.estimate(event=id_)
        assert (estimate.event_id, estimate.fatality) == ("us1", typed.fatality)
    assert reader.catalog.list()[0].estimated_deaths == pytest.approx(typed.fatality.median)

    said = lossreg("estimate --event at1 --html alert.html").stdout
    for shown in (said, Path("alert.html").read_text("utf-8")):
        assert "299 deaths, $25 million or more" in shown
        assert "12 deaths, $300 million, orange alert" in shown
    assert not world.requests


def test_it_says_where_the_recorded_loss_comes_from(world, sync, registry):
    world.quake("harmless")
    world.quake("deadly", "2021-03-01T00:00:00")
    world.toll("2020-01-01T00:00:00", deaths=1)
    world.toll("2021-03-01T00:00:00", deaths=30)
    sync()
    (harmless,), (deadly,) = (registry.estimate(event=id_) for id_ in ("harmless", "deadly"))
    assert harmless.recorded[0].deaths_range == (0, 9)
    assert "The range of deaths is inferred" in " ".join(harmless.notes)
    assert "The recorded loss is from the source noaa." in deadly.notes
    assert "inferred" not in " ".join(deadly.notes)


def test_people_in_no_country_are_not_left_out_silently(world, sync, events, registry, lossreg):
    nowhere = {"UK": {8: 500_000}}
    world.quake("all", exposure={"IT": {4: 1000}} | nowhere)
    world.quake("some", "2021-03-01T00:00:00", IN_ITALY | nowhere)
    world.quake("none", "2022-03-01T00:00:00")
    world.quake("undivided", "2023-03-01T00:00:00", nowhere)
    (from_comcat,) = registry.estimate(event="some")
    sync("comcat")
    listed = events()
    assert (listed["all"].estimated_deaths, listed["all"].alert) == (None, None)
    assert listed["some"].estimated_deaths == pytest.approx(from_comcat.fatality.median)
    left_out = {name: event.people_left_out for name, event in listed.items()}
    assert left_out == {"all": 500_000, "some": 500_000, "none": 0, "undivided": 0}
    assert "some: 500,000 people at intensity 5 or more" in lossreg("catalog list").stdout
    for name, people in left_out.items():
        (estimate,) = registry.estimate(event=name)
        assert ("no country; left out" in " ".join(estimate.warnings)) == bool(people)
    assert registry.estimate(event="some")[0].exposure["XX"][8] == 500_000


def test_a_loaded_event_has_no_count_of_people_in_no_country(load, registry, lossreg):
    load("event_id,time,country,mmi_7\na,2020-03-01 04:05,IT,100\na,2020-03-01 04:05,XX,9000")
    assert registry.catalog.list()[0].people_left_out is None
    for command in ("catalog list", "estimate --event a"):
        assert "in no country" in " ".join(lossreg(command).stdout.split())


def test_another_id_is_asked_of_comcat(world, lossreg, registry):
    world.quake("us1", ids=("at1",))
    (estimate,) = lossreg.json("estimate --event at1")
    assert (estimate["event_id"], estimate["usgs"]["deaths"]) == ("us1", 12)
    assert estimate["exposure"]["IT"]["8"] == IN_ITALY["IT"][8]
    assert f"{world.url}/product/" in estimate["notes"][0]
    assert not registry.catalog.list()


def test_a_new_id_of_a_catalog_event_shows_its_toll(world, load, registry):
    load("event_id,time,country,mmi_7,deaths\nat1,2020-03-01 04:05,IT,100,7")
    world.quake("us1", ids=("at1",))
    (estimate,) = registry.estimate(event="us1")
    assert [(loss.country, loss.deaths) for loss in estimate.recorded] == [("IT", 7)]
    assert "The recorded loss is from the source curator." in estimate.notes


def test_an_event_with_only_a_shakemap(world, registry, rasters, tmp_path):
    world.quake("us1", "2020-05-04T01:30:00", None)
    world.product("us1", "shakemap", {"download/grid.xml": SHAKEMAP_4.read_bytes()})
    (by_id,) = registry.estimate(event="us1", loss_map=tmp_path / "losses.tif", **rasters)
    assert (tmp_path / "losses.tif").exists()
    (from_file,) = registry.estimate(SHAKEMAP_4, **rasters)
    assert (by_id.fatality, by_id.towns) == (from_file.fatality, from_file.towns)


def ago(**span):
    return (datetime.now(UTC) - timedelta(**span)).isoformat()


@pytest.fixture
def find(registry):
    context = registry._context
    reader = replace(context.reader({}, None, None), to_estimate=True)
    return lambda id_, **more: find_event(context.database, id_, reader, **more)


@pytest.mark.parametrize(("days", "at_eight"), [(29, 900_000), (31, 5_000)])
def test_a_recent_event_is_asked_of_comcat_first(world, sync, registry, days, at_eight):
    world.quake("us1", ago(days=days))
    sync("comcat")
    world.pager("us1", {"IT": {8: 900_000}})
    world.prefer("us1", "us2")
    (estimate,) = registry.estimate(event="us1")
    assert estimate.exposure["IT"][8] == at_eight
    assert not estimate.warnings


@pytest.mark.parametrize(
    ("part", "answer", "cause"),
    [
        ("/", Answer(429), "HTTP status 429"),
        ("eventid", Answer(200, b"{}"), "an event has no id"),
        ("eventid", Answer(409, b"The requested event has been deleted."), "deleted the event"),
        ("/product", Answer(503), "HTTP status 503"),
    ],
)
def test_if_that_fails_the_catalog_answers_with_its_age(
    world, sync, registry, slept, part, answer, cause
):
    world.quake("us1", ago(hours=9), None)
    world.pager("us1", IN_ITALY, updateTime=milliseconds(ago(hours=5)))
    sync("comcat")
    world.fail(part, answer)
    (estimate,) = registry.estimate(event="us1")
    assert estimate.exposure["IT"][8] == 5_000
    (warning,) = estimate.warnings
    assert "They were issued 5 hours ago." in warning
    assert cause in warning
    assert sum(slept) < 10


def test_a_curators_id_that_is_comcats_for_another_event(world, load, registry):
    load(f"event_id,time,country,mmi_7\nus1,{ago(days=3)},IT,100")
    world.quake("us1")
    (estimate,) = registry.estimate(event="us1")
    assert estimate.exposure["IT"][7] == 100
    assert "up to 3 days old" in estimate.warnings[0]


@pytest.mark.parametrize("exposed", [IN_ITALY, None])
def test_an_explosion_is_called_one(world, find, exposed):
    world.quake("us1", exposure=exposed, type="nuclear explosion")
    assert "no earthquake" in find("us1").record.warnings[0]
    assert "'nuclear explosion'" in find("us1").record.warnings[0]


def test_a_pending_alert_is_kept(world, sync, lossreg):
    world.quake("us1", exposure=None)
    world.pager("us1", IN_ITALY)["properties"]["alertlevel"] = "pending"
    for _ in ("from ComCat", "from the catalog"):
        assert lossreg.json("estimate --event us1")[0]["usgs"]["alert"] == "pending"
        assert "pending" in lossreg("estimate --event us1").stdout
        sync("comcat")


def test_an_origin_is_found_where_there_is_no_exposure(world, load, find):
    load("event_id,time,lat,lon,magnitude,country,mmi_7\nbare,2019-03-01 04:05,42.7,13.2,6.2,IT,")
    world.quake("fresh", exposure=None)
    world.quake("lost")
    world.files.clear()
    for id_ in ("bare", "fresh", "lost"):
        record = find(id_).record
        assert (record.exposures, record.latitude, record.magnitude) == ((), 42.7, 6.2)
        assert "epicentre is used" in record.notes[0]
        assert any("HTTP status 404" in text for text in record.warnings) == (id_ == "lost")


def test_the_map_comes_beside_pagers_totals(world, sync, find):
    world.quake("us1", "2020-05-04T01:30:00")
    world.product("us1", "shakemap", {"download/grid.xml": SHAKEMAP_4.read_bytes()})
    from_comcat = find("us1")
    assert len(from_comcat.addresses) == 4
    sync("comcat")
    assert find("us1").overlay is None
    for found in (from_comcat, find("us1", with_map=True)):
        assert (found.record.source, found.overlay.record.event_id) == ("pager", "us1")
        assert found.overlay.people.sum() > 0
    for part in ("grid.xml", "eventid"):
        world.fail(part, Answer(503))
        found = find("us1", with_map=True)
        assert (found.overlay, found.record.warnings) == (None, ())
        assert "HTTP status 503" in found.record.notes[-1]


def test_refusals(world, lossreg, load):
    load("event_id,time,country,mmi_7,deaths\nbare,2020-03-01 04:05,IT,,7")
    world.quake("sizeless", exposure=None, mag=None)
    world.quake("bogus")
    world.delete("bogus")
    world.fail("eventid=down", Answer(503))
    causes = {
        "us9&x=1": "is not in the catalog, and ComCat has no event with this id",
        "bogus": "ComCat has deleted the event",
        "down": "ComCat could not be read",
        "bare": "there is no exposure for the whole of bare",
        "sizeless": "nor both an epicentre and a magnitude",
    }
    for id_, cause in causes.items():
        assert cause in lossreg.refusal("estimate --event", id_)


def test_usgs_own_estimates_in_real_products(world, registry, shared_data):
    folder = shared_data / "pager-products"
    in_json = {f"json/{path.name}": path.read_bytes() for path in folder.glob("hokkaido-2018/*")}
    in_xml = {"pager.xml": (folder / "kumamoto-2016.xml").read_bytes()}
    for files, usgs in ((in_json, (13, 323_864_991)), (in_xml, (214, 5_503_926_784))):
        world.quake("us1", exposure=None)
        world.product("us1", "losspager", files)
        (estimate,) = registry.estimate(event="us1")
        assert (estimate.usgs.deaths, estimate.usgs.loss_usd) == usgs
        assert int(estimate.fatality.median) == usgs[0]
