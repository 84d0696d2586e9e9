"""`estimate --event`."""

from pathlib import Path

import pytest

from registry import Registry
from tests.exposure.rasters import SHAKEMAP_4
from tests.services.stand_in import Answer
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


def test_refusals(world, lossreg, load):
    load("event_id,time,country,mmi_7,deaths\nbare,2020-03-01 04:05,IT,,7")
    world.quake("fresh", exposure=None)
    world.quake("bogus")
    world.delete("bogus")
    world.quake("lost")
    world.files.clear()
    world.quake("nowhere", exposure={"n/a": {7: 1000}})
    world.fail("eventid=down", Answer(503))
    causes = {
        "us9&x=1": "is not in the catalog, and ComCat has no event with this id",
        "bogus": "ComCat has deleted the event",
        "fresh": "--epicentre 42.7,13.2 --magnitude 6.2 --depth 10 --time 2020-03-01T04:05:06Z",
        "lost": "HTTP status 404; for a rough estimate give --epicentre 42.7,13.2",
        "nowhere": "unknown country 'n/a'",
        "down": "ComCat could not be read",
        "bare": "the catalog has no exposure",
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
