"""Which of an event's files gives its exposure, and when a sync reads it again."""

import json
from urllib.parse import urlsplit

import pytest

from tests.exposure.rasters import SHAKEMAP_4
from tests.services.stand_in import Answer
from tests.services.world import IN_ITALY, STEPS

PAGER_XML = b"""<pager>
    <event eventcode="us1" event_timestamp="2020-03-01T04:05:06Z" lat="42.7" lon="13.2" ccode="IT"/>
    <exposure dmin="6.5" dmax="7.5" exposure="777"/>
</pager>"""


def add_file(world, product, name, data):
    world.files[f"/more/{name}"] = data
    product["contents"][name] = {"url": f"{world.url}/more/{name}"}


def add_map(world):
    return world.product("us1", "shakemap", {"download/grid.xml": SHAKEMAP_4.read_bytes()})


@pytest.mark.parametrize("answer", [Answer(404), Answer(500), Answer(200, b'{"population_exp')])
def test_pager_xml_serves_until_the_json_can_be_read(world, sync, exposure, warned, answer):
    world.quake("us1", exposure=None)
    add_file(world, world.pager("us1", IN_ITALY), "pager.xml", PAGER_XML)
    world.fail("exposures.json", answer)
    sync("comcat")
    assert exposure("us1") == {"IT": {7: 777}}
    assert warned[0].startswith("us1: The exposure is from pager.xml of the PAGER product of")
    assert "exposures.json" in warned[0]
    assert sync("comcat").revision is None
    world.mend()
    sync("comcat")
    assert exposure("us1") == IN_ITALY
    assert sync("comcat").sources[0].read == 0


def test_the_shakemap_serves_where_no_pager_file_does(
    world, sync, registry, exposure, warned, rasters
):
    world.quake("us1", exposure=None)
    add_file(world, add_map(world), "download/grid.xml.zip", b"PK\x03\x04 damaged")
    add_file(world, world.pager("us1", {"n/a": {7: 1}}), "pager.xml", b"<pager")
    (estimate,) = registry.estimate(event="us1", **rasters)
    assert "from download/grid.xml of the ShakeMap" in estimate.warnings[-1]
    assert estimate.usgs.alert == "orange"
    assert sync("comcat").sources[0].to_retry == ["us1"]
    assert "its ShakeMap needs --population" in warned[-1]
    sync("comcat", **rasters)
    assert set(exposure("us1")) == {"IT", "SM"}
    world.pager("us1", IN_ITALY)
    sync("comcat")
    assert exposure("us1") == IN_ITALY


def test_a_null_in_the_economic_part_does_not_fail_the_event(world, sync, exposure):
    world.quake("us1", exposure=None)
    product = world.pager("us1", IN_ITALY)
    path = urlsplit(product["contents"]["json/exposures.json"]["url"]).path
    wealth = {"mmi": STEPS, "country_exposures": [{"country_code": "IT", "exposure": [None] * 10}]}
    document = json.loads(world.files[path]) | {"economic_exposure": wealth}
    world.files[path] = json.dumps(document).encode()
    sync("comcat")
    assert exposure("us1") == IN_ITALY


def test_pager_older_than_the_shakemap_is_noted(world, sync, registry):
    def said(notes):
        return sum("older than ComCat's preferred ShakeMap" in note for note in notes)

    world.quake("us1")
    add_map(world)
    assert said(registry.estimate(event="us1")[0].notes) == 1
    assert said(sync("comcat").notes) == 1
    add_map(world)
    assert said(sync("comcat").notes) == 1
    world.pager("us1", IN_ITALY)
    assert said(sync("comcat").notes) == 0


@pytest.mark.parametrize("period", [{}, {"since": 2024}])
def test_intensity_ten_that_an_earlier_release_counted_twice(world, sync, sql, exposure, period):
    world.quake("mild", "2021-01-01")
    world.quake("us1", exposure=None)
    product = world.pager("us1", {"IT": {9: 1400, 10: 400}})
    sync("comcat")
    sql.execute("UPDATE catalog.sync_event SET record = record - 'read_again'")
    sql.commit()
    # With this total, today's reader sees what the earlier one passed over.
    path = urlsplit(product["contents"]["json/exposures.json"]["url"]).path
    document = json.loads(world.files[path])
    document["population_exposure"]["aggregated_exposure"] = [0] * 8 + [1000, 400]
    world.files[path] = json.dumps(document).encode()

    assert sync("comcat", **period).sources[0].read == 1
    assert exposure("us1") == {"IT": {9: 1000, 10: 400}}
    assert sync("comcat").sources[0].read == 0
